"""Brings a cylinder to its wanted pressure with few openings of its valve.

An opening shows in the readings only after a delay, and a sensor may lag. So a model of the valve says when
to shut it, and the sensor corrects the model once the valve has rested.
"""

from ..arithmetic import clamp, scaled
from ..memory.train import Train
from ..memory.wheel import Wheel
from ..protocol import MAGNETS_SHUT, PERIOD_MS
from ..sensing.estimates import SPRING
from ..sensing.speed import STILL_WHEEL
from ..units import FINE_PER_PRESSURE, bar, fine_bar, seconds, share

_BAND = share(0.019)  # an error under this share of the pressure is left alone,
_SLIDING_BAND = share(0.052)  # or this while the wheel slides, when the pressure that is wanted is rough
_LEAST_BAND = fine_bar(0.011)  # over the noise of a reading, once smoothed
_REST = seconds(0.054)  # before each filling, so that a quick rise comes in a few steps
_SETTLING = seconds(0.092)  # for a sensor's lag
_TRIMMING = seconds(0.2)  # after this rest, a brake that the rail does not limit is set exactly
_LEAST_HEAD = fine_bar(0.3)  # of the supply over the cylinder
_MOST_OFFSET = fine_bar(0.15)  # of a sensor's zero

UNTIMED_DELAY = seconds(0.07)  # between the quickest valves expected and the slowest
LONGEST_DELAY = seconds(1)
_FIRST_SIGN = bar(0.05)  # five times the usual noise
_LONG_LOCK = seconds(0.6)  # a sound model has emptied the cylinder by then
_LONG_REST = seconds(10)


def work_valve(train: Train, wheel: Wheel, wanted: int) -> None:
    """Set the valve's opening for this period, in ms: over 0 to fill, and under 0 to vent."""
    if wheel.sliding_for > _LONG_LOCK and wheel.speed.reading < STILL_WHEEL:
        release(wheel)  # whatever the model and the sensor say
        return
    has_settled = wheel.rested_for > wheel.delay + _SETTLING
    if has_settled and wheel.has_read_pressure(wheel.rested_for):
        surprise = wheel.pressure - wheel.expected
        wheel.expected += surprise // 2 if abs(surprise) > 4 * _LEAST_BAND else surprise // 8
    elif train.is_lossy and wheel.cylinder.is_sound:
        wheel.expected += (wheel.pressure - wheel.expected) // 16
    error, opening = wanted - wheel.expected, 0
    if wheel.owed > 0 or (error > 0 and not wheel.owed):
        opening = _fill(train, wheel, error)
    elif wheel.owed or error < 0:
        opening = -_vent(train, wheel, -error)
    wheel.wanted = wanted // FINE_PER_PRESSURE
    wheel.setting = MAGNETS_SHUT + opening
    wheel.rested_for = 0 if opening else min(wheel.rested_for + 1, _LONG_REST)
    if wheel.timed_for >= 0:
        _time_valve(wheel, error)


def _fill(train: Train, wheel: Wheel, error: int) -> int:
    is_open = wheel.setting == MAGNETS_SHUT + PERIOD_MS
    if not is_open and (error < _band(wheel) or wheel.rested_for < _REST):
        return 0
    per_ms = max(wheel.supply * FINE_PER_PRESSURE - wheel.expected, _LEAST_HEAD) // wheel.fill_constant + 1
    # If the shortest pulse gives too much, a finer one can vent that again.
    if not is_open and 2 * error < train.min_pulse * min(per_ms, _vent_per_ms(wheel)):
        return 0
    opening = _open(train, wheel, is_open, (error + per_ms // 2) // per_ms)
    wheel.expected += clamp(wheel.supply * FINE_PER_PRESSURE - wheel.expected, 0, opening * per_ms)
    return opening


def _vent(train: Train, wheel: Wheel, error: int) -> int:
    is_open, per_ms = wheel.setting == MAGNETS_SHUT - PERIOD_MS, _vent_per_ms(wheel)
    if not is_open and (error < _band(wheel) or 3 * error < 2 * train.min_pulse * per_ms):
        return 0
    wheel.owed = -wheel.owed
    opening = _open(train, wheel, is_open, (error + per_ms // 2) // per_ms)
    wheel.owed = -wheel.owed
    wheel.expected -= opening * per_ms
    return opening


def _open(train: Train, wheel: Wheel, is_open: bool, needed: int) -> int:
    """An opening lasts at least the shortest pulse, which may run on into the next periods."""
    least = wheel.owed if is_open else train.min_pulse
    opening = clamp(max(needed, least), 0, PERIOD_MS)
    wheel.owed = max(least - opening, 0)
    return opening


def _band(wheel: Wheel) -> int:
    if wheel.rested_for > _TRIMMING and not (wheel.limit_grip or wheel.sliding_for):
        return _LEAST_BAND
    return max(scaled(wheel.expected, _SLIDING_BAND if wheel.sliding_for else _BAND), _LEAST_BAND)


def _vent_per_ms(wheel: Wheel) -> int:
    return max(wheel.expected, 0) // wheel.vent_constant + 1


def release(wheel: Wheel) -> None:
    """Keep the valve venting. What the empty cylinder then reads is its sensor's offset."""
    wheel.expected = max(wheel.expected - PERIOD_MS * _vent_per_ms(wheel), 0)
    wheel.wanted = wheel.owed = 0
    wheel.setting = MAGNETS_SHUT - PERIOD_MS
    wheel.rested_for = _REST
    stop_timing(wheel)
    if wheel.pressure + wheel.zero > _MOST_OFFSET:
        wheel.expected = max(wheel.expected, _MOST_OFFSET)
    elif wheel.expected < SPRING // 4:
        wheel.zero = clamp(wheel.zero + wheel.pressure // 16, -_MOST_OFFSET, _MOST_OFFSET)


def stop_timing(wheel: Wheel) -> None:
    """A measurement of the delay that has been cut short is made again at the next opening."""
    if wheel.timed_for > 0:
        wheel.timed_for, wheel.delay = 0, UNTIMED_DELAY


def _time_valve(wheel: Wheel, error: int) -> None:
    """Count the periods from its first large opening to the first change in the reading."""
    if not wheel.timed_for:
        wheel.timing_mark = wheel.cylinder.reading
        wheel.timed_for = wheel.setting != MAGNETS_SHUT and abs(error) > 2 * FINE_PER_PRESSURE * _FIRST_SIGN
    elif wheel.timed_for == LONGEST_DELAY or not wheel.cylinder.is_sound:
        stop_timing(wheel)
    else:
        wheel.delay = wheel.timed_for
        has_moved = abs(wheel.cylinder.reading - wheel.timing_mark) > _FIRST_SIGN
        wheel.timed_for = -1 if has_moved else wheel.timed_for + 1
