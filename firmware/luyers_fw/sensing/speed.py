"""The train's speed, from its speedometer while that is sound and else from the wheels, and its stand."""

from .. import faults
from ..arithmetic import clamp, scaled
from ..memory.sensor import FROZEN
from ..memory.train import Train
from ..memory.wheel import Wheel
from ..units import FINE_PER_SPEED, SLIP_PER_SPEED, fine_bar, fine_kmh, fine_m_s2, kmh, seconds, share

NO_SOURCE, BY_SPEEDOMETER, BY_WHEELS = range(3)

CRAWL = kmh(2)  # under this a slip is lost in the noise
STILL_WHEEL = kmh(1.5)  # five times the worst noise
FROZEN_TIME = seconds(0.5)  # a reading with no noise may repeat itself, but after this it may be stuck
FINE_PER_SLIP = FINE_PER_SPEED // SLIP_PER_SPEED

_EMPTY = fine_bar(0.05)
_DEEP_SLIP = kmh(2)  # with a quarter of the speed
_SPEED_GAIN = share(1 / 4)
_ACCELERATION_GAIN = share(1 / 32)
_LARGEST_SURPRISE = fine_kmh(0.8)  # so that a sensor turning noisy is caught before it is believed
_STEEPEST = 4 * fine_m_s2(1)
_UNBRAKED_FALL = fine_m_s2(0.5)  # resistance and a climb
_FALL_PER_GRIP = share(0.086)  # it is truly 0.069, and the rest allows for shoes better than the table

_STILL = STILL_WHEEL * FINE_PER_SPEED
_DOUBTED = fine_kmh(4)  # a speed at which slide protection still works
_GAINED, _GAINING = fine_kmh(1), seconds(0.3)  # a freed wheel gains that in this time, and no train does
_STEADY_LINK = seconds(0.2)  # after which wheels that lost frames kept from being freed are tried again
_SURE = fine_kmh(80)  # from here slide protection can bring the wheels back, and brake meanwhile

_QUIET = fine_kmh(0.5)
_STILL_QUIET = fine_kmh(1)  # once quiet, so that noise does not end a stand
QUIET_TIME = seconds(0.5)
# The head of a long train can stand while the tail still runs in, on locked wheels that show nothing.
_STIFF_WAGONS = 20
_RUN_IN_PER_WAGON = seconds(0.05)


def track_speed(train: Train) -> None:
    if train.speedometer.is_sound:
        _follow_speedometer(train)
        proved = True
    else:
        proved = _follow_wheels(train) or train.recharging_left > 0  # which begins only at a stand
    train.speed = train.fine_speed // FINE_PER_SPEED
    train.deep_speed = train.speed - train.speed // 4 - _DEEP_SLIP
    _watch_stand(train, proved)


def is_measured(train: Train) -> bool:
    """A reading that stays the same may be stuck, and tells nothing of how the train slows."""
    return train.speed_source == BY_SPEEDOMETER and train.speedometer.is_lively


def is_quiet(train: Train) -> bool:
    return train.quiet_for == QUIET_TIME


def _watch_stand(train: Train, proved: bool) -> None:
    """The train stands when it has been quiet for half a second, and something that is sound shows it."""
    if train.fine_speed > (_STILL_QUIET if is_quiet(train) else _QUIET):
        train.quiet_for = train.proved_for = 0
        train.run_in_left = max(train.wagon_count - _STIFF_WAGONS, 0) * _RUN_IN_PER_WAGON
    else:
        if not is_quiet(train):
            train.quiet_for += 1
        elif train.run_in_left:
            train.run_in_left -= 1
        train.proved_for = min(train.proved_for + 1, QUIET_TIME) if proved else 0
    train.standing = (
        train.proved_for == QUIET_TIME and train.fastest_wheel < STILL_WHEEL and not train.run_in_left
    )


def _follow_speedometer(train: Train) -> None:
    """An alpha-beta filter."""
    measured = train.speedometer.reading * FINE_PER_SPEED
    if train.speed_source != BY_SPEEDOMETER:
        train.speed_source = BY_SPEEDOMETER
        train.acceleration = train.doubt_left = train.doubt_unresolved = 0
        train.fine_speed = measured
    expected = train.fine_speed + train.acceleration
    surprise = clamp(measured - expected, -_LARGEST_SURPRISE, _LARGEST_SURPRISE)
    train.fine_speed = max(expected + scaled(surprise, _SPEED_GAIN), 0)
    train.acceleration = clamp(
        train.acceleration + scaled(surprise, _ACCELERATION_GAIN), -_STEEPEST, _STEEPEST
    )


def tells_speed(wheel: Wheel) -> bool:
    """One that has just leapt may be turning noisy, and would make all the others seem to slide."""
    return not wheel.speed.strikes and (wheel.speed.repeats < FROZEN_TIME or not wheel.speed.reading)


def _follow_wheels(train: Train) -> bool:
    """Follow the fastest wheel. Returns whether a wheel is free to turn, since locked ones prove no stand."""
    fastest, fastest_steady, free = -1, -1, False
    for wheel in train.answering_wheels:
        if tells_speed(wheel):
            fastest = max(fastest, wheel.speed.reading)
            free = free or (wheel.pressure < _EMPTY and wheel.cylinder.is_sound)
        elif wheel.speed.is_sound:  # it will do if there is no better
            fastest_steady = max(fastest_steady, wheel.speed.reading)
    if fastest < 0:
        fastest, train.drift = fastest_steady, 0  # a reading that is stuck would teach a false gradient
    if fastest >= 0:
        # The highest of many noisy readings is too high, which at a stand would look like motion.
        _approach(train, fastest * FINE_PER_SPEED if fastest >= STILL_WHEEL else 0)
    return free


def _approach(train: Train, fastest: int) -> None:
    # A frozen speedometer has left an old speed, and after a gap there is none.
    frozen = train.speed_source == BY_SPEEDOMETER and train.speedometer.repeats == FROZEN
    if frozen or train.speed_source == NO_SOURCE:
        train.fine_speed = fastest
    is_new = train.speed_source == NO_SOURCE
    train.speed_source = BY_WHEELS
    if fastest > 2 * _DOUBTED:
        train.doubt_unresolved = False
    elif fastest < _STILL and _is_time_to_doubt(train, is_new):
        train.doubt_left, train.doubt_mark, train.doubt_unresolved = train.emptying_time, 0, False
    elif train.doubt_left and (is_new or train.is_lossy) and train.linked_for < 2 * train.emptying_time:
        train.doubt_unresolved = True
    # The train cannot slow faster than the rail lets it, so wheels that do are all sliding at once.
    lowest = train.fine_speed - scaled(train.mean_rail_grip, _FALL_PER_GRIP) - _UNBRAKED_FALL
    train.fine_speed = max((train.fine_speed + fastest) // 2, lowest)
    if train.doubt_left:
        _resolve_doubt(train, fastest)


def _is_time_to_doubt(train: Train, is_new: bool) -> bool:
    """Wheels that went still with no protection may have locked."""
    if train.doubt_unresolved:  # a link that comes and goes must not keep the brakes off
        return train.steady_for >= _STEADY_LINK
    after_gap = train.faults & faults.GAP_FAULTS != 0 and train.linked_for < train.emptying_time
    was_moving = not is_quiet(train) if is_new else train.fine_speed > _STILL
    by_pipe = train.by_pipe != 0 and train.fine_speed > 2 * _DOUBTED
    return not train.doubt_left and ((after_gap and was_moving) or by_pipe)


def _resolve_doubt(train: Train, fastest: int) -> None:
    """They are freed for as long as they gain."""
    if fastest > train.doubt_mark + _GAINED:
        train.doubt_mark = fastest
        is_sure = fastest > (2 * _DOUBTED if train.by_pipe else _SURE)
        train.doubt_left = 0 if is_sure else max(train.doubt_left, _GAINING)
    if is_freeing(train):
        train.doubt_left -= 1
        train.fine_speed = max(fastest, _DOUBTED) if train.doubt_left else fastest


def is_freeing(train: Train) -> bool:
    return train.doubt_left > 0 and not train.by_pipe
