"""Checks a controller's `Commands`, fills in their defaults and turns them into the protocol's words."""

import math
from array import array
from typing import Any

import numpy as np

from luyers.controllers.interface import Commands, Floats, Integers, Readings, Train
from luyers.files.spelling import suggestion
from luyers_fw import protocol
from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS
from luyers_hil.errors import ControllerError

_TENTHS = protocol.MAGNETS_SHUT  # of a period, in the longest pulse
_STATES = protocol.STATES[protocol.STATE_STARTING :]
_FAULTS = TRAIN_FAULTS + WAGON_FAULTS


class CommandsEncoder:
    """`words` is the COMMANDS frame but for its period and sequence. A value out of range is held to it."""

    def __init__(self, train: Train) -> None:
        self.words = array("h", [0] * (protocol.COMMANDS_WAGONS + train.wagons))
        self.words[protocol.COMMANDS_STATE] = protocol.STATE_STARTING
        self.words[protocol.COMMANDS_ANSWERING] = self._wagons = train.wagons
        self._wagon_words = np.frombuffer(self.words, np.int16)[protocol.COMMANDS_WAGONS :]
        self._drop_counts_per_bar = protocol.FULL_DROP / train.full_drop_bar
        self._most_cells = train.cells.copy()
        self._load_cells = np.minimum(np.floor(train.load_t), train.cells)
        self._owed_tenths = np.zeros(train.wagons)
        self._wagon_faults: Integers | None = None
        self.de_energise()

    def encode(self, commands: Commands, readings: Readings) -> None:
        words, handle = self.words, readings.handle
        charge = handle != "emergency" if commands.charge is None else _number("charge", commands.charge)
        position: float = handle if isinstance(handle, int) else protocol.POSITIONS
        if commands.position is not None:
            position = _number("position", commands.position)
        drop_bar = 0.0 if commands.drop_bar is None else _number("drop_bar", commands.drop_bar)
        flags = protocol.OUT_CHARGE if charge else 0
        if commands.valves is not None:
            if commands.cells is not None:
                raise ControllerError("it gave both valves and cells; give one of the two")
            flags |= protocol.OUT_MAGNETS
            settings = self._pulses(self._array("valves", commands.valves))
        elif commands.cells is not None:
            settings = np.clip(np.rint(self._array("cells", commands.cells)), 0, self._most_cells)
        else:
            settings = self._load_cells
        self._take_faults(commands.faults)
        self._set_wagons(settings)
        words[protocol.COMMANDS_STATE] = self._state(commands.state, bool(charge))
        words[protocol.COMMANDS_FLAGS] = flags
        words[protocol.COMMANDS_POSITION] = round(min(max(position, 0), protocol.POSITIONS))
        words[protocol.COMMANDS_DROP] = round(
            min(max(drop_bar * self._drop_counts_per_bar, 0), protocol.WORD_MASK)
        )
        words[protocol.COMMANDS_ANSWERING] = readings.answering

    def de_energise(self) -> None:
        """Order what the valves do with no order: the pipe vents, and each wagon brakes for its load."""
        self.words[protocol.COMMANDS_FLAGS] = 0
        self._set_wagons(self._load_cells)

    def _set_wagons(self, settings: Floats) -> None:
        self._wagon_words[:] = settings
        if self._wagon_faults is not None:
            self._wagon_words |= self._wagon_faults << protocol.SETTING_BITS

    def _pulses(self, valves: Floats) -> Floats:
        """A magnet opens for whole tenths of a period. The rest is owed, so a small opening is not lost."""
        owed = self._owed_tenths
        owed += _TENTHS * np.minimum(np.maximum(valves, -1.0), 1.0)
        tenths: Floats = np.rint(owed)
        owed -= tenths
        return tenths + protocol.MAGNETS_SHUT

    def _array(self, name: str, given: Any) -> Floats:
        try:
            values = np.asarray(given, np.float64)
        except (TypeError, ValueError, OverflowError):
            raise ControllerError(
                f"{name} is not a list of numbers; give one number for each wagon"
            ) from None
        if values.shape != (self._wagons,):
            found = f"has length {len(values)}" if values.ndim == 1 else f"has the shape {values.shape}"
            raise ControllerError(
                f"{name} {found if values.ndim else 'is a single number'}; "
                f"give it length {self._wagons}, with one number for each wagon"
            )
        if not (finite := np.isfinite(values)).all():
            index = int(finite.argmin())
            raise _not_finite(f"{name}[{index}]", values[index])
        return values

    def _state(self, state: object, charge: bool) -> int:
        if state is None:
            faulty = self.words[protocol.COMMANDS_FAULTS] or self._wagon_faults is not None
            state = "emergency" if not charge else "degraded" if faulty else "running"
        if not isinstance(state, str) or state not in _STATES:
            raise ControllerError(f"{state!r} is not a state; {suggestion(str(state), _STATES)}")
        return protocol.STATES.index(state)

    def _take_faults(self, faults: Any) -> None:
        self.words[protocol.COMMANDS_FAULTS], self._wagon_faults = 0, None
        if faults is None:
            return
        if not isinstance(faults, list | tuple | set | frozenset):
            raise ControllerError('faults is not a list; write it like ["pipe_leak", ("valve_stuck", 3)]')
        for fault in faults:
            code, wagon = fault if isinstance(fault, list | tuple) and len(fault) == 2 else (fault, None)
            if not isinstance(code, str) or code not in _FAULTS:
                raise ControllerError(f"{code!r} is not a fault; {suggestion(str(code), _FAULTS)}")
            if code in TRAIN_FAULTS:
                self.words[protocol.COMMANDS_FAULTS] |= 1 << TRAIN_FAULTS.index(code)
            elif isinstance(wagon, int | np.integer) and 1 <= wagon <= self._wagons:
                if self._wagon_faults is None:
                    self._wagon_faults = np.zeros(self._wagons, np.int64)
                self._wagon_faults[wagon - 1] |= 1 << WAGON_FAULTS.index(code)
            else:
                raise ControllerError(
                    f'{code} needs a wagon from 1 to {self._wagons}; write it like ("{code}", {self._wagons})'
                )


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
