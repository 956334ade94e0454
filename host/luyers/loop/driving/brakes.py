"""What this train's brakes can do: their force at each position and speed, and how fast it comes and goes.

It is worked out from each vehicle's parts, and forces are given as accelerations of the whole train.
"""

from typing import NamedTuple

import numpy as np

from luyers.railway.creep import Floats
from luyers.railway.equipment import POSITIONS
from luyers.railway.friction import FADE, FRICTION, FRICTION_LAWS, RUBBING_KMH, block_friction
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.model import Scenario
from luyers.simulator.build import TIME_CONSTANTS_TO_95_PERCENT
from luyers.simulator.compiled import Record, Records
from luyers.simulator.cylinders import EMPTY_PA, FULL_CYLINDER_PA, FULL_DROP_PA, SHOE_N_PER_PA, SPRING_PA
from luyers.simulator.pipe import BORE_M2

ROWS_PER_ROOT = 8  # the tables go by the root of the speed in m/s, since friction changes most at a crawl
SPEEDS_M_S = (np.arange(64) / ROWS_PER_ROOT) ** 2
PROTECTED_SHARE = 0.75  # of the adhesion, which slide protection can be trusted to use
SERVICE_M_S2 = 0.25 * GRAVITY_M_S2  # what position 17 asks of Luyers' magnet valves
FLOW_DAMPING_PER_S = 1.5  # what the wall adds to the pipe's damping, at the flows of a service brake
REFILLED_SHARE = 0.6  # of the reservoirs, whose refilling holds a release back

# Vehicles that brake alike. An order reaches them with the lag `apply_s` or `release_s`. Their cylinders
# follow it exponentially, or at so many positions a second. `most_m_s2` is for an adhesion of 1.
_FIELDS = "apply_s release_s fill_per_s vent_per_s fill_rate vent_rate most_m_s2"
GROUP = np.dtype((np.record, [(name, "f8") for name in _FIELDS.split()]))
_UNLIMITED = 1e3


class Brakes(NamedTuple):
    """The tables are by fresh and faded shoes, by position and by speed."""

    groups: Records  # the first is the leading vehicle alone
    forces_m_s2: Floats  # a table for each group
    needed_adhesion: Floats  # for no wheel to slide that has no protection
    build_up_s: float  # of the whole train, from released to nearly full
    release_s: float


def rate_brakes(scenario: Scenario, train: Record, vehicles: Records) -> Brakes:
    inertia_kg = (vehicles["mass_kg"] + vehicles["rotating_kg"]).sum()
    lags_s = _pipe_lags_s(train, vehicles) + scenario.brake.dead_time_s
    lags_s[0] += (vehicles["valved_axles"] > 0) * scenario.brake.dump_fill_s / TIME_CONSTANTS_TO_95_PERCENT
    needed = np.zeros((2, POSITIONS + 1, len(SPEEDS_M_S)))
    alike: dict[object, list[tuple[list[float], Floats]]] = {}
    for index, (vehicle, (apply_s, release_s)) in enumerate(zip(vehicles, lags_s.T, strict=True)):
        by_magnets = bool(train["anti_skid"] and vehicle["has_magnets"])
        forces_n, weight_n = _rim_forces_n(vehicle, by_magnets), vehicle["mass_kg"] * GRAVITY_M_S2
        protected = train["anti_skid"] or vehicle["valved_axles"]
        if not protected:
            needed = np.maximum(needed, forces_n / weight_n)
        valves = [vehicle["fill_per_s"], vehicle["vent_per_s"], _UNLIMITED, _UNLIMITED]
        if vehicle["distributor_fill_pa_s"] and not by_magnets:
            rates = (vehicle[f"distributor_{way}_pa_s"] for way in ("fill", "release"))
            valves = [_UNLIMITED, _UNLIMITED, *(POSITIONS * rate / FULL_CYLINDER_PA for rate in rates)]
        most_m_s2 = PROTECTED_SHARE * weight_n / inertia_kg if protected else _UNLIMITED
        if forces_n.any() or not index:
            traits = [1 + release_s, *valves, most_m_s2 / (forces_n.max() or 1) if protected else 1]
            key = not index, *np.round(2 * np.log(traits))
            alike.setdefault(key, []).append(
                ([apply_s, release_s, *valves, most_m_s2], forces_n / inertia_kg)
            )

    groups = np.zeros(len(alike), GROUP)
    for index, members in enumerate(alike.values()):
        groups[index] = tuple(np.mean([fields for fields, _ in members], axis=0))
        groups[index]["most_m_s2"] *= len(members)
    forces_m_s2 = np.array([sum(forces for _, forces in members) for members in alike.values()])
    weights = forces_m_s2[:, 1, -1].mean(axis=1) + 1e-9
    build_up_s, release_s = (
        float(np.average(2 * groups[lag] + 3 / groups[per_s] + POSITIONS / groups[rate], weights=weights))
        for lag, per_s, rate in (
            ("apply_s", "fill_per_s", "fill_rate"),
            ("release_s", "vent_per_s", "vent_rate"),
        )
    )
    return Brakes(groups, forces_m_s2, needed, build_up_s, release_s)


def _rim_forces_n(vehicle: Record, by_magnets: bool) -> Floats:
    shares = np.linspace(0, 1, POSITIONS + 1)[:, None]
    speeds_kmh = SPEEDS_M_S / KMH_M_S
    if vehicle["blocks"]:
        shoe_n = shares * vehicle["block_n_pa"] * FULL_CYLINDER_PA
        law, block_kn = FRICTION_LAWS[vehicle["block_kind"]], shoe_n / 1e3 / vehicle["blocks"]
        unfading_n = vehicle["friction_factor"] * shoe_n * block_friction(law, block_kn, speeds_kmh)
        return np.array([unfading_n, unfading_n])
    friction = np.interp(speeds_kmh / vehicle["pulley_ratio"], RUBBING_KMH, FRICTION)
    rim_share = np.multiply.outer([[FADE[0]], [FADE[-1]]], friction / vehicle["pulley_ratio"])
    shoe_n = vehicle["steam_brake_n"]
    if vehicle["cylinders"]:
        open_m3 = vehicle["main_m3"] + min(vehicle["fallback_cells"], vehicle["cells"]) * vehicle["cell_m3"]
        full_pa = open_m3 * FULL_DROP_PA / vehicle["swept_m3"] + EMPTY_PA
        # The magnet valves can pass all that a full application leaves in the reservoir.
        full_pa = vehicle["open_pa"] - FULL_DROP_PA if by_magnets else full_pa
        shoe_n = vehicle["cylinders"] * SHOE_N_PER_PA * max(full_pa - SPRING_PA, 0.0)
    forces_n = vehicle["friction_factor"] * rim_share * shoe_n * (1 if by_magnets else shares)
    if by_magnets:
        forces_n = np.minimum(forces_n, shares * SERVICE_M_S2 * (vehicle["mass_kg"] + vehicle["rotating_kg"]))
    return np.asarray(forces_n)


def _pipe_lags_s(train: Record, vehicles: Records) -> Floats:
    """To apply and to release each brake. The pipe is taken for resistors in a row."""
    drag_per_s = train["pipe_damping_per_s"] + FLOW_DAMPING_PER_S
    spans_s_m3 = drag_per_s * vehicles["pipe_span_m"][:-1] / (train["wave_m_s"] ** 2 * BORE_M2)
    resistances_s_m3 = np.array([1 / train["valve_m3_s"], *spans_s_m3])
    volumes_m3 = vehicles["pipe_m3"] + np.outer([0, REFILLED_SHARE], vehicles["main_m3"])
    behind_m3 = np.cumsum(volumes_m3[:, ::-1], axis=1)[:, ::-1]
    by_pipe = (vehicles["cylinders"] > 0) & (not train["electric"])
    lags_s: Floats = np.cumsum(resistances_s_m3 * behind_m3, axis=1) * by_pipe
    return lags_s
