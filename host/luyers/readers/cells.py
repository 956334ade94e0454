"""Reads the numbers and the yes-or-no answers in a table's cells. A fault is a ValueError with its mend."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from luyers.readers.sheets import UNCALCULATED, Cell
from luyers.scenario.checking import quoted

_YES = {"true", "yes", "y", "1", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si"}
_NO = {"false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso"}

_NUMBER = re.compile(r"([+-]?[\d.,' ]*\d[.,]?(?:[eE][+-]?\d+)?) *(.*)", re.DOTALL)
_THOUSANDS = r"[+-]?[1-9]\d{0,2}"
_AMBIGUOUS = re.compile(_THOUSANDS + r"([.,])\d{3}")
_GROUPED = re.compile(_THOUSANDS + r"([.,' ])\d{3}(?:\1\d{3})*(?!\1)(?:[.,]\d+)?")


class Marks(NamedTuple):
    """What a point and a comma mean in a table. None where the table does not tell."""

    decimal: str | None
    thousands: str | None = None


def folded(text: str) -> str:
    """A name or a unit with nothing but its letters and digits, so that `Tare (t)` equals `tare_t`."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("‰", "permille").replace("%", "percent")
    return re.sub(r"[\W_]+", "", text)


def is_unit_of(column: str, text: str) -> bool:
    """Whether the text is the unit that ends the column's name. A dash or a blank is any column's."""
    words = column.split("_")
    units = {"".join(words[start:]) for start in range(1, len(words) + 1)}
    return folded(text) in units | ({"tonne", "tonnes"} if "t" in units else set())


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


def to_number(cell: Cell, column: str, marks: Marks) -> float:
    if isinstance(cell, float):
        return cell
    if cell == UNCALCULATED:
        raise ValueError("its formula has no stored result; open the workbook and save it again")
    no_number = ValueError(
        f"{quoted(cell)} is not a number in this column's unit; write it plainly, like -12.5"
    )
    found = _NUMBER.fullmatch(_plain(cell))
    if not found or (found[2] and not (folded(found[2]) and is_unit_of(column, found[2]))):
        raise no_number
    digits = found[1]
    ambiguous = _AMBIGUOUS.fullmatch(digits)
    if ambiguous and ambiguous[1] not in marks:
        whole = digits.replace(ambiguous[1], "")
        raise ValueError(f"{quoted(cell)} may hold decimals or thousands; write {digits}0 or {whole}")
    if not ambiguous or ambiguous[1] == marks.thousands:
        digits = _ungrouped(digits)
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise no_number from None


def to_answer(cell: Cell) -> bool:
    word = folded(to_text(cell))
    if word not in _YES | _NO or to_text(cell).startswith(("-", ".", ",")):
        raise ValueError(f"{quoted(cell)} is neither yes nor no; write one of them")
    return word in _YES


def to_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _plain(text: str) -> str:
    # NFKC would turn a footnote's raised figure into a digit, so only the spaces and the minus are mapped.
    return re.sub(r"\s", " ", text).replace("\u2212", "-").replace("\uff0e", ".")


def _ungrouped(digits: str) -> str:
    grouped = _GROUPED.fullmatch(digits)
    return digits.replace(grouped[1], "") if grouped else digits
