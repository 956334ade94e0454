"""The speed that the automatic driver aims at, all along the line."""

import math

import numpy as np

from luyers.errors import InputError
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.model import Scenario

MARGIN_KMH = 3.0  # under every limit: a position is a coarse step, so the speed wanders
SIGHTING_M = 30.0  # a limit is met this far before it begins
GENTLE_M_S2 = 0.3
LEAST_M_S2 = 0.02
ROUNDING_M_S2 = 1e-6  # what the sums leave on a stretch of even speed
FINEST_STEP_M = 2.0
MOST_POINTS = 200_000


class SpeedPlan:
    """For the train's head: under a limit until the tail has left it, and braking in time for the next."""

    def __init__(
        self, scenario: Scenario, length_m: float, mark_m: float | None, braking_m_s2: float
    ) -> None:
        profile = scenario.track.profile()
        last_m = mark_m if mark_m is not None else profile[-1].start_m + length_m + SIGHTING_M
        span_m = max(last_m - scenario.start_m, FINEST_STEP_M)
        points = min(math.ceil(span_m / FINEST_STEP_M), MOST_POINTS) + 1
        self._start_m, self._step_m = scenario.start_m, span_m / (points - 1)
        places_m = np.linspace(scenario.start_m, scenario.start_m + span_m, points)

        limits_kmh = np.full(points, _own_limit_kmh(scenario))
        gradients = np.full(points, math.inf)
        edges_m = [-math.inf, *(stretch.start_m for stretch in profile[1:]), math.inf]
        for stretch, from_m, to_m in zip(profile, edges_m, edges_m[1:], strict=False):
            first, last = np.searchsorted(
                places_m, (from_m - SIGHTING_M - self._step_m, to_m + length_m + self._step_m)
            )
            limits_kmh[first:last] = np.minimum(limits_kmh[first:last], stretch.speed_limit_kmh or math.inf)
            gradients[first:last] = np.minimum(gradients[first:last], stretch.gradient_permille / 1000)

        # Half of the brake is kept in hand. In squares of speed, a braking curve is a sum.
        slowing_m_s2 = np.clip(0.5 * braking_m_s2 + GRAVITY_M_S2 * gradients, LEAST_M_S2, GENTLE_M_S2)
        squares = (np.maximum(limits_kmh - MARGIN_KMH, limits_kmh / 2) * KMH_M_S) ** 2
        if mark_m is not None:
            squares[-1] = 0.0
        climbed = np.cumsum(2 * slowing_m_s2 * self._step_m)
        ceilings = np.minimum.accumulate((squares + climbed)[::-1])[::-1]
        self._squares: list[float] = (ceilings - climbed).tolist()
        # From here on no limit is lower than the curve that ends at the mark.
        self.last_braking_m = (
            math.inf if mark_m is None else float(places_m[np.argmax(ceilings == ceilings[-1])])
        )

    def at(self, head_m: float) -> tuple[float, float]:
        """The speed to have there, and the acceleration that the plan has there if it is braking."""
        place = min(max((head_m - self._start_m) / self._step_m, 0.0), len(self._squares) - 1.0)
        index = min(int(place), len(self._squares) - 2)
        change = self._squares[index + 1] - self._squares[index]
        square = max(self._squares[index] + (place - index) * change, 0.0)
        planned_m_s2 = change / (2 * self._step_m)
        return math.sqrt(square), planned_m_s2 if planned_m_s2 < -ROUNDING_M_S2 else 0.0


def _own_limit_kmh(scenario: Scenario) -> float:
    """The driver's and the vehicles'; else the line's highest; else the speed at the start."""
    stock = [scenario.locomotive, *scenario.wagons]
    own = [vehicle.speed_limit_kmh for vehicle in stock if vehicle]
    own.append(scenario.driver.speed_kmh if scenario.driver else None)
    of_line = [stretch.speed_limit_kmh for stretch in scenario.track.profile()]
    limit_kmh = min(filter(None, own), default=0.0) or max(filter(None, of_line), default=0.0)
    if not limit_kmh and not scenario.start.speed_kmh:
        raise InputError(f"{scenario.name}: driver: there is no speed to drive at; give driver.speed_kmh")
    return limit_kmh or scenario.start.speed_kmh + MARGIN_KMH
