"""Checks the brake pipe against what was commanded, and against the reservoirs that it feeds."""

from .. import faults, protocol
from ..memory.train import Train
from ..sensing.sensors import condemn
from ..units import bar, seconds, seconds_in_rounds

_FIRST_READINGS = seconds(0.05)
_MOST_OFFSET = bar(0.15)
_PIPE_BAND = bar(0.4)
_PIPE_RISE = bar(0.08)
_ASKED_CHANGE = bar(0.25)
_FELT_DRAW = bar(15)  # summed over the reservoirs; it lowers the pipe by some counts through any choke
_AIR_RISE = bar(0.025)
_UNDER_RESERVOIRS = bar(0.2)
_UNREAD_DRAW = bar(1.8)  # reservoirs that are not read may draw the pipe down by this while the magnets brake
_SUNK_DEADLINE = seconds_in_rounds(0.32)  # longer than a wave in the pipe overshoots


def calibrate_pipe(train: Train) -> None:
    """A train is coupled with its pipe charged, so its first readings show the sensor's offset."""
    if train.linked_for <= _FIRST_READINGS and not train.faults:
        error = train.pipe.reading - train.running_pressure
        if abs(error) < _MOST_OFFSET:
            train.pipe_offset += (error - train.pipe_offset) // (train.linked_for - 1 or 1)


def check_pipe(train: Train) -> None:
    """Once a round, against the pressure that the regulator asks."""
    if not train.is_whole or not train.pipe.is_sound:
        train.leaking_for = train.least_pipe = 0
        return
    asked = 0
    if train.out_flags & protocol.OUT_CHARGE:
        asked = train.running_pressure - train.drop * train.full_drop // protocol.FULL_DROP
    _check_frozen_pipe(train, asked)
    train.least_pipe = 0 if train.pipe_frozen_for else min(min(asked, train.pipe_floor), train.pipe.reading)
    _check_for_leak(train, asked)
    _check_floor(train, asked)


def _check_frozen_pipe(train: Train, asked: int) -> None:
    if train.pipe.is_lively:
        train.frozen_pipe_mark, train.frozen_air_mark = asked, min(train.mean_air, train.pipe.reading)
        train.pipe_frozen_for = 0
    elif _should_stir(train, asked):
        train.leaking_for = 0
        train.pipe_frozen_for += 1
        if train.pipe_frozen_for > train.pipe_deadline:
            condemn(train.pipe)
            train.faults |= faults.PIPE_SENSOR


def _should_stir(train: Train, asked: int) -> bool:
    """Even a pipe with a hole follows the regulator, and feels many reservoirs begin to draw on it."""
    change, error = asked - train.frozen_pipe_mark, asked - train.pipe.reading
    must_rise = change > _ASKED_CHANGE and error > _PIPE_RISE
    must_fall = error < -(_PIPE_RISE if change < -_ASKED_CHANGE else _PIPE_BAND)
    drawn = (train.frozen_air_mark - train.mean_air) * train.braked_count
    return must_rise or must_fall or drawn > _FELT_DRAW


def _check_for_leak(train: Train, asked: int) -> None:
    """The tail cannot stay low unless it is recharging, or the reservoirs are drawing on it."""
    tail = train.pipe.reading - train.pipe_offset
    is_well = tail >= asked - _PIPE_BAND or _is_drawn_on(train)
    if is_well or tail > train.pipe_mark + _PIPE_RISE:
        train.leaking_for = 0
        train.pipe_has_risen = not is_well
        train.pipe_mark = tail
        train.air_mark = train.mean_air
        return
    if not train.pipe_has_risen:  # a pipe that is recharging does not fall again
        train.pipe_mark = min(train.pipe_mark, tail)
    train.air_mark = min(train.air_mark, train.mean_air)
    if train.leaking_for < train.pipe_deadline:
        train.leaking_for += 1
    else:
        train.faults |= faults.PIPE_LEAK


def _check_floor(train: Train, asked: int) -> None:
    """A moving handle hides a leak from that check. But no tight pipe sinks under all that was asked."""
    tail = train.pipe.reading - train.pipe_offset
    if asked <= train.pipe_floor or train.floor_held_for > train.pipe_deadline:
        train.pipe_floor, train.floor_held_for = asked, 0
    train.floor_held_for = train.floor_held_for + 1 if tail >= asked - _PIPE_BAND else 0
    has_sunk = tail < min(train.pipe_floor - _PIPE_BAND, train.least_air - _UNDER_RESERVOIRS)
    was_applied = train.pipe_floor < train.running_pressure - _PIPE_RISE
    train.sunk_for = min(train.sunk_for + 1, _SUNK_DEADLINE) if has_sunk and was_applied else 0
    if train.sunk_for == _SUNK_DEADLINE and not _is_drawn_on(train):
        train.faults |= faults.PIPE_LEAK


def _is_drawn_on(train: Train) -> bool:
    braking = train.mode == protocol.MODE_ADAPTIVE and train.position > 0
    unread = not train.wagon(1).reservoir.word_before
    least = train.running_pressure - _UNREAD_DRAW if braking and unread else train.least_air
    filling = train.mean_air > train.air_mark + _AIR_RISE
    return train.pipe.reading >= least - _UNDER_RESERVOIRS and (braking or filling)
