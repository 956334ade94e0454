"""The automatic driver, who knows line and train, reads the speed, and works only handle and throttle."""

import math

import numpy as np

from luyers.loop.cab import Cab
from luyers.loop.speed_plan import SpeedPlan
from luyers.railway import uic
from luyers.railway.equipment import CONVENTIONAL_MEAN_FRICTION, FORCE_RATIO_PER_POSITION, POSITIONS
from luyers.railway.friction import FADE, FRICTION, FRICTION_LAWS, RUBBING_S, block_friction
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.blocks import BlockBrake
from luyers.scenario.model import Scenario
from luyers.simulator.build import build_effort
from luyers.simulator.state import PERIOD_S
from luyers.simulator.train import Simulator

GLANCE_PERIODS = 10
GLANCE_S = GLANCE_PERIODS * PERIOD_S
CLOSING_S = 6.0  # to take out an error of speed
FEEL_S = 1.0  # to notice a change in how the train runs
RELUCTANCE = 0.8  # in positions: how wrong the handle must be before it is moved
# Seldom does one position balance a gradient. Letting the speed drift this far keeps the handle from hunting.
DRIFT_M_S = 1.5 * KMH_M_S
THROTTLE_PER_S = 0.25
MEAN_FRICTION = {1: 0.10, 2: 0.13, 3: 0.15, 4: 0.17}  # a rule of thumb, by pulley ratio
ADAPTIVE_FULL_G = 0.25
USUAL_KMH = 50.0  # at which the friction of tread blocks is reckoned
AT_MARK_M = 2.0
AT_REST_M_S = 0.02
PATIENCE_S = 60.0
ROLLING_BACK_M_S = 1.0  # more than a start on a climb loses


class Driver:
    """Gives up the controls for good when an event moves the handle."""

    def __init__(self, scenario: Scenario, simulator: Simulator, cab: Cab) -> None:
        self._simulator, self._cab = simulator, cab
        vehicles = simulator.vehicles
        self._inertia_kg = float((vehicles["mass_kg"] + vehicles["rotating_kg"]).sum())
        self._effort = build_effort(scenario)
        self._notch_m_s2, self._unfaded_top = _brake_strength(scenario)
        self._fades = scenario.brake.mode == "luyers" and scenario.brake.kind.fades
        self._rubbing_s = 0.0
        by_air_s = 0.1 * len(vehicles) * (scenario.brake.transmission == "pneumatic")
        fill_s, release_s = scenario.slowest_brake.valve_times_s
        self._patience_s = PATIENCE_S + release_s * scenario.brake.kind.releases_slowly
        self._lag_s = scenario.brake.dead_time_s + fill_s / 3 + by_air_s
        stop_at_m = scenario.driver.stop_at_m if scenario.driver else None
        self.mark_m = scenario.track.end_m if stop_at_m is None else stop_at_m
        length_m = sum(vehicle.length_m for vehicle in scenario.vehicles)
        self._plan = SpeedPlan(scenario, length_m, self.mark_m, self._notch_m_s2 * self._top_position)

        self._handed_over = False
        self._ended_s: float | None = None  # when the brake was put on for good
        self._position = 0
        self._throttle = self._felt_m_s2 = self._braking_m_s2 = self._pulling_m_s2 = self._resting_s = 0.0
        self._speed_m_s = float(simulator.outcome["speed_m_s"])
        self._drift_m_s2 = (
            -GRAVITY_M_S2 * scenario.track.stretch_at(scenario.start_m).gradient_permille / 1000
        )

    @property
    def under_way(self) -> bool:
        """Whether a mark is still to be reached, or the last stop still to be finished."""
        if self._ended_s is None:
            return self.mark_m is not None and not self._handed_over
        return not self._simulator.settled and self._simulator.time_s < self._ended_s + PATIENCE_S

    @property
    def warnings(self) -> list[str]:
        """Says so if the journey has ended anywhere but at the mark."""
        if self._ended_s is None:
            return []
        head_m = self._simulator.head_m
        if self.mark_m is None or head_m < self.mark_m - AT_MARK_M:
            short = "" if self.mark_m is None else f", {self.mark_m - head_m:.0f} m short of the mark"
            return [f"the driver gave up at {head_m:.0f} m{short}: the train would not go on"]
        past_m = head_m - self.mark_m
        return [f"the train ran {past_m:.0f} m past the driver's mark"] if past_m > AT_MARK_M else []

    def step(self) -> None:
        simulator = self._simulator
        if self._handed_over or self._ended_s is not None or simulator.period % GLANCE_PERIODS:
            return
        if self._cab.handle != self._position:
            self._handed_over = True
            simulator.train["throttle"] = 0.0
            return
        speed_m_s, head_m = float(simulator.outcome["speed_m_s"]), simulator.head_m
        self._feel(speed_m_s)
        self._resting_s = self._resting_s + GLANCE_S if speed_m_s < AT_REST_M_S else 0.0
        to_go_m = math.inf if self.mark_m is None else self.mark_m - head_m
        arrived = to_go_m <= 0 or (to_go_m < AT_MARK_M and speed_m_s < AT_REST_M_S)
        if arrived or self._resting_s > self._patience_s or speed_m_s < -ROLLING_BACK_M_S:
            self._ended_s = simulator.time_s
            self._cab.handle = self._top_position
            simulator.train["throttle"] = 0.0
        else:
            self._drive(speed_m_s, head_m, to_go_m)

    @property
    def _top_position(self) -> int:
        """The highest that slides no wheel, with the shoes as faded as they are."""
        fade = float(np.interp(self._rubbing_s, RUBBING_S, FADE)) if self._fades else 1.0
        return max(min(int(self._unfaded_top / fade), POSITIONS), 1)

    def _feel(self, speed_m_s: float) -> None:
        """The drift is the acceleration that the controls do not explain."""
        felt_m_s2 = (speed_m_s - self._speed_m_s) / GLANCE_S
        self._felt_m_s2 += (felt_m_s2 - self._felt_m_s2) * GLANCE_S / FEEL_S
        if speed_m_s:
            unexplained_m_s2 = felt_m_s2 + self._braking_m_s2 - self._pulling_m_s2
            self._drift_m_s2 += (unexplained_m_s2 - self._drift_m_s2) * GLANCE_S / (FEEL_S + self._lag_s)
        else:
            self._drift_m_s2 = min(self._drift_m_s2, -self._pulling_m_s2)  # it is not enough to start
        self._speed_m_s = speed_m_s
        settling = GLANCE_S / (GLANCE_S + self._lag_s)
        self._braking_m_s2 += (self._position * self._notch_m_s2 - self._braking_m_s2) * settling
        rubbed_s = GLANCE_S if self._position else -GLANCE_S
        self._rubbing_s = min(max(self._rubbing_s + rubbed_s, 0.0), RUBBING_S[-1])

    def _drive(self, speed_m_s: float, head_m: float, to_go_m: float) -> None:
        foresight_s = self._lag_s + FEEL_S
        forward_m_s = max(speed_m_s, 0.0)
        aim_m_s, _ = self._plan.at(head_m)
        aim_ahead_m_s, planned_m_s2 = self._plan.at(head_m + min(forward_m_s * foresight_s, to_go_m / 2))
        following_m_s2 = planned_m_s2 * min(speed_m_s / max(aim_ahead_m_s, AT_REST_M_S), 1.0)
        wanted_m_s2 = following_m_s2 + (aim_m_s - speed_m_s) / CLOSING_S
        # Even braking to the mark stops more exactly than the plan, but ignores the limits on the way.
        to_mark_m_s2 = -(forward_m_s**2) / (2 * to_go_m)
        if head_m >= self._plan.last_braking_m and planned_m_s2 and to_mark_m_s2 <= 0.7 * planned_m_s2:
            too_fast = speed_m_s > aim_m_s + DRIFT_M_S
            wanted_m_s2 = min(wanted_m_s2, to_mark_m_s2) if too_fast else to_mark_m_s2
        needed_m_s2 = wanted_m_s2 - self._drift_m_s2

        positions = min(max(-needed_m_s2 / self._notch_m_s2, 0.0), self._top_position)
        error = positions - self._position
        excess_m_s = speed_m_s + self._felt_m_s2 * foresight_s - aim_m_s
        strays = math.copysign(1.0, error) * excess_m_s > min(DRIFT_M_S, aim_m_s / 4)
        if abs(error) > RELUCTANCE and (planned_m_s2 or strays):
            self._cab.handle = self._position = round(positions)
        self._work_throttle(needed_m_s2, speed_m_s)

    def _work_throttle(self, needed_m_s2: float, speed_m_s: float) -> None:
        full_m_s2 = float(np.interp(abs(speed_m_s), *self._effort)) / self._inertia_kg
        wanted = min(max(needed_m_s2 / full_m_s2, 0.0), 1.0) if full_m_s2 and not self._position else 0.0
        self._throttle = min(wanted, self._throttle + THROTTLE_PER_S * GLANCE_S)
        self._simulator.train["throttle"] = self._throttle
        self._pulling_m_s2 = self._throttle * full_m_s2


def _brake_strength(scenario: Scenario) -> tuple[float, float]:
    """Roughly what one position retards the train by, and the highest that slides no wheel anywhere."""
    braked_t = [wagon.gross_t for wagon in scenario.consist if wagon.braked] or [1.0]
    locomotive_t = scenario.locomotive.mass_t if scenario.locomotive else 0.0
    train_t = sum(wagon.gross_t for wagon in scenario.consist) + locomotive_t
    ratio = scenario.pulley_ratio
    adhesion = scenario.brake.stated_adhesion or min(part.adhesion for part in scenario.track.profile())
    if scenario.brake.mode == "adaptive":
        notch_t = sum(braked_t) * ADAPTIVE_FULL_G / POSITIONS
        top = POSITIONS * adhesion / ADAPTIVE_FULL_G
    elif scenario.brake.kind.takes_block_keys and (
        brakes := [wagon.brake_rated_at(scenario.rating_kmh) for wagon in scenario.consist if wagon.braked]
    ):
        notch_t = sum(_retarding_t(brake, USUAL_KMH) for brake in brakes) / POSITIONS
        top = min(POSITIONS * adhesion * brake.mass_t / _retarding_t(brake, 0.0) for brake in brakes)
    elif scenario.brake.mode == "luyers":
        notch_t = sum(braked_t) * FORCE_RATIO_PER_POSITION * MEAN_FRICTION[ratio] / ratio
        top = adhesion * ratio / (FRICTION[0] * FORCE_RATIO_PER_POSITION)
    else:
        force_t = len(braked_t) * min(braked_t) * scenario.stated_adhesion / CONVENTIONAL_MEAN_FRICTION
        notch_t, top = force_t * MEAN_FRICTION[ratio] / POSITIONS, POSITIONS
    return GRAVITY_M_S2 * notch_t / train_t, top


def _retarding_t(brake: BlockBrake, speed_kmh: float) -> float:
    """A wagon's full brake force, as a weight."""
    friction: float = block_friction(FRICTION_LAWS[uic.FRICTION_LAW[brake.blocks]], brake.force_kn, speed_kmh)
    return brake.count * brake.force_kn * friction / GRAVITY_M_S2
