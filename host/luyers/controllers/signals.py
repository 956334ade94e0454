"""Checks the signals that a user's controller gives, and lays them out as columns."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from luyers.controllers.interface import Floats, Per, Train
from luyers_hil.errors import ControllerError
from luyers_hil.targets.signals import signal_columns

MOST_SIGNALS = 64
LONGEST_NAME = 63
_NAME = re.compile(rf"[A-Za-z_]\w{{0,{LONGEST_NAME - 1}}}", re.ASCII)


def check_name(name: object, known: int) -> None:
    """Of a new signal, after `known` others. It is to head a column of a CSV file."""
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ControllerError(
            f"a signal cannot be named {name!r}; use up to {LONGEST_NAME} letters, digits and underscores"
        )
    if known >= MOST_SIGNALS:
        raise ControllerError(f"it gives over {MOST_SIGNALS} signals; give fewer, or gather them in arrays")


class GivenSignals:
    """A signal may begin in any period, and is NaN in those in which it is not given."""

    def __init__(self) -> None:
        self._columns: list[str] = []
        self._places: dict[str, tuple[tuple[int, ...], slice]] = {}  # its shape, and its columns
        self._row: Floats = np.zeros(0)

    def fit(self, train: Train) -> None:
        self._wagons, self._axle_wagon = train.wagons, train.axle_wagon.tolist()

    def take(self, signals: Any) -> None:
        if not isinstance(signals, dict | Mapping):
            raise ControllerError('signals is not a dictionary; write it like {"slip": slip}')
        for name, given in signals.items():
            try:
                values = np.asarray(given, np.float64)
            except (TypeError, ValueError, OverflowError):
                raise ControllerError(f"the signal {name!r} is not a number or a list of numbers") from None
            shape, columns = self._places.get(name) or self._add(name, values.shape)
            if values.shape != shape:
                raise ControllerError(
                    f"the signal {name} had the shape {shape}, and now has {values.shape}; keep to one"
                )
            self._row[columns] = values

    def read(self) -> tuple[Sequence[str], Floats]:
        row = self._row[np.newaxis].copy()
        self._row.fill(np.nan)
        return self._columns, row

    def _add(self, name: str, shape: tuple[int, ...]) -> tuple[tuple[int, ...], slice]:
        check_name(name, len(self._places))
        pers: dict[tuple[int, ...], Per | None] = {(len(self._axle_wagon),): "axle", (): None}
        if not (name.startswith("axle") and (self._wagons,) in pers):
            pers[self._wagons,] = "wagon"
        if shape not in pers:
            raise ControllerError(
                f"the signal {name} has the shape {shape}; give one number, "
                f"or one for each of {self._wagons} wagons or of {len(self._axle_wagon)} axles"
            )
        first = len(self._columns)
        self._columns += signal_columns(name, pers[shape], self._wagons, self._axle_wagon)
        self._row = np.concatenate([self._row, np.full(len(self._columns) - first, np.nan)])
        self._places[name] = shape, slice(first, len(self._columns))
        return self._places[name]
