"""The page that every report fills: the verdict and the key figures, then charts, tables and notes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from luyers.files.outputs import replacing

MAX_ROWS = 200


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


@dataclass(frozen=True)
class Page:
    """`passed` is None where nothing was expected. Warnings stand near the top, and notes at the end."""

    title: str
    subtitle: str
    verdict: str
    tiles: Sequence[Tile]
    sections: Sequence[Chart | Grid]
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    passed: bool | None = None
    failures: Sequence[str] = ()

    def write(self, path: str | Path) -> None:
        templates = Environment(
            loader=PackageLoader(__package__, "."),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        html = templates.get_template("page.html").render(page=self, max_rows=MAX_ROWS, plotly=get_plotlyjs())
        with replacing(Path(path)) as draft:
            draft.write_text(html, encoding="utf-8", errors="replace")
