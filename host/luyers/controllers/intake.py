"""Turns the frames of each period into `Readings`, in engineering units. Their loops are compiled."""

import math
from array import array
from dataclasses import fields, make_dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from luyers.controllers.interface import HANDLES, LINK_PERIODS, PERIODS_PER_S, Floats, Readings, Train
from luyers_fw import protocol
from luyers_fw.protocol import COUNTS_PER_BAR, COUNTS_PER_KMH, WORD_MASK
from luyers_fw.wire.framing import COUNT, CRC_TABLE, KIND, Reader
from luyers_hil.building.compiler import Compiler
from luyers_hil.building.inprocess import compiled_framing, framing_sources

compiled = Compiler([*framing_sources(), Path(__file__)])
_scan = compiled_framing().scan

# A frozen class takes several times as long to fill, so the readings begin as an object of this one.
_Unfrozen = make_dataclass("_Unfrozen", [field.name for field in fields(Readings)], slots=True)
_HANDLES: dict[int, Any] = dict(HANDLES.by_number)

# The words of the state. Periods are those of the run, and a reset does not set them back.
_PERIOD, _WAGONS, _AXLES, _AXLES_PERIOD, _SENSORS_PERIOD, _FRESH, _ECHO, _CAB, _ADHESION, _STATE_WORDS = (
    range(10)
)
# The rows of the values: four of the wagons, two of the axles, and the train's speed and pipe.
_WHEEL, _CYLINDER, _RESERVOIR, _LOAD, _AXLE, _AXLE_CYLINDER, _TRAIN, _ROWS = range(8)


@compiled
def _reading(word: int, counts_per_unit: int) -> float:
    return (word - protocol.LIVE_ZERO) / counts_per_unit if word else math.nan


@compiled
def _period_of(sequence: int, now: int) -> int:
    """A sequence number wraps. It stands for the nearest period that has it."""
    period = now + ((sequence - now + WORD_MASK // 2) & WORD_MASK) - WORD_MASK // 2
    return period if period >= 0 else period + WORD_MASK + 1


@compiled
def _take_sensors(words: "array[int]", state: "array[int]", values: Floats) -> None:
    wagons, sequence = state[_WAGONS], words[protocol.SENSORS_SEQUENCE]
    state[_ECHO], state[_CAB] = words[protocol.SENSORS_ECHO], words[protocol.SENSORS_CAB]
    state[_ADHESION] = words[protocol.SENSORS_ADHESION]
    steps = _reading(words[protocol.SENSORS_LOAD], 1 << protocol.LOAD_ALIVE_BITS)
    values[_LOAD, sequence % wagons] = np.floor(steps) / 10
    values[_TRAIN, 0] = _reading(words[protocol.SENSORS_PAIRS], COUNTS_PER_KMH)
    values[_TRAIN, 1] = _reading(words[protocol.SENSORS_PAIRS + 1], COUNTS_PER_BAR)
    for wagon in range(wagons):
        at = protocol.SENSORS_PAIRS + 2 + 2 * wagon
        values[_WHEEL, wagon] = _reading(words[at], COUNTS_PER_KMH)
        values[_CYLINDER, wagon] = _reading(words[at + 1], COUNTS_PER_BAR)
        if wagon >= state[_CAB] >> protocol.CAB_ANSWERING_SHIFT:
            values[_LOAD, wagon] = values[_RESERVOIR, wagon] = math.nan


@compiled
def _take_axles(words: "array[int]", axles: int, values: Floats) -> None:
    for axle in range(axles):
        at = protocol.AXLES_PAIRS + 2 * axle
        values[_AXLE, axle] = _reading(words[at], COUNTS_PER_KMH)
        values[_AXLE_CYLINDER, axle] = _reading(words[at + 1], COUNTS_PER_BAR)


@compiled
def _take(
    data: bytearray,
    start: int,
    crc_table: "array[int]",
    words: "array[int]",
    reader: "array[int]",
    state: "array[int]",
    values: Floats,
) -> tuple[int, int]:
    """Readings that were repeated or overtaken on the way are dropped, as are those of another train."""
    while start < len(data):
        start = _scan(data, crc_table, words, reader, start, len(data))
        kind, count, wagons = reader[KIND], reader[COUNT], state[_WAGONS]
        period = _period_of(words[0], state[_PERIOD])
        if kind == protocol.AIR:
            if count == protocol.AIR_WORDS and 1 <= words[protocol.AIR_WAGON] <= wagons:
                pressure_bar = _reading(words[protocol.AIR_RESERVOIR], COUNTS_PER_BAR)
                values[_RESERVOIR, words[protocol.AIR_WAGON] - 1] = pressure_bar
        elif kind == protocol.AXLES:
            if count == protocol.AXLES_PAIRS + 2 * state[_AXLES] and period > state[_AXLES_PERIOD]:
                state[_AXLES_PERIOD] = period
                _take_axles(words, state[_AXLES], values)
        elif kind == protocol.SENSORS:
            if (
                wagons
                and count == protocol.SENSORS_PAIRS + 2 + 2 * wagons
                and period > state[_SENSORS_PERIOD]
            ):
                state[_PERIOD] = state[_SENSORS_PERIOD] = period
                state[_FRESH] = True
                _take_sensors(words, state, values)
        elif kind:
            return start, kind
    return start, 0


class Intake:
    """It keeps the last of each reading, since some come one wagon a period, and a frame may be lost."""

    def __init__(self) -> None:
        self._reader = Reader()
        self.words = self._reader.words
        self._state = array("q", [0] * _STATE_WORDS)
        self.listen_to(None)
        self.take(bytearray(), 0)  # its code is loaded now, and not in the first period of a run

    @property
    def count(self) -> int:
        """Of the words in the frame at which `take` stopped."""
        return self._reader.state[COUNT]

    @property
    def period(self) -> int:
        return self._state[_PERIOD]

    @period.setter
    def period(self, period: int) -> None:
        self._state[_PERIOD] = period

    def listen_to(self, train: Train | None) -> None:
        state, (wagons, axles) = self._state, (train.wagons, train.axles) if train else (0, 0)
        state[_WAGONS], state[_AXLES], state[_FRESH] = wagons, axles, False
        state[_AXLES_PERIOD] = state[_SENSORS_PERIOD] = -1
        self._values = np.full((_ROWS, max(wagons, axles, 2)), np.nan)
        if train:
            self._values[_RESERVOIR] = train.pipe_bar
            self._values[_LOAD, :wagons] = train.load_t
        self._flat, width = self._values.reshape(-1), self._values.shape[1]
        lengths = [wagons if row < _AXLE else axles for row in range(_TRAIN)]
        arrays = (slice(row * width, row * width + length) for row, length in enumerate(lengths))
        self._arrays_of, self._speed_at = itemgetter(*arrays), _TRAIN * width

    def take(self, data: bytearray, start: int) -> tuple[int, int]:
        """Take readings until a frame of another kind has come. Returns where it stopped, and that kind."""
        return _take(data, start, CRC_TABLE, self.words, self._reader.state, self._state, self._values)

    def tick(self) -> int | None:
        """Let a period pass. Returns the sequence number of its readings, or None if none came."""
        state = self._state
        fresh, state[_FRESH] = state[_FRESH], False
        state[_PERIOD] += 1
        return state[_SENSORS_PERIOD] & WORD_MASK if fresh else None

    def readings(self, tick: int) -> Readings | None:
        """None while the link is down. The arrays are new, so a controller may keep them or change them."""
        state = self._state
        if (tick - state[_ECHO]) & WORD_MASK > LINK_PERIODS:
            return None
        cab, values = state[_CAB], self._flat.copy()
        handle = cab & protocol.CAB_HANDLE_MASK
        readings: Readings = _Unfrozen(
            state[_SENSORS_PERIOD] / PERIODS_PER_S,
            _HANDLES.get(handle, handle),
            cab & protocol.CAB_ACKNOWLEDGE != 0,
            values.item(self._speed_at),
            values.item(self._speed_at + 1),
            cab & protocol.CAB_LINE_WHOLE != 0,
            cab >> protocol.CAB_ANSWERING_SHIFT,
            state[_ADHESION] / 1000,
            *self._arrays_of(values),
        )
        readings.__class__ = Readings
        return readings
