"""The stop at the adhesion limit, as a curve: the same one whose length is the summary's ideal distance."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from luyers.loop.director import periods
from luyers.loop.result import Result
from luyers.loop.rig import CAP_S
from luyers.loop.trace import Floats
from luyers.railway.units import KMH_M_S
from luyers.simulator.outcome import follow_ideal
from luyers.simulator.train import Simulator

POINTS = 300


@dataclass(frozen=True)
class IdealStop:
    x_m: Floats
    speed_kmh: Floats


def ideal_stop(result: Result) -> IdealStop | None:
    """None where the run is not one stop, or where no brake could make it."""
    if result.scenario.driver or not result.summary.ideal_distance_m:
        return None
    first = _marked_period(result)
    if first is None:
        return None
    simulator = Simulator(result.scenario)
    outcome = simulator.outcome
    outcome["mark_m"] = result.trace["x_m"][first]
    outcome["ideal_m_s"] = result.trace["speed_kmh"][first] * KMH_M_S
    changes = deque((periods(time_s), event.adhesion) for time_s, event in result.events if event.adhesion)
    points = []
    for period in range(first, first + periods(CAP_S)):
        points.append((outcome["mark_m"] + outcome["ideal_m"], outcome["ideal_m_s"] / KMH_M_S))
        if not outcome["ideal_m_s"]:
            break
        while changes and changes[0][0] <= period:
            simulator.set_adhesion(changes.popleft()[1])
        follow_ideal(simulator.train, outcome, simulator.line)
    kept = np.linspace(0, len(points) - 1, POINTS).round().astype(int)
    return IdealStop(*np.array(points)[kept].T)


def _marked_period(result: Result) -> int | None:
    """The first brake demand or fault, from which the stop is measured."""
    demands = np.flatnonzero(result.trace["position"])[:1].tolist()
    events = [periods(time_s) for time_s, event in result.events if event.handle or event.fault]
    return min((period for period in demands + events if period < result.trace.rows), default=None)
