"""Reads a track of the TTOBench library, which lists its limits, gradients and curves apart."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from luyers.errors import InputError
from luyers.readers.layers import Line, laid_over
from luyers.readers.notes import listed, note
from luyers.readers.railtoolkit import Entry
from luyers.readers.tables.vocabulary import Unit, folded, units_of
from luyers.scenario.checking import quoted, validated
from luyers.scenario.track import Section

# The columns of each list, and the keys of a section that they give.
_LISTS = {
    "speed limits": {"velocity": "speed_limit_kmh"},
    "gradients": {"slope": "gradient_permille"},
    "curvatures": {"radius at start": "curve_radius_m", "radius at end": "curve_radius_m"},
}


class _Stops(Entry):
    unit: str
    values: list[float] = Field(min_length=2)


class _Changes(Entry):
    units: dict[str, str]
    values: Annotated[list[list[Any]], Field(min_length=1)]


def is_track(data: Any) -> bool:
    return isinstance(data, dict) and "schema" not in data and not data.keys().isdisjoint(("stops", *_LISTS))


def read_track(data: dict[str, Any], path: Path) -> Line:
    if unknown := [quoted(key) for key in data if key not in ("metadata", "altitude", "stops", *_LISTS)]:
        if "gradients" not in data or "speed limits" not in data:
            raise InputError(f"{path}: unknown key {unknown[0]}; use {listed(map(quoted, _LISTS), 'or')}")
        note(f"In {path.name}, nothing is read from {listed(unknown)}.")
    stops = validated(_Stops, data.get("stops", {}), f"{path}: stops")
    *stops_m, end_m = map(_unit(stops.unit, "start_m", f"{path}: stops: unit").convert, stops.values)
    if stops_m[1:]:
        between = listed(f"{stop_m:.10g}" for stop_m in stops_m[1:])
        note(f"In {path.name}, the stops at {between} m are passed; driver.stop_at_m can name one.")
    layers = [_layer(data[name], name, end_m, f"{path}: {name}") for name in _LISTS if name in data]
    return laid_over([Line([Section(start_m=stops_m[0])], end_m), *layers], str(path))


def _unit(name: str | None, key: str, origin: str) -> Unit:
    if unit := units_of(key).get(folded(name or "")):
        return unit
    raise InputError(f"{origin} has no known unit; give m, km, km/h, m/s or permil, whichever fits")


def _layer(written: Any, name: str, end_m: float, origin: str) -> Line:
    changes, columns = validated(_Changes, written, origin), {"position": "start_m"} | _LISTS[name]
    units = [_unit(changes.units.get(own), key, f"{origin}: units: {own}") for own, key in columns.items()]
    key = list(columns.values())[-1]
    sections = []
    for number, row in enumerate(changes.values, start=1):
        place = f"{origin}: values[{number}]"
        try:
            start_m, *values = (unit.convert(float(cell)) for cell, unit in zip(row, units, strict=True))
            value = _mean_radius_m(*values) if values[1:] else values[0]
        except (ValueError, TypeError, ArithmeticError):
            raise InputError(f"{place}: it cannot be read; give {listed(columns)} as numbers") from None
        sections.append(validated(Section, {"start_m": start_m, key: value}, place))
    if any(a >= b for a, b in pairwise([*(section.start_m for section in sections), end_m])):
        raise InputError(f"{origin}: the positions must rise, and end before the last stop; sort them")
    return Line(sections, end_m)


def _mean_radius_m(first_m: float, last_m: float) -> float | None:
    """A transition's curvature changes evenly, and the resistance goes by its mean, whatever the hand."""
    first, last = 1 / first_m, 1 / last_m
    mean = abs(first + last) / 2 if first * last >= 0 else (first**2 + last**2) / (2 * abs(first - last))
    return round(1 / mean, 1) if mean else None
