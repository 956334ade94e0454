"""Thins a trace to what a screen can show, and keeps every column's highs and lows."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from luyers.loop.trace import Floats, Trace
from luyers.report.slip import slip_percent
from luyers.simulator.state import PERIOD_S


def rows_per_span(rows: int, spans: int) -> int:
    """Ask for no more spans than the chart has pixels: a map drops a column narrower than one."""
    return math.ceil(rows / spans)


@dataclass(frozen=True)
class Line:
    """Rows of the trace itself, in order."""

    t_s: Floats
    x_m: Floats
    values: Floats


class Peaks:
    """The run is cut into equal spans of time. Of each, a column keeps its lowest row and its highest.

    A wagon's slip is kept as `slip_percent`, in the place of its `slip_kmh`.
    """

    def __init__(self, trace: Trace, span_rows: int) -> None:
        self._names = [re.sub(r"^(w\w+_slip)_kmh$", r"\1_percent", name) for name in trace]
        self.span_s = span_rows * PERIOD_S
        # By span, column, and earlier or later.
        shape = (math.ceil(trace.rows / span_rows), len(trace), 2)
        self._t_s, self._x_m, self._values = np.empty(shape), np.empty(shape), np.empty(shape)
        time, place = self._names.index("t_s"), self._names.index("x_m")
        slips, wheels = self._of_wagons("slip_percent"), self._of_wagons("wheel_kmh")
        for index, span in enumerate(_spans(trace, span_rows)):
            span[slips] = slip_percent(span[slips], span[wheels])
            rows = np.sort(np.column_stack([span.argmin(axis=1), span.argmax(axis=1)]))
            self._t_s[index], self._x_m[index] = span[time][rows], span[place][rows]
            self._values[index] = np.take_along_axis(span, rows, axis=1)
        self._last_row = span[:, -1]

    @property
    def middles_s(self) -> Floats:
        """The time in the middle of each span."""
        return np.asarray(self._t_s[:, self._names.index("t_s")].mean(axis=1))

    def line(self, name: str) -> Line:
        """It runs on to the trace's last row, which need be no peak."""
        column = self._names.index(name)
        return Line(
            *(
                np.append(kept[:, column], self._last_row[self._names.index(own)])
                for kept, own in ((self._t_s, "t_s"), (self._x_m, "x_m"), (self._values, name))
            )
        )

    def highs(self, wagon_column: str) -> Floats:
        """A row a wagon, and a column a span."""
        return np.transpose(self._values[:, self._of_wagons(wagon_column)].max(axis=2))

    def lows(self, wagon_column: str) -> Floats:
        return np.transpose(self._values[:, self._of_wagons(wagon_column)].min(axis=2))

    def _of_wagons(self, wagon_column: str) -> list[int]:
        return [
            index for index, name in enumerate(self._names) if re.fullmatch(rf"w\d+_{wagon_column}", name)
        ]


def _spans(trace: Trace, span_rows: int) -> Iterator[Floats]:
    """Copies of the trace's rows, `span_rows` at a time, turned so that a column is contiguous."""
    pieces: list[Floats] = []
    wanted = span_rows
    for block in trace.blocks():
        while len(block) >= wanted:
            yield np.concatenate([*pieces, block[:wanted].T], axis=1)
            block, pieces, wanted = block[wanted:], [], span_rows
        pieces.append(block.T)
        wanted -= len(block)
    if wanted < span_rows:
        yield np.concatenate(pieces, axis=1)
