"""Slide protection on single axles, in every mode. A dump valve can only take pressure away."""

from .. import faults
from ..equipment.kinds import share_weight, weigh
from ..memory.axle import Axle
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..protocol import MAGNETS_SHUT, PERIOD_MS
from ..sensing.estimates import ONE_G, estimate, pressure_for
from ..shim import stage
from ..units import FINE_PER_GRIP, FINE_PER_PRESSURE, bar
from .guarding import guard, is_blind, is_freed, is_starting, start
from .slide import FIRST_GRIP, protect, stand_by
from .valves import release, work_valve

_ANY_GRIP = ONE_G // 2
_RELEASED = bar(0.1)


@stage
def protect_axles(train: Train) -> None:
    for axle in train.axle_slots[train.answering_axle_count * (train.linked_for > 0) : train.axle_count]:
        _pass(axle)  # it cannot be read
    if not (train.linked_for and train.answering_axle_count):
        return
    for planned in train.axles_in_turn:  # named apart, so that the loops below keep their axle in a register
        _plan(train, train.wagon(planned.place), planned)
    if is_starting(train):
        for axle in train.answering_axles:
            start(train, axle)
    for wagon in train.answering_wagons:
        supply = wagon.cylinder.reading if wagon.cylinder.is_sound else train.full_cylinder
        for axle in train.axles_of(wagon):
            axle.supply = supply
            estimate(train, axle)
            if is_freed(train, axle):
                stand_by(axle)
                axle.passing = False
                release(axle)
            elif supply < _RELEASED:
                stand_by(axle)
                _pass(axle)
            else:
                _protect_axle(train, wagon, axle)


def _protect_axle(train: Train, wagon: Wagon, axle: Axle) -> None:
    protect(train, axle, _ANY_GRIP)
    if not axle.guarded:
        _stand_in(train, wagon, axle)
    _work_dump_valve(train, axle)


def _plan(train: Train, wagon: Wagon, axle: Axle) -> None:
    wagon.hold_grip = axle.hold_grip  # the friction of blocks depends on their force
    weigh(train, wagon)
    share_weight(wagon, axle)
    for other in train.axles_of(wagon):  # they share a rail, so one may find it better for all
        if (
            other.guarded
            and not other.sliding_for
            and other.rail_grip > axle.limit_grip + axle.limit_grip * 3 // 4
        ):
            axle.limit_grip = 0
    guard(train, wagon, axle, train.full_cylinder, 0)


def _work_dump_valve(train: Train, axle: Axle) -> None:
    """It passes until the axle slides, and again once the axle can take all that the brake gives."""
    if axle.sliding_for or not axle.passing:
        wanted = pressure_for(axle, axle.asked_grip)
        axle.passing = not axle.sliding_for and wanted >= axle.supply * FINE_PER_PRESSURE and not axle.owed
    if axle.passing:
        _pass(axle)
    else:
        work_valve(train, axle, pressure_for(axle, axle.asked_grip))


def _pass(axle: Axle) -> None:
    axle.passing = True
    axle.setting = MAGNETS_SHUT + PERIOD_MS
    axle.wanted = axle.supply
    axle.expected = axle.pressure if axle.cylinder.is_sound else axle.supply * FINE_PER_PRESSURE
    axle.hold_grip = max(axle.brake_grip, FIRST_GRIP) * FINE_PER_GRIP
    axle.limit_grip = axle.sliding_for = axle.steady_for = axle.owed = 0


@stage
def _least_asked(train: Train, place: int) -> int:
    least = _ANY_GRIP
    for axle in train.axles_of(train.wagon(place)):
        if axle.guarded and not axle.passing:
            least = min(least, axle.asked_grip)
    return least


def _stand_in(train: Train, wagon: Wagon, axle: Axle) -> None:
    """An axle that cannot be seen keeps its brake, a little under that of the others on its wagon."""
    if axle.faults & faults.SLIDE_TIMEOUT:
        axle.passing = True
    elif is_blind(axle):
        axle.asked_grip = _least_asked(train, wagon.place) * 7 // 8
        axle.passing = False
