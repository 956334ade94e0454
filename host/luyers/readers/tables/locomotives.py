"""Finds the locomotive in a wagon list."""

import re
from itertools import pairwise

from luyers.errors import InputError
from luyers.readers.notes import rows_named
from luyers.readers.tables.brakes import WEIGHTS, brake_of, is_cut_out
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import is_one_of, mentions, plain_words, speaks_of_brakes
from luyers.scenario.checking import quoted, validated
from luyers.scenario.train import MAX_WAGONS, Locomotive, Wagon

GROSS = ("gross_t", "total_t")
_MOST_AXLES = 16
_LIGHTEST_UNNAMED_LOCOMOTIVE_T = 40
_HEAVIEST_LOCOMOTIVE_T = 220
_TONNES = r"(\d{2,3}(?:[.,]\d)?)"
_STATED_MASS = re.compile(rf"(?<![\d.,]){_TONNES} ?t(?:onnes)?\b|[(\[]t[)\]]:? {_TONNES}$")


def is_locomotive(table: UserTable, row: int) -> bool:
    """It is called one, and carries nothing: `Loco coal` and `Engine parts` are wagons."""
    if table.peek(row, "load_t") or table.peek(row, "capacity_t") or mentions("sums", table.label(row)):
        return False
    tare_t, gross_t = table.peek(row, "tare_t"), table.peek(row, "gross_t") or table.peek(row, "total_t") or 0
    if any(is_one_of("locomotives", text) for text in table.filled(row)):
        return not (tare_t and gross_t and gross_t > 1.5 * tare_t * (table.peek(row, "count") or 1))
    label = table.label(row)
    words = plain_words(label)
    if mentions("locomotives", label):
        return not is_one_of("for_locomotives", words[-1])
    series = any(is_one_of("locomotive_series", word) and after.isdigit() for word, after in pairwise(words))
    return series and (tare_t or gross_t) >= _LIGHTEST_UNNAMED_LOCOMOTIVE_T and not mentions("wagons", label)


def check_leader(table: UserTable, row: int, wagons: list[Wagon]) -> None:
    first, *others = wagons
    heavy = first.tare_t >= max([_LIGHTEST_UNNAMED_LOCOMOTIVE_T, *(wagon.tare_t for wagon in others)])
    alone_empty = not first.capacity_t and any(wagon.capacity_t for wagon in others)
    if heavy and alone_empty and not mentions("wagons", table.label(row)):
        words = f"this may be the locomotive, as it leads, weighs {first.tare_t:g} t and carries nothing"
        words += "; put the word 'locomotive' or 'wagon' in its name"
        if not table.is_keyed:
            raise InputError(f"{table.origin(row)}: {words}")
        table.note_row(row, f"it is taken as a wagon, but {words}")


def locomotive_of(table: UserTable, rows: list[int], with_blocks: bool) -> Locomotive | None:
    """Several are joined into one, which does not depend on their order."""
    if not rows:
        return _in_remarks(table)
    units = [unit for row in rows for unit in _units(table, row, with_blocks)]
    joined = max(units, key=lambda unit: unit.mass_t).model_dump(exclude_unset=True)
    if len(units) > 1:
        braked = [unit for unit in units if unit.braked]
        joined |= {key: sum(getattr(unit, key) for unit in units) for key in ("mass_t", "length_m")}
        joined |= {
            "name": " + ".join(unit.name for unit in units if unit.name),
            "axles": min(sum(unit.axles for unit in units), _MOST_AXLES),
            "speed_limit_kmh": min(filter(None, (unit.speed_limit_kmh for unit in units)), default=None),
            "braked": bool(braked),
            "braked_weight_t": sum(unit.braked_weight_t or 0 for unit in braked) or None,
            "regime": min((unit.regime for unit in braked), key=["G", None, "P"].index, default=None),
        }
        if 0 < len(braked) < len(units):
            joined["shoe_force_ratio"] = sum(u.shoe_force_ratio * u.mass_t for u in braked) / joined["mass_t"]
        if len({unit.regime for unit in braked}) > 1:
            table.note("the locomotives differ in their regimes, and all run in the slower")
    locomotive = validated(Locomotive, joined, table.origin(rows[0]))
    subject = f"{rows_named(rows)} ({quoted(locomotive.name)}) {'are' if rows[1:] else 'is'}"
    return _noted(table, subject, locomotive)


def _units(table: UserTable, row: int, with_blocks: bool) -> list[Locomotive]:
    values = table.values(row, Locomotive.model_fields.keys() - {"braked_weight_t", "regime"})
    count = table.value(row, "count") or 1
    if count not in range(1, MAX_WAGONS):
        raise table.fault(row, "count", f"{count:g} is no number of locomotives; correct it")
    values["mass_t"] = table.peek(row, "gross_t") or table.value(row, "tare_t") or table.value(row, "gross_t")
    values["mass_t"] = values["mass_t"] or (table.value(row, "total_t") or 0) / count
    if not values["mass_t"]:
        key = next(key for key in ("tare_t", *GROSS) if key in table.columns)
        raise table.fault(row, key, "the locomotive has no mass; fill it in, or remove the row")
    if with_blocks:
        values |= brake_of(table, row, values["mass_t"])
    elif any(table.peek(row, key) for key in WEIGHTS):
        values.setdefault("braked", True)
    values |= {"braked": False} if is_cut_out(table, row) else {}
    return [validated(Locomotive, values, table.origin(row))] * count


def _in_remarks(table: UserTable) -> Locomotive | None:
    """Such as the title "Locomotive: 120 t". A list headed by the keys themselves means only its rows."""
    for remark in table.remarks:
        if mentions("locomotives", remark):
            masses_t = [float("".join(found).replace(",", ".")) for found in _STATED_MASS.findall(remark)]
            of_another = mentions("hauled", remark) or speaks_of_brakes(remark) or table.is_keyed
            if len(masses_t) == 1 and masses_t[0] <= _HEAVIEST_LOCOMOTIVE_T and not of_another:
                locomotive = validated(Locomotive, {"mass_t": masses_t[0]}, table.sheet_origin)
                return _noted(table, f"{quoted(remark)} is", locomotive)
            table.note(f"no locomotive is read from {quoted(remark)}, so give any under [locomotive]")
    return None


def _noted(table: UserTable, subject: str, locomotive: Locomotive) -> Locomotive:
    table.note(
        f"{subject} taken as a locomotive of {locomotive.mass_t:g} t at the head of the train. Unless "
        f"[locomotive] says otherwise, it is {'braked' if locomotive.braked else 'unbraked'} and has "
        "the default tractive effort"
    )
    return locomotive
