"""The trace's columns of signals, which a target supplies and may add to at any time."""

import tempfile
import textwrap
import weakref
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np
from numpy.typing import NDArray

from luyers.errors import InputError

_IN_MEMORY_BYTES = 8 << 20


def firmware_units(names: Sequence[str]) -> dict[str, str]:
    """Of these fields of our firmware."""
    from luyers_hil.targets.fields import FIELDS

    for name in names:
        if name not in FIELDS:
            guess = "".join(f"did you mean {near!r}? " for near in get_close_matches(name, FIELDS, n=1))
            error = InputError(f"{name}: our firmware has no such field; {guess}these are its fields:")
            for line in textwrap.wrap(", ".join(sorted(FIELDS)), 78):
                error.add_note(line)
            raise error
    return {name: FIELDS[name].unit.symbol for name in names}


class SignalLog:
    """It has blocks of the trace's length. A signal is NaN wherever it was not given."""

    def __init__(self, block_rows: int) -> None:
        self.indexes: dict[str, int] = {}
        self.units: dict[str, str] = {}  # by a signal's name, where it is known
        self._block_rows = block_rows
        self._block = np.empty((0, block_rows))  # a row of this is a column of the trace
        self._stored: list[tuple[int, int]] = []  # where each block begins, and its columns
        self._store = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._store.close)

    def note(self, first_row: int, columns: Sequence[str], rows: NDArray[np.float64]) -> None:
        """The rows all lie in one block."""
        block, row = divmod(first_row, self._block_rows)
        while len(self._stored) < block:
            self._stored.append((self._store.seek(0, 2), len(self._block)))
            self._store.write(self._block.tobytes())
            self._block.fill(np.nan)
        if len(columns) > len(self.indexes):
            self.indexes = {name: index for index, name in enumerate(columns)}
            self._block = self._widened(self._block, len(columns))
        self._block[:, row : row + len(rows)] = rows.T

    def read(self, block: int, first: int, count: int) -> NDArray[np.float64]:
        """Some columns of a block, with one in each row."""
        if block >= len(self._stored):
            return self._widened(self._block[first : first + count * (block == len(self._stored))], count)
        start, columns = self._stored[block]
        column_bytes = self._block_rows * self._block.itemsize
        self._store.seek(start + first * column_bytes)
        data = self._store.read(max(min(count, columns - first), 0) * column_bytes)
        return self._widened(np.frombuffer(data).reshape(-1, self._block_rows), count)

    def _widened(self, block: NDArray[np.float64], columns: int) -> NDArray[np.float64]:
        return np.concatenate([block, np.full((columns - len(block), self._block_rows), np.nan)])
