"""Checks a controller's `Commands`, fills in their defaults and turns them into a frame."""

import math
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from luyers.controllers.interface import STATES, Commands, Floats, Integers, Per, Train
from luyers.files.spelling import suggestion
from luyers_fw import protocol
from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS
from luyers_fw.protocol import COMMANDS_WAGONS, MAGNETS_SHUT, POSITIONS
from luyers_fw.wire.framing import CRC_TABLE, LONGEST_FRAME_BYTES
from luyers_hil.building.compiler import Compiler
from luyers_hil.building.inprocess import compiled_framing, framing_sources
from luyers_hil.errors import ControllerError

compiled = Compiler([*framing_sources(), Path(__file__)])
_seal = compiled_framing().seal

_STATES = {word: number for number, word in STATES.by_number.items()}
_FAULTS = TRAIN_FAULTS + WAGON_FAULTS
# The rows of a table that has a column for each wagon, and then for each axle.
_WANTED, _OWED_TENTHS, _MOST_CELLS, _FAULT_MASK, _ROWS = range(5)


@compiled
def _write(
    frame: bytearray, crc_table: "array[int]", words: "array[int]", table: Floats, wagons: int, columns: int
) -> int:
    """Returns the length of the frame, or 0 if a wanted value is not finite.

    A valve opens for whole tenths of a period. The rest is owed, so a small opening is not lost.
    """
    for column in range(columns):
        wanted = table[_WANTED, column]
        if not math.isfinite(wanted):
            return 0
        if column >= wagons or words[protocol.COMMANDS_FLAGS] & protocol.OUT_MAGNETS:
            owed = table[_OWED_TENTHS, column] + MAGNETS_SHUT * min(max(wanted, -1.0), 1.0)
            table[_OWED_TENTHS, column] = owed - round(owed)
            setting = MAGNETS_SHUT + round(owed)
        else:
            setting = round(min(max(wanted, 0.0), table[_MOST_CELLS, column]))
        words[COMMANDS_WAGONS + column] = int(table[_FAULT_MASK, column]) << protocol.SETTING_BITS | setting
    length: int = _seal(frame, crc_table, words, protocol.COMMANDS, COMMANDS_WAGONS + columns)
    return length


class CommandsEncoder:
    """A value out of range is held to it. `c/luyers_link.c` does the same for C."""

    def __init__(self, train: Train, most_cells: Integers) -> None:
        self._wagons = self._columns = wagons = train.wagons
        self._axle_wagon = train.axle_wagon.tolist()
        self._drop_counts_per_bar = protocol.FULL_DROP / train.full_drop_bar
        self._load_cells = np.minimum(np.floor(train.load_t), most_cells)
        self._table = table = np.zeros((_ROWS, wagons + train.axles))
        table[_MOST_CELLS, :wagons] = most_cells
        self._of_wagons, self._of_axles = table[_WANTED, :wagons], table[_WANTED, wagons:]
        self._faulty = self._faulty_axles = False
        self._frame = bytearray(LONGEST_FRAME_BYTES)
        self._words = array("h", [0] * (COMMANDS_WAGONS + wagons + train.axles))
        self._words[protocol.COMMANDS_STATE] = protocol.STATE_STARTING
        self._words[protocol.COMMANDS_ANSWERING] = wagons
        self.de_energise()

    def take(self, commands: Commands, handle: int | str, answering: int) -> None:
        words = self._words
        charge = handle != "emergency" if commands.charge is None else _number("charge", commands.charge)
        position: float = handle if isinstance(handle, int) else POSITIONS
        if commands.position is not None:
            position = max(_number("position", commands.position), 0)
        drop = 0
        if commands.drop_bar is not None:
            counts = _number("drop_bar", commands.drop_bar) * self._drop_counts_per_bar
            drop = round(min(max(counts, 0), protocol.WORD_MASK))
        flags = protocol.OUT_CHARGE if charge else 0
        if commands.valves is not None:
            if commands.cells is not None:
                raise ControllerError("it gave both valves and cells; give one of the two")
            flags |= protocol.OUT_MAGNETS
            _fill(self._of_wagons, "valves", commands.valves, "wagon")
        else:
            cells = self._load_cells if commands.cells is None else commands.cells
            _fill(self._of_wagons, "cells", cells, "wagon")
        if commands.faults is not None or self._faulty:
            self._take_faults(commands.faults)
        if self._axle_wagon or commands.axle_valves is not None:
            self._take_axles(commands.axle_valves)
        words[protocol.COMMANDS_STATE] = self._state(commands.state, charge)
        words[protocol.COMMANDS_FLAGS] = flags
        words[protocol.COMMANDS_POSITION] = round(position) if position < POSITIONS else POSITIONS
        words[protocol.COMMANDS_DROP] = drop
        words[protocol.COMMANDS_ANSWERING] = answering

    def de_energise(self) -> None:
        """Order what the valves do with no order: the pipe vents, and each wagon brakes for its load."""
        self._words[protocol.COMMANDS_FLAGS] = 0
        self._of_wagons[:], self._of_axles[:] = self._load_cells, 1.0

    def frame(self, tick: int, sequence: int) -> bytearray:
        words = self._words
        words[protocol.COMMANDS_PERIOD], words[protocol.COMMANDS_SEQUENCE] = tick, sequence
        if length := _write(self._frame, CRC_TABLE, words, self._table, self._wagons, self._columns):
            return self._frame[:length]
        name = "valves" if words[protocol.COMMANDS_FLAGS] & protocol.OUT_MAGNETS else "cells"
        values = self._of_wagons
        if np.isfinite(values).all():
            name, values = "axle_valves", self._of_axles
        index = int(np.isfinite(values).argmin())
        raise _not_finite(f"{name}[{index}]", values[index])

    def _take_axles(self, valves: Any) -> None:
        """The axles have words only from a controller that has something to say of them."""
        self._columns = self._wagons + len(self._of_axles) * (valves is not None or self._faulty_axles)
        if valves is None:
            self._of_axles[:] = 1.0
        else:
            _fill(self._of_axles, "axle_valves", valves, "axle")

    def _state(self, state: object, charge: float) -> int:
        if state is None:
            if not charge:
                return protocol.STATE_EMERGENCY
            return protocol.STATE_DEGRADED if self._faulty else protocol.STATE_RUNNING
        if not isinstance(state, str) or state not in _STATES:
            raise ControllerError(f"{state!r} is not a state; {suggestion(str(state), _STATES)}")
        return _STATES[state]

    def _take_faults(self, faults: Any) -> None:
        if not isinstance(faults, list | tuple | set | frozenset | None):
            raise ControllerError('faults is not a list; write it like ["pipe_leak", ("valve_stuck", 3)]')
        masks = self._table[_FAULT_MASK]
        self._words[protocol.COMMANDS_FAULTS] = masks[:] = 0
        self._faulty, self._faulty_axles = bool(faults), False
        for fault in faults or ():
            code, *place = fault if isinstance(fault, list | tuple) and len(fault) in (2, 3) else [fault]
            if not isinstance(code, str) or code not in _FAULTS:
                raise ControllerError(f"{code!r} is not a fault; {suggestion(str(code), _FAULTS)}")
            if code in TRAIN_FAULTS:
                self._words[protocol.COMMANDS_FAULTS] |= 1 << TRAIN_FAULTS.index(code)
            else:
                column = self._column(code, *place)
                masks[column] = int(masks[column]) | 1 << WAGON_FAULTS.index(code)
                self._faulty_axles |= column >= self._wagons

    def _column(self, code: str, wagon: Any = None, axle: Any = None) -> int:
        if not _counts_to(wagon, self._wagons):
            raise ControllerError(
                f'{code} needs a wagon from 1 to {self._wagons}; write it like ("{code}", {self._wagons})'
            )
        if axle is None:
            return int(wagon - 1)
        if not _counts_to(axle, axles := self._axle_wagon.count(wagon - 1)):
            raise ControllerError(
                f"{code} names axle {axle} of wagon {wagon}, which has {axles} with a dump valve; "
                "count them from 1 within the wagon"
            )
        return int(self._wagons + self._axle_wagon.index(wagon - 1) + axle - 1)


def _counts_to(number: object, last: int) -> bool:
    return isinstance(number, int | np.integer) and bool(1 <= number <= last)


def _fill(wanted: Floats, name: str, given: Any, per: Per) -> None:
    try:
        values = np.asarray(given, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ControllerError(f"{name} is not a list of numbers; give one number for each {per}") from None
    if values.shape != wanted.shape:
        found = f"has length {len(values)}" if values.ndim == 1 else f"has the shape {values.shape}"
        raise ControllerError(
            f"{name} {found if values.ndim else 'is a single number'}; "
            f"give it length {len(wanted)}, with one number for each {per}"
        )
    wanted[...] = values


def _number(name: str, given: Any) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError, OverflowError):
        raise ControllerError(f"{name} is of type {type(given).__name__}; give a single number") from None
    if not math.isfinite(value):
        raise _not_finite(name, value)
    return value


def _not_finite(name: str, value: float) -> ControllerError:
    if math.isnan(value):
        return ControllerError(f"{name} is NaN; look for 0 / 0, and for a dead sensor, which reads NaN")
    return ControllerError(f"{name} is infinite; look for a division by 0")
