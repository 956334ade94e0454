"""Takes the readings from a frame, and checks each sensor by itself: range, staleness and noise."""

from .faults import LOAD_SENSOR
from .protocol import LIVE_ZERO, LOAD_ALIVE_BITS, SENSORS_LOAD, SENSORS_PAIRS, SENSORS_SEQUENCE
from .shim import const, micropython, ptr16

# Speeds and pressures share their limits, in counts.
_LOWEST_WORD = const(500)
_HIGHEST_WORD = const(13_500)  # 250 km/h, 12.5 bar
_STALE_FRAMES = const(20)  # at the default noise, chance repeats so long once in 10^23 frames
# A bend is the change of a reading's slope. A slide or a magnet makes one or two; noise makes one a frame.
_SHARP_BEND = const(200)  # 4 km/h, 0.2 bar
_STRIKES_PER_BEND = const(3)
_NOISY_STRIKES = const(40)
_BAD_LOAD_READINGS = const(3)

_LAST = const(0)
_BEFORE_LAST = const(1)
_REPEATS = const(2)
_STRIKES = const(3)
CHANNEL_WORDS = const(4)
LOAD_WORDS = const(2)
_LOAD_STRIKES = const(1)


@micropython.viper
def forget(history: ptr16, count: int) -> int:
    """Across a gap in the frames, a leap or a repeat says nothing of a sensor."""
    for index in range(count):
        history[index] = 0
    return 0


@micropython.viper
def take_readings(
    history: ptr16, frame: ptr16, readings: ptr16, faults: ptr16, wagons: int, answering: int, stale_step: int
) -> int:
    """A reading out of range leaves the last good one. `stale_step` is 0 for sensors that have no noise."""
    zero = int(LIVE_ZERO)
    first = int(SENSORS_PAIRS)
    silent = -1 if answering == wagons else 1  # the pipe's sensor is on the last wagon
    for channel in range(2 * answering + 2):
        if channel == silent:
            continue
        at = channel * CHANNEL_WORDS
        word = frame[first + channel]
        last = history[at + _LAST]
        bend = word - last - last + history[at + _BEFORE_LAST]
        history[at + _BEFORE_LAST] = last
        history[at + _LAST] = word

        bad = word < _LOWEST_WORD or word > _HIGHEST_WORD
        if not bad:
            readings[channel] = word - zero if word > zero else 0

        if word != last:
            history[at + _REPEATS] = 0
        elif history[at + _REPEATS] < _STALE_FRAMES:
            history[at + _REPEATS] += stale_step
        else:
            bad = True

        strikes = history[at + _STRIKES]
        if bend > _SHARP_BEND or bend < -_SHARP_BEND:
            if strikes < _NOISY_STRIKES:
                history[at + _STRIKES] = strikes + _STRIKES_PER_BEND
            else:
                bad = True
        elif strikes:
            history[at + _STRIKES] = strikes - 1

        if bad:
            faults[channel >> 1] |= 1 << (channel & 1)  # SPEED_SENSOR or PRESSURE_SENSOR
    return 0


@micropython.viper
def take_load(
    history: ptr16, frame: ptr16, loads: ptr16, cells: ptr16, faults: ptr16, wagons: int, standing: int
) -> int:
    """A load changes only at a stand, and only when read twice alike. A bad sensor leaves it as it was."""
    wagon = frame[int(SENSORS_SEQUENCE)] % wagons + 1
    at = wagon * LOAD_WORDS
    word = frame[int(SENSORS_LOAD)]
    last = history[at + _LAST]
    history[at + _LAST] = word
    zero = int(LIVE_ZERO)
    alive_bits = int(LOAD_ALIVE_BITS)
    load = (word - zero) >> alive_bits

    bad = load < 0 or load >= 10 * (cells[wagon] + 1)
    if word == last or (load != loads[wagon] and not standing):
        if history[at + _LOAD_STRIKES] < _BAD_LOAD_READINGS:
            history[at + _LOAD_STRIKES] += 1
        else:
            bad = True
    else:
        history[at + _LOAD_STRIKES] = 0
        if not bad and load == (last - zero) >> alive_bits:
            loads[wagon] = load
    if bad:
        faults[wagon] |= int(LOAD_SENSOR)
    return 0
