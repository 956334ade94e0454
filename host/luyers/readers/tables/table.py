"""A user's table, with its columns understood. It gives each cell's value in the product's unit."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

from luyers.errors import InputError
from luyers.readers.notes import listed, note, rows_named
from luyers.readers.source import Source
from luyers.readers.tables import cells
from luyers.readers.tables.cells import GRADIENTS, POSITIONS, Reading, is_blank, is_figure, to_text
from luyers.readers.tables.columns import assign_keys
from luyers.readers.tables.header import IGNORE, Column, HeaderFinder, Layout
from luyers.readers.tables.headings import stem
from luyers.readers.tables.sheets import UNCALCULATED, Cell
from luyers.readers.tables.vocabulary import Unit, folded, has_unit, mentions, plain_words, units_of, words_of
from luyers.scenario.checking import quoted

_SHORTEST_USUAL_SECTION_M = 20  # positions with no unit that are closer than this may be kilometres
_HEAVIEST_T = 1000  # masses with no unit that are over this may be kilograms or pounds
_LONGEST_VEHICLE_M = 40


class UserTable:
    def __init__(self, source: Source, path: Path, layout: Layout) -> None:
        finder = HeaderFinder(layout, source, path)
        sheet, self.other_sheets = finder.best_sheet()
        self.source, self.layout, self._sheet, self.sheet_name = source, layout, sheet, sheet.name
        self.name = f"{path.name}, sheet {quoted(sheet.name)}" if self.other_sheets else path.name
        header_rows, self._all_columns = finder.columns(sheet)
        self.sheet_origin, self.header_origin = sheet.origin, self.origin(header_rows[0])
        header = [sheet.rows[number] for number in header_rows if number in sheet.rows]
        self._width = max(map(len, header))
        below = [number for number in sheet.rows if number >= header_rows.stop]
        self.rows = [number for number in below if sheet.rows[number] not in header]  # those still to be read
        self._skipped: dict[str, list[int]] = {}
        self._said: dict[str, list[int]] = {}
        self._assumed: dict[str, list[str]] = {}
        for column in self._all_columns:
            long_enough = (row for row in self.rows if column.index < len(sheet.rows[row]))
            column.cells = {row: cell for row in long_enough if (cell := sheet.rows[row][column.index]) != ""}
        if not self.rows:
            raise InputError(f"{sheet.origin}: there are no rows below the header; add some")
        self.columns = assign_keys(self._all_columns, layout, source, self.header_origin)
        numeric = [column for key, (column, _) in self.columns.items() if layout.type_of(key) is not str]
        written = (cell for column in numeric for cell in column.cells.values())
        self._marks = cells.find_marks(written, sheet.decimal_mark)
        self._units: dict[str, Unit | InputError] = {}
        lone = [number for number in below if len(self.filled(number)) == 1]
        titles = [number for number in sheet.rows if number < header_rows.start]
        # The text round the table.
        self.remarks = [*sheet.asides, *(" ".join(self.filled(number)) for number in titles + lone)]

    @property
    def other_columns(self) -> list[Column]:
        """Those that hold something and are not read."""
        used = {column.index for column, _ in self.columns.values()}
        return [column for column in self._all_columns if column.index not in used and column.cells]

    @property
    def name_columns(self) -> list[Column]:
        named = [each for each in self.other_columns if any(own.key == "name" for own in each.meanings)]
        return [self.columns["name"][0], *named] if "name" in self.columns else named

    def label(self, row: int) -> str:
        """What the row is called. The label of a sum stands first, whatever that column is."""
        texts = [to_text(column.cells[row]) for column in self.name_columns if row in column.cells]
        first = self.filled(row)[0]
        if not is_figure(first) and first not in texts and (not texts or mentions("sums", first)):
            texts.insert(0, first)
        return " ".join(text for text in texts if plain_words(text) and not text.startswith("="))

    def origin(self, row: int) -> str:
        return f"{self._sheet.origin}: row {row}"

    def is_exact(self, key: str) -> bool:
        """Whether the column is headed by the key itself, or mapped to it."""
        return key in self.columns and self.columns[key][1].exact

    @property
    def is_keyed(self) -> bool:
        """Whether a wagon's three masses stand under their keys, so that the rows mean just what they say."""
        keys = ("tare_t", "capacity_t", "load_t")
        return all(self.is_exact(key) and not self.columns[key][0].mapped for key in keys)

    def filled(self, row: int) -> list[str]:
        return [to_text(cell) for cell in self._sheet.rows[row] if cell != ""]

    def cell(self, row: int, key: str) -> Cell:
        return self.columns[key][0].cells.get(row, "") if key in self.columns else ""

    def has_figures(self, row: int) -> bool:
        numeric = (self.cell(row, key) for key in self.columns if self.layout.type_of(key) in (int, float))
        written = any(cell == UNCALCULATED or is_figure(cell) for cell in numeric)
        return written or any(self.peek(row, key) is not None for key in (*POSITIONS, *GRADIENTS))

    def value(self, row: int, key: str) -> Any:
        """None where the cell is empty, or the table has no such column."""
        cell, kind = self.cell(row, key), self.layout.type_of(key)
        if cell == "" or (kind in (int, float) and is_blank(cell)):
            return None
        try:
            if kind in (str, bool):
                return to_text(cell) if kind is str else cells.to_answer(cell)
            reading = self._reading(cell, key)
        except ValueError as error:
            raise self.fault(row, key, str(error)) from None
        number = reading.number
        if number and has_unit(key):
            number = (reading.unit or self.unit(key)).convert(number)
        return int(number) if kind is int and number.is_integer() else number

    def peek(self, row: int, key: str) -> Any:
        """The value, or None where it cannot be read."""
        with suppress(InputError):
            return self.value(row, key)

    def values(self, row: int, keys: Iterable[str]) -> dict[str, Any]:
        """Those of a row of data that are filled in."""
        count = len(self._sheet.rows[row])
        if self._sheet.name is None and count > self._width:
            raise InputError(
                f"{self.origin(row)}: it has {count} cells and the header has {self._width}; "
                "put quotes round a cell that holds the separator"
            )
        return {key: value for key in keys if (value := self.value(row, key)) is not None}

    def fault(self, row: int, key: str, words: str, answer: str | None = None) -> InputError:
        """`answer` is the key that its column could be mapped to."""
        name = key if key not in self.columns or self.is_exact(key) else self.columns[key][0].label
        mapping = self.source.how_to_map(self.columns[key][0].title, answer) if answer else ""
        return InputError(f"{self.origin(row)}: {name}: {words}{mapping}")

    def question(self, column: Column, words: str, key: str = IGNORE) -> InputError:
        """`key` is the answer that the message gives as an example."""
        mapping = self.source.how_to_map(column.title, key)
        return InputError(f"{self.header_origin}: the column {column.label} {words}{mapping}")

    def skip(self, rows: Iterable[int], kind: str) -> None:
        """`kind` ends the note, as in "a row of sums"."""
        skipped = set(rows)
        if skipped:
            self._skipped.setdefault(kind, []).extend(sorted(skipped))
            self.rows = [row for row in self.rows if row not in skipped]
        if not self.rows:
            raise InputError(f"{self._sheet.origin}: there are no rows of data below the header; add some")

    def note(self, clause: str) -> None:
        note(f"In {self.name}, {clause}.")

    def note_row(self, row: int, clause: str) -> None:
        """The rows of which the same is said share one note."""
        self._said.setdefault(clause, []).append(row)

    def note_reading(self, sheets_read: Collection[str | None] = ()) -> None:
        """Says how the headings were understood, and what was left out."""
        if self._sheet.is_transposed:
            self.note("the headings run down the side, so each column is read as a row")
        read = []
        for key, (column, meaning) in sorted(self.columns.items(), key=lambda item: item[1][0].index):
            converted = f" (from {meaning.unit.name})" if meaning.unit and meaning.unit.size != 1 else ""
            if converted or folded(column.title) != folded(key):
                read.append(f"{column.label} as {key}{converted}")
        if read:
            self.note(f"the headings are read like this: {', '.join(read)}")
        for unit, labels in self._assumed.items():
            self.note(f"no unit is given for {listed(labels)}, so the figures are taken as {unit}")
        if ignored := [column.label for column in self.other_columns]:
            self.note(f"nothing is read from the column{'s' * (len(ignored) > 1)} {listed(ignored)}")
        if unread := [quoted(name) for name in self.other_sheets if name not in sheets_read]:
            sheets = f"sheet{'s' * (len(unread) > 1)} {listed(unread)}"
            note(f"In {Path(self.source.file).name}, nothing is read from the {sheets}.")
        for kind, rows in self._skipped.items():
            self.note(f"{rows_named(rows)} {'are each' if rows[1:] else 'is'} skipped as {kind}")
        for clause, rows in self._said.items():
            self.note(f"{rows_named(sorted(set(rows)))}: {clause}")

    def unit(self, key: str) -> Unit:
        """The unit of the column's bare numbers."""
        if key not in self._units:
            self._units[key] = self.columns[key][1].unit or self._unstated_unit(key)
        if isinstance(unit := self._units[key], InputError):
            raise InputError(str(unit))
        return unit

    def _reading(self, cell: Cell, key: str) -> Reading:
        return cells.read_number(cell, key, self.columns[key][1].unit, self._marks)

    def _readings(self, key: str) -> list[Reading]:
        readings = []
        for cell in self.columns[key][0].cells.values():
            with suppress(ValueError):
                readings.append(self._reading(cell, key))
        return readings

    def _unstated_unit(self, key: str) -> Unit | InputError:
        """From the column's other cells, from its fellow column, from a title, or else the product's own."""
        column, units = self.columns[key][0], units_of(key)
        readings = self._readings(key)
        in_cells = {reading.unit for reading in readings if reading.unit}
        fellows = self.columns.keys() & next((pair for pair in (POSITIONS, GRADIENTS) if key in pair), ())
        stated = {unit for other in fellows if (unit := self.columns[other][1].unit)}
        candidates = in_cells or stated or (set() if key.endswith("_m") else self._units_in_remarks(key))
        bare = [reading.number for reading in readings if not reading.unit]
        if len(candidates) == 1 and not any(unit.size < 0 for unit in in_cells):
            unit = candidates.pop()
        elif doubts := self._doubts(key, bare, candidates):
            headings = listed((quoted(f"{column.title} ({name})") for name in doubts), "or")
            words = f"has no unit, and could be in {listed(doubts, 'or')}; head it {headings}"
            return self.question(column, words, f"{stem(key)}_{folded(doubts[0])}")
        else:
            unit = next(iter(units.values()))
        self._assumed.setdefault(unit.name, []).append(column.label)
        return unit

    def _doubts(self, key: str, numbers: list[float], candidates: set[Unit]) -> list[str]:
        """The units that the numbers could be in, unless the product's own is safe to assume."""
        if key in GRADIENTS:
            return ["per mille", "per cent"]
        if candidates:
            return sorted(unit.name for unit in candidates)
        if key.endswith("_t") and min(filter(None, numbers), default=0) >= _HEAVIEST_T:
            return ["kg", "lb"]
        gaps = [abs(after - before) for before, after in pairwise(numbers)]
        if key in POSITIONS and (median(gaps or numbers) < _SHORTEST_USUAL_SECTION_M or self._is_imperial()):
            return ["km", "m", "miles", "ft"]
        of_vehicles = "tare_t" in self.layout.headings.keys
        if key == "length_m" and (median(numbers) > _LONGEST_VEHICLE_M) == of_vehicles:
            return ["m", "mm", "ft"] if of_vehicles else ["km", "m"]
        rivals = {"t": ["long tons", "short tons", "t"], "m": ["ft", "m"], "kmh": ["mph", "km/h"]}
        return rivals.get(key.rpartition("_")[2], []) if self._is_imperial() else []

    def _is_imperial(self) -> bool:
        units = {meaning.unit for _, meaning in self.columns.values()}
        for key in filter(has_unit, self.columns):
            units |= {reading.unit for reading in self._readings(key)} | self._units_in_remarks(key)
        return any(unit and unit.is_imperial for unit in units)

    def _units_in_remarks(self, key: str) -> set[Unit]:
        """As in the title "All weights in kg"."""
        units, found = units_of(key), set()
        for remark in self.remarks:
            for phrase in re.findall(r"\b(?:in|en) +(?=(\S+ ?\S*))", remark, re.IGNORECASE):
                words = words_of(phrase)
                found.add(units.get("".join(words[:2])) or units.get("".join(words[:1])))
        return {unit for unit in found if unit}
