"""Checks the reservoirs, and the pipe against them and against what was commanded."""

from .. import faults, protocol
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..sensing.sensors import condemn
from ..units import bar, seconds, seconds_in_rounds

_UNREAD_LOSS = bar(0.5)  # a reservoir that is not read is taken to lack this,
_UNREAD_DRAW = bar(1.8)  # and to draw the pipe down by up to this while the magnets brake
RECOVERED = bar(0.7)  # over the low level

_FILLING = bar(0.5)  # of a cylinder, which takes far more from its reservoir than one count
_FEEDING = bar(0.45)  # of the pipe over a reservoir, which then gains a count a second through any choke
_FROZEN_DEADLINE = seconds_in_rounds(3.2)  # three readings on the longest train

_FIRST_READINGS = seconds(0.05)
_MOST_OFFSET = bar(0.15)
_PIPE_BAND = bar(0.4)
_PIPE_RISE = bar(0.08)
_ASKED_CHANGE = bar(0.25)
_AIR_RISE = bar(0.025)
_UNDER_RESERVOIRS = bar(0.2)


def check_reservoir(train: Train, wagon: Wagon) -> None:
    """Air is low when two readings running say so, since a sensor that is turning noisy may say it once."""
    if wagon.reservoir.word_before and wagon.reservoir.is_sound:
        wagon.supply = wagon.reservoir.reading
        before = wagon.reservoir.word_before - protocol.LIVE_ZERO
        if wagon.supply < train.low_air and before < train.low_air and wagon.cylinders:
            wagon.faults |= faults.AIR_LOW
    else:
        wagon.supply = train.running_pressure - _UNREAD_LOSS


def check_frozen_reservoir(train: Train, wagon: Wagon) -> None:
    """A reading with no noise may repeat itself, but not while the reservoir feeds a cylinder or is fed."""
    wagon.unseen_filling += max(wagon.cylinder.reading - wagon.filling_mark, 0) * wagon.cylinder.is_sound
    wagon.filling_mark = wagon.cylinder.reading
    # Low air that stays low may be a blocked feed, and must not be put down to the sensor.
    is_fed = train.least_pipe > wagon.reservoir.reading + _FEEDING and not wagon.faults & faults.AIR_LOW
    if wagon.reservoir.last_word != wagon.reservoir_word or not wagon.reservoir.word_before:
        wagon.reservoir_word = wagon.reservoir.last_word
        wagon.unseen_filling = wagon.reservoir_frozen_for = 0
    elif not (wagon.cylinders and wagon.cylinder.is_sound and (is_fed or wagon.unseen_filling > _FILLING)):
        wagon.unseen_filling *= wagon.cylinder.is_sound
        wagon.reservoir_frozen_for = 0
    elif wagon.reservoir_frozen_for < _FROZEN_DEADLINE:
        wagon.reservoir_frozen_for += 1
    else:
        condemn(wagon.reservoir)
        wagon.faults |= faults.RESERVOIR_SENSOR
        wagon.unseen_filling = 0


def count_air(train: Train) -> None:
    """Once a round, over the reservoirs of the braked wagons."""
    count = total = train.spent_count = train.short_count = 0
    least = train.running_pressure
    for wagon in train.answering_wagons:
        if wagon.cylinders:
            count += 1
            total += wagon.supply
            least = min(least, wagon.supply)
            if wagon.faults & faults.AIR_LOW:
                train.spent_count += 1
                train.short_count += wagon.supply < train.low_air + RECOVERED
    train.mean_air = total // count if count else 0
    train.least_air = least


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
    train.least_pipe = min(asked, train.pipe.reading)
    _check_frozen_pipe(train, asked)
    _check_for_leak(train, asked)


def _check_frozen_pipe(train: Train, asked: int) -> None:
    """A real pipe stirs when the regulator moves, even with a hole in it."""
    change, error = asked - train.frozen_pipe_mark, asked - train.pipe.reading
    if train.pipe.is_lively:
        train.frozen_pipe_mark = asked
        train.pipe_frozen_for = 0
    elif (change > _ASKED_CHANGE and error > _PIPE_RISE) or (change < -_ASKED_CHANGE and error < -_PIPE_RISE):
        train.leaking_for = 0
        train.pipe_frozen_for += 1
        if train.pipe_frozen_for > train.pipe_deadline:
            condemn(train.pipe)
            train.faults |= faults.PIPE_SENSOR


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


def _is_drawn_on(train: Train) -> bool:
    braking = train.mode == protocol.MODE_ADAPTIVE and train.position > 0
    unread = not train.wagon(1).reservoir.word_before
    least = train.running_pressure - _UNREAD_DRAW if braking and unread else train.least_air
    filling = train.mean_air > train.air_mark + _AIR_RISE
    return train.pipe.reading >= least - _UNDER_RESERVOIRS and (braking or filling)
