"""Reads what a brake sheet says of a vehicle's brake. In doubt it takes the weaker brake, or asks."""

import re
from typing import Any

from luyers.readers.tables.cells import is_blank, is_off, to_text
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import is_one_of, meant, mentions, only_mentions, speaks_of_brakes

WEIGHTS = {"braked_weight_t": None} | {f"{regime.lower()}_braked_weight_t": regime for regime in "PGR"}
RATINGS = (*WEIGHTS, "braked_percent", "block_force_kn")
_G = re.compile(r"\b[GM]\b")  # M is its French and Spanish letter


def is_brake_sheet(table: UserTable) -> bool:
    return not table.columns.keys().isdisjoint(RATINGS)


def refuse_unread_brakes(table: UserTable) -> None:
    """Such a column may cut a brake out or slow it, so it is not passed over."""
    is_sheet = is_brake_sheet(table)
    for column in table.other_columns:
        texts = [to_text(column.cells[row]) for row in table.rows if not is_blank(column.cells.get(row, ""))]
        regimes = {meant("regime", text) if is_sheet or len(text) == 1 else None for text in texts}
        slows = regimes - {"P", "R"} == {"G"} and (is_sheet or not column.meanings)
        is_unknown = _is_named(table, column.title) and not _are_details(column.title, texts)
        if texts and not column.mapped and (is_unknown or (slows and "regime" not in table.columns)):
            fix = "head it braked_weight_t, regime, blocks or cut_out if it is one of them, or else remove it"
            raise table.question(column, f"may tell of the brakes, and is not understood; {fix}")
    for remark in table.remarks:
        if speaks_of_brakes(remark) and mentions("off faults cut_out", remark):
            table.note(f"no brake is cut out by the remark {remark!r}; say so in the vehicle's row")


def _is_named(table: UserTable, title: str) -> bool:
    words = "cut_out faults brake_parts" if is_brake_sheet(table) else "cut_out"
    return speaks_of_brakes(title) or mentions(words, title) or is_one_of("short_for_brakes", title)


def _are_details(title: str, texts: list[str]) -> bool:
    """Such as the brake's make, or the date of its test. A cell that says "off" cuts the brake out."""
    others = [text for text in texts if not is_off(text)]
    if only_mentions("brake_details", title):
        return all(mentions("brake_details yes working", text) or re.search(r"\d", text) for text in others)
    return bool(others) and all(mentions("brake_details", text) for text in others)


def brake_of(table: UserTable, row: int, gross_t: float) -> dict[str, Any]:
    """Its braked weight and regime as far as the sheet gives them, or that it has no brake."""
    cells = {own: table.value(row, key) for key, own in WEIGHTS.items() if not is_off(table.cell(row, key))}
    weights_t = {own: weight_t for own, weight_t in cells.items() if weight_t}
    regime = _regime(table, row) or (next(iter(weights_t)) if len(weights_t) == 1 else None)
    if not regime and any(mentions("regime", text) and _G.search(text) for text in table.remarks):
        regime = "G"
        table.note("the text round the table names regime G, so a vehicle that is given none runs in G")
    weight_t = weights_t.get(regime, weights_t.get(None))
    if weights_t and not (weight_t and (regime or len(weights_t) == 1)) and not is_cut_out(table, row):
        raise table.fault(row, "regime", "it is unclear which braked weight counts; give the regime of one")
    if not table.columns.keys() & WEIGHTS.keys() and (percent := table.value(row, "braked_percent")):
        weight_t = percent * gross_t / 100
    # An empty cell counts like a dash, unless the key `braked` itself says yes or the column is unused.
    rows = [row] if table.is_exact("braked") and table.peek(row, "braked") else table.rows
    is_expected = any(table.cell(each, key) != "" for each in rows for key in RATINGS)
    if is_expected and not weight_t and not table.peek(row, "block_force_kn"):
        table.note_row(row, "no braked weight is given, so the vehicle is unbraked")
        return {"braked": False}
    if regime == "R":
        regime = "P"
        table.note_row(row, "regime R runs as P, which is as quick, with the braked weight that is given")
    return {key: value for key, value in (("braked_weight_t", weight_t), ("regime", regime)) if value}


def _regime(table: UserTable, row: int) -> str | None:
    text = to_text(table.cell(row, "regime"))
    if not (meant("regime", text) or is_blank(text) or is_off(text)):
        raise table.fault(row, "regime", f"{text!r} is no regime; write P or G")
    return meant("regime", text)


def is_cut_out(table: UserTable, row: int) -> bool:
    """By any mark in the column for that, by a word in place of its regime or blocks, or by a remark."""
    mark, regime = (to_text(table.cell(row, key)) for key in ("cut_out", "regime"))
    found = not (is_blank(mark) or is_one_of("no working", mark))
    found |= is_off(regime) or (bool(regime) and is_blank(regime)) or is_off(table.cell(row, "blocks"))
    for column in [*table.name_columns, *table.other_columns]:
        text = to_text(column.cells.get(row, ""))
        if not column.mapped and not mentions("other_brakes", column.title):
            found |= mentions("cut_out", text) or (is_off(text) and _is_named(table, column.title))
            denials = (clause for clause in re.split("[,;]", text) if mentions("off faults", clause))
            found |= any(speaks_of_brakes(f"{column.title} {clause}") for clause in denials)
            found |= is_brake_sheet(table) and is_one_of("states", column.title) and is_one_of("faults", text)
    if found:
        table.note_row(row, "the brake is cut out")
    return found
