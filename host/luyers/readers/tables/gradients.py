"""Finds a line's gradients in its table: as slopes, with or without directions, or as heights."""

import re
from bisect import bisect_right
from itertools import pairwise

from luyers.errors import InputError
from luyers.readers.tables.cells import GRADIENTS, direction, is_blank, is_figure, to_text
from luyers.readers.tables.header import IGNORE, Column
from luyers.readers.tables.headings import Meaning, sign_rule, unit_in
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import folded, mentions, words_of

Gradients = list[float | None]
Spans = list[tuple[float, float | None]]  # where each row starts and ends

_STEEPEST_PERMILLE = 200
_HIGHEST_M = 6000
_MOST_TRACKS = 9
_CLEAR_PERMILLE = 2.0  # heights are rounded, so a gentler slope may come out with either sign


def read_gradients(table: UserTable, spans_m: Spans) -> tuple[Gradients, Gradients]:
    """A gradient for each row. Where they come from heights, also one for the gap after each."""
    keys = [key for key in GRADIENTS if key in table.columns and table.columns[key][0].cells]
    surveyed, after = _from_heights(table, spans_m) if not keys or not table.is_exact(keys[0]) else ([], [])
    if not keys:
        if surveyed:
            table.note("the gradients are worked out from the heights, with an even slope between them")
        return surveyed or [None] * len(spans_m), after
    gradients = _directed(table, [_slope(table, row) for row in table.rows], keys)
    _check_against_heights(table, keys[0], gradients, surveyed)
    return gradients, []


def _slope(table: UserTable, row: int) -> float | None:
    rise, fall = (table.value(row, key) for key in GRADIENTS)
    if rise and fall:
        raise table.fault(row, GRADIENTS[1], "the row both rises and falls; clear one of the two")
    if fall and fall < 0 and not table.is_exact(GRADIENTS[1]):
        if GRADIENTS[0] in table.columns:
            return float(fall)
        fix = "head the column 'gradient' with its unit if positive climbs, or else 'fall'"
        raise table.fault(row, GRADIENTS[1], f"a negative fall may be a climb or a descent; {fix}", "fall")
    return float(-fall) if fall else fall if rise is None else float(rise)


def _directed(table: UserTable, slopes: Gradients, keys: list[str]) -> Gradients:
    """Gives the slopes their signs, from a column of directions or from what the heading says."""
    column = table.columns[keys[0]][0]
    unsigned = all(slope is None or slope >= 0 for slope in slopes)
    if not unsigned:
        table.columns.pop("direction", None)
    elif "direction" not in table.columns and (found := _direction_column(table)):
        table.columns["direction"] = found, Meaning("direction")
    if "direction" in table.columns and table.columns["direction"][0].cells:
        ways = [direction(to_text(table.cell(row, "direction"))) for row in table.rows]
        for row, slope, way in zip(table.rows, slopes, ways, strict=True):
            if slope and not way:
                raise table.fault(row, "direction", "the gradient has no direction; write rising or falling")
        return [
            (way or 0) * slope if slope else 0.0 if way == 0 else slope
            for slope, way in zip(slopes, ways, strict=True)
        ]
    if keys == [GRADIENTS[0]] and not column.mapped:
        remarks = [
            text for text in table.remarks if mentions("positive negative", text) or re.search(r"\+ ?=", text)
        ]
        if (sign_rule(column.title) or min(map(sign_rule, remarks), default=0)) == -1:
            table.note("positive gradients are said to fall, so their signs are reversed")
            return [slope and -slope for slope in slopes]
    if unsigned and any(slopes) and not table.is_exact(keys[0]):
        for row in table.rows:
            if mentions("descents", " ".join(table.filled(row))):
                words = "the row speaks of a descent, but no gradient is negative"
                raise table.fault(row, keys[0], f"{words}; put a minus before those that fall")
        table.note("no gradient is negative or said to fall, so all are taken as climbs")
    return slopes


def _direction_column(table: UserTable) -> Column | None:
    """Known by its words, whatever its heading. `Down` in every row is the name of a track."""
    for column in table.other_columns:
        cells = (column.cells.get(row, "") for row in table.rows)
        texts = [to_text(cell) for cell in cells if not is_blank(cell)]
        ways = {direction(text) for text in texts}
        only_down = set(map(folded, texts)) in ({"down"}, {"d"})
        names_a_track = only_down or mentions("not_gradients", column.title)
        if -1 in ways and None not in ways and not names_a_track and not column.mapped:
            return column
    return None


def _from_heights(table: UserTable, spans_m: Spans) -> tuple[Gradients, Gradients]:
    """From each row's start, and from its end. Empty where the table has fewer than two heights."""
    starts_m, ends_m = zip(*spans_m, strict=True)
    heights_m = {}
    for key, places_m in (("end_height_m", ends_m), ("height_m", starts_m)):
        for row, place_m in zip(table.rows, places_m, strict=True):
            if place_m is not None and (height_m := table.value(row, key)) is not None:
                heights_m[place_m] = height_m
    if len(heights_m) < 2:
        return [], []
    known_m = sorted(heights_m)
    slopes = [round(1000 * (heights_m[b] - heights_m[a]) / (b - a), 6) for a, b in pairwise(known_m)]
    padded = [None, *slopes, None]
    onward = {place_m: padded[bisect_right(known_m, place_m)] for place_m in {*starts_m, *ends_m} - {None}}
    return list(map(onward.get, starts_m)), list(map(onward.get, ends_m))


def _check_against_heights(table: UserTable, key: str, gradients: Gradients, by_heights: Gradients) -> None:
    for row, stated, surveyed in zip(table.rows, gradients, by_heights, strict=False):
        if (
            stated
            and surveyed
            and stated * surveyed < 0
            and min(abs(stated), abs(surveyed)) > _CLEAR_PERMILLE
        ):
            words = f"it gives {stated:g} per mille from here on, and the heights give {surveyed:.3g}"
            raise table.fault(row, key, f"{words}; correct the sign or remove one of the columns", IGNORE)


def refuse_unread_gradient(table: UserTable) -> None:
    """A line with no gradient is level, which is wrong if an unread column or sheet holds it."""
    for name, keys in table.other_sheets.items():
        if table.source.sheet is None and keys & {*GRADIENTS, "height_m"}:
            fix = table.source.how_to_choose([str(table.sheet_name), name])
            raise InputError(f"{table.sheet_origin}: it has no gradient, and the sheet {name!r} has; {fix}")
    for column in table.other_columns:
        if not column.mapped and _may_be_gradient(table, column):
            raise InputError(
                f"{table.header_origin}: the line has no gradient, and the column {column.label} could be a "
                "gradient or a height; head it gradient_permille, gradient_percent or height_m, or remove it"
                f'{table.source.how_to_map(column.title, "gradient_permille")} (or "{IGNORE}")'
            )
    for key in ("height_m", "end_height_m"):
        table.columns.pop(key, None)


def _may_be_gradient(table: UserTable, column: Column) -> bool:
    cells = {row: to_text(column.cells[row]) for row in table.rows if not is_blank(column.cells.get(row, ""))}
    texts = list(cells.values())
    if any(re.fullmatch(r"(?!1:)\d+:\d\d", text) for text in texts):
        return False  # times of day
    if any(re.search(r"\d ?[%‰]$|^\W*1 ?(in|:) ?\d+(\D*$)", text) for text in texts):
        return True
    figures = {row: text for row, text in cells.items() if is_figure(text)}
    if table.layout.headings.mentioned(column.title, [*GRADIENTS, "height_m"]):
        return any(word.isdigit() for text in texts for word in words_of(text))
    other_unit = any(unit_in(column.title, key) for key in ("speed_kmh", "mass_t"))
    if 2 * len(figures) < len(cells) or not figures or column.meanings or other_unit:
        return False
    signed = (text.replace(",", ".").replace("\u2212", "-") for text in figures.values())
    found = [re.fullmatch(r"([+-]?\d*\.?\d+) ?(?:m|ft|[^\W\d]{2,})?", text) for text in signed]
    numbers = [float(each[1]) for each in found if each]
    if len(numbers) < len(found) or (min(numbers) >= 0 and mentions("not_gradients", column.title)):
        return False
    counts_up = numbers == list(range(1, len(numbers) + 1)) or set(numbers) <= set(range(1, _MOST_TRACKS + 1))
    level_either_way = len(set(numbers)) == 1 and not 0 < numbers[0] <= _STEEPEST_PERMILLE
    return min(numbers) < 0 or (max(numbers) <= _HIGHEST_M and not counts_up and not level_either_way)
