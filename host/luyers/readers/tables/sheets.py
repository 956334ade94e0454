"""Splits a CSV file or an xlsx workbook into rows of cells, with no regard for what they mean."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import islice, zip_longest
from operator import itemgetter
from pathlib import Path
from typing import Any

from luyers.errors import InputError
from luyers.files.limits import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_TITLE_ROWS,
    MAX_UNPACKED_MB,
    MAX_WORKBOOK_CELLS,
    MEGABYTE,
)
from luyers.readers.text import decode, read_bytes

Cell = str | float  # a float only where a workbook stores a number; "" is empty

UNCALCULATED = "=formula with no stored result"

_LONGEST_TEXT = 500  # of a cell; the rest of a remark tells nothing, and would only cost time
_PROBED_CELLS = 30  # of a row, to tell the separator
_ZIP_MAGIC = b"PK\x03\x04"
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
# Each separator, and the decimal mark that goes with it where there is a convention.
_DECIMAL_MARKS = {",": ".", ";": ",", "\t": None, "|": None}


@dataclass(frozen=True)
class Sheet:
    origin: str  # the file, and the sheet of a workbook
    name: str | None  # None for CSV
    rows: dict[int, list[Cell]]  # those that are not empty, by number from 1
    decimal_mark: str | None
    is_transposed: bool = False
    asides: tuple[str, ...] = ()  # the titles and remarks that were no part of a transposed table

    def transposed(self) -> "Sheet":
        origin = f"{self.origin}, with its columns as rows"
        shortest = min(3, max(map(len, self.rows.values())))
        table = zip_longest(*(row for row in self.rows.values() if len(row) >= shortest), fillvalue="")
        asides = tuple(" ".join(map(str, row)) for row in self.rows.values() if len(row) < shortest)
        return Sheet(
            origin, self.name, _filled(enumerate(table, start=1), origin), self.decimal_mark, True, asides
        )


def read_sheets(path: Path, likeness: Callable[[Sequence[Cell]], int]) -> list[Sheet]:
    """`likeness` scores a row as the header sought. It tells which separator a CSV file uses."""
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE_MAGIC):
        raise InputError(f"{path}: this is an old or a password-protected workbook; save it as xlsx or CSV")
    if data.startswith(_ZIP_MAGIC):
        return _read_workbook(data, str(path))
    text = decode(data, str(path)).replace("\0", "")
    separator = max(_DECIMAL_MARKS, key=lambda separator: _best_likeness(text, separator, likeness))
    rows = _filled(_records(text, separator, str(path)), str(path))
    return [Sheet(str(path), None, rows, _DECIMAL_MARKS[separator])]


def _best_likeness(text: str, separator: str, likeness: Callable[[Sequence[Cell]], int]) -> float:
    lines = islice(re.finditer(r"\w.*", text), 2 * MAX_TITLE_ROWS)
    rows = [line[0].split(separator, _PROBED_CELLS)[:_PROBED_CELLS] for line in lines]
    rows.append([row[0] for row in rows])  # the headings may run down the side
    return max(likeness(list(map(_tidied, row))) for row in rows) or text.count(separator) / (len(text) + 1)


def _records(text: str, separator: str, origin: str) -> Iterator[tuple[int, list[str]]]:
    number = 1
    try:
        for record in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            if any(record):
                yield number, record
            number += 1
    except csv.Error as error:
        cause = "a cell is far too long" if "limit" in str(error) else f"it cannot be split ({error})"
        raise InputError(f"{origin}: row {number}: {cause}; check its quotes") from None


def _filled(records: Iterable[tuple[int, Sequence[Cell]]], origin: str) -> dict[int, list[Cell]]:
    rows = {}
    for number, record in records:
        if any(str(cell).strip() for cell in record[MAX_COLUMNS:]):
            raise InputError(f"{origin}: row {number}: over the limit of {MAX_COLUMNS} columns; remove some")
        cells = [_tidied(cell) if isinstance(cell, str) else cell for cell in record[:MAX_COLUMNS]]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows[number] = cells
        if len(rows) > MAX_ROWS:
            raise InputError(f"{origin}: the table is over the limit of {MAX_ROWS} rows; shorten it")
    return rows


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip()[:_LONGEST_TEXT]).replace("\u00a0", " ")


@lru_cache(maxsize=1)  # it is read once to tell its kind, and again for each sheet
def _read_workbook(data: bytes, origin: str) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_MB * MEGABYTE:
            raise InputError(f"{origin}: unpacked, it is over the limit of {MAX_UNPACKED_MB} MB; shorten it")
        # openpyxl warns of styles and extensions that it drops, none of which bear on the values.
        with warnings.catch_warnings(action="ignore"):
            return list(_visible_sheets(data, origin))
    except InputError:
        raise
    except Exception:  # a damaged workbook fails with whatever its zip, XML or cell parser happens to raise
        raise InputError(f"{origin}: this is no readable xlsx workbook; save it as xlsx or CSV") from None


def _visible_sheets(data: bytes, origin: str) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    # A formula that was never calculated looks like an empty cell, unless the formulas are read as well.
    results, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=data_only).worksheets
        for data_only in (True, False)
    )
    left = MAX_WORKBOOK_CELLS

    def records(sheet: Any, written: Any) -> Iterator[tuple[int, list[Cell]]]:
        nonlocal left
        before = 0
        for (number, row), (_, sources) in zip(_stored_rows(sheet), _stored_rows(written), strict=True):
            left, before = left - len(row) - (number - before - 1), number
            if left < 0:
                raise InputError(f"{origin}: over the limit of {MAX_WORKBOOK_CELLS} cells; delete the unused")
            used = [index for index, cell in enumerate(sources) if cell.value is not None]
            yield number, list(map(_cell, row[: max(used, default=-1) + 1], sources))

    for sheet, written in zip(results, formulas, strict=True):
        if sheet.sheet_state == "visible":
            place = f"{origin}, sheet {sheet.title!r}"
            yield Sheet(place, sheet.title, _filled(records(sheet, written), place), None)


def _stored_rows(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    return filter(itemgetter(1), enumerate(sheet.iter_rows(), start=1))


def _cell(result: Any, written: Any) -> Cell:
    value = result.value
    if value is None:
        return UNCALCULATED if written.data_type == "f" and result.data_type != "str" else ""
    if type(value) in (int, float):
        # Shown as 2.5 %, it is stored as 0.025: it is read as it is shown.
        if "%" in (result.number_format or ""):
            return re.sub(r"(\.\d{3})%", r"\g<1>0%", f"{value * 100:.10g}%")  # 1.125 might pass for 1125
        return float(value)
    if isinstance(value, datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    return str(value)
