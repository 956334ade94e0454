"""Checks each sensor by itself, for range, staleness and noise, and keeps its last good reading."""

from .. import faults, protocol
from ..memory.sensor import CONDEMNED, DISGRACED, FROZEN, Sensor
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..units import load_tonnes

# Speeds and pressures share their limits, as words.
_LOWEST_WORD = 500
_HIGHEST_WORD = 13_500  # 250 km/h, 12.5 bar
_MOST_REPEATS = 1000
# A bend is the change of a reading's slope. A slide or a magnet makes one or two; noise makes one a frame.
_STRIKES_PER_BEND = 3
_NOISY_STRIKES = 40
_BAD_LOAD_READINGS = 3
_CELL_LOAD = load_tonnes(1)


def misreads(train: Train, sensor: Sensor, word: int, sharp_bend: int, still_word: int) -> bool:
    """Take a sensor's word, and say whether it is a fault. A sound one may repeat only `still_word`."""
    last, strikes = sensor.last_word, sensor.strikes
    bend = word - last - last + sensor.word_before
    sensor.word_before = last
    sensor.last_word = word

    bad = False
    if _LOWEST_WORD <= word <= _HIGHEST_WORD:
        sensor.reading = word - protocol.LIVE_ZERO if word > protocol.LIVE_ZERO else 0
    else:
        bad = True
    if word != last:
        sensor.repeats = 0
    elif _is_stale(train, sensor) and word != still_word:
        bad = True
    if bend > sharp_bend or bend < -sharp_bend:
        sensor.strikes = strikes + _STRIKES_PER_BEND
        bad = bad or strikes >= _NOISY_STRIKES
    elif strikes:
        sensor.strikes = strikes - 1
    if bad:
        sensor.strikes = max(strikes, DISGRACED)
    return bad


def _is_stale(train: Train, sensor: Sensor) -> bool:
    """Count one more repeat of its word."""
    if sensor.repeats < _MOST_REPEATS:
        sensor.repeats += 1
    return sensor.repeats >= train.stale_repeats


def forget_words(sensor: Sensor) -> None:
    """Across a gap in the frames, a leap or a repeat says nothing of a sensor."""
    sensor.last_word = sensor.word_before = sensor.strikes = 0


def condemn(sensor: Sensor) -> None:
    """Blame a sensor that the others contradict. A frozen one stays in disgrace until its word changes."""
    if sensor.is_lively:
        sensor.strikes = CONDEMNED
    else:
        sensor.repeats = FROZEN
        sensor.strikes = DISGRACED


def take_load(train: Train, wagon: Wagon, word: int) -> None:
    """A load changes only at a stand, and only when read twice alike. A bad sensor leaves it as it was."""
    last, load = wagon.load_word, _load_in(word)
    wagon.load_word = word
    in_range = 0 <= load < _CELL_LOAD * (wagon.cells + 1)
    if not in_range:
        wagon.faults |= faults.LOAD_SENSOR
    is_steady = load == wagon.load or (train.standing and load == _load_in(last))
    turns_back = (load - _load_in(last)) * (_load_in(last) - wagon.load) < 0
    if word != last and is_steady:
        wagon.load_strikes = 0
        if in_range:
            wagon.load = load
    elif word != last and train.standing and not turns_back:
        pass  # it may be being loaded
    elif wagon.load_strikes < _BAD_LOAD_READINGS:
        wagon.load_strikes += 1
    else:
        wagon.faults |= faults.LOAD_SENSOR


def _load_in(word: int) -> int:
    """The low bits are a counter, which shows that the indicator is alive."""
    return (word - protocol.LIVE_ZERO) >> protocol.LOAD_ALIVE_BITS
