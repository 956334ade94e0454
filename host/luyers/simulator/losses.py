"""Why a stop is longer than the ideal one.

The extra distance does the work that the rail could have taken on the way, and was not given. So each braked
wheel adds up that unused work by its cause, and the metres lost are shared out in proportion.
"""

from typing import NamedTuple

import numpy as np

from luyers.railway.creep import Floats
from luyers.simulator.axles import Axles
from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.polach import PEAK_M_S
from luyers.simulator.state import PARABOLA, PERIOD_S

# A brake is building up until it slides, or for so long fails to grow by so much.
GROWTH = 1.02
LEVEL_S = 1.0
# Only the shares matter, so samples will do, and they cost a run next to nothing.
SAMPLE_PERIODS = 5
_SAMPLE_S = SAMPLE_PERIODS * PERIOD_S


class Losses(NamedTuple):
    build_up_m: float
    underbraking_m: float
    sliding_m: float


@compiled
def _watch(train: Record, wheel: Record, speed_m_s: float, force_n: float) -> None:
    travel_m = speed_m_s * _SAMPLE_S
    unused_j = max(wheel.grip_n - force_n, 0.0) * travel_m
    peak_m_s = wheel.peak_slip * speed_m_s if train.creep == PARABOLA else PEAK_M_S[wheel.creep_row]
    slides = speed_m_s - abs(wheel.wheel_m_s) > peak_m_s
    if slides:
        wheel.sliding_j += unused_j
    else:
        wheel.rolling_j += unused_j
    if wheel.level_s < LEVEL_S:
        wheel.grip_j += wheel.grip_n * travel_m
        if slides:
            wheel.build_up_j, wheel.level_s = wheel.rolling_j, LEVEL_S
        elif wheel.shoe_n > GROWTH * wheel.built_n:
            # What this force would have left unused from the start is not for its build-up to answer for.
            weak_j = max(1.0 - force_n / wheel.grip_n, 0.0) * wheel.grip_j
            wheel.build_up_j = max(wheel.rolling_j - weak_j, 0.0)
            wheel.built_n, wheel.level_s = wheel.shoe_n, 0.0
        elif wheel.built_n:
            wheel.level_s += _SAMPLE_S


@compiled
def watch_losses(train: Record, vehicles: Records) -> None:
    for vehicle in vehicles:
        if not vehicle.valved_axles and (vehicle.cylinders or vehicle.steam_brake_n or vehicle.dynamic_brake):
            force_n = abs(vehicle.rail_n) - vehicle.traction_n
            _watch(train, vehicle, abs(vehicle.speed_m_s), force_n)


@compiled
def watch_axle_losses(train: Record, vehicles: Records, axles: Axles | None) -> None:
    if axles is None:
        return
    for vehicle in vehicles:
        if vehicle.cylinders:
            for axle in axles.records[vehicle.first_axle : vehicle.first_axle + vehicle.valved_axles]:
                _watch(train, axle, abs(vehicle.speed_m_s), abs(axle.rail_n))


def shared_out(lost_m: float, vehicles: Records, axles: Records) -> Floats | None:
    """A row for each vehicle and then each axle, with the columns of `Losses`. None if nothing was lost."""
    build_up_j, rolling_j, sliding_j = (
        np.append(vehicles[field], axles[field]) for field in ("build_up_j", "rolling_j", "sliding_j")
    )
    unused_j = np.column_stack([build_up_j, rolling_j - build_up_j, sliding_j])
    total_j = float(unused_j.sum())
    return unused_j * (lost_m / total_j) if lost_m >= 0 and total_j else None
