"""Makes the rows of a line's table into sections."""

from collections.abc import Collection
from itertools import accumulate, pairwise
from statistics import median
from typing import Any

from luyers.errors import InputError
from luyers.readers.layers import Line
from luyers.readers.notes import listed
from luyers.readers.tables.cells import POSITIONS, is_figure
from luyers.readers.tables.gradients import Spans, read_gradients
from luyers.readers.tables.header import Layout
from luyers.readers.tables.headings import stem, unit_in
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import mentions, only_mentions
from luyers.scenario.checking import validated
from luyers.scenario.track import Section

_LONGEST_USUAL_SECTION_M = 50_000
_ROUNDING_M = 1.0


class _SectionRow(Section):
    end_m: float | None = None


LINE = Layout("lines", _SectionRow, [("start_m", "length_m")])


def read_sections(table: UserTable, track_keys: Collection[str]) -> Line:
    """`track_keys` are those that the scenario gives for the whole line."""
    _skip_other_rows(table)
    keys = [key for key in Section.model_fields if key not in ("start_m", "gradient_permille")]
    rows: list[dict[str, Any]] = [table.values(row, keys) for row in table.rows]
    spans_m, falls_from_m = _positions(table)
    starts_m, end_m = [start_m for start_m, _ in spans_m], spans_m[-1][1]
    gradients, by_heights = read_gradients(table, spans_m)
    only_marks_the_end = gradients[-1] is None and (by_heights or not rows[-1])
    if len(rows) > 1 and end_m is None and only_marks_the_end:
        end_m = starts_m.pop()
    rows = rows[: len(starts_m)]
    for values, start_m, gradient in zip(rows, starts_m, gradients, strict=False):
        values |= {"start_m": start_m, "gradient_permille": gradient}
        values["curve_radius_m"] = values.get("curve_radius_m") or None
    for key in ("gradient_permille", "adhesion", "speed_limit_kmh"):
        _fill_gaps(table, rows, key, key in track_keys)
    for key in ("speed_limit_kmh", "curve_radius_m"):
        _refuse_unread(table, key)
    sections = [
        validated(Section, own, table.origin(row)) for row, own in zip(table.rows, rows, strict=False)
    ]
    gaps = []
    for index, ((_, from_m), (to_m, _)) in enumerate(pairwise(spans_m)):
        if from_m != to_m:
            gaps.append(f"from {from_m:.10g} to {to_m:.10g} m")
            gap = {"start_m": from_m, "gradient_permille": by_heights[index] if by_heights else None}
            sections.append(validated(Section, gap, table.origin(table.rows[index])))
    if gaps:
        table.note(f"no row covers the line {listed(gaps)}, so there it has what [track] gives")
    return Line(sorted(sections, key=lambda section: section.start_m), end_m, [], falls_from_m, bool(gaps))


def _fill_gaps(table: UserTable, rows: list[dict[str, Any]], key: str, track_has_one: bool) -> None:
    """People write a value only where it changes. Under the key itself, a cell is as in a scenario."""
    if len({values.get(key) is None for values in rows}) < 2:
        return
    # Where no row says that it is level, the empty ones are the level ones.
    empty_is_level = key == "gradient_permille" and not any(values[key] == 0 for values in rows)
    if track_has_one or table.is_exact(key) or key not in table.columns or empty_is_level:
        table.note(f"an empty {key} is the track's own, and not that of the row above")
        return
    for above, values in pairwise(rows):
        if values.get(key) is None:
            values[key] = above.get(key)
    table.note(f"an empty cell under {table.columns[key][0].label} takes the value of the row above")


def _refuse_unread(table: UserTable, key: str) -> None:
    """Where the headings are people's own, one that is nearly understood is more likely meant than not."""
    if key in table.columns or table.is_exact("start_m"):
        return
    for column in table.other_columns:
        alike = table.layout.headings.mentioned(column.title, [key]) or (
            key.endswith("kmh") and unit_in(column.title, key)
        )
        if alike and not column.mapped and not column.meanings and any(map(is_figure, column.cells.values())):
            name = stem(key).replace("_", " ")
            words = f"could be the {name}; head it {name!r} with its unit, or remove it"
            raise table.question(column, words, stem(key))


def _skip_other_rows(table: UserTable) -> None:
    key = "start_m" if "start_m" in table.columns else "length_m"
    last = table.rows[-1]
    sums = [row for row in table.rows if _is_sum(table, row, key)]
    if key == "length_m" and len(table.rows) > 2 and sum(map(is_figure, table.filled(last))) == 1:
        *lengths_m, last_m = (
            table.peek(row, key) or 0.0 for row in table.rows if row == last or row not in sums
        )
        sums += [last] * (abs(sum(lengths_m) - last_m) < _ROUNDING_M)
    table.skip(sums, "a row of sums")
    placed = (row for row in reversed(table.rows) if is_figure(table.cell(row, key)) or table.peek(row, key))
    last_placed = next(placed, last)
    foot = {row for row in table.rows if row > last_placed and _is_remark(table, row, last_placed)}
    table.skip((row for row in table.rows if row in foot or not table.has_figures(row)), "a row of text")


def _is_remark(table: UserTable, row: int, last_placed: int) -> bool:
    """Below the last position, a row such as the length of the whole line."""
    values = (table.peek(row, key) for key in table.columns if key not in (*POSITIONS, "length_m"))
    set_apart = row > last_placed + 1 and not any(char.isdigit() for char in table.filled(row)[0])
    return (
        set_apart or mentions("sums", " ".join(table.filled(row))) or all(value is None for value in values)
    )


def _is_sum(table: UserTable, row: int, key: str) -> bool:
    label = table.filled(row)[0]
    if is_figure(label) or not mentions("sums", label):
        return False
    return only_mentions("sums", label) or key == "length_m" or table.peek(row, key) is None


def _column(table: UserTable, key: str) -> list[float]:
    for row in table.rows:
        if table.value(row, key) is None:
            raise table.fault(row, key, "the cell is empty; fill it in")
    return [table.value(row, key) for row in table.rows]


def _positions(table: UserTable) -> tuple[Spans, float | None]:
    """They rise. If those that are written fall, they are measured from the first, which is given too."""
    if "start_m" not in table.columns:
        lengths_m = _column(table, "length_m")
        for row, length_m in zip(table.rows, lengths_m, strict=True):
            if length_m <= 0:
                raise table.fault(row, "length_m", "a section needs a length of more than 0; correct it")
        table.note("the sections are laid end to end from 0 m, by their lengths")
        return list(pairwise(round(place_m, 6) for place_m in accumulate(lengths_m, initial=0.0))), None
    starts_m = _column(table, "start_m")
    if "chains_m" in table.columns and table.unit("start_m").name != "miles":
        del table.columns["chains_m"]
    if "chains_m" in table.columns:
        starts_m = [
            round(start_m + (table.value(row, "chains_m") or 0), 6)
            for row, start_m in zip(table.rows, starts_m, strict=True)
        ]
    ends_m = [table.value(row, "end_m") for row in table.rows]
    following_m = starts_m[1] if starts_m[1:] else None if table.is_exact("end_m") else ends_m[0]
    way = -1 if following_m is not None and following_m < starts_m[0] else 1
    _check_order(table, starts_m, ends_m, way)
    following = [*starts_m[1:], _end_by_length(table, starts_m, way) if ends_m[-1] is None else None]
    ends_m = [next_m if end_m is None else end_m for end_m, next_m in zip(ends_m, following, strict=True)]
    spans_m = list(zip(starts_m, ends_m, strict=True))
    if way == 1:
        return spans_m, None
    table.note("the positions fall, so the line is run as listed, and measured from its first row")
    table.note("the gradients keep their signs, so they must be those of the direction of travel")
    first_m = starts_m[0]
    return [
        (round(first_m - a, 6), None if b is None else round(first_m - b, 6)) for a, b in spans_m
    ], first_m


def _check_order(table: UserTable, starts_m: list[float], ends_m: list[float | None], way: int) -> None:
    for row, (before_m, start_m), end_m in zip(table.rows[1:], pairwise(starts_m), ends_m, strict=False):
        if way * (start_m - before_m) <= 0:
            raise table.fault(row, "start_m", f"{start_m:.10g} m is not after the row before; sort the rows")
        if end_m is not None and way * (start_m - end_m) < 0:
            words = f"{start_m:.10g} m is before the end of the row above; remove the overlap"
            raise table.fault(row, "start_m", words)
    for row, start_m, end_m in zip(table.rows, starts_m, ends_m, strict=True):
        if end_m is not None and way * (end_m - start_m) <= 0:
            raise table.fault(row, "end_m", f"{end_m:.10g} m is not after the start; correct it")
    gaps_m = [abs(after - before) for before, after in pairwise(starts_m)]
    column, meaning = table.columns["start_m"]
    if gaps_m and median(gaps_m) > _LONGEST_USUAL_SECTION_M and meaning.unit and meaning.unit.size > 1:
        raise InputError(
            f"{table.header_origin}: in {meaning.unit.name}, the column {column.label} gives sections of "
            f"{median(gaps_m) / 1000:.0f} km; convert it to metres, and head it start_m"
        )


def _end_by_length(table: UserTable, starts_m: list[float], way: int) -> float | None:
    """Lengths may be those of curves or bridges, so they count only where they fill the gaps between rows."""
    if "length_m" not in table.columns:
        return None
    *lengths_m, last_m = (table.peek(row, "length_m") or 0.0 for row in table.rows)
    gaps = zip(pairwise(starts_m), lengths_m, strict=True)
    if not table.is_exact("start_m") and all(
        abs(way * (b - a) - length_m) <= _ROUNDING_M for (a, b), length_m in gaps
    ):
        return round(starts_m[-1] + way * last_m, 6) if last_m else None
    del table.columns["length_m"]
    return None
