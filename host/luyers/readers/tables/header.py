"""Finds the sheet and the row of a table's headings, and gives each column its key."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

from luyers.errors import InputError
from luyers.files.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from luyers.files.spelling import suggestion
from luyers.readers.notes import listed
from luyers.readers.source import Source
from luyers.readers.tables.cells import GRADIENTS, POSITIONS, is_figure, to_text
from luyers.readers.tables.headings import Headings, Meaning, stem, unit_in
from luyers.readers.tables.sheets import Cell, Sheet, read_sheets
from luyers.readers.tables.vocabulary import folded, has_unit, units_of, words_of
from luyers.scenario.checking import quoted

IGNORE = "ignore"


class Layout:
    """A kind of table. Each entry of `required` lists keys of which the table needs one."""

    def __init__(self, kind: str, model: type[BaseModel], required: Sequence[Sequence[str]]) -> None:
        self.model, self.required = model, required
        self.headings = Headings(kind, model.model_fields)
        self.stems = {folded(stem(key)) for key in model.model_fields}
        self._types = {key: _type_in(field.annotation) for key, field in model.model_fields.items()}

    def type_of(self, key: str) -> type:
        return self._types.get(key, str if key in ("direction", "cut_out") else float)


def _type_in(annotation: object) -> type:
    kinds = [annotation, *get_args(annotation)]
    kinds += [inner for kind in kinds for inner in get_args(kind)]
    return next((kind for kind in (bool, float, int) if kind in kinds), str)


@dataclass
class Column:
    index: int
    title: str
    meanings: list[Meaning]  # what the heading allows
    mapped: bool = False  # by the user
    cells: dict[int, Cell] = field(default_factory=dict)  # those that are not empty, by row

    @property
    def label(self) -> str:
        return quoted(self.title)


class HeaderFinder:
    def __init__(self, layout: Layout, source: Source, path: Path) -> None:
        self._layout, self._source, self._path = layout, source, path
        self._scored = cache(self._score)
        self._mapped = {_name(title): key for title, key in (source.columns or {}).items()}

    def resemblance(self) -> tuple[bool, int]:
        """Whether some sheet has all the required columns, and how much the best header is like one."""
        headers = [row for sheet, row in self._headers() if self._source.sheet in (None, sheet.name)]
        return any(map(self._is_whole, headers)), max(map(self._likeness, headers), default=0)

    def _headers(self) -> list[tuple[Sheet, list[Cell]]]:
        sheets, wanted = read_sheets(self._path, self._likeness), self._source.sheet
        titles = [sheet.name for sheet in sheets if sheet.name is not None]
        if wanted is not None and wanted not in titles:
            fix = suggestion(wanted, titles) if titles else "only a workbook has sheets"
            raise InputError(f"{self._path}: there is no sheet {quoted(wanted)}; {fix}")
        sheets = [sheet for sheet in sheets if sheet.rows]
        return [(sheet, sheet.rows[self._best_row(sheet)]) for sheet in map(self._upright, sheets)]

    def _upright(self, sheet: Sheet) -> Sheet:
        """Some tables have their headings down the side, and a column for each wagon."""
        if len(sheet.rows) > MAX_COLUMNS or self._is_whole(sheet.rows[self._best_row(sheet)]):
            return sheet
        turned = sheet.transposed()
        header = turned.rows[self._best_row(turned)]
        better = self._likeness(header) > self._likeness(sheet.rows[self._best_row(sheet)])
        return turned if better and self._is_whole(header) else sheet

    def best_sheet(self) -> tuple[Sheet, dict[str, set[str]]]:
        """With the keys that each other sheet of the workbook seems to hold."""
        every = self._headers()
        headers = [pair for pair in every if self._source.sheet in (None, pair[0].name)]
        whole = [pair for pair in headers if self._is_whole(pair[1])]
        whole = [pair for pair in whole if self._is_whole(pair[1], exactly=True)] or whole
        if len(whole) > 1:
            names = ", ".join(quoted(sheet.name) for sheet, _ in whole)
            fix = self._source.how_to_choose([str(sheet.name) for sheet, _ in whole])
            raise InputError(f"{self._path}: the sheets {names} each hold such a table; {fix}")
        best = max(whole or headers, key=lambda pair: self._likeness(pair[1]), default=None)
        if best is None or not self._likeness(best[1]):
            needed = [choices[0] for choices in self._layout.required]
            fix = f"start with a row that names {listed(needed)}"
            fix += self._source.how_to_map("Its heading", needed[0])
            raise InputError(f"{self._path}: no header was found; {fix}")
        return best[0], {str(sheet.name): self._keys(row) for sheet, row in every if sheet is not best[0]}

    def columns(self, sheet: Sheet) -> tuple[range, list[Column]]:
        """The rows that the header takes, which may be two, and its columns."""
        number = self._best_row(sheet)
        width = max(map(len, sheet.rows.values()))
        below = next((row for row in sheet.rows if row > number), number + 1)
        above, own, lower = (_texts(sheet.rows.get(row, []), width) for row in (number - 1, number, below))
        rows, columns = range(number, number + 1), self._joined([""] * width, own)
        if self._continues(own, lower):
            rows, columns = range(number, below + 1), self._joined(own, lower)
        elif any(above[1:]) and _understood(joined := self._joined(above, own)) > _understood(columns):
            rows, columns = range(number - 1, number + 1), joined
        titles = [column.title for column in columns]
        for title in self._source.columns or {}:
            if _name(title) not in map(_name, titles):
                fix = suggestion(title, [title for title in titles if any(own) and title])
                raise InputError(f"{sheet.origin}: columns: no column is headed {quoted(title)}; {fix}")
        return rows, columns

    def _best_row(self, sheet: Sheet) -> int:
        rows = islice(sheet.rows, MAX_TITLE_ROWS + 1)
        scores = {row: self._likeness(sheet.rows[row]) for row in rows}
        return max(scores, key=lambda row: (scores[row], scores[row] and len(sheet.rows[row])))

    def _likeness(self, row: Sequence[Cell]) -> int:
        return self._scored(tuple(row))

    def _score(self, row: tuple[Cell, ...]) -> int:
        """A key itself counts most. One in an unknown unit counts too, so that the error can point at it."""
        if 2 * sum(map(is_figure, row)) >= len(row) > 2:
            return 0
        scores: dict[str, int] = {}
        for title in map(to_text, row):
            meanings = self._meanings(title)
            for meaning in meanings[:1]:
                score = 4 if meaning.exact else 1 if self._layout.type_of(meaning.key) is str else 3
                scores[meaning.key] = max(score, scores.get(meaning.key, 0))
            if not meanings and "".join(words_of(title)[:-1]) in self._layout.stems:
                scores[title] = 1
        return sum(scores.values())

    def _keys(self, row: Sequence[Cell], exactly: bool = False) -> set[str]:
        meanings = (meaning for cell in row for meaning in self._meanings(to_text(cell)))
        return {meaning.key for meaning in meanings if meaning.exact or not exactly}

    def _is_whole(self, row: Sequence[Cell], exactly: bool = False) -> bool:
        keys = self._keys(row, exactly)
        required = self._layout.required
        return all(map(keys.intersection, required)) and len(keys - {"name"}) >= len(required)

    def _meanings(self, title: str) -> list[Meaning]:
        headings, key = self._layout.headings, self._mapped.get(_name(title))
        if key is None:
            return headings.meanings(title)
        if key == IGNORE:
            return []
        meanings = headings.meanings(key)
        if not meanings:
            fix = suggestion(key, [*headings.keys, IGNORE])
            raise InputError(f"{self._path}: columns: {quoted(key)} is no key of this table; {fix}")
        # `"Leer (kg)" = "tare_t"` names the key, and does not deny the kilograms.
        meaning = meanings[0]
        stated = unit_in(title, meaning.key) if has_unit(meaning.key) else None
        unit = stated or meaning.unit if meaning.exact else meaning.unit or stated
        return [Meaning(meaning.key, unit, exact=True)]

    def _continues(self, upper: list[str], lower: list[str]) -> bool:
        """Whether the lower row holds the units, or the second halves, of the headings above it."""
        figures = (text for text in lower if is_figure(text) and folded(text) not in units_of(GRADIENTS[0]))
        if upper == lower or any(figures):
            return False
        pairs = zip(_carried(upper), lower, strict=True)
        titles = (
            top if self._is_unit(top, text) else f"{top} {text}" for top, text in pairs if words_of(text)
        )
        joined = (meaning for title in titles for meaning in self._meanings(title))
        return any(self._layout.type_of(meaning.key) is float for meaning in joined)

    def _is_unit(self, title: str, text: str) -> bool:
        return any(folded(text) in units_of(meaning.key) for meaning in self._meanings(title))

    def _joined(self, upper: list[str], lower: list[str]) -> list[Column]:
        """A heading in a merged cell stands over the empty cells to its right too."""
        columns = []
        for index, (carried, top, text) in enumerate(zip(_carried(upper), upper, lower, strict=True)):
            titles = [f"{carried} {text}".strip(), text] if words_of(text) else [top or text]
            for meaning in self._meanings(text)[:1]:
                takes_unit = meaning.key.endswith(("_t", *POSITIONS)) and not meaning.unit
                if takes_unit and (unit := unit_in(carried, meaning.key)):
                    titles.insert(1, f"{text} ({unit.name})")
            own = self._meanings(top)
            if own and (own[0].unit == units_of(own[0].key).get(folded(text))):
                titles.insert(0 if own[0].unit else 1, top)  # the lower cell may add nothing to it
            elif own and own[0].exact:
                titles = titles[:1]
            if _name(top) in self._mapped:
                titles = [top]
            unknown = f"{top} {text}".strip()
            title = next((title for title in titles if self._meanings(title)), unknown) or _lettered(index)
            columns.append(Column(index, title, self._meanings(title), _name(title) in self._mapped))
        return columns


def _name(title: str) -> str:
    return folded(title) or title


def _texts(row: Sequence[Cell], width: int) -> list[str]:
    return [" ".join(to_text(cell).split()) for cell in row] + [""] * (width - len(row))


def _carried(titles: list[str]) -> list[str]:
    last = ""
    return [last := title or last for title in titles]


def _understood(columns: list[Column]) -> int:
    return sum(1 + bool(column.meanings[0].unit) for column in columns if column.meanings)


def _lettered(index: int) -> str:
    """The name of a column with no heading, as a spreadsheet letters it."""
    first, last = divmod(index, 26)
    return f"column {chr(64 + first) if first else ''}{chr(65 + last)}"
