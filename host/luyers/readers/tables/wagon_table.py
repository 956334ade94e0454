"""Makes the rows of a wagon list into wagons and a locomotive."""

import math
from typing import Any

from luyers.errors import InputError
from luyers.railway.equipment import MAX_CAPACITY_T
from luyers.railway.uic import MAX_AXLE_T
from luyers.readers.notes import listed, rows_named
from luyers.readers.tables.brakes import RATINGS, brake_of, is_brake_sheet, is_cut_out, refuse_unread_brakes
from luyers.readers.tables.cells import is_blank, is_off
from luyers.readers.tables.header import IGNORE, Layout
from luyers.readers.tables.locomotives import GROSS, check_leader, is_locomotive, locomotive_of
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vehicle_rows import keep_vehicles
from luyers.readers.tables.vocabulary import meant
from luyers.scenario.blocks import BlockKeys
from luyers.scenario.checking import validated
from luyers.scenario.train import Locomotive, Wagon

WAGON_LIST = Layout("wagons", Wagon, [("tare_t", *GROSS, "weight_t"), ("load_t", *GROSS, "weight_t")])

_EMPTY = "the cell is empty; fill it in"
_ROUNDING_T = 1.0  # lists often give the gross weight to the whole tonne
_DESCRIPTIONS = ("axles", "length_m", "speed_limit_kmh", "regime", "blocks")
_UIC_KEYS = (*BlockKeys.model_fields, *RATINGS)
_PARTS = {"tare_t", "load_t"}
_MOST_USUAL_SHARE = 1.8  # a coach in regime R stays below it
_MOST_BRAKED_AXLE_T = 18.4  # with the default blocks


def read_vehicles(table: UserTable, with_blocks: bool) -> tuple[list[Wagon], Locomotive | None]:
    _settle_columns(table)
    keep_vehicles(table)
    refuse_unread_brakes(table)
    gross_will_do = with_blocks and is_brake_sheet(table) and "empty_braked_weight_t" not in table.columns
    if not table.columns.keys() & _PARTS and not gross_will_do:
        fix = 'add it, or a column of loads. Gross and braked weight are enough only with equipment = "uic"'
        raise InputError(f"{table.header_origin}: the column tare_t is missing; {fix}")
    engines = [row for row in table.rows if is_locomotive(table, row)]
    rows = [row for row in table.rows if row not in engines]
    locomotive = locomotive_of(table, engines, with_blocks)
    unused = [column.label for key, (column, _) in table.columns.items() if key in _UIC_KEYS]
    if unused and not with_blocks:
        table.note(f'{listed(unused)} would count only with equipment = "uic" under [brake]')
    wagons = [_wagon(table, row, with_blocks) for row in rows]
    if wagons and not locomotive:
        check_leader(table, rows[0], wagons)
    _account_for_empty_cells(table, dict(zip(rows, wagons, strict=True)))
    return wagons, locomotive


def _settle_columns(table: UserTable) -> None:
    """A bare `Weight` is the gross weight where it is the only mass."""
    bare = table.columns.pop("weight_t", None)
    masses = table.columns.keys() & {*_PARTS, *GROSS}
    if bare and masses in ({"tare_t"}, {"load_t"}):
        raise table.question(bare[0], "does not say which mass it is; head it tare, load or gross", "gross_t")
    if bare and not masses:
        table.columns["total_t"] = bare
    for column in table.other_columns:  # words where a figure belongs are refused, cell by cell
        if is_brake_sheet(table) and len(column.meanings) == 1 and column.meanings[0].key in _DESCRIPTIONS:
            table.columns.setdefault(column.meanings[0].key, (column, column.meanings[0]))


def _wagon(table: UserTable, row: int, with_blocks: bool) -> Wagon:
    values = table.values(row, [key for key in Wagon.model_fields if key not in BlockKeys.model_fields])
    if "tare_t" not in values or "load_t" not in values:
        values |= _from_gross(table, row, values)
    else:
        _check_gross(table, row, values)
    if "tare_t" not in values or ("load_t" not in values and "load_t" not in table.columns):
        keys = [key for key in ("tare_t", *GROSS) if key in table.columns and key not in values]
        raise table.fault(row, keys[0], _EMPTY)
    gross_t = values["tare_t"] + values.setdefault("load_t", 0.0)
    if with_blocks:
        values |= _block_values(table, row, gross_t)
    if "capacity_t" not in values:
        values["capacity_t"] = _capacity_t(table, row, values)
    has_blocks = is_brake_sheet(table) or table.columns.keys() & {"blocks", "block_count"}
    if with_blocks and has_blocks and "axles" not in table.columns:  # they set the number of blocks
        table.note(f"no axles are given, so they come in pairs that carry at most {MAX_AXLE_T:g} t each")
        full_t = values["tare_t"] + values["capacity_t"]
        to_brake = min(values.get("braked_weight_t", 0), full_t) / _MOST_BRAKED_AXLE_T
        values["axles"] = 2 * math.ceil(max(full_t / MAX_AXLE_T, to_brake) / 2)
    values |= {"braked": False} if is_cut_out(table, row) else {}
    try:
        return validated(Wagon, values, table.origin(row))
    except InputError as error:
        may_pull = "can give" in str(error) and not values["load_t"]
        raise InputError(str(error) + ", or put 'locomotive' in its name if it is one" * may_pull) from None


def _capacity_t(table: UserTable, row: int, values: dict[str, Any]) -> float:
    tare_t, load_t = values["tare_t"], values["load_t"]
    if (most_t := table.value(row, "max_gross_t")) is not None:
        return float(round(most_t - tare_t, 6))
    if "capacity_t" in table.columns and table.cell(row, "capacity_t") == "":
        raise table.fault(row, "capacity_t", _EMPTY)
    if load_t > MAX_CAPACITY_T:
        raise table.fault(row, "load_t", f"{load_t:g} t is over the limit; use {MAX_CAPACITY_T} t or less")
    follows_load = "empty_braked_weight_t" in values and "changeover_t" not in values
    if follows_load and values.get("braked_weight_t", 0) > tare_t + load_t:
        raise table.fault(row, "empty_braked_weight_t", "it may hold here; give a changeover or a capacity")
    table.note("a wagon with no capacity is taken to be full, so its capacity is its load")
    return float(max(load_t, values.get("changeover_t", 0) - tare_t))


def _block_values(table: UserTable, row: int, gross_t: float) -> dict[str, Any]:
    brake, written = brake_of(table, row, gross_t), table.cell(row, "blocks")
    if "braked" in brake:
        return brake
    values = table.values(row, BlockKeys.model_fields.keys() - {"braked_weight_t", "regime", "blocks"})
    values |= brake
    if values.get("empty_braked_weight_t", values.get("braked_weight_t", 0)) > _MOST_USUAL_SHARE * gross_t:
        table.note_row(row, "the braked weight is far over the mass, so check that it holds at this load")
    if is_blank(written) or is_off(written):
        return values
    blocks = meant("blocks", table.value(row, "blocks")) or written
    return values | ({"disc_brake": True} if blocks == "pads" else {"blocks": blocks})


def _from_gross(table: UserTable, row: int, values: dict[str, Any]) -> dict[str, float]:
    """The load or the tare, whichever is missing."""
    key = next((key for key in GROSS if table.cell(row, key) != ""), "gross_t")
    gross_t, count = table.value(row, key), values.get("count", 1)
    known_t = values.get("tare_t", values.get("load_t", 0.0))
    if gross_t is None or ("tare_t" not in values and table.columns.keys() & _PARTS == {"tare_t"}):
        return {}
    if key == "total_t" and count > 1 and gross_t >= count * known_t:
        if "tare_t" not in values or gross_t - known_t <= values.get("capacity_t", gross_t):
            words = f"may be the weight of one wagon or of all {count}; give the load or gross weight of one"
            raise table.fault(row, key, f"{gross_t:g} t {words}")
        gross_t /= count
        table.note(f"{table.columns[key][0].label} is taken as the weight of all the wagons of a row")
    if gross_t < known_t:
        words = f"{gross_t:g} t is less than the tare or the load, {known_t:g} t; correct one"
        raise table.fault(row, key, words)
    if "tare_t" in values:
        return {"load_t": round(gross_t - known_t, 6)}
    if "load_t" not in table.columns:
        table.note("there is neither a tare nor a load, so the gross weight stands as the tare")
    return {"tare_t": round(gross_t - known_t, 6), "load_t": known_t}


def _check_gross(table: UserTable, row: int, values: dict[str, Any]) -> None:
    """A gross weight that disagrees shows that a column is not what it seems."""
    own_t, counts = values["tare_t"] + values["load_t"], (1, values.get("count") or 1)
    for key in GROSS:
        gross_t = table.peek(row, key)
        if gross_t is not None and min(abs(gross_t / count - own_t) for count in counts) > _ROUNDING_T:
            column, words = table.columns[key][0], "is not the tare and the load together"
            if not table.is_exact("load_t"):
                fix = "correct one or remove the column"
                raise table.fault(row, key, f"{gross_t:g} t {words}, {own_t:g} t; {fix}", IGNORE)
            table.note_row(row, f"{column.label} {words}, and is not used")


def _account_for_empty_cells(table: UserTable, wagons: dict[int, Wagon]) -> None:
    for key in filter(Wagon.model_fields.__contains__, table.columns):
        default, written = Wagon.model_fields[key].default, {row: table.peek(row, key) for row in wagons}
        empty = [row for row in wagons if written[row] is None and getattr(wagons[row], key) == default]
        # Where only the default answer is ever written, a blank more likely means the opposite.
        if empty and default is True and set(written.values()) == {None, default}:
            raise table.fault(empty[0], key, "the empty cell may mean yes or no; write one of them")
        if empty and default not in (None, "") and key not in ("tare_t", "capacity_t"):
            shown = ("no", "yes")[default] if isinstance(default, bool) else f"{default:g}"
            table.note(f"the empty {key.removesuffix('_t')} in {rows_named(empty)} is taken as {shown}")
