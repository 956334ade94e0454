"""Makes the rows of a wagon list into wagons and a locomotive."""

import math
from typing import Any

from luyers.errors import InputError
from luyers.railway.equipment import MAX_CAPACITY_T
from luyers.readers.notes import listed, rows_named
from luyers.readers.rolling_stock import MAX_AXLE_LOAD_T
from luyers.readers.tables.header import IGNORE, Layout
from luyers.readers.tables.locomotives import (
    check_leader,
    is_locomotive,
    locomotive_in_remarks,
    locomotive_of,
)
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vehicle_rows import GROSS, keep_vehicles
from luyers.readers.tables.vocabulary import folded, meanings
from luyers.scenario.blocks import BlockKeys
from luyers.scenario.checking import validated
from luyers.scenario.train import Locomotive, Wagon

WAGON_LIST = Layout("wagons", Wagon, [("tare_t", *GROSS), ("load_t", *GROSS)])

_EMPTY = "the cell is empty; fill it in"
_ROUNDING_T = 1.0  # lists often give the gross weight to the whole tonne


def read_vehicles(table: UserTable, with_blocks: bool) -> tuple[list[Wagon], Locomotive | None]:
    keep_vehicles(table)
    engines = [row for row in table.rows if is_locomotive(table, row)]
    rows = [row for row in table.rows if row not in engines]
    locomotive = locomotive_of(table, engines) if engines else locomotive_in_remarks(table)
    block_keys = [key for key in BlockKeys.model_fields if key in table.columns]
    if block_keys and not with_blocks:
        unused = listed(table.columns.pop(key)[0].label for key in block_keys)
        table.note(f'{unused} would count only with equipment = "uic" under [brake]')
    wagons = [validated(Wagon, _wagon_values(table, row), table.origin(row)) for row in rows]
    if wagons and not locomotive:
        check_leader(table, rows[0], wagons)
    _account_for_empty_cells(table, rows, wagons)
    return wagons, locomotive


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
        raise table.fault(row, next(key for key in GROSS if key in table.columns), _EMPTY)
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
        values = {key: value for key, value in values.items() if key not in BlockKeys.model_fields}
        values["braked"] = False
    if "axles" not in table.columns:  # they set the number of blocks, and so the most braked weight
        table.note(f"no axles are given, so they come in pairs that carry at most {MAX_AXLE_LOAD_T:g} t each")
        pairs = math.ceil((values["tare_t"] + values["capacity_t"]) / (2 * MAX_AXLE_LOAD_T))
        values["axles"] = 2 * max(pairs, 1)
    return values


def _from_gross(table: UserTable, row: int, values: dict[str, Any]) -> dict[str, float]:
    """The load or the tare, whichever is missing."""
    key = next((key for key in GROSS if table.cell(row, key) != ""), "gross_t")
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
    for key in GROSS:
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
