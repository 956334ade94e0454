"""Checks the wheels' sensors and the speedometer against each other."""

from .. import faults, protocol
from ..memory.axle import Axle
from ..memory.sensor import Sensor
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..memory.wheel import Wheel
from ..sensing.estimates import grip_of
from ..sensing.sensors import condemn
from ..sensing.speed import BY_SPEEDOMETER, FROZEN_TIME, STILL_WHEEL
from ..units import (
    FINE_PER_PRESSURE,
    SLIP_PER_SPEED,
    fine_bar,
    full_drops,
    g,
    kmh,
    seconds,
    seconds_in_rounds,
)

_BAND = kmh(10)
_BAND_PER_WAGON = kmh(0.3)  # far back in a train, slack running in can make a true difference
_DEADLINE = seconds_in_rounds(1.84)  # so that it is reported within 2 s
_RELEASED = fine_bar(0.12)
_RELEASING_DROP = full_drops(0.25)  # a conventional brake is hard on at that pressure, until the pipe is back
_CATCHING_UP = kmh(1)  # a freed wheel on the worst rail gains that in under a second
_SPUN_UP, _SPINNING_TIME = kmh(1.5), seconds_in_rounds(0.96)  # a wheel that gains so much earns so long
_RELEASED_GRIP = g(0.01404)  # just under what position 1 asks
_LONGEST_RELEASE = seconds_in_rounds(5.44)  # leaves time to empty and fill the cylinder within 7 s
_LONGEST_DUMP = seconds_in_rounds(9.5)  # and within 10 s

# Sensors with no noise may repeat themselves, but not while the wheel beside them changes its speed.
_FROZEN_BAND = kmh(2)
_AFTER_GAP = seconds(0.2)  # both may have changed unseen
_FROZEN_DEADLINE = seconds_in_rounds(0.48)
_LOCKED_DEADLINE = seconds_in_rounds(3.2)  # a train on locked wheels may keep its speed for a moment


def check_wheel(train: Train, wheel: Wheel) -> None:
    if not (_is_left_behind(train, wheel) or _is_astray(train, wheel)):
        wheel.speed_astray_for = 0
        return
    if not wheel.speed_astray_for:
        wheel.speed_mark = wheel.speed.reading
    wheel.speed_astray_for = min(wheel.speed_astray_for, _DEADLINE) + 1


def _is_astray(train: Train, wheel: Wheel) -> bool:
    """A wheel cannot outrun the train, nor lag it with its brake off and not catch up."""
    lag = train.speed - wheel.speed.reading
    if -_BAND < lag < _BAND or not wheel.speed.is_sound:
        return False
    band = max(wheel.place * _BAND_PER_WAGON + train.speed // 32, train.speed // 16)  # for its size too
    catching_up = wheel.speed_astray_for > 0 and wheel.speed.reading > wheel.speed_mark + _CATCHING_UP
    return lag <= -band or (lag >= band and _is_free(train, wheel) and not catching_up)


def _is_left_behind(train: Train, wheel: Wheel) -> bool:
    """A wheel that turns cannot keep exactly one speed while the train's changes."""
    if wheel.speed.is_lively or wheel.speed.reading < STILL_WHEEL:
        wheel.frozen_mark = train.speed
    return wheel.speed.is_sound and abs(train.speed - wheel.frozen_mark) > 2 * _FROZEN_BAND


def _is_free(train: Train, wheel: Wheel) -> bool:
    """Its cylinder's sensor alone is not enough, since that may be what has failed."""
    pipe_is_off = not train.position and train.most_drop < _RELEASING_DROP
    is_asked_off = pipe_is_off or wheel.wanted * FINE_PER_PRESSURE <= _RELEASED
    return is_asked_off and wheel.cylinder.is_sound and wheel.pressure <= _RELEASED


def time_release(train: Train, wagon: Wagon) -> None:
    """Slide protection may not keep a wagon's brake off for a wheel that is not coming back."""
    if not _is_released(wagon):
        wagon.released_for = 0
        wagon.release_mark = wagon.speed.reading
    elif wagon.speed.reading > wagon.release_mark + _SPUN_UP:
        wagon.release_mark = wagon.speed.reading
        wagon.released_for = max(wagon.released_for - _SPINNING_TIME, 0)
    elif train.out_flags & protocol.OUT_MAGNETS:
        wagon.release_mark = min(wagon.release_mark, wagon.speed.reading + _CATCHING_UP)
        _count_release(wagon, _LONGEST_RELEASE)


def time_dump(axle: Axle) -> None:
    """Nor may a dump valve, whatever its wheel does."""
    if not axle.passing and _is_off(axle):
        _count_release(axle, _LONGEST_DUMP)
    else:
        axle.released_for = 0


def _is_released(wheel: Wheel) -> bool:
    return wheel.sliding_for > 0 and _is_off(wheel)


def _is_off(wheel: Wheel) -> bool:
    """By the sensor too, since the model of a valve that is stuck says so as well."""
    seems_on = wheel.cylinder.is_sound and grip_of(wheel, wheel.pressure) > 2 * _RELEASED_GRIP
    return wheel.brake_grip <= _RELEASED_GRIP and not seems_on


def _count_release(wheel: Wheel, longest: int) -> None:
    wheel.released_for += 1
    if wheel.released_for > longest:
        wheel.faults |= faults.SLIDE_TIMEOUT


def judge_wheels(train: Train) -> None:
    """Once a round. When most of the wheels disagree with the speedometer, it is the one that is wrong."""
    sound = astray = overdue = fastest = 0
    for wheel in train.answering_wheels:
        if wheel.speed.is_sound:
            sound += 1
            if wheel.speed.reading > fastest and wheel.speed.repeats < FROZEN_TIME:
                fastest = wheel.speed.reading
            if wheel.speed_astray_for:
                astray += 1
                overdue |= wheel.speed_astray_for > _DEADLINE
    train.fastest_wheel = fastest
    if overdue:
        _blame(train, astray > 1 and 2 * astray > sound and train.speed_source == BY_SPEEDOMETER)


def _blame(train: Train, is_outvoted: bool) -> None:
    if is_outvoted:
        _condemn_speedometer(train)
    for wheel in train.answering_wheels:
        if is_outvoted:
            wheel.speed_astray_for = 0
        elif wheel.speed_astray_for > _DEADLINE:
            condemn(wheel.speed)
            wheel.faults |= faults.WHEEL_SPEED_SENSOR


def check_frozen_speedometer(train: Train) -> None:
    """Once a round, against the first wagon's wheel, which is never more than a coupling from the head."""
    if train.wagon(1).axle_count:
        _check_speedometer_by(train, train.axle_slots[0], train.axle_slots[1].speed)
    else:
        _check_speedometer_by(train, train.wagon(1), train.wagon(2).speed)


def _check_speedometer_by(train: Train, wheel: Wheel, second: Sensor) -> None:
    measured = train.speedometer.reading
    first = wheel.reference // SLIP_PER_SPEED if wheel.guarded else wheel.speed.reading  # without its slides
    seconded = second.last_word > 0 and abs(measured - second.reading) < _CATCHING_UP
    is_locking = first < measured - measured // 16 - _BAND
    is_witness = train.answering > 0 and wheel.speed.is_sound and not wheel.faults & faults.VALVE_STUCK
    if train.speedometer.is_lively or not is_witness or train.linked_for < _AFTER_GAP:
        train.frozen_mark = first
        train.frozen_for = 0
    elif seconded or (abs(first - train.frozen_mark) < _FROZEN_BAND and not is_locking):
        train.frozen_for = 0
    elif train.frozen_for < (_LOCKED_DEADLINE if is_locking else _FROZEN_DEADLINE):
        train.frozen_for += 1
    else:
        _condemn_speedometer(train)


def _condemn_speedometer(train: Train) -> None:
    condemn(train.speedometer)
    train.faults |= faults.TRAIN_SPEED_SENSOR
