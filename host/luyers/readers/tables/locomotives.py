"""Finds the locomotive in a wagon list."""

import re
from itertools import pairwise

from luyers.errors import InputError
from luyers.readers.notes import rows_named
from luyers.readers.tables.labels import label_of
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import is_one_of, mentions, plain_words
from luyers.scenario.checking import quoted, validated
from luyers.scenario.train import MAX_WAGONS, Locomotive, Wagon

_LIGHTEST_UNNAMED_LOCOMOTIVE_T = 40
_HEAVIEST_LOCOMOTIVE_T = 220
_STATED_MASS = re.compile(
    r"(?<![\d.,])(\d{2,3}(?:[.,]\d)?) ?t(?:onnes)?\b|[(\[]t[)\]]:? (\d{2,3}(?:[.,]\d)?)$"
)


def is_locomotive(table: UserTable, row: int) -> bool:
    """It is called one, and carries nothing: `Loco coal` and `Engine parts` are wagons."""
    if table.peek(row, "load_t") or table.peek(row, "capacity_t") or mentions("sums", label_of(table, row)):
        return False
    tare_t, gross_t = table.peek(row, "tare_t"), table.peek(row, "gross_t") or table.peek(row, "total_t")
    if any(is_one_of("locomotives", text) for text in table.filled(row)):
        return not (tare_t and gross_t and gross_t > 1.5 * tare_t * (table.peek(row, "count") or 1))
    label = label_of(table, row)
    words = plain_words(label)
    if mentions("locomotives", label):
        return words[-1] not in ("wagon", "van", "coal", "tender")
    series = any(is_one_of("locomotive_series", word) and after.isdigit() for word, after in pairwise(words))
    return (
        series
        and (tare_t or gross_t or 0) >= _LIGHTEST_UNNAMED_LOCOMOTIVE_T
        and not mentions("wagons", label)
    )


def check_leader(table: UserTable, row: int, wagons: list[Wagon]) -> None:
    first, *others = wagons
    heavy = first.tare_t >= max([_LIGHTEST_UNNAMED_LOCOMOTIVE_T, *(wagon.tare_t for wagon in others)])
    if (
        others
        and heavy
        and not first.capacity_t
        and not mentions("wagons", label_of(table, row))
        and any(wagon.capacity_t for wagon in others)
    ):
        raise InputError(
            f"{table.origin(row)}: this may be the locomotive, as it leads, weighs {first.tare_t:g} t and "
            "carries nothing; put the word 'locomotive' or 'wagon' in its name"
        )


def locomotive_of(table: UserTable, rows: list[int]) -> Locomotive:
    """Several are joined into one."""
    units = []
    for row in rows:
        values = table.values(row, Locomotive.model_fields.keys() - {"braked_weight_t", "regime"})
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
    subject = f"{rows_named(rows)} ({quoted(locomotive.name)}) {'are' if rows[1:] else 'is'}"
    return _noted(table, subject, locomotive)


def locomotive_in_remarks(table: UserTable) -> Locomotive | None:
    """Such as the title "Locomotive: 120 t". A list headed by the keys themselves means only its rows."""
    for remark in table.remarks:
        if mentions("locomotives", remark):
            masses_t = [float("".join(found).replace(",", ".")) for found in _STATED_MASS.findall(remark)]
            is_own_mass = (
                len(masses_t) == 1
                and masses_t[0] <= _HEAVIEST_LOCOMOTIVE_T
                and not mentions("hauled", remark)
            )
            if is_own_mass and not all(map(table.is_exact, ("tare_t", "capacity_t", "load_t"))):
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
