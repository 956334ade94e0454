"""The values of a run, a row a control period."""

import tempfile
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from luyers.files.outputs import replacing
from luyers.loop.columns import Floats, Keep, Rows, Wheel, columns
from luyers.loop.signals import SignalLog
from luyers.simulator.train import Simulator

BLOCK_ROWS = 1024
IN_MEMORY_BYTES = 32 << 20


class Trace(Mapping[str, Floats]):
    """A column by its name, as an array. A long trace waits in a temporary file, so memory stays flat."""

    def __init__(self, simulator: Simulator, keep: Keep) -> None:
        counts = simulator.wagons["valved_axles"].tolist()
        self.wagons = [Wheel(index + 1) for index in range(len(counts))]
        self.axles = [
            Wheel(index + 1, axle + 1) for index, count in enumerate(counts) for axle in range(count)
        ]
        # Those that are controlled apart.
        self.wheels = sorted([each for each in self.wagons if not counts[each.wagon - 1]] + self.axles)
        self._keep, self._decimals = keep, columns(self.wagons, self.axles, keep)
        self._indexes = {name: index for index, name in enumerate(self._decimals)}
        self.ideal_stop = simulator.ideal_stop  # gives the curve to draw beside these values
        self._block = np.empty((BLOCK_ROWS * bool(keep), len(self._indexes)))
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
        """It leaves out the columns that were kept only for a report."""
        decimals = self._decimals if self._keep == "full" else columns(self.wagons, self.axles, True)
        formats = [f"%.{places}f" for places in decimals.values()] + ["%.7g"] * len(self.signals.indexes)
        with replacing(Path(path)) as draft, draft.open("w", encoding="ascii", newline="") as file:
            file.write(",".join([*decimals, *self.signals.indexes]) + "\n")
            for block in self.blocks():
                written = np.delete(block, np.s_[len(decimals) : len(self._indexes)], axis=1)
                np.savetxt(file, written, fmt=formats, delimiter=",")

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
