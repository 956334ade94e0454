"""Checks each cylinder against what was commanded."""

from .. import faults, protocol
from ..arithmetic import clamp
from ..equipment.kinds import equipment_of
from ..memory.axle import Axle
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..memory.wheel import Wheel
from ..sensing.sensors import condemn
from ..units import bar, seconds

_OVER_BAND = bar(0.2)
_UNDER_BAND = bar(0.05)  # a conventional brake may ask for only 0.2 bar in all
_MOST_ASTRAY = 2
_DRAWN = bar(0.06)  # a cylinder that has filled has taken at least this from its reservoir
_FROZEN = seconds(1)


def check_cylinder(train: Train, wagon: Wagon) -> None:
    """A cylinder must come near its wanted pressure by the deadline, as far as its reservoir allows."""
    if wagon.cylinder.is_lively or wagon.reservoir.reading > wagon.reservoir_mark:
        wagon.reservoir_mark = wagon.reservoir.reading
    if not wagon.cylinders or not _is_astray(train, wagon):
        wagon.cylinder_astray_for = 0
    elif wagon.cylinder_astray_for < train.cylinder_deadline:
        wagon.cylinder_astray_for += 1
    elif wagon.cylinder.is_sound:
        _blame(wagon)


def check_dump_valve(train: Train, axle: Axle) -> None:
    """The same for an axle, whose cylinder can have no more than its wagon's."""
    wagon = train.wagon(axle.place)
    wanted = min(axle.wanted, axle.supply)
    if not wagon.cylinder.is_sound or wagon.cylinder_astray_for or _is_near(axle, wanted, wanted):
        axle.cylinder_astray_for = 0
    elif axle.cylinder_astray_for < train.dump_deadline:
        axle.cylinder_astray_for += 1
    elif axle.cylinder.is_sound:
        axle.faults |= faults.VALVE_STUCK


def _is_astray(train: Train, wagon: Wagon) -> bool:
    low = high = wagon.wanted
    if not train.out_flags & protocol.OUT_MAGNETS:
        low = equipment_of(train).cylinder_at(wagon, train.least_drop)
        high = equipment_of(train).cylinder_at(wagon, train.most_drop)
    return not _is_near(wagon, min(low, wagon.supply), high)


def _is_near(wheel: Wheel, low: int, high: int) -> bool:
    return low // 2 - _UNDER_BAND <= wheel.cylinder.reading <= max(high + high // 4, 0) + _OVER_BAND


def _blame(wagon: Wagon) -> None:
    """If air has left the reservoir and the reading never stirred, the valve works and the sensor not."""
    if wagon.reservoir_mark - wagon.reservoir.reading > _DRAWN and wagon.cylinder.repeats > _FROZEN:
        condemn(wagon.cylinder)
        wagon.faults |= faults.CYLINDER_SENSOR
    else:
        wagon.faults |= faults.VALVE_STUCK


def count_cylinders(train: Train) -> None:
    """Once a round. Several astray at once point to the pipe, whose own check gets time to say so."""
    astray = 0
    for wagon in train.answering_wagons:
        if wagon.cylinder_astray_for and not wagon.faults & (faults.VALVE_STUCK | faults.CYLINDER_SENSOR):
            astray += 1
    by_magnets = train.out_flags & protocol.OUT_MAGNETS
    train.cylinder_deadline = train.magnet_deadline if by_magnets else train.distributor_deadline
    if astray > _MOST_ASTRAY:
        train.cylinder_deadline += 2 * train.pipe_deadline
    _bound_drop(train)


def _bound_drop(train: Train) -> None:
    """By air alone, a wagon feels a drop between the one commanded and the far end's, and follows slowly."""
    least, most = 0, protocol.FULL_DROP
    if train.is_whole and train.pipe.is_sound and not train.out_flags & protocol.OUT_MAGNETS:
        far = (train.running_pressure - train.pipe.reading) * protocol.FULL_DROP // train.full_drop
        far = clamp(far, 0, protocol.FULL_DROP)
        by_air_alone = train.line_open_for or not train.flags & protocol.FLAG_ELECTRIC
        least, most = min(train.drop, far) if by_air_alone else train.drop, max(train.drop, far)
    train.least_drop = min(least, train.least_drop + train.drop_rise)
    train.most_drop = max(most, train.most_drop - train.drop_fall)
