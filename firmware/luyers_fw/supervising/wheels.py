"""Checks the wheels' sensors and the speedometer against each other."""

from .. import faults, protocol
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..sensing.sensors import condemn
from ..sensing.speed import BY_SPEEDOMETER
from ..units import bar, g, kmh, seconds, seconds_in_rounds, slip_m_s2

_BAND = kmh(10)
_BAND_PER_WAGON = kmh(0.2)  # behind the 50th, where slack running in can make a true difference
_DEADLINE = seconds_in_rounds(1.84)  # so that it is reported within 2 s
_RELEASED = bar(0.12)
_CATCHING_UP = kmh(1)  # a freed wheel on the worst rail gains that in under a second
_SPINNING_UP = slip_m_s2(0.435)
_RELEASED_GRIP = g(0.01404)  # just under what position 1 asks
_LONGEST_RELEASE = seconds_in_rounds(5.44)  # leaves half a second to fill the cylinder within 7 s

# Sensors with no noise may repeat themselves, but not while the wheel beside them changes its speed.
_FROZEN = seconds(0.5)
_FROZEN_BAND = kmh(2)
_FROZEN_DEADLINE = seconds_in_rounds(0.48)


def check_wheel(train: Train, wagon: Wagon) -> None:
    if not _is_astray(train, wagon):
        wagon.wheel_astray_for = 0
    elif wagon.wheel_astray_for <= _DEADLINE:
        if not wagon.wheel_astray_for:
            wagon.wheel_mark = wagon.wheel.reading
        wagon.wheel_astray_for += 1
    _time_release(train, wagon)


def _is_astray(train: Train, wagon: Wagon) -> bool:
    """A wheel cannot outrun the train, nor lag it with its brake off and not catch up."""
    lag = train.speed - wagon.wheel.reading
    if -_BAND < lag < _BAND or not wagon.wheel.is_sound:
        return False
    band = max(wagon.place * _BAND_PER_WAGON, train.speed // 16)  # a wheel may be 5 % off its size
    catching_up = wagon.wheel_astray_for > 0 and wagon.wheel.reading > wagon.wheel_mark + _CATCHING_UP
    return lag <= -band or (lag >= band and wagon.cylinder.reading <= _RELEASED and not catching_up)


def _time_release(train: Train, wagon: Wagon) -> None:
    """Slide protection may not keep a brake off for a wheel that is not coming back."""
    if not wagon.sliding_for or wagon.brake_grip > _RELEASED_GRIP:
        wagon.released_for = 0
    elif wagon.trend < -_SPINNING_UP:
        wagon.released_for = max(wagon.released_for - 1, 0)
    elif train.out_flags & protocol.OUT_MAGNETS:
        wagon.released_for += 1
        if wagon.released_for > _LONGEST_RELEASE:
            wagon.faults |= faults.SLIDE_TIMEOUT


def judge_wheels(train: Train) -> None:
    """Once a round. When most of the wheels disagree with the speedometer, it is the one that is wrong."""
    sound = astray = overdue_place = fastest = 0
    for wagon in train.answering_wagons:
        if wagon.wheel.is_sound:
            sound += 1
            if wagon.wheel.reading > fastest and wagon.wheel.repeats < _FROZEN:
                fastest = wagon.wheel.reading
            if wagon.wheel_astray_for:
                astray += 1
                if wagon.wheel_astray_for > _DEADLINE:
                    overdue_place = wagon.place
    train.fastest_wheel = fastest
    if overdue_place:
        _blame(train, train.wagon(overdue_place), astray > 1 and 2 * astray > sound)


def _blame(train: Train, overdue: Wagon, most_astray: bool) -> None:
    if most_astray and train.speed_source == BY_SPEEDOMETER:
        _condemn_speedometer(train)
        for wagon in train.answering_wagons:
            wagon.wheel_astray_for = 0
    else:
        condemn(overdue.wheel)
        overdue.faults |= faults.WHEEL_SPEED_SENSOR


def check_frozen_speedometer(train: Train) -> None:
    """Once a round, against the first wagon's wheel, which is never more than a coupling from the head."""
    first, second = train.wagon(1).wheel, train.wagon(2).wheel
    seconded = train.answering > 1 and abs(train.speedometer.reading - second.reading) < _CATCHING_UP
    if train.speedometer.is_lively or not train.answering or not first.is_sound:
        train.frozen_mark = first.reading
        train.frozen_for = 0
    elif abs(first.reading - train.frozen_mark) < _FROZEN_BAND or seconded:
        train.frozen_for = 0
    elif train.frozen_for < _FROZEN_DEADLINE:
        train.frozen_for += 1
    else:
        _condemn_speedometer(train)


def _condemn_speedometer(train: Train) -> None:
    condemn(train.speedometer)
    train.faults |= faults.TRAIN_SPEED_SENSOR
