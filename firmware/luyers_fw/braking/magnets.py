"""The `adaptive` mode: slide protection asks a grip of each wagon, and its magnet valves give it."""

from .. import protocol
from ..equipment.kinds import equipment_of, weigh
from ..equipment.luyers import shoe_friction
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..sensing.estimates import estimate, grip_of, pressure_for
from ..shim import stage
from ..units import FINE_PER_GRIP, FINE_PER_PRESSURE, g, per_second, slip_kmh
from .guarding import guard, is_blind, is_freed, is_starting, start
from .slide import protect, stand_by
from .valves import release, stop_timing, work_valve

_RESTING_TURN = 7
_GOOD_RAIL = g(0.2)
_PIPE_GROWTH = per_second(0.07)  # the pipe could not take back a faster rise in time
_PIPE_MARGIN = slip_kmh(1)  # with a 128th of the speed, since a train that is braked by its pipe surges


@stage
def protect_wagons(train: Train) -> None:
    """With the line cut, the grips are asked all the same, and the pipe is left to give them."""
    if train.turn == _RESTING_TURN:
        _look_over_train(train)
    for wagon in train.wagons_in_turn:
        if not wagon.axle_count:
            _plan(train, wagon)
    if is_starting(train):
        for wagon in train.answering_wagons:
            start(train, wagon)
    for wagon in train.answering_wagons:
        is_on = train.position > 0 and not is_freed(train, wagon)
        if not wagon.axle_count:  # else its axles are protected instead
            estimate(train, wagon)
            if is_on:
                protect(train, wagon, train.demand_grip)
            else:
                stand_by(wagon)
        _work_magnets(train, wagon, is_on)
    for wagon in train.wagon_slots[train.answering : train.wagon_count]:
        wagon.setting = protocol.MAGNETS_SHUT  # behind a parting


def _work_magnets(train: Train, wagon: Wagon, is_on: bool) -> None:
    if train.by_pipe:
        wagon.expected += (wagon.pressure - wagon.expected) // 2
        stop_timing(wagon)
    elif is_on and wagon.cylinders:
        ceiling = train.ceiling * FINE_PER_PRESSURE
        wanted = ceiling if wagon.axle_count else min(pressure_for(wagon, wagon.asked_grip), ceiling)
        work_valve(train, wagon, wanted)
    else:
        release(wagon)


def _plan(train: Train, wagon: Wagon) -> None:
    weigh(train, wagon)
    extra_margin = _PIPE_MARGIN + train.speed if train.by_pipe else 0
    guard(train, wagon, wagon, min(wagon.supply, train.ceiling), extra_margin)
    if train.by_pipe and wagon.limit_grip:
        wagon.growth = min(wagon.growth, _PIPE_GROWTH)
    if is_blind(wagon):
        wagon.hold_grip = (train.mean_hold_grip * 7 // 8 or _blind_grip(train, wagon.place)) * FINE_PER_GRIP
        wagon.growth = wagon.limit_grip = 0


@stage
def _blind_grip(train: Train, place: int) -> int:
    """With no wheel in sight, stay just under a vented pipe, and so lock none that it would leave turning."""
    wagon = train.wagon(place)
    vented = min(equipment_of(train).vented_pressure(train, wagon), train.running_pressure)
    return min(grip_of(wagon, vented * FINE_PER_PRESSURE * 15 // 16), _GOOD_RAIL)


def _look_over_train(train: Train) -> None:
    """Once a round: the shoes' friction, and the mean grip of the wheels that can be seen."""
    train.friction = shoe_friction(train.speed // train.pulley_ratio, train.rubbed_for)
    guarded = resting = grip = 0
    for wheel in train.answering_wheels:
        if wheel.guarded:
            guarded += 1
            grip += min(wheel.hold_grip // FINE_PER_GRIP, train.demand_grip)
        elif not is_blind(wheel):
            resting += 1
    train.mean_hold_grip = grip // guarded if guarded else 0
    train.is_blind = not (guarded or resting)
