"""Thins a trace to what a screen can show, and keeps every column's highs and lows."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from luyers.loop.columns import Floats
from luyers.loop.trace import Trace
from luyers.report.slip import slip_percent
from luyers.simulator.state import PERIOD_S

_OVERVIEW = re.compile(r"[a-z_]+|w\d+_(cylinder_bar|slip_kmh|coupler_kn)")
_DERIVED = re.compile(r"(?P<wheel>(?P<wagon>w\d+)(_a\d+)?)_(?P<what>speed_kmh|slip_percent)")


def picker(trace: Trace, names: Sequence[str]) -> Callable[[Floats], Floats]:
    """It takes these from a block that has a column of the trace in each row.

    A name may also be a wagon's own speed, `w1_speed_kmh`, or a wheel's slip, such as `w1_a2_slip_percent`.
    """
    place = {name: index for index, name in enumerate(trace)}
    derived = {at: match for at, name in enumerate(names) if (match := _DERIVED.fullmatch(name))}
    sources = [
        place[f"{derived[at]['wheel']}_wheel_kmh" if at in derived else name] for at, name in enumerate(names)
    ]
    rows = list(derived)
    wheels, slips = (
        [place[f"{each['wagon']}_{key}"] for each in derived.values()] for key in ("wheel_kmh", "slip_kmh")
    )
    is_speed = np.array([each["what"] == "speed_kmh" for each in derived.values()], bool)[:, None]

    def pick(block: Floats) -> Floats:
        picked = block[sources]
        speed_kmh, wheel_kmh = np.abs(block[wheels]) + block[slips], np.abs(picked[rows])
        slip = slip_percent(np.maximum(speed_kmh - wheel_kmh, 0), wheel_kmh)
        picked[rows] = np.where(is_speed, np.copysign(speed_kmh, block[place["speed_kmh"]]), slip)
        return picked

    return pick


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

    Without `names`, it keeps the train's columns and each wagon's pressure, slip and coupling force.
    """

    def __init__(self, trace: Trace, span_rows: int, names: Sequence[str] | None = None) -> None:
        if names is None:
            names = [name.replace("slip_kmh", "slip_percent") for name in trace if _OVERVIEW.fullmatch(name)]
        self._names = {name: at for at, name in enumerate(dict.fromkeys(["t_s", "x_m", *names]))}
        self.span_s = span_rows * PERIOD_S
        # By span, column, and earlier or later.
        shape = (math.ceil(trace.rows / span_rows), len(self._names), 2)
        self._t_s, self._x_m, self._values = np.empty(shape), np.empty(shape), np.empty(shape)
        for index, span in enumerate(_spans(trace, span_rows, picker(trace, list(self._names)))):
            given = np.isfinite(span)
            lowest, highest = (
                np.where(given, span, np.inf).argmin(1),
                np.where(given, span, -np.inf).argmax(1),
            )
            rows = np.sort(np.column_stack([lowest, highest]))
            self._t_s[index], self._x_m[index] = span[0][rows], span[1][rows]
            self._values[index] = np.take_along_axis(span, rows, axis=1)
        self._last_row = span[:, -1]

    @property
    def middles_s(self) -> Floats:
        """The time in the middle of each span."""
        return np.asarray(self._t_s[:, 0].mean(axis=1))

    def line(self, name: str) -> Line:
        """It runs on to the trace's last row, which need be no peak."""
        column = self._names[name]
        return Line(
            *(
                np.append(kept[:, column], self._last_row[self._names[own]])
                for kept, own in ((self._t_s, "t_s"), (self._x_m, "x_m"), (self._values, name))
            )
        )

    def pairs(self, name: str) -> Floats:
        """Two values for each span, the earlier first."""
        return self._values[:, self._names[name]].ravel()

    def highs(self, wagon_column: str) -> Floats:
        """A row a wagon, and a column a span."""
        return np.transpose(self._values[:, self._of_wagons(wagon_column)].max(axis=2))

    def lows(self, wagon_column: str) -> Floats:
        return np.transpose(self._values[:, self._of_wagons(wagon_column)].min(axis=2))

    def _of_wagons(self, wagon_column: str) -> list[int]:
        return [
            index for index, name in enumerate(self._names) if re.fullmatch(rf"w\d+_{wagon_column}", name)
        ]


def _spans(trace: Trace, span_rows: int, pick: Callable[[Floats], Floats]) -> Iterator[Floats]:
    """What is picked of the trace's rows, `span_rows` at a time, turned so that a column is contiguous."""
    pieces: list[Floats] = []
    wanted = span_rows
    for whole in trace.blocks():
        block = pick(whole.T).T
        while len(block) >= wanted:
            yield np.concatenate([*pieces, block[:wanted].T], axis=1)
            block, pieces, wanted = block[wanted:], [], span_rows
        pieces.append(block.T)
        wanted -= len(block)
    if wanted < span_rows:
        yield np.concatenate(pieces, axis=1)
