"""Reads the numbers and the yes-or-no answers in a table's cells. A fault is a ValueError with its fix."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from luyers.readers.tables.sheets import UNCALCULATED, Cell
from luyers.readers.tables.vocabulary import Unit, folded, is_one_of, units_of, word_list
from luyers.scenario.checking import quoted

POSITIONS = ("start_m", "end_m")
GRADIENTS = ("gradient_permille", "fall_permille")

_NUMBER = re.compile(r"([+-]?[\d.,' ]*\d[.,]?(?:[eE][+-]?\d+)?) *(.*)", re.DOTALL)
_THOUSANDS = r"[+-]?[1-9]\d{0,2}"
_AMBIGUOUS = re.compile(_THOUSANDS + r"([.,])\d{3}")
_GROUPED = re.compile(_THOUSANDS + r"([.,' ])\d{3}(?:\1\d{3})*(?!\1)(?:[.,]\d+)?")
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]{1,2})?")
_DASHES = re.compile(r"[-\u2010-\u2015\u2212]+")
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019\uff0e\u00d7", "--'.x")
_ONE_IN = re.compile(r"([+-]?) *1 *(?:in|:|/|en|sur|zu) *([+-]?\d.*)", re.IGNORECASE)
_CHAINAGE = re.compile(r"(?:[pk][km]\.? *)?(-?)(\d+)(?:[.,](\d))? *\+ *(\d+)([.,]\d+)?", re.IGNORECASE)
# A quantity in two units, and the names of the two.
_COMPOUNDS = {
    r"(\d+) *(?:m|mi|miles?) *(\d+(?:\.\d+)?) *(?:c|ch|chains?)": ("miles", "chains"),
    r"(\d+) *(?:m|mi|miles?) *(\d+) *(?:y|yds?|yards?)": ("miles", "yards"),
    r"(\d+) *(?:ft|')[ -]*(\d+(?:\.\d+)?) *(?:in|\")": ("ft", "inches"),
    r"(\d+) *(?:t|tons?) *(\d+) *(?:c|cwt)": ("longtons", "cwt"),
}


class Reading(NamedTuple):
    """A number as it was written. With no unit of its own, it is in its column's."""

    number: float
    unit: Unit | None = None


class Marks(NamedTuple):
    """What a point and a comma mean in a table. None where the table does not tell."""

    decimal: str | None
    thousands: str | None = None


def find_marks(cells: Iterable[Cell], customary: str | None) -> Marks:
    """The decimal mark that a table's numbers prove, or else the one customary with its separator."""
    proven: set[str] = set()
    for cell in cells:
        found = _NUMBER.fullmatch(_plain(cell)) if isinstance(cell, str) else None
        if found and not _AMBIGUOUS.fullmatch(found[1]):
            proven.update(re.findall("[.,]", _ungrouped(found[1])))
    if not proven:
        return Marks(customary)
    return Marks(*proven, *{".", ","} - proven) if len(proven) == 1 else Marks(None)


def is_blank(cell: Cell) -> bool:
    """Whether the cell is empty, or holds a dash or a word that says so."""
    if isinstance(cell, float) or cell[-1:].isdigit():
        return False
    return not cell or bool(_DASHES.fullmatch(cell)) or is_one_of("nothing", cell)


def is_figure(cell: Cell) -> bool:
    """Whether the cell looks like a number, with or without a unit."""
    return isinstance(cell, float) or bool(re.match(r"[+-]? ?[.,]?\d", _plain(cell)))


def read_number(cell: Cell, key: str, column_unit: Unit | None, marks: Marks) -> Reading:
    if isinstance(cell, float) or _PLAIN.fullmatch(cell):
        return Reading(abs(float(cell)) if key == "curve_radius_m" else float(cell))
    if cell == UNCALCULATED:
        raise ValueError("its formula has no stored result; open the workbook and save it again")
    text, units = _plain(cell), units_of(key)
    for pattern, (large, small) in _COMPOUNDS.items():
        if large in units and (found := re.fullmatch(pattern, text, re.IGNORECASE)):
            in_small = int(found[1]) * units[large].size / units[small].size
            return Reading(in_small + float(found[2]), units[small])
    try:
        if key in GRADIENTS:
            return _gradient(text, key, column_unit, marks)
        if key in POSITIONS:
            return _position(text, key, column_unit, marks)
        if key == "curve_radius_m":
            return _radius(text, key, column_unit, marks)
        if key == "load_t" and is_one_of("empty", text):
            return Reading(0.0)
        if key == "count":
            text = _apart(text.rstrip("."), word_list("times"))[0]
        return _quantity(text, key, column_unit, marks)
    except _NoNumberError:
        example = "-12.5 or 1 in 80 falling" if key in GRADIENTS else "12.5"
        raise ValueError(
            f"{quoted(cell)} is not a number in a unit of this column; write it plainly, like {example}"
        ) from None


def direction(text: str) -> int | None:
    """1 for a word that means rising, -1 for falling and 0 for level."""
    ways = {"rising": 1, "falling": -1, "level": 0}
    return {"+": 1, "-": -1}.get(text) or next((ways[way] for way in ways if is_one_of(way, text)), None)


class _NoNumberError(Exception):
    pass


def _gradient(text: str, key: str, column_unit: Unit | None, marks: Marks) -> Reading:
    if direction(text) == 0:
        return Reading(0.0)
    text, word = _apart(text, word_list("rising falling"))
    if found := _ONE_IN.fullmatch(text):
        run = _quantity(found[2], "", None, Marks(None, marks.thousands)).number
        reading = Reading(-abs(run) if found[1] == "-" else run, units_of(key)["1in"])
    else:
        reading = _quantity(text, key, column_unit, marks)
    way = direction(word)
    if way == 1 and reading.number < 0:
        raise ValueError(f"{quoted(text)} is negative, and is said to rise; remove the sign or the word")
    if way and key == "fall_permille":
        way = -way
    return reading._replace(number=way * abs(reading.number)) if way else reading


def _position(text: str, key: str, column_unit: Unit | None, marks: Marks) -> Reading:
    units = units_of(key)
    if found := _CHAINAGE.fullmatch(text):
        sign, whole, hectometres, rest, decimals = found.groups("")
        in_feet = column_unit == units["ft"]
        if not hectometres and len(rest) != (2 if in_feet else 3):
            raise ValueError(
                f"{quoted(text)} may count hundreds of feet or kilometres; "
                "write three digits after the plus for metres, or put (ft) in the heading"
            )
        before = 1000 * int(whole) + 100 * int(hectometres or 0) if not in_feet else 100 * int(whole)
        number = before + float(rest + decimals.replace(",", "."))
        return Reading(-number if sign else number, units["ft" if in_feet else "m"])
    text, word = _apart(text, {"km", "pk"})
    return _quantity(f"{text} km" if word else text, key, column_unit, marks)


def _radius(text: str, key: str, column_unit: Unit | None, marks: Marks) -> Reading:
    """The sign or a word gives the curve's hand, which does not matter here."""
    if is_one_of("straight", text):
        return Reading(0.0)
    reading = _quantity(_apart(text, word_list("hands"))[0], key, column_unit, marks)
    return reading._replace(number=abs(reading.number))


def _apart(text: str, words: frozenset[str] | set[str]) -> tuple[str, str]:
    """The text without one of these words at its start or end, and that word."""
    word = r"(?P<word>[^\W\d]+|[↑↗↓↘])"
    for pattern in (word + r"[ .=:]*(?P<rest>.+)", r"(?P<rest>.+?)[ ,(]*" + word + r"\)?"):
        found = re.fullmatch(pattern, text[:100])
        if found and folded(found["word"]) in words:
            return found["rest"], found["word"]
    return text, ""


def _quantity(text: str, key: str, column_unit: Unit | None, marks: Marks) -> Reading:
    found = _NUMBER.fullmatch(re.sub("^([+-]) ", r"\1", text))
    if not found:
        raise _NoNumberError
    digits, unit = found[1], units_of(key).get(folded(found[2]))
    if found[2] and not unit and not (key.endswith("_t") and is_one_of("vague_units", found[2])):
        raise _NoNumberError
    size = (unit or column_unit or Unit("", 1)).size
    # No wagon weighs 7.5 kg, and no line is 12 400 km long, so these units tell what a lone mark means.
    if (lone := _AMBIGUOUS.fullmatch(digits)) and (0 < size <= 0.001 or size >= 1000):
        marks = Marks(lone[1]) if size > 1 else Marks(None, lone[1])
    elif lone and lone[1] not in marks and key in (*POSITIONS, "curve_radius_m") and len(digits) < 7:
        marks = Marks(None, lone[1])  # nor is a line a few metres long
    return Reading(_number(digits, marks), unit)


def _number(digits: str, marks: Marks) -> float:
    ambiguous = _AMBIGUOUS.fullmatch(digits)
    if ambiguous and ambiguous[1] not in marks:
        whole = digits.replace(ambiguous[1], "")
        raise ValueError(f"{quoted(digits)} may hold decimals or thousands; write {digits}0 or {whole}")
    if not ambiguous or ambiguous[1] == marks.thousands:
        digits = _ungrouped(digits)
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise _NoNumberError from None


def to_answer(cell: Cell) -> bool:
    if not is_answer(cell):
        raise ValueError(f"{quoted(cell)} is neither yes nor no; write one of them")
    return not is_off(cell)


def is_answer(cell: Cell) -> bool:
    return is_off(cell) or _says("yes working", cell)


def is_off(cell: Cell) -> bool:
    return _says("no off faults cut_out", cell)


def _says(lists: str, cell: Cell) -> bool:
    return is_one_of(lists, to_text(cell)) and not to_text(cell).startswith(("-", ".", ","))


def to_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _plain(text: str) -> str:
    # NFKC would turn a footnote's raised figure into a digit, so only the spaces and the minus are mapped.
    return re.sub(r"\s", " ", text).translate(_LOOKALIKES)


def _ungrouped(digits: str) -> str:
    grouped = _GROUPED.fullmatch(digits)
    return digits.replace(grouped[1], "") if grouped else digits
