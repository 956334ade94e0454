"""The ideal stop: the same train, with every braked vehicle at the peak of the rail under it.

It starts from the train as it was at the mark. It meets the same changes of adhesion and the same partings
at the same moments, and each of its parts is rigid.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from luyers.railway.creep import Floats
from luyers.railway.units import KMH_M_S
from luyers.simulator.axles import Axles, feel_rail
from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.line import feel_line
from luyers.simulator.state import IDEAL_PART, PERIOD_S

LONGEST_OVERRUN_PERIODS = round(3600 / PERIOD_S)  # past the run's end; by then the train is a runaway
TOUCHING_M = 1e-6
STOPPED, MOVING, RUNAWAY = range(3)


@dataclass(frozen=True)
class IdealStop:
    """The curve is that of the centre of mass, like the trace's. The distance is the furthest part's."""

    distance_m: float
    x_m: Floats
    speed_kmh: Floats


@compiled
def _find_parts(vehicles: Records, parts: Records) -> int:
    """Sum each part's inertia and the forces that retard it. Returns how many parts there are."""
    count, leads = 0, True
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        if leads:
            part = parts[count]
            part.first = index
            part.inertia_kg = part.momentum = part.moment = part.holding_n = part.downhill_n = 0.0
            count += 1
        part = parts[count - 1]
        part.end = index + 1
        # The shoes slow a braked vehicle's wheels. An unbraked one's have to be slowed through the rail.
        braked = vehicle.cylinders > 0 or vehicle.steam_brake_n > 0.0 or vehicle.dynamic_brake != 0
        inertia_kg = vehicle.mass_kg + (0.0 if braked else vehicle.rotating_kg)
        part.inertia_kg += inertia_kg
        part.momentum += inertia_kg * vehicle.speed_m_s
        part.moment += inertia_kg * (vehicle.moved_m - vehicle.marked_m)
        part.holding_n += vehicle.resistance_n + (vehicle.grip_n if braked else 0.0)
        part.downhill_n += vehicle.downhill_n
        leads = vehicle.parted_behind != 0
    return count


@compiled
def _next_speed_m_s(part: Record) -> float:
    """A part that has come to rest stays there."""
    sign = math.copysign(1.0, part.momentum)
    left = abs(part.momentum) - (part.holding_n - sign * part.downhill_n) * PERIOD_S
    speed_m_s: float = sign * max(left, 0.0) / part.inertia_kg if part.momentum else 0.0
    return speed_m_s


@compiled
def _join_buffers(parts: Records, count: int) -> int:
    """Parts that press on each other move as one. Returns how many are left."""
    last = 0
    for index in range(1, count):
        last += 1
        parts[last] = parts[index]
        while last:
            front, rear = parts[last - 1], parts[last]
            gap_m = front.moment / front.inertia_kg - rear.moment / rear.inertia_kg
            if gap_m > TOUCHING_M or _next_speed_m_s(rear) <= _next_speed_m_s(front):
                break
            front.end = rear.end
            front.inertia_kg += rear.inertia_kg
            front.momentum += rear.momentum
            front.moment += rear.moment
            front.holding_n += rear.holding_n
            front.downhill_n += rear.downhill_n
            last -= 1
    return last + 1


@compiled
def _brake(
    trains: Records, vehicles: Records, line: Records, axles: Axles | None, parts: Records, periods: int
) -> int:
    """Advance so many periods, or to the stop."""
    train, fate = trains[0], MOVING
    for _ in range(periods):
        feel_line(train, vehicles, line)
        feel_rail(train, vehicles, line, axles)
        count = _join_buffers(parts, _find_parts(vehicles, parts))
        fate = STOPPED
        for part in parts[:count]:
            sign = math.copysign(1.0, part.momentum)
            speed_m_s, gone_m = abs(part.momentum) / part.inertia_kg, part.moment / part.inertia_kg
            slowing_m_s2 = (part.holding_n - sign * part.downhill_n) / part.inertia_kg
            if speed_m_s > max(slowing_m_s2 * PERIOD_S, 0.0):
                gone_m += sign * (speed_m_s - 0.5 * slowing_m_s2 * PERIOD_S) * PERIOD_S
                speed_m_s -= slowing_m_s2 * PERIOD_S
                leads = part.first == 0 if sign > 0.0 else part.end == len(vehicles)
                beyond = vehicles[part.end - 1].stretch == len(line) - 1 if sign > 0.0 else len(line) == 1
                fate = max(fate, RUNAWAY if beyond and leads and slowing_m_s2 <= 0.0 else MOVING)
            elif speed_m_s > 0.0:
                gone_m, speed_m_s = gone_m + sign * speed_m_s**2 / (2 * slowing_m_s2), 0.0
            for vehicle in vehicles[part.first : part.end]:
                vehicle.moved_m, vehicle.speed_m_s = vehicle.marked_m + gone_m, sign * speed_m_s
        train.period += 1
        if fate == STOPPED:
            break
    return fate


def ideal_stop(
    marked: tuple[Records, Records],
    line: Records,
    axles: Axles | None,
    adhesions: Sequence[tuple[int, float]],
    partings: Sequence[tuple[int, int]],
    end_period: int,
) -> IdealStop | None:
    """None where even the peak of adhesion cannot stop the train.

    `marked` is the train and its vehicles at the mark. The changes are a period with the line's new
    adhesion, and a period with the vehicle behind which the train parts.
    """
    trains, vehicles = (records.copy() for records in marked)
    axles = axles._replace(records=axles.records.copy()) if axles else None
    train, parts = trains[0], np.zeros(len(vehicles), IDEAL_PART)
    shares = vehicles["mass_kg"] / train["mass_kg"]
    moved_m, speeds_m_s = vehicles["moved_m"], vehicles["speed_m_s"]
    first = period = int(train["period"])
    moments = sorted({at for at, _ in (*adhesions, *partings) if at > first})
    last_change = max(moments, default=first)
    points, fate = [(shares @ moved_m, shares @ speeds_m_s)], MOVING
    while fate != STOPPED:
        if period > end_period + LONGEST_OVERRUN_PERIODS or (fate == RUNAWAY and period > last_change):
            return None
        for at, adhesion in adhesions:
            if at == period:
                train["adhesion_override"] = adhesion
        for at, index in partings:
            if at == period:
                vehicles[index]["parted_behind"] = True
        until = period + 10 + (period - first) // 20  # a long stop needs no more points than a short one
        if moments and moments[0] <= until:
            until = moments.pop(0)
        fate, period = _brake(trains, vehicles, line, axles, parts, until - period), until
        points.append((shares @ moved_m, shares @ speeds_m_s))
    x_m, speed_m_s = np.array(points).T
    distance_m = float(np.abs(moved_m - vehicles["marked_m"]).max())
    return IdealStop(distance_m, train["start_m"] + x_m, speed_m_s / KMH_M_S)
