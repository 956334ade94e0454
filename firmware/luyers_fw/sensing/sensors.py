"""Checks each sensor by itself, for range, staleness and noise, and keeps its last good reading."""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..shim import const, micropython, ptr16, ptr32

# Speeds and pressures share their limits, in counts.
_LOWEST_WORD = const(500)
_HIGHEST_WORD = const(13_500)  # 250 km/h, 12.5 bar
_MOST_REPEATS = const(1000)
# A bend is the change of a reading's slope. A slide or a magnet makes one or two; noise makes one a frame.
_STRIKES_PER_BEND = const(3)
_NOISY_STRIKES = const(40)
_BAD_LOAD_READINGS = const(3)


@micropython.viper
def check_sensors(state: ptr32, at: int, frame: ptr16, index: int, end: int, sharp_bend: int) -> None:
    """Words from `index` go to the sensor at `at`, to the one after it, and so on in pairs down the train."""
    stride = sensor.WORDS
    while index < end:
        word = frame[index]
        last = state[at + sensor.LAST_WORD]
        bend = word - last - last + state[at + sensor.WORD_BEFORE]
        state[at + sensor.WORD_BEFORE] = last
        state[at + sensor.LAST_WORD] = word

        bad = 0
        if word < _LOWEST_WORD or word > _HIGHEST_WORD:
            bad = 1
        else:
            state[at] = word - protocol.LIVE_ZERO if word > protocol.LIVE_ZERO else 0

        if word != last:
            state[at + sensor.REPEATS] = 0
        else:
            if state[at + sensor.REPEATS] < _MOST_REPEATS:
                state[at + sensor.REPEATS] += 1
            if state[at + sensor.REPEATS] >= state[train.STALE_REPEATS]:
                bad = 1

        strikes = state[at + sensor.STRIKES]
        if bend > sharp_bend or bend + sharp_bend < 0:
            state[at + sensor.STRIKES] = strikes + _STRIKES_PER_BEND
            if strikes >= _NOISY_STRIKES:
                bad = 1
        elif strikes:
            state[at + sensor.STRIKES] = strikes - 1

        if bad:
            state[at + sensor.STRIKES] = strikes if strikes > sensor.DISGRACED else sensor.DISGRACED
            state[at - at % wagon.WORDS] |= state[at + sensor.FAULT]
        index += 1
        at += stride
        stride = wagon.WORDS - stride


@micropython.viper
def condemn(state: ptr32, at: int) -> None:
    """Blame a sensor that the others contradict. A frozen one stays in disgrace until its word changes."""
    if state[at + sensor.REPEATS] < train.ROUND_PERIODS:
        state[at + sensor.STRIKES] = sensor.CONDEMNED
    else:
        state[at + sensor.REPEATS] = sensor.FROZEN
        state[at + sensor.STRIKES] = sensor.DISGRACED
    state[at - at % wagon.WORDS] |= state[at + sensor.FAULT]


@micropython.viper
def take_load(state: ptr32, at: int, word: int) -> None:
    """A load changes only at a stand, and only when read twice alike. A bad sensor leaves it as it was."""
    last = state[at + wagon.LOAD_WORD]
    state[at + wagon.LOAD_WORD] = word
    load = (word - protocol.LIVE_ZERO) >> protocol.LOAD_ALIVE_BITS

    bad = load < 0 or load >= 10 * (state[at + wagon.CELLS] + 1)
    if word == last or (load != state[at + wagon.LOAD_100KG] and not state[train.STANDING]):
        if state[at + wagon.LOAD_STRIKES] < _BAD_LOAD_READINGS:
            state[at + wagon.LOAD_STRIKES] += 1
        else:
            bad = True
    else:
        state[at + wagon.LOAD_STRIKES] = 0
        if not bad and load == (last - protocol.LIVE_ZERO) >> protocol.LOAD_ALIVE_BITS:
            state[at + wagon.LOAD_100KG] = load
    if bad:
        state[at] |= faults.LOAD_SENSOR
