"""Shares a table's keys out among its columns, by their headings and by what they hold."""

import re
from collections.abc import Iterator, Sequence

from luyers.errors import InputError
from luyers.readers.notes import listed
from luyers.readers.source import Source
from luyers.readers.tables.cells import GRADIENTS, direction, is_answer, is_blank, is_figure, to_text
from luyers.readers.tables.header import IGNORE, Column, Layout
from luyers.readers.tables.headings import Meaning, stem, unit_in
from luyers.readers.tables.sheets import UNCALCULATED
from luyers.readers.tables.vocabulary import has_unit, is_one_of, meant, speaks_of_brakes, units_of

_TEXTS = ("name", "date", "direction")  # of which a second column does no harm
Keyed = dict[str, tuple[Column, Meaning]]


def assign_keys(columns: list[Column], layout: Layout, source: Source, origin: str) -> Keyed:
    """`origin` is the header's row, to open an error with."""
    by_keys = any(meaning.exact and meaning.key == "start_m" for each in columns for meaning in each.meanings)
    options = {column.index: list(_fitting(column, layout, by_keys)) for column in columns}
    keyed: Keyed = {}

    def rank(column: Column) -> tuple[bool, ...]:
        first = options[column.index][0]
        # A column that only numbers the rows gives the poorest names.
        short = sum(len(to_text(cell)) < 3 for cell in column.cells.values())
        poor_name = first.key == "name" and 2 * short > len(column.cells)
        own_unit = first.unit is not None and first.unit.size == 1
        weak, has_others = not column.cells or poor_name, len(options[column.index]) > 1
        return not column.mapped, not first.exact, weak, has_others, not first.unit, not own_unit

    for column in sorted((column for column in columns if options[column.index]), key=rank):
        free = [meaning for meaning in options[column.index] if meaning.key not in keyed]
        key = options[column.index][0].key
        if free:
            keyed[free[0].key] = column, free[0]
        elif rank(rival := keyed[key][0]) == rank(column) and (key not in _TEXTS or column.meanings[0].exact):
            raise InputError(
                f"{origin}: there are two columns {key}, {rival.label} and {column.label}; "
                f"remove one{source.how_to_map(column.title, IGNORE)}"
            )
    unknown = [column for column in columns if not column.meanings and not column.mapped and column.cells]
    _refuse_misspelt(unknown, keyed, layout, source, origin)
    for choices in layout.required:
        if not keyed.keys() & set(choices):
            raise InputError(f"{origin}: {_missing(choices, unknown, source)}")
    return keyed


def _fitting(column: Column, layout: Layout, by_keys: bool) -> Iterator[Meaning]:
    """`Load` over `Coal` and `Sand` is no mass, and `Brake` over `KE-GP` is no answer."""
    cells = [cell for cell in column.cells.values() if column.meanings and not is_blank(cell)]
    texts = [to_text(cell) for cell in cells]
    for meaning in column.meanings:
        if meaning.exact or not cells or meaning.key in ("name", "cut_out", "date"):
            fits = True
        elif layout.type_of(meaning.key) is bool:
            fits = any(is_answer(cell) or to_text(cell).lower() == "x" for cell in cells)
        elif meaning.key == "curve_radius_m" and not meaning.unit and set(texts) <= set("123456789"):
            fits = False  # the curves are numbered
        elif meaning.key == "count":
            counts = [re.fullmatch(r"\d\d?([.,]0+| ?[x\u00d7])?", text) for text in texts]
            only_counts = not column.meanings[1:] and not units_of("load_t").keys() >= set(texts)  # `Units`
            fits = only_counts or 2 * sum(map(bool, counts)) > len(texts)
        elif meaning.key in ("regime", "blocks"):
            fits = any(meant(meaning.key, text) for text in texts)
        elif meaning.key == "direction":
            fits = all(direction(text) is not None for text in texts)
            fits = fits and not (by_keys and len(set(texts)) == 1)  # `Down` throughout names the track
        elif meaning.key in (*GRADIENTS, "curve_radius_m") or meaning.unit:
            fits = any(char.isdigit() for text in texts for char in text) or UNCALCULATED in texts
            fits = fits or all(direction(text) == 0 or is_one_of("straight", text) for text in texts)
        else:
            others = [text for text in texts if not (is_figure(text) or text == UNCALCULATED or "+" in text)]
            zeros = "empty no off faults cut_out" if "brake" in meaning.key else "empty"
            fits = 2 * sum(not is_one_of(zeros, text) for text in others) <= len(texts)
        if fits:
            yield meaning


def _refuse_misspelt(
    unknown: list[Column], keyed: Keyed, layout: Layout, source: Source, origin: str
) -> None:
    absent = [key for key in layout.headings.model_keys if key not in keyed]
    for column in unknown:
        key = layout.headings.misspelt(column.title, absent)
        is_data = key and any(is_figure(cell) or is_answer(cell) for cell in column.cells.values())
        # One that speaks of brakes is questioned later, and more exactly.
        if key is None or not is_data or layout.type_of(key) is str or speaks_of_brakes(column.title):
            continue
        if has_unit(key) and not unit_in(column.title, key):
            units = listed(dict.fromkeys(unit.name for unit in units_of(key).values()), "or")
            answer = IGNORE
            fix = f"if it is the {stem(key)}, head it so with its true unit ({units}). If not, remove it"
        else:
            answer = _in_own_unit(key, column.title)
            fix = f"did you mean {answer!r}? Rename it"
        fix += source.how_to_map(column.title, answer)
        raise InputError(f"{origin}: unknown column {column.label}; {fix}")


def _in_own_unit(key: str, title: str) -> str:
    """The key in the heading's unit, since advice to rename kilometres as metres would be followed."""
    unit = unit_in(title, key) if has_unit(key) else None
    return key if unit is None or unit.size == 1 else f"{stem(key)}_{unit.name.replace(' ', '')}"


def _missing(choices: Sequence[str], unknown: list[Column], source: Source) -> str:
    key = choices[0]
    numeric = [column for column in unknown if any(map(is_figure, column.cells.values()))]
    if not numeric:
        return f"the column {key} is missing; add it"
    title = max(numeric, key=lambda column: has_unit(key) and unit_in(column.title, key) is not None).title
    return (
        f"the column {key} is missing, and {listed(column.label for column in numeric)} could not be "
        f"understood; give the right one a heading such as {listed(choices[:2], 'or')}, in its true unit"
        + source.how_to_map(title, _in_own_unit(key, title))
    )
