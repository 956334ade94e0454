"""The one place that reads a table: it finds the header, and makes each row below it into a model."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Generic, get_args

from luyers.errors import InputError
from luyers.files.limits import MAX_TITLE_ROWS
from luyers.files.spelling import suggestion
from luyers.readers.cells import Marks, find_marks, folded, is_unit_of, to_answer, to_number, to_text
from luyers.readers.sheets import Cell, Sheet, read_sheets
from luyers.scenario.checking import Model, quoted, validated

_log = logging.getLogger(__name__)

_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "suma", "somme"}
_NEAR = 0.75  # how alike two names are when one is taken for a misspelling of the other


@dataclass(frozen=True)
class Row(Generic[Model]):
    origin: str  # the file and the row, to open an error with
    record: Model


def read_table(
    path: Path, model: type[Model], required: Sequence[str], sheet_name: str | None = None
) -> list[Row[Model]]:
    """The rows of a CSV or xlsx file. Its columns are the model's fields; an empty cell takes the default."""
    names = list(model.model_fields)
    sheet = _choose(read_sheets(path, partial(_likeness, names)), names, required, sheet_name, path)
    header_number = _header_number(sheet, names)
    columns = _columns(sheet, header_number, names, required)
    body = _body(sheet, header_number, columns)
    numeric = [name for name in columns.values() if not _is(model, name, str)]
    marks = find_marks((cells[name] for cells in body.values() for name in numeric), sheet.decimal_mark)
    rows = []
    for origin, cells in body.items():
        values = {}
        for name, cell in cells.items():
            try:
                if cell != "":
                    values[name] = _value(model, name, cell, marks)
                elif name in required:
                    raise ValueError("the cell is empty; fill it in")
            except ValueError as error:
                raise InputError(f"{origin}: {name}: {error}") from None
        rows.append(Row(origin, validated(model, values, origin)))
    for name in columns.values():
        if _is(model, name, bool):
            _check_blank_answers(rows, name)
    return rows


def _stem(text: str) -> str:
    """A column's name without its last word, which is its unit."""
    return folded(re.sub(r"[\W_]+[^\W_]+\W*$", "", text[:100]))


def _likeness(names: Sequence[str], row: Sequence[Cell]) -> int:
    """A known name counts double. One in another unit counts too, so that the error can point at it."""
    texts = [to_text(cell)[:100] for cell in row]
    exact = {folded(text) for text in texts} & {folded(name) for name in names}
    stems = {_stem(text) for text in texts} & {_stem(name) for name in names}
    return 2 * len(exact) + len(stems)


def _header_number(sheet: Sheet, names: Sequence[str]) -> int:
    return max(islice(sheet.rows, MAX_TITLE_ROWS + 1), key=lambda row: _likeness(names, sheet.rows[row]))


def _choose(
    sheets: list[Sheet], names: Sequence[str], required: Sequence[str], wanted: str | None, path: Path
) -> Sheet:
    titles = [sheet.name for sheet in sheets if sheet.name is not None]
    if wanted is not None:
        if wanted not in titles:
            mend = suggestion(wanted, titles) if titles else "only a workbook has sheets"
            raise InputError(f"{path}: there is no sheet {quoted(wanted)}; {mend}")
        sheets = [sheet for sheet in sheets if sheet.name == wanted]
    headed = [(sheet, sheet.rows[_header_number(sheet, names)]) for sheet in sheets if sheet.rows]
    whole = [sheet for sheet, header in headed if all(_likeness([name], header) > 1 for name in required)]
    if len(whole) > 1:
        listed = ", ".join(quoted(sheet.name) for sheet in whole)
        raise InputError(f"{path}: the sheets {listed} each hold such a table; choose one with `sheet`")
    likely = whole or [sheet for sheet, header in headed if _likeness(names, header)]
    if not likely:
        raise InputError(f"{path}: no header was found; start with a row that names {', '.join(required)}")
    return likely[0]


def _columns(sheet: Sheet, number: int, names: Sequence[str], required: Sequence[str]) -> dict[int, str]:
    """The field that each known column fills, by the column's index."""
    origin = f"{sheet.origin}: row {number}"
    known = {folded(name): name for name in names}
    columns: dict[int, str] = {}
    unknown = []
    for index, title in enumerate(map(to_text, sheet.rows[number])):
        name = known.get(folded(title))
        if name in columns.values():
            raise InputError(f"{origin}: there are two columns {name}; remove one")
        if name:
            columns[index] = name
        elif title:
            unknown.append(title)
    absent = {key: name for key, name in known.items() if name not in columns.values()}
    for title in unknown:
        near = [name for name in absent.values() if _stem(name) in (_stem(title), folded(title))]
        near += [absent[key] for key in get_close_matches(folded(title), absent, 1, _NEAR)]
        if near:
            raise InputError(f"{origin}: unknown column {quoted(title)}; did you mean {near[0]!r}?")
    for name in required:
        if name in absent.values():
            raise InputError(f"{origin}: the column {name} is missing; add it")
    if unknown:
        _log.warning("%s: ignored the unknown columns %s", origin, ", ".join(map(quoted, unknown)))
    return columns


def _body(sheet: Sheet, header_number: int, columns: dict[int, str]) -> dict[str, dict[str, Cell]]:
    """The cells of the rows that hold data, by the row's origin and the column's name."""
    width, last_number = len(sheet.rows[header_number]), max(sheet.rows)
    body: dict[str, dict[str, Cell]] = {}
    for number, row in sheet.rows.items():
        if number <= header_number:
            continue
        origin = f"{sheet.origin}: row {number}"
        if sheet.name is None and len(row) > width:
            raise InputError(
                f"{origin}: it has {len(row)} cells and the header has {width}; "
                "put quotes round a cell that holds the separator"
            )
        cells = {name: row[index] if index < len(row) else "" for index, name in columns.items()}
        if folded(next(to_text(cell) for cell in row if cell != "")) in _TOTALS:
            if number != last_number:
                raise InputError(f"{origin}: a row of totals stands among the data; remove or rename it")
            _log.warning("%s: ignored a row of totals", origin)
        elif all(cell == "" for cell in cells.values()):
            _log.warning("%s: ignored a row with nothing in the known columns", origin)
        elif body or not all(is_unit_of(name, to_text(cell)) for name, cell in cells.items()):
            body[origin] = cells
    if not body:
        raise InputError(f"{sheet.origin}: there are no rows below the header; add some")
    return body


def _is(model: type[Model], name: str, kind: type) -> bool:
    annotation = model.model_fields[name].annotation
    return kind in (annotation, *get_args(annotation))


def _value(model: type[Model], name: str, cell: Cell, marks: Marks) -> Any:
    if _is(model, name, str):
        return to_text(cell)
    if _is(model, name, bool):
        return to_answer(cell)
    number = to_number(cell, name, marks)
    return int(number) if _is(model, name, int) and number.is_integer() else number


def _check_blank_answers(rows: list[Row[Model]], name: str) -> None:
    """Where only the default answer is ever written, a blank more likely means the opposite."""
    blank = [row for row in rows if name not in row.record.model_fields_set]
    if 0 < len(blank) < len(rows) and len({getattr(row.record, name) for row in rows}) == 1:
        raise InputError(f"{blank[0].origin}: {name}: the empty cell may mean yes or no; write one of them")
