"""The true values of a run, a row a control period."""

import tempfile
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from luyers.files.outputs import replacing
from luyers.loop.signals import SignalLog
from luyers.railway.units import BAR_PA, KMH_M_S
from luyers.simulator import compiled as simulator
from luyers.simulator.axles import Axles
from luyers.simulator.line import adhesion_of
from luyers.simulator.period import Arrays
from luyers.simulator.state import PERIOD_S
from luyers.simulator.train import Simulator
from luyers_hil.building.compiler import Compiler

compiled = Compiler([*simulator.SOURCES, Path(__file__)])

Floats = NDArray[np.float64]

# Each column, with its decimals in a CSV file.
FIRST_COLUMNS = {"t_s": 2, "x_m": 4, "speed_kmh": 4, "position": 0, "pipe_bar": 4}
WAGON_COLUMNS = {"cylinder_bar": 5, "wheel_kmh": 3, "cells": 0, "slip_kmh": 3, "coupler_kn": 2}
LAST_COLUMNS = {"tail_pipe_bar": 4, "main_reservoir_bar": 4, "adhesion": 3, "throttle": 2}
AXLE_COLUMNS = {"wheel_kmh": 3, "cylinder_bar": 5, "load_kn": 3}

BLOCK_ROWS = 1024
IN_MEMORY_BYTES = 32 << 20


class Rows(NamedTuple):
    block: Floats  # it has no rows if the trace is not kept
    used: NDArray[np.int64]  # one number


@compiled
def _write_axles(block: Floats, row: int, at: int, axles: Axles | None) -> None:
    if axles is None:
        return
    for axle in axles.records:
        block[row, at] = axle.wheel_m_s / KMH_M_S
        block[row, at + 1] = axle.cylinder_pa / BAR_PA
        block[row, at + 2] = axle.load_n / 1e3
        at += 3


@compiled
def write_row(rows: Rows, position: int, arrays: Arrays) -> None:
    """Add the simulator's present state. `Trace.make_room` says how often that may be done."""
    block, row = rows.block, rows.used[0]
    if not len(block):
        return
    rows.used[0] += 1
    train, outcome, vehicles, line = arrays.trains[0], arrays.outcomes[0], arrays.vehicles, arrays.line
    block[row, 0] = round(train.period * PERIOD_S, 2)
    block[row, 1] = outcome.position_m
    block[row, 2] = outcome.speed_m_s / KMH_M_S
    block[row, 3] = position
    block[row, 4] = vehicles[0].pipe_pa / BAR_PA
    at = 5
    for index in range(train.first_wagon, len(vehicles)):
        wagon = vehicles[index]
        block[row, at] = wagon.cylinder_pa / BAR_PA
        block[row, at + 1] = wagon.wheel_m_s / KMH_M_S
        block[row, at + 2] = wagon.open_cells
        block[row, at + 3] = abs(wagon.speed_m_s - wagon.wheel_m_s) / KMH_M_S
        block[row, at + 4] = vehicles[index - 1].coupler_n / 1e3 if index else 0.0  # ahead of the wagon
        at += 5
    block[row, at] = vehicles[len(vehicles) - 1].pipe_pa / BAR_PA
    block[row, at + 1] = train.main_pa / BAR_PA
    block[row, at + 2] = adhesion_of(train, line[vehicles[0].stretch])
    block[row, at + 3] = train.throttle
    _write_axles(block, row, at + 4, arrays.axles)


class Trace(Mapping[str, Floats]):
    """A column by its name, as an array. A long trace waits in a temporary file, so memory stays flat."""

    def __init__(self, simulator: Simulator, keep: bool) -> None:
        wagons = range(1, len(simulator.wagons) + 1)
        by_wagon = {f"w{wagon}_{name}": places for wagon in wagons for name, places in WAGON_COLUMNS.items()}
        counts = simulator.wagons["valved_axles"]
        axles = [f"w{wagon}_a{axle + 1}" for wagon in wagons for axle in range(counts[wagon - 1])]
        by_axle = {f"{axle}_{name}": places for axle in axles for name, places in AXLE_COLUMNS.items()}
        self._decimals = FIRST_COLUMNS | by_wagon | LAST_COLUMNS | by_axle
        self._indexes = {name: index for index, name in enumerate(self._decimals)}
        self.ideal_stop = simulator.ideal_stop  # gives the curve to draw beside these values
        self._block = np.empty((BLOCK_ROWS * keep, len(self._indexes)))
        self.newest = Rows(self._block, np.zeros(1, np.int64))
        self.signals = SignalLog(BLOCK_ROWS)  # their columns follow the others
        self._stored_blocks = 0
        # Blocks are stored column by column, so that one column is read without the others.
        self._store = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._store.close)

    def make_room(self) -> int:
        """Returns how many rows may be written before the next call."""
        if self._row == BLOCK_ROWS:
            self._store.seek(self._stored_blocks * self._block.nbytes)
            self._store.write(self._block.T.tobytes())
            self._stored_blocks += 1
            self.newest.used[0] = 0
        return BLOCK_ROWS - self._row

    @property
    def _row(self) -> int:
        row: int = self.newest.used.item()
        return row

    @property
    def rows(self) -> int:
        return self._stored_blocks * BLOCK_ROWS + self._row

    def blocks(self) -> Iterator[Floats]:
        """The rows in order, some at a time, with the columns in the order of the names."""
        own, signals = len(self._indexes), len(self.signals.indexes)
        for block in range(self._stored_blocks + bool(self._row)):
            stored = block < self._stored_blocks
            rows = (
                self._read(block, 0, own).reshape(own, BLOCK_ROWS).T if stored else self._block[: self._row]
            )
            yield np.hstack([rows, self.signals.read(block, 0, signals).T[: len(rows)]]) if signals else rows

    def write_csv(self, path: str | Path) -> None:
        formats = [f"%.{places}f" for places in self._decimals.values()] + ["%.7g"] * len(
            self.signals.indexes
        )
        with replacing(Path(path)) as draft, draft.open("w", encoding="ascii", newline="") as file:
            file.write(",".join(self) + "\n")
            for block in self.blocks():
                np.savetxt(file, block, fmt=formats, delimiter=",")

    def __getitem__(self, name: str) -> Floats:
        if (column := self.signals.indexes.get(name)) is not None:
            blocks = [self.signals.read(block, column, 1)[0] for block in range(self._stored_blocks + 1)]
            return np.concatenate(blocks)[: self.rows]
        column = self._indexes[name]
        stored = [self._read(block, column, 1) for block in range(self._stored_blocks)]
        return np.concatenate([*stored, self._block[: self._row, column]])

    def __contains__(self, name: object) -> bool:
        return name in self._indexes or name in self.signals.indexes

    def __iter__(self) -> Iterator[str]:
        return iter([*self._indexes, *self.signals.indexes])

    def __len__(self) -> int:
        return len(self._indexes) + len(self.signals.indexes)

    def _read(self, block: int, column: int, columns: int) -> Floats:
        column_bytes = BLOCK_ROWS * self._block.itemsize
        self._store.seek(block * self._block.nbytes + column * column_bytes)
        return np.frombuffer(self._store.read(columns * column_bytes))
