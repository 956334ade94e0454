"""The train as the driver thinks of it: one mass on the line, with brakes that take their time."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from luyers.loop.driving.brakes import ROWS_PER_ROOT, SPEEDS_M_S, Brakes, rate_brakes
from luyers.loop.driving.route import survey
from luyers.railway.creep import Floats
from luyers.railway.equipment import POSITIONS
from luyers.railway.friction import FADE, RUBBING_S
from luyers.railway.units import GRAVITY_M_S2
from luyers.scenario.model import Scenario
from luyers.simulator.compiled import SOURCES, Record, Records
from luyers.simulator.line import feel_line
from luyers.simulator.locomotive import DYNAMIC_FADE_M_S
from luyers.simulator.shoes import interpolate
from luyers.simulator.train import Simulator
from luyers_hil.building.compiler import Compiler

compiled = Compiler([*SOURCES, *Path(__file__).parent.glob("*.py")])

THROTTLE_PER_S = 0.25  # a quicker hand would snatch the couplings
RELEASING_M_S = 10.0  # a usual speed, at which to reckon how far a train runs while its brake comes off
_RUBBING_S, _FADED = np.array(RUBBING_S), (FADE[0] - np.array(FADE)) / (FADE[0] - FADE[-1])

# `lever` is where the driver wants the throttle, and `drift_m_s2` what the model fails to explain.
_FIELDS = "head_m speed_m_s lever throttle rubbing_s faded drift_m_s2 resting_s undecided_s"
_COUNTS = "position held_back ended held"
STATE = np.dtype(
    (np.record, [(name, "f8") for name in _FIELDS.split()] + [(name, "i8") for name in _COUNTS.split()])
)
NOW, TRIAL = range(2)
ORDERED, APPLIED = range(2)


class Model(NamedTuple):
    brakes: Brakes
    route: Records
    mark_m: float  # infinite where there is none
    resistance_m_s2: Floats  # these three by speed
    effort_m_s2: Floats
    dynamic_m_s2: Floats
    grip_m_s2: float  # the locomotive's, for an adhesion of 1
    sanded_m_s2: float
    states: Records  # the present one, and one to try things out on
    levels: Floats  # for each state and group: the position that has reached it, and that in its cylinders


def build_model(scenario: Scenario, simulator: Simulator, mark_m: float | None) -> Model:
    vehicles, arrays = simulator.vehicles.copy(), simulator.arrays
    inertia_kg = (vehicles["mass_kg"] + vehicles["rotating_kg"]).sum()
    brakes = rate_brakes(scenario, simulator.train, vehicles)
    straight = simulator.line[:1].copy()
    straight["curve_radius_m"] = vehicles["stretch"] = 0
    resistances_n = []
    for speed_m_s in SPEEDS_M_S:
        vehicles["speed_m_s"] = speed_m_s
        feel_line(simulator.train, vehicles, straight)
        resistances_n.append(vehicles["resistance_n"].sum())
    dynamic_n = np.interp(SPEEDS_M_S, *arrays.dynamic_brake) * np.minimum(SPEEDS_M_S / DYNAMIC_FADE_M_S, 1)
    states = np.zeros(2, STATE)
    states["head_m"], states["speed_m_s"] = simulator.head_m, simulator.outcome["speed_m_s"]
    return Model(
        brakes=brakes,
        route=survey(scenario, vehicles, mark_m, RELEASING_M_S * (brakes.build_up_s + brakes.release_s)),
        mark_m=math.inf if mark_m is None else float(mark_m),
        resistance_m_s2=np.array(resistances_n) / inertia_kg,
        effort_m_s2=np.interp(SPEEDS_M_S, *arrays.effort) / inertia_kg,
        dynamic_m_s2=dynamic_n / inertia_kg,
        grip_m_s2=float(vehicles[0]["mass_kg"] * GRAVITY_M_S2 / inertia_kg),
        sanded_m_s2=float(vehicles[0]["sanded_grip_n"] / inertia_kg),
        states=states,
        levels=np.zeros((2, len(brakes.groups), 2)),
    )


@compiled
def point_at(route: Records, head_m: float) -> Record:
    index = int((head_m - route[0].head_m) / (route[1].head_m - route[0].head_m))
    return route[min(max(index, 0), len(route) - 1)]


@compiled
def _row(speed_m_s: float) -> tuple[int, float]:
    place = min(math.sqrt(abs(speed_m_s)) * ROWS_PER_ROOT, len(SPEEDS_M_S) - 1.001)
    return int(place), place - int(place)


@compiled
def at_speed(table: Floats, speed_m_s: float) -> float:
    row, part = _row(speed_m_s)
    return float(table[row] + part * (table[row + 1] - table[row]))


@compiled
def _look_up(table: Floats, faded: float, position: float, speed_m_s: float) -> float:
    row, part = _row(speed_m_s)
    lower = min(int(position), POSITIONS - 1)
    total = 0.0
    for shoes in range(2):
        for notch in range(lower, lower + 2):
            slower, faster = table[shoes, notch, row], table[shoes, notch, row + 1]
            total += (
                abs(1 - shoes - faded) * (1 - abs(position - notch)) * (slower + part * (faster - slower))
            )
    return total


@compiled
def top_position(brakes: Brakes, faded: float, speed_m_s: float, adhesion: float) -> int:
    """The highest that slides no wheel, even once half the speed is gone and the friction has risen."""
    position = POSITIONS
    while position > 1 and _look_up(brakes.needed_adhesion, faded, position, speed_m_s / 2) > adhesion:
        position -= 1
    return position


@compiled
def settled_m_s2(brakes: Brakes, faded: float, position: float, speed_m_s: float, adhesion: float) -> float:
    """What the train's brake gives once it has built up."""
    total_m_s2 = 0.0
    for index, group in enumerate(brakes.groups):
        force_m_s2 = _look_up(brakes.forces_m_s2[index], faded, position, speed_m_s)
        total_m_s2 += min(force_m_s2, group.most_m_s2 * adhesion)
    return total_m_s2


@compiled
def _follow(group: Record, levels: Floats, position: float, step_s: float) -> float:
    """Returns the mean position in the cylinders over the step."""
    ordered, applied = levels[ORDERED], levels[APPLIED]
    lag_s = group.apply_s if position > ordered else group.release_s
    levels[ORDERED] += (position - ordered) * step_s / max(lag_s + step_s / 2, step_s)
    gap = levels[ORDERED] - applied
    per_s = group.fill_per_s if gap > 0 else group.vent_per_s
    change = gap * min(per_s * step_s / (1 + per_s * step_s / 2), 1.0)
    levels[APPLIED] += min(max(change, -group.vent_rate * step_s), group.fill_rate * step_s)
    return float((applied + levels[APPLIED]) / 2)


@compiled
def advance(model: Model, which: int, position: float, lever: float, step_s: float) -> None:
    """One step of a state, under these controls."""
    state, brakes = model.states[which], model.brakes
    speed_m_s = state.speed_m_s
    point = point_at(model.route, state.head_m + speed_m_s * step_s / 2)
    before = min(state.throttle, 0.0) if position else state.throttle  # any brake shuts off the power
    state.throttle = before + min(max(lever - before, -THROTTLE_PER_S * step_s), THROTTLE_PER_S * step_s)
    throttle, grip_m_s2 = (before + state.throttle) / 2, model.grip_m_s2 * point.adhesion

    holding_m_s2, rubs = at_speed(model.resistance_m_s2, speed_m_s), False
    for index, group in enumerate(brakes.groups):
        applied = _follow(group, model.levels[which, index], position, step_s)
        force_m_s2 = _look_up(brakes.forces_m_s2[index], state.faded, applied, speed_m_s)
        force_m_s2 = min(force_m_s2, group.most_m_s2 * point.adhesion)
        holding_m_s2, rubs = holding_m_s2 + force_m_s2, rubs or applied > 0.1
        if index == 0 and throttle < 0:
            dynamic_m_s2 = -throttle * at_speed(model.dynamic_m_s2, speed_m_s)
            holding_m_s2 += min(dynamic_m_s2, max(grip_m_s2 - force_m_s2, 0.0))
    state.rubbing_s = min(max(state.rubbing_s + (step_s if rubs else -step_s), 0.0), _RUBBING_S[-1])
    state.faded = interpolate(state.rubbing_s, _RUBBING_S, _FADED)

    effort_m_s2 = max(throttle, 0.0) * at_speed(model.effort_m_s2, speed_m_s)
    pull_m_s2 = point.pull_m_s2 + state.drift_m_s2 + min(effort_m_s2, max(grip_m_s2, model.sanded_m_s2))
    free_m_s = speed_m_s + pull_m_s2 * step_s
    state.speed_m_s = math.copysign(max(abs(free_m_s) - holding_m_s2 * step_s, 0.0), free_m_s)
    state.head_m += (speed_m_s + state.speed_m_s) / 2 * step_s
