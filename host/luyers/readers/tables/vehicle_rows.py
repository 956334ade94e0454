"""Leaves of a wagon list only the rows that are vehicles, in the order of the train."""

import re
from itertools import pairwise

from luyers.errors import InputError
from luyers.railway.equipment import MAX_GROSS_T
from luyers.readers.tables.brakes import WEIGHTS
from luyers.readers.tables.cells import is_figure, to_text
from luyers.readers.tables.header import Column
from luyers.readers.tables.locomotives import GROSS, is_locomotive
from luyers.readers.tables.sums import Entry, SumFinder
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import is_one_of, mentions, plain_words, speaks_of_brakes
from luyers.scenario.train import MAX_WAGONS

_MASSES = ("tare_t", "capacity_t", "load_t", *GROSS, "max_gross_t")
_ADDED_UP = ("axles", "length_m", *WEIGHTS)
_MOST_ROWS = 3 * MAX_WAGONS  # with a subtotal and a heading for every wagon
_LARGEST_USUAL_COUNT = 30


def keep_vehicles(table: UserTable) -> None:
    if len(table.rows) > _MOST_ROWS and sum(map(table.has_figures, table.rows)) > _MOST_ROWS:
        raise InputError(f"{table.sheet_origin}: it lists over {MAX_WAGONS} wagons; shorten the train")
    _skip_text(table)
    _skip_sums(table)
    _check_counts(table)
    _put_in_order(table)


def _skip_text(table: UserTable) -> None:
    """Skips headings of groups and remarks, but not what may be a wagon with its masses left out."""
    data = [row for row in table.rows if table.has_figures(row)]
    skipped = [row for row in table.rows if row not in data and not _may_be_a_vehicle(table, row, data)]
    labels = {row: table.label(row) for row in data}
    skipped += [row for row in data if speaks_of_brakes(labels[row]) and mentions("figures", labels[row])]
    # Below a gap or a sum, a label with one figure is a remark, unless one figure is all that a wagon needs.
    needs_two = "tare_t" in table.columns or "load_t" in table.columns
    foot = []
    for before, row in reversed(list(pairwise(data))):
        if len(table.filled(row)) > 2 or len(table.filled(data[0])) <= 2 or is_figure(table.filled(row)[0]):
            break
        foot.append(row)
        if (row > before + 1 and needs_two) or mentions("sums", labels[before]) or labels[row].endswith(":"):
            skipped += [each for each in foot if not mentions("sums", labels[each])]
    table.skip(skipped, "a row of text")


def _may_be_a_vehicle(table: UserTable, row: int, data: list[int]) -> bool:
    """Of a row with no figures. A heading of a group follows a gap or a sum, or the table opens with one."""
    if table.is_keyed and all(table.cell(row, key) == "" for key in filter(table.is_exact, table.columns)):
        return False
    text = " ".join(table.filled(row))
    is_a_name = not plain_words(text)[2:] and re.fullmatch(r"\w[\w -]*", text) and not mentions("sums", text)
    among_data = row - 1 in data and table.rows[0] in data and not mentions("sums", table.label(row - 1))
    numbered = table.filled(row)[0].isdecimal() and row < max(data, default=0)
    return numbered or (bool(is_a_name) and among_data) or is_locomotive(table, row)


def _whole_numbers(column: Column, rows: list[int]) -> list[int]:
    """Empty unless the column holds nothing else."""
    texts = [to_text(column.cells[row]) for row in rows if row in column.cells]
    found = [re.fullmatch(r"(\d{1,15})(?:[.,]0)?", text) for text in texts]
    return [int(each[1]) for each in found if each] if all(found) else []


def _put_in_order(table: UserTable) -> None:
    """A list may be sorted by something else, and give each vehicle's place in a column."""
    for column in [*table.name_columns, *table.other_columns]:
        places = _whole_numbers(column, table.rows)
        if len(places) < len(table.rows) or column.mapped or not mentions("places_in_train", column.title):
            continue
        is_a_run = sorted(places) == list(range(min(places), min(places) + len(places))) and min(places) <= 2
        if is_a_run and places != sorted(places):
            table.rows = [row for _, row in sorted(zip(places, table.rows, strict=True))]
            table.note(f"the vehicles are put in the order of the column {column.label}, lowest first")
        return


def _check_counts(table: UserTable) -> None:
    """A column such as `No.` may count the wagons of a row, or number them."""
    counted = table.columns["count"][0] if "count" in table.columns else None
    for column in [counted] if counted else [*table.name_columns, *table.other_columns]:
        numbers = _whole_numbers(column, table.rows)
        if not numbers or column.mapped or (counted and table.is_exact("count")):
            continue
        either = is_one_of("numbering", "".join(plain_words(column.title)))
        rising = all(before < after for before, after in pairwise(numbers))
        in_turn = list(range(1, len(numbers) + 1))
        if counted:
            in_doubt = either and len(numbers) > 2 and numbers == in_turn
        elif either:
            are_counts = 1 <= min(numbers) <= max(numbers) <= _LARGEST_USUAL_COUNT
            in_doubt = are_counts and numbers != in_turn[::-1] and not (rising and numbers[1:])
        else:
            like_a_count = not column.meanings and table.layout.headings.mentioned(column.title, ["count"])
            in_doubt = like_a_count and not rising and 1 <= min(numbers) <= max(numbers) <= MAX_WAGONS
        if in_doubt and table.is_keyed:
            table.columns.pop("count", None)
            table.note(f"each row is one wagon; if {column.label} counts them, head it 'count'")
        elif in_doubt:
            words = "may count the wagons of each row, or only number them; head it 'count' or 'id'"
            raise table.question(column, words, "count")


def _skip_sums(table: UserTable) -> None:
    names = {column.index for column in table.name_columns}
    descriptive = [column for column in table.other_columns if not all(map(is_figure, column.cells.values()))]
    summed = (*_MASSES, *_ADDED_UP, "count")
    descriptive += [column for key, (column, _) in table.columns.items() if key not in summed]

    def entry(row: int) -> Entry:
        masses, others = (
            {key: value for key in keys if (value := table.peek(row, key)) is not None}
            for keys in (_MASSES, _ADDED_UP)
        )
        described = frozenset(column.index for column in descriptive if row in column.cells) - names
        whole = {"tare_t", "capacity_t", "load_t"} <= masses.keys()
        keyed = table.is_keyed and whole and masses["tare_t"] + masses["capacity_t"] <= MAX_GROSS_T
        label, count = table.label(row), table.peek(row, "count")
        return Entry(row, label, count, masses, others, described, is_locomotive(table, row), keyed)

    table.skip((each.row for each in SumFinder(list(map(entry, table.rows)), table).sums), "a row of sums")
