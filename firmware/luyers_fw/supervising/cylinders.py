"""Checks each cylinder against what was commanded."""

from .. import faults, protocol
from ..arithmetic import clamp
from ..equipment.kinds import equipment_of
from ..memory.axle import Axle
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..memory.wheel import Wheel
from ..sensing.sensors import condemn
from ..shim import stage
from ..units import bar, seconds, seconds_in_rounds

_OVER_BAND = bar(0.2)
_UNDER_BAND = bar(0.05)  # a conventional brake may ask for only 0.2 bar in all
_MOST_ASTRAY = 2
_LEAK_PATIENCE = seconds_in_rounds(3600)
_DRAWN = bar(0.06)  # a cylinder that has filled has taken at least this from its reservoir
_FROZEN, _FROZEN_BAND = seconds(1), bar(0.35)


def check_cylinder(train: Train, wagon: Wagon) -> None:
    """A cylinder must come near its wanted pressure by the deadline, as far as its reservoir allows."""
    if wagon.cylinder.is_lively or wagon.reservoir.reading > wagon.reservoir_mark:
        wagon.reservoir_mark = wagon.reservoir.reading
    low = high = wagon.wanted
    if not train.out_flags & protocol.OUT_MAGNETS:
        low = equipment_of(train).cylinder_at(wagon, train.least_drop)
        high = equipment_of(train).cylinder_at(wagon, train.most_drop)
    supply = 0 if wagon.faults & faults.RESERVOIR_SENSOR else wagon.supply  # it may be spent
    is_heard = not (train.is_lossy and train.out_flags & protocol.OUT_MAGNETS)
    side = _side(wagon, min(low, supply), high) if wagon.cylinders and is_heard else 0
    deadline = train.cylinder_deadline
    if wagon.cylinder_astray_for >= deadline and _is_the_pipes_doing(train, wagon.place):
        # A leak may last, but a lag cannot.
        deadline += _LEAK_PATIENCE if side > 0 else 2 * train.pipe_deadline
    if _stays_astray(wagon, side, deadline):
        _blame(wagon)


@stage
def _is_the_pipes_doing(train: Train, place: int) -> bool:
    """The pipe may be far from its tail's pressure, as near a leak. Then the next wagon errs the same way."""
    is_shared = False
    for other in train.wagon_slots[max(place - 2, 0) : min(place + 1, train.answering)]:
        is_witness = other.cylinders > 0 and not other.faults & (faults.VALVE_STUCK | faults.CYLINDER_SENSOR)
        if other.place != place and is_witness and not train.out_flags & protocol.OUT_MAGNETS:
            is_shared = is_shared or _leans(train, other) == train.wagon(place).astray_side
    return is_shared


def _leans(train: Train, wagon: Wagon) -> int:
    """Like `_side`, but sooner."""
    if wagon.cylinder.reading > max(equipment_of(train).cylinder_at(wagon, train.most_drop), 0) + _OVER_BAND:
        return 1
    low = min(equipment_of(train).cylinder_at(wagon, train.least_drop), wagon.supply)
    return -1 if wagon.cylinder.reading < low * 3 // 4 - _UNDER_BAND else 0


def check_dump_valve(train: Train, axle: Axle) -> None:
    """The same for an axle, whose cylinder can have no more than its wagon's."""
    wagon, wanted = train.wagon(axle.place), min(axle.wanted, axle.supply)
    is_fed = wagon.cylinder.is_sound and not wagon.cylinder_astray_for
    side = _side(axle, min(wanted, wagon.supply), wanted) if is_fed and not train.is_lossy else 0
    if _stays_astray(axle, side, train.dump_deadline):
        axle.faults |= faults.VALVE_STUCK


def _side(wheel: Wheel, low: int, high: int) -> int:
    """It is 1 if the cylinder has far too much, -1 if far too little, and else 0."""
    most, least = max(high + high // 4, 0) + _OVER_BAND, low // 2 - _UNDER_BAND
    if wheel.cylinder.repeats > _FROZEN:  # it is on its way nowhere, and so must be nearer
        most, least = min(most, max(high, 0) + _FROZEN_BAND), max(least, low - _FROZEN_BAND)
    return 1 if wheel.cylinder.reading > most else -1 if wheel.cylinder.reading < least else 0


def _stays_astray(wheel: Wheel, side: int, deadline: int) -> bool:
    """A cylinder that changes sides is only late."""
    if not side or side == -wheel.astray_side:
        wheel.cylinder_astray_for = 0
    wheel.astray_side = side
    is_overdue = wheel.cylinder_astray_for >= deadline and side != 0
    wheel.cylinder_astray_for += side != 0 and not is_overdue
    return is_overdue and wheel.cylinder.is_sound


def _blame(wagon: Wagon) -> None:
    """If air has left the reservoir and the reading never stirred, the valve works and the sensor not."""
    if wagon.reservoir_mark - wagon.reservoir.reading > _DRAWN and wagon.cylinder.repeats > _FROZEN:
        condemn(wagon.cylinder)
        wagon.faults |= faults.CYLINDER_SENSOR
    else:
        wagon.faults |= faults.VALVE_STUCK


def count_cylinders(train: Train) -> None:
    """Once a round. Several astray at once point to the pipe, whose own check gets time to say so."""
    astray = train.brakeless_count = 0
    for wagon in train.answering_wagons:
        if wagon.cylinder_astray_for and not wagon.faults & (faults.VALVE_STUCK | faults.CYLINDER_SENSOR):
            astray += 1
        elif wagon.astray_side < 0 and wagon.faults & faults.VALVE_STUCK:
            train.brakeless_count += 1
    by_magnets = train.out_flags & protocol.OUT_MAGNETS
    train.cylinder_deadline = train.magnet_deadline if by_magnets else train.distributor_deadline
    if astray > _MOST_ASTRAY:
        train.cylinder_deadline += 2 * train.pipe_deadline
    _bound_drop(train)


def _bound_drop(train: Train) -> None:
    """By air alone, a wagon feels a drop between the one commanded and the far end's, and follows slowly."""
    least, most = 0, protocol.FULL_DROP
    by_pipe = train.is_whole and train.pipe.is_sound and not train.out_flags & protocol.OUT_MAGNETS
    if by_pipe:
        far = clamp(train.tail_fall * protocol.FULL_DROP // train.full_drop, 0, protocol.FULL_DROP)
        by_air_alone = train.line_open_for or not train.flags & protocol.FLAG_ELECTRIC
        least, most = min(train.drop, far) if by_air_alone else train.drop, max(train.drop, far)
    if by_pipe and not train.faults:  # then nothing else has moved the cylinders
        least = max(least, train.least_drop - train.quickest_fall)
        most = min(most, train.most_drop + train.quickest_rise)
    train.least_drop = min(least, train.least_drop + train.drop_rise)
    train.most_drop = max(most, train.most_drop - train.drop_fall)
