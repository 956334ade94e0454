"""The page that every report fills: the verdict and the key figures, then charts, tables and notes."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from numpy.typing import NDArray
from plotly.offline import get_plotlyjs

from luyers.files.outputs import replacing

MAX_ROWS = 200
LONG_ROWS = 20  # a longer table scrolls in a box
_STEPS = 0xFFFE  # between the least and the greatest of a series; one more means that there is no value


@dataclass(frozen=True)
class Tile:
    """A key figure. `alarming` shows it in red."""

    label: str
    value: str
    remark: str = ""
    alarming: bool = False


@dataclass(frozen=True)
class Chart:
    """`figure` is plotly's, which reads tags in its texts: escape whatever a user wrote."""

    heading: str
    caption: str
    figure: Any


@dataclass(frozen=True)
class Grid:
    """A table. Its first `text_columns` are set left, and the rest right."""

    heading: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    caption: str = ""


@dataclass(frozen=True)
class Split:
    """A whole, as a bar of its parts. Each has its label, its size, and that in words."""

    heading: str
    parts: Sequence[tuple[str, float, str]]


@dataclass(frozen=True)
class Choice:
    """A trace whose `meta` is n shows `series[n]`, or is hidden. It is drawn faintly if n is in `faint`."""

    label: str
    remark: str
    series: Sequence[str | None]
    faint: Sequence[int]


@dataclass(frozen=True)
class Chooser:
    """Charts that are filled from `series` with what the reader chooses."""

    heading: str
    caption: str
    choices: Sequence[Choice]
    chosen: int
    series: Mapping[str, NDArray[np.float64]]
    charts: Sequence[Chart]

    def packed(self) -> dict[str, Any]:
        """What the page's script needs. A value takes two bytes, which is finer than a screen."""
        numbers = {name: number for number, name in enumerate(self.series)}
        choices = [
            {
                "remark": each.remark,
                "series": [numbers.get(name or "") for name in each.series],
                "faint": each.faint,
            }
            for each in self.choices
        ]
        return {"choices": choices, "series": [_packed(values) for values in self.series.values()]}


Section = Chart | Grid | Chooser


def _packed(values: NDArray[np.float64]) -> tuple[float, float, str]:
    given = np.isfinite(values)
    least, greatest = (float(values[given].min()), float(values[given].max())) if given.any() else (0.0, 0.0)
    step = greatest / _STEPS - least / _STEPS or 1.0
    counts = np.full(len(values), _STEPS + 1, "<u2")
    counts[given] = np.clip((values[given] / step - least / step).round(), 0, _STEPS)
    return least, step, b64encode(counts.tobytes()).decode()


@dataclass(frozen=True)
class Page:
    """`passed` is None where nothing was expected. Warnings stand near the top, and notes at the end."""

    title: str
    subtitle: str
    verdict: str
    tiles: Sequence[Tile]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    passed: bool | None = None
    failures: Sequence[str] = ()
    split: Split | None = None
    facts: Sequence[tuple[str, str]] = ()

    def write(self, path: str | Path) -> None:
        templates = Environment(
            loader=PackageLoader(__package__, "."),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        html = templates.get_template("page.html").render(
            page=self, max_rows=MAX_ROWS, long_rows=LONG_ROWS, plotly=get_plotlyjs()
        )
        with replacing(Path(path)) as draft:
            draft.write_text(html, encoding="utf-8", errors="replace")
