"""Reads a track of the TTOBench library, which lists its limits, gradients and curves apart."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from luyers.errors import InputError
from luyers.railway.units import KMH_M_S
from luyers.readers.layers import Line, laid_over
from luyers.readers.notes import listed, note
from luyers.readers.railtoolkit import Entry
from luyers.scenario.checking import quoted, validated
from luyers.scenario.track import Section

_Length = Literal["m", "km"]
_SIZES = {"m": 1.0, "km": 1000.0, "km/h": 1.0, "m/s": 1 / KMH_M_S, "permil": 1.0}
# Each list's key of a section, and the units that its columns may have.
_POSITION: dict[str, tuple[str, ...]] = {"position": ("m", "km")}
_LISTS: dict[str, tuple[str, dict[str, tuple[str, ...]]]] = {
    "speed limits": ("speed_limit_kmh", _POSITION | {"velocity": ("km/h", "m/s")}),
    "gradients": ("gradient_permille", _POSITION | {"slope": ("permil",)}),
    "curvatures": (
        "curve_radius_m",
        _POSITION | dict.fromkeys(("radius at start", "radius at end"), ("m", "km")),
    ),
}


class _Stops(Entry):
    unit: _Length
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
    *stops_m, end_m = (round(stop * _SIZES[stops.unit], 6) for stop in stops.values)
    if stops_m[1:]:
        between = listed(f"{stop_m:.10g}" for stop_m in stops_m[1:])
        note(f"In {path.name}, the stops at {between} m are passed; driver.stop_at_m can name one.")
    layers = [_layer(data[name], name, end_m, f"{path}: {name}") for name in _LISTS if name in data]
    return laid_over([Line([Section(start_m=stops_m[0])], end_m), *layers], str(path))


def _layer(written: Any, name: str, end_m: float, origin: str) -> Line:
    changes, (key, columns) = validated(_Changes, written, origin), _LISTS[name]
    for column, units in columns.items():
        if changes.units.get(column) not in units:
            raise InputError(f"{origin}: units: {column} has no known unit; give {listed(units, 'or')}")
    sizes = [_SIZES[changes.units[column]] for column in columns]
    sections = []
    for number, row in enumerate(changes.values, start=1):
        place = f"{origin}: values[{number}]"
        try:
            start_m, *values = (round(float(cell) * size, 6) for cell, size in zip(row, sizes, strict=True))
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
