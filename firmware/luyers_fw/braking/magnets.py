"""Brings each cylinder to the pressure for its grip by pulsing its two magnets, and times their delay."""

from ..memory.train import Train
from ..memory.wagon import HISTORY_PERIODS, Wagon
from ..protocol import MAGNETS_SHUT
from ..sensing.estimates import SPRING, UNTIMED_DEAD_TIME, wrapped
from ..units import FINE_PER_PRESSURE, bar, fine_bar

_LEAST_HEAD = fine_bar(0.3)  # of the reservoir over the cylinder
_RELEASE_BAND = fine_bar(0.003)  # with 1/128 of the pressure, so that noise does not spend air
_TENTHS = 10
_FIRST_SIGN = bar(0.04)  # four times the usual noise
_FIRST_SIGN_PER_WAGON = bar(0.015)
_FEW_STRIKES = 7


def pulse_magnets(train: Train) -> None:
    for wagon in train.answering_wagons:
        _pulse(train, wagon, _wanted_pressure(train, wagon))
    for wagon in train.wagon_slots[train.answering : train.wagon_count]:
        wagon.setting = MAGNETS_SHUT  # behind a parting


def _wanted_pressure(train: Train, wagon: Wagon) -> int:
    grip = wagon.asked_grip
    if wagon.place == train.eased_place:
        grip = grip * train.eased_share // 2
    if not grip or not wagon.cylinders:
        return 0
    return min(grip // 4 * (wagon.pressure_per_g // 4) // 256 + SPRING, train.ceiling * FINE_PER_PRESSURE)


def _pulse(train: Train, wagon: Wagon, wanted: int) -> None:
    """It acts on the pressure that the pulses already sent will give."""
    ahead, tenths = wagon.ahead, 0
    if wanted > ahead:
        step = max(wagon.supply * FINE_PER_PRESSURE - ahead, _LEAST_HEAD) // train.fill_constant + 1
        tenths = min((wanted - ahead + step // 2) // step, _TENTHS)
        wagon.model = wrapped(wagon.model + tenths * step)
    elif not wanted or wanted + wanted // 128 + _RELEASE_BAND < ahead:
        tenths = -_TENTHS
        if wanted:
            tenths = max((wanted - ahead) // 4 * train.vent_constant // (ahead // 4), -_TENTHS)
        wagon.model = wrapped(wagon.model + tenths * ahead // train.vent_constant)
    wagon.wanted = wanted // FINE_PER_PRESSURE
    wagon.setting = MAGNETS_SHUT + tenths


def time_valves(train: Train) -> None:
    """Count the periods from the first pulse to the first rise in empty cylinders: the valves' dead time."""
    pressure = strikes = 0
    for wagon in train.answering_wagons:
        pressure += wagon.cylinder.reading
        strikes |= wagon.cylinder.strikes
    risen = pressure > _FIRST_SIGN + _FIRST_SIGN_PER_WAGON * train.braked_count
    if train.by_pipe or not train.position or strikes > _FEW_STRIKES:
        train.dead_time = UNTIMED_DEAD_TIME
    elif not train.applied_for:
        if not risen:  # until a pulse shows, none is taken to have acted
            train.dead_time = HISTORY_PERIODS
    elif risen:
        train.dead_time = train.applied_for
        train.timed = True
    elif train.applied_for == HISTORY_PERIODS - 1:
        train.dead_time = UNTIMED_DEAD_TIME
