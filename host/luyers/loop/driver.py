"""The automatic driver, who knows the line and the train, reads the speed, and works only handle and throttle."""

import numpy as np

from luyers.equipment import CONVENTIONAL_MEAN_FRICTION, FORCE_RATIO_PER_POSITION, POSITIONS
from luyers.friction import FRICTION
from luyers.loop.cab import Cab
from luyers.loop.speed_plan import SpeedPlan
from luyers.scenario.model import Scenario
from luyers.simulator.build import build_effort
from luyers.simulator.state import PERIOD_S
from luyers.simulator.train import Simulator
from luyers.units import GRAVITY_M_S2

GLANCE_PERIODS = 10
GLANCE_S = GLANCE_PERIODS * PERIOD_S
CLOSING_S = 6.0  # to take out an error of speed
FEEL_S = 1.0  # to notice a change in how the train runs
RELUCTANCE = 0.8  # in positions: how wrong the handle must be before it is moved
THROTTLE_PER_S = 0.25
MEAN_FRICTION = {1: 0.10, 2: 0.13, 3: 0.15, 4: 0.17}  # a rule of thumb, by pulley ratio
ADAPTIVE_FULL_G = 0.25
AT_MARK_M = 2.0
AT_REST_M_S = 0.02
PATIENCE_S = 60.0


class Driver:
    """Gives up the controls for good when an event moves the handle."""

    def __init__(self, scenario: Scenario, simulator: Simulator, cab: Cab) -> None:
        self._simulator, self._cab = simulator, cab
        vehicles = simulator.vehicles
        self._inertia_kg = float((vehicles["mass_kg"] + vehicles["rotating_kg"]).sum())
        self._effort = build_effort(scenario)
        self._notch_m_s2, self._top_position = _brake_strength(scenario)
        by_air_s = 0.1 * len(vehicles) * (scenario.brake.transmission == "pneumatic")
        self._lag_s = scenario.brake.dead_time_s + scenario.brake.fill_s / 3 + by_air_s
        stop_at_m = scenario.driver.stop_at_m if scenario.driver else None
        self.mark_m = scenario.track.end_m if stop_at_m is None else stop_at_m
        length_m = sum(vehicle.length_m for vehicle in (scenario.locomotive, *scenario.consist) if vehicle)
        self._plan = SpeedPlan(scenario, length_m, self.mark_m, self._notch_m_s2 * self._top_position)

        self.arrived = self._done = False
        self._position = 0
        self._throttle = self._braking_m_s2 = self._pulling_m_s2 = self._resting_s = 0.0
        self._speed_m_s = float(simulator.outcome["speed_m_s"])
        self._drift_m_s2 = (
            -GRAVITY_M_S2 * scenario.track.stretch_at(scenario.start_m).gradient_permille / 1000
        )

    @property
    def under_way(self) -> bool:
        """Whether a mark is still to be reached."""
        return self.mark_m is not None and not self._done

    def step(self) -> None:
        simulator = self._simulator
        if self._done or simulator.period % GLANCE_PERIODS:
            return
        if self._cab.handle != self._position:
            self._finish()
            return
        speed_m_s, head_m = float(simulator.outcome["speed_m_s"]), simulator.head_m
        self._feel(speed_m_s)
        self._resting_s = self._resting_s + GLANCE_S if speed_m_s < AT_REST_M_S else 0.0
        to_go_m = np.inf if self.mark_m is None else self.mark_m - head_m
        self.arrived = to_go_m <= 0 or (to_go_m < AT_MARK_M and speed_m_s < AT_REST_M_S)
        if self.arrived or self._resting_s > PATIENCE_S:
            self._cab.handle = self._top_position
            self._finish()
        else:
            self._work_controls(self._wanted_m_s2(speed_m_s, head_m, to_go_m) - self._drift_m_s2, speed_m_s)

    def _feel(self, speed_m_s: float) -> None:
        """The drift is the acceleration that the controls do not explain."""
        felt_m_s2 = (speed_m_s - self._speed_m_s) / GLANCE_S
        if speed_m_s:
            unexplained_m_s2 = felt_m_s2 + self._braking_m_s2 - self._pulling_m_s2
            self._drift_m_s2 += (unexplained_m_s2 - self._drift_m_s2) * GLANCE_S / (FEEL_S + self._lag_s)
        else:
            self._drift_m_s2 = min(self._drift_m_s2, -self._pulling_m_s2)  # it is not enough to start
        self._speed_m_s = speed_m_s
        settling = GLANCE_S / (GLANCE_S + self._lag_s)
        self._braking_m_s2 += (self._position * self._notch_m_s2 - self._braking_m_s2) * settling

    def _wanted_m_s2(self, speed_m_s: float, head_m: float, to_go_m: float) -> float:
        ahead_m = max(speed_m_s, 0.0) * (self._lag_s + FEEL_S)
        aim_m_s, _ = self._plan.at(head_m)
        aim_ahead_m_s, planned_m_s2 = self._plan.at(head_m + min(ahead_m, to_go_m / 2))
        stopping_m_s2 = -(max(speed_m_s, 0.0) ** 2) / (2 * to_go_m)
        if planned_m_s2 and stopping_m_s2 < 0.7 * planned_m_s2:
            return stopping_m_s2
        following_m_s2 = planned_m_s2 * min(speed_m_s / max(aim_ahead_m_s, AT_REST_M_S), 1.0)
        return following_m_s2 + (aim_m_s - speed_m_s) / CLOSING_S

    def _work_controls(self, needed_m_s2: float, speed_m_s: float) -> None:
        positions = min(max(-needed_m_s2 / self._notch_m_s2, 0.0), self._top_position)
        if abs(positions - self._position) > RELUCTANCE:
            self._cab.handle = self._position = round(positions)
        full_m_s2 = float(np.interp(abs(speed_m_s), *self._effort)) / self._inertia_kg
        wanted = min(max(needed_m_s2 / full_m_s2, 0.0), 1.0) if full_m_s2 and not self._position else 0.0
        self._throttle = min(wanted, self._throttle + THROTTLE_PER_S * GLANCE_S)
        self._simulator.train["throttle"] = self._throttle
        self._pulling_m_s2 = self._throttle * full_m_s2

    def _finish(self) -> None:
        self._done = True
        self._simulator.train["throttle"] = 0.0


def _brake_strength(scenario: Scenario) -> tuple[float, int]:
    """Roughly what one position retards the train by, and the highest that slides no wheel at any speed."""
    braked_t = [wagon.gross_t for wagon in scenario.consist if wagon.braked] or [1.0]
    locomotive_t = scenario.locomotive.mass_t if scenario.locomotive else 0.0
    train_t = sum(wagon.gross_t for wagon in scenario.consist) + locomotive_t
    ratio, adhesion = scenario.pulley_ratio, scenario.stated_adhesion
    if scenario.brake.mode == "adaptive":
        notch_t = sum(braked_t) * ADAPTIVE_FULL_G / POSITIONS
        top = min(POSITIONS * adhesion / ADAPTIVE_FULL_G, POSITIONS)
    elif scenario.brake.mode == "luyers":
        notch_t = sum(braked_t) * FORCE_RATIO_PER_POSITION * MEAN_FRICTION[ratio] / ratio
        top = min(adhesion * ratio / (FRICTION[0] * FORCE_RATIO_PER_POSITION), POSITIONS)
    else:
        force_t = len(braked_t) * min(braked_t) * adhesion / CONVENTIONAL_MEAN_FRICTION
        notch_t, top = force_t * MEAN_FRICTION[ratio] / POSITIONS, POSITIONS
    return GRAVITY_M_S2 * notch_t / train_t, max(int(top), 1)
