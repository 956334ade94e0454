"""Makes the rows of a wagon list into wagons and a locomotive."""

import math
import re
from itertools import pairwise
from typing import Any

from luyers.errors import InputError
from luyers.railway.equipment import MAX_CAPACITY_T
from luyers.readers.cells import is_figure, to_text
from luyers.readers.header import IGNORE, Column, Layout
from luyers.readers.notes import listed, rows_named
from luyers.readers.rolling_stock import MAX_AXLE_LOAD_T
from luyers.readers.sums import Entry, SumFinder
from luyers.readers.table import UserTable
from luyers.readers.vocabulary import folded, is_one_of, meanings, mentions, plain_words, word_list
from luyers.scenario.blocks import BlockKeys
from luyers.scenario.checking import quoted, validated
from luyers.scenario.train import MAX_WAGONS, Locomotive, Wagon

_GROSS = ("gross_t", "total_t")
_MASSES = ("tare_t", "capacity_t", "load_t", *_GROSS, "max_gross_t")
_ADDED_UP = ("axles", "length_m", "braked_weight_t")
WAGON_LIST = Layout("wagons", Wagon, [("tare_t", *_GROSS), ("load_t", *_GROSS)])

_EMPTY = "the cell is empty; fill it in"
_MOST_ROWS = 3 * MAX_WAGONS  # with a subtotal and a heading for every wagon
_ROUNDING_T = 1.0  # lists often give the gross weight to the whole tonne
_LIGHTEST_UNNAMED_LOCOMOTIVE_T = 40
_LARGEST_USUAL_COUNT = 30


def read_vehicles(table: UserTable, with_blocks: bool) -> tuple[list[Wagon], Locomotive | None]:
    _skip_text(table)
    if len(table.rows) > _MOST_ROWS:
        raise InputError(
            f"{table.header_origin}: there are over {MAX_WAGONS} wagons below it; shorten the train"
        )
    _skip_sums(table)
    _check_counts(table)
    _put_in_order(table)
    engines = [row for row in table.rows if _is_locomotive(table, row)]
    rows = [row for row in table.rows if row not in engines]
    locomotive = _locomotive(table, engines) if engines else None
    if not with_blocks and (
        unused := [table.columns.pop(key)[0].label for key in BlockKeys.model_fields if key in table.columns]
    ):
        table.note(f'{listed(unused)} would count only with equipment = "uic" under [brake]')
    wagons = [validated(Wagon, _wagon_values(table, row), table.origin(row)) for row in rows]
    if wagons and not engines:
        _check_leader(table, rows[0], wagons)
    for row, remark in table.remarks.items():
        if not engines and mentions("locomotives", remark):
            table.note(f"the locomotive that row {row} speaks of is not read; give it under [locomotive]")
    _account_for_empty_cells(table, rows, wagons)
    return wagons, locomotive


def _name_columns(table: UserTable) -> list[Column]:
    named = [column for column in table.other_columns if any(each.key == "name" for each in column.meanings)]
    return [table.columns["name"][0], *named] if "name" in table.columns else named


def _label(table: UserTable, row: int) -> str:
    """What the row is called. The label of a sum stands first, whatever that column is."""
    texts = [to_text(column.cells[row]) for column in _name_columns(table) if row in column.cells]
    first = table.filled(row)[0]
    if not is_figure(first) and first not in texts and (not texts or mentions("sums", first)):
        texts.insert(0, first)
    return " ".join(text for text in texts if plain_words(text) and not text.startswith("="))


def _skip_text(table: UserTable) -> None:
    """Skips headings of groups and remarks, but not what may be a wagon with its masses left out."""
    data = [row for row in table.rows if table.has_figures(row)]
    skipped = []
    for row in table.rows:
        text = " ".join(table.filled(row))
        is_remark = (
            len(plain_words(text)) > 2 or not re.fullmatch(r"\w[\w -]*", text) or mentions("sums", text)
        )
        among_data = (
            row - 1 in data and table.rows[0] in data and not mentions("sums", _label(table, row - 1))
        )
        numbered = table.filled(row)[0].isdecimal() and row < max(data, default=0)
        if (
            row not in data
            and not numbered
            and (is_remark or not among_data)
            and not _is_locomotive(table, row)
        ):
            skipped.append(row)
    # Below a gap or a sum, a label with one figure is a remark such as "Brake percentage: 65".
    foot = []
    for before, row in reversed(list(pairwise(data))):
        if len(table.filled(row)) > 2 or len(table.filled(data[0])) <= 2 or is_figure(table.filled(row)[0]):
            break
        foot.append(row)
        if row > before + 1 or mentions("sums", _label(table, before)) or _label(table, row).endswith(":"):
            skipped += [each for each in foot if not mentions("sums", _label(table, each))]
    table.skip(skipped, "a row of text")


def _whole_numbers(column: Column, rows: list[int]) -> list[int] | None:
    texts = [to_text(column.cells[row]) for row in rows if row in column.cells]
    return (
        [int(text) for text in texts]
        if texts and all(re.fullmatch(r"\d{1,15}", text) for text in texts)
        else None
    )


def _put_in_order(table: UserTable) -> None:
    """A list may be sorted by something else, and give each vehicle's place in a column."""
    for column in [*_name_columns(table), *table.other_columns]:
        places = _whole_numbers(column, table.rows) or []
        whole_train = len(places) == len(table.rows) and sorted(places) == list(
            range(min(places), max(places) + 1)
        )
        if (
            whole_train
            and places != sorted(places)
            and mentions("places_in_train", column.title)
            and not column.mapped
        ):
            table.rows = [row for _, row in sorted(zip(places, table.rows, strict=True))]
            table.note(
                f"the vehicles are put in the order of the column {column.label}, with the lowest first"
            )
            return


def _check_counts(table: UserTable) -> None:
    """A column such as `No.` may count the wagons of a row, or number them."""
    counted = table.columns["count"][0] if "count" in table.columns else None
    for column in [counted] if counted else [*_name_columns(table), *table.other_columns]:
        numbers = _whole_numbers(column, table.rows)
        if not numbers or column.mapped or (counted and table.is_exact("count")):
            continue
        either = is_one_of("numbering", "".join(plain_words(column.title)))
        rising = all(before < after for before, after in pairwise(numbers))
        falling_by_one = numbers == list(range(len(numbers), 0, -1))
        if counted:
            in_doubt = either and len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))
        elif either:
            in_doubt = (
                max(numbers) <= _LARGEST_USUAL_COUNT and not falling_by_one and not (rising and numbers[1:])
            )
        else:
            in_doubt = (
                not column.meanings
                and not rising
                and table.layout.headings.mentioned(column.title, ["count"])
                and max(numbers) <= MAX_WAGONS
            )
        if in_doubt:
            raise InputError(
                f"{table.header_origin}: the column {column.label} may count the wagons of each row, or only "
                f"number them; head it 'count' or 'id'{table.source.how_to_map(column.title, 'count')}"
            )


def _skip_sums(table: UserTable) -> None:
    names = {column.index for column in _name_columns(table)}
    descriptive = [column for column in table.other_columns if not all(map(is_figure, column.cells.values()))]
    descriptive += [
        column for key, (column, _) in table.columns.items() if key not in (*_MASSES, *_ADDED_UP, "count")
    ]

    def entry(row: int) -> Entry:
        masses, others = (
            {key: value for key in keys if (value := table.peek(row, key)) is not None}
            for keys in (_MASSES, _ADDED_UP)
        )
        described = frozenset(column.index for column in descriptive if row in column.cells) - names
        return Entry(
            row,
            _label(table, row),
            table.peek(row, "count"),
            masses,
            others,
            described,
            _is_locomotive(table, row),
        )

    found = SumFinder([entry(row) for row in table.rows], table.sheet_origin)
    table.skip((each.row for each in found.sums), "a row of sums")
    for each in found.wrong_sums:
        table.note(f"row {each.row} is not the sum of the rows above it, so check that none is missing")
    for each in found.lookalikes:
        table.note(f"row {each.row} is taken as a wagon, though its masses are the sums of rows above it")


def _is_locomotive(table: UserTable, row: int) -> bool:
    """It is called one, and carries nothing: `Loco coal` and `Engine parts` are wagons."""
    if table.peek(row, "load_t") or table.peek(row, "capacity_t") or mentions("sums", _label(table, row)):
        return False
    tare_t, gross_t = table.peek(row, "tare_t"), table.peek(row, "gross_t") or table.peek(row, "total_t")
    if any(is_one_of("locomotives", text) for text in table.filled(row)):
        return not (tare_t and gross_t and gross_t > 1.5 * tare_t * (table.peek(row, "count") or 1))
    words = plain_words(_label(table, row))
    series = any(
        word in word_list("locomotive_series") and after.isdigit() for word, after in pairwise(words)
    )
    if (
        series
        and (tare_t or gross_t or 0) >= _LIGHTEST_UNNAMED_LOCOMOTIVE_T
        and not mentions("wagons", " ".join(words))
    ):
        return True
    return mentions("locomotives", " ".join(words)) and not {"wagon", "van", "coal", "tender"} & set(
        words[-1:]
    )


def _check_leader(table: UserTable, row: int, wagons: list[Wagon]) -> None:
    first, *others = wagons
    heavy = first.tare_t >= max([_LIGHTEST_UNNAMED_LOCOMOTIVE_T, *(wagon.tare_t for wagon in others)])
    if (
        others
        and heavy
        and not first.capacity_t
        and not mentions("wagons", _label(table, row))
        and any(wagon.capacity_t for wagon in others)
    ):
        raise InputError(
            f"{table.origin(row)}: this may be the locomotive, as it leads, weighs {first.tare_t:g} t and "
            "carries nothing; put the word 'locomotive' or 'wagon' in its name"
        )


def _wagon_values(table: UserTable, row: int) -> dict[str, Any]:
    values = table.values(row, Wagon.model_fields)
    if "tare_t" not in values or "load_t" not in values:
        values |= _from_gross(table, row, values)
    else:
        _check_gross(table, row, values)
    if "tare_t" not in values:
        if "tare_t" not in table.columns and "load_t" not in table.columns:
            raise InputError(
                f"{table.header_origin}: the column tare_t is missing; add it, or a column of loads"
            )
        raise table.fault(row, "tare_t", _EMPTY)
    if "load_t" not in values and "load_t" not in table.columns:
        raise table.fault(row, next(key for key in _GROSS if key in table.columns), _EMPTY)
    values.setdefault("load_t", 0.0)
    if "capacity_t" not in values:
        if (most_t := table.value(row, "max_gross_t")) is not None:
            values["capacity_t"] = round(most_t - values["tare_t"], 6)
        elif "capacity_t" in table.columns and table.cell(row, "capacity_t") == "":
            raise table.fault(row, "capacity_t", _EMPTY)
        else:
            if values["load_t"] > MAX_CAPACITY_T:
                load = f"{values['load_t']:g} t is more than the simulated wagons carry"
                raise table.fault(row, "load_t", f"{load}; use {MAX_CAPACITY_T} t or less")
            values["capacity_t"] = max(values["load_t"], values.get("changeover_t", 0) - values["tare_t"])
            table.note("a wagon with no capacity is taken to be full, so its capacity is its load")
    return _with_block_keys(table, values) if values.keys() & BlockKeys.model_fields.keys() else values


def _with_block_keys(table: UserTable, values: dict[str, Any]) -> dict[str, Any]:
    if "blocks" in values:
        values["blocks"] = meanings("blocks").get(folded(values["blocks"]), values["blocks"])
    if values.get("braked_weight_t") == 0:
        table.note("a wagon with a braked weight of 0 is unbraked")
        values = {key: value for key, value in values.items() if key not in BlockKeys.model_fields} | {
            "braked": False
        }
    if "axles" not in table.columns:  # they set the number of blocks, and so the most braked weight
        table.note(f"no axles are given, so they come in pairs that carry at most {MAX_AXLE_LOAD_T:g} t each")
        values["axles"] = 2 * max(
            math.ceil((values["tare_t"] + values["capacity_t"]) / (2 * MAX_AXLE_LOAD_T)), 1
        )
    return values


def _from_gross(table: UserTable, row: int, values: dict[str, Any]) -> dict[str, float]:
    """The load or the tare, whichever is missing."""
    key = next((key for key in _GROSS if table.cell(row, key) != ""), "gross_t")
    gross_t, count = table.value(row, key), values.get("count", 1)
    known_t = values.get("tare_t", values.get("load_t", 0.0 if "load_t" in table.columns else None))
    if gross_t is None or known_t is None:
        return {}
    if key == "total_t" and count > 1 and gross_t >= count * known_t:
        if "tare_t" not in values or gross_t - known_t <= values.get("capacity_t", gross_t):
            raise table.fault(
                row,
                key,
                f"{gross_t:g} t may be the weight of one wagon or of all {count}; give a load",
            )
        gross_t /= count
        table.note(f"{table.columns[key][0].label} is taken as the weight of all the wagons of a row")
    if gross_t < known_t:
        raise table.fault(
            row, key, f"{gross_t:g} t is less than the tare or the load, {known_t:g} t; correct one"
        )
    return {"load_t" if "tare_t" in values else "tare_t": round(gross_t - known_t, 6)}


def _check_gross(table: UserTable, row: int, values: dict[str, Any]) -> None:
    """A gross weight that disagrees shows that a column is not what it seems."""
    own_t, count = values["tare_t"] + values["load_t"], values.get("count", 1)
    for key in _GROSS:
        gross_t = table.peek(row, key)
        if gross_t is not None and all(
            abs(gross_t - times * own_t) > times * _ROUNDING_T for times in (1, count)
        ):
            if not table.is_exact("load_t"):
                fix = table.source.how_to_map(table.columns[key][0].title, IGNORE)
                raise table.fault(
                    row,
                    key,
                    f"{gross_t:g} t is not the tare and the load together, {own_t:g} t; "
                    f"correct one or remove the column{fix}",
                )
            table.note(
                f"{table.columns[key][0].label} is not always the tare and the load together, and is not used"
            )


def _locomotive(table: UserTable, rows: list[int]) -> Locomotive:
    """Several are joined into one."""
    units = []
    for row in rows:
        values = table.values(row, Locomotive.model_fields)
        count = table.value(row, "count") or 1
        values["mass_t"] = (
            table.peek(row, "gross_t")
            or table.value(row, "tare_t")
            or table.value(row, "gross_t")
            or (table.value(row, "total_t") or 0) / count
        )
        if not values["mass_t"]:
            raise table.fault(row, "tare_t", "the locomotive has no mass; fill it in, or remove the row")
        if count not in range(1, MAX_WAGONS):
            raise table.fault(row, "count", f"{count:g} is no number of locomotives; correct it")
        values.setdefault("braked", bool(table.peek(row, "braked_weight_t")))
        units += [validated(Locomotive, values, table.origin(row))] * count
    joined = units[0].model_dump(exclude_unset=True)
    if len(units) > 1:
        joined |= {key: sum(getattr(unit, key) for unit in units) for key in ("mass_t", "axles", "length_m")}
        joined["name"] = " + ".join(unit.name for unit in units if unit.name)
        joined["speed_limit_kmh"] = min(filter(None, (unit.speed_limit_kmh for unit in units)), default=None)
    locomotive = validated(Locomotive, joined, table.origin(rows[0]))
    table.note(
        f"{rows_named(rows)} ({quoted(locomotive.name)}) {'are' if rows[1:] else 'is'} taken as a "
        f"locomotive of {locomotive.mass_t:g} t at the head of the train. Unless [locomotive] says "
        f"otherwise, it is {'braked' if locomotive.braked else 'unbraked'} and has the default effort"
    )
    return locomotive


def _account_for_empty_cells(table: UserTable, rows: list[int], wagons: list[Wagon]) -> None:
    for key in table.columns:
        empty = [row for row in rows if key in Wagon.model_fields and table.peek(row, key) is None]
        if not empty or table.layout.type_of(key) is str or key in ("tare_t", "capacity_t"):
            continue
        # Where only the default answer is ever written, a blank more likely means the opposite.
        if (
            table.layout.type_of(key) is bool
            and empty != rows
            and len({getattr(wagon, key) for wagon in wagons}) == 1
        ):
            raise table.fault(empty[0], key, "the empty cell may mean yes or no; write one of them")
        default = Wagon.model_fields[key].default
        if key == "load_t":
            empty = [
                row for row, wagon in zip(rows, wagons, strict=True) if row in empty and not wagon.load_t
            ]
        if empty and key == "braked_weight_t":
            table.note(f"no braked weight is given in {rows_named(empty)}, so one is assumed")
        elif empty and default is not None:
            shown = "yes" if default is True else f"{default:g}"
            table.note(f"the empty {key.removesuffix('_t')} in {rows_named(empty)} is taken as {shown}")
