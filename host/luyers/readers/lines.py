"""Reads a line from a table or from a railtoolkit running path."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from pydantic import field_validator

from luyers.errors import InputError
from luyers.readers import railtoolkit
from luyers.readers.source import Source
from luyers.readers.table import read_table
from luyers.scenario.checking import validated
from luyers.scenario.track import Section


class LineFile(Source):
    id: str | None = None  # of a railtoolkit path


@dataclass(frozen=True)
class Line:
    sections: list[Section]
    end_m: float | None
    assumptions: list[str]


class _SectionRow(Section):
    end_m: float | None = None

    @field_validator("curve_radius_m", mode="before")
    @classmethod
    def _zero_is_straight(cls, radius_m: float) -> float | None:
        return radius_m or None


def read_line(source: LineFile, folder: Path = Path()) -> Line:
    path = folder / source.file
    if source.is_railtoolkit(path, ("id",)):
        return _from_running_path(path, source.id)
    return _from_table(path, source.sheet)


def _from_table(path: Path, sheet: str | None) -> Line:
    rows = read_table(path, _SectionRow, ("start_m",), sheet)
    for before, row in pairwise(rows):
        start = f"{row.origin}: start_m: {row.record.start_m:.10g}"
        if row.record.start_m <= before.record.start_m:
            raise InputError(f"{start} is not after the row before; sort the rows")
        if before.record.end_m not in (None, row.record.start_m):
            raise InputError(f"{start} is not the end_m of the row before; close the gap or the overlap")
    last = rows[-1]
    end_m = last.record.end_m
    if end_m is not None and end_m <= last.record.start_m:
        raise InputError(f"{last.origin}: end_m: {end_m:.10g} is not after start_m; raise it")
    if len(rows) > 1 and last.record.model_fields_set == {"start_m"}:
        end_m = rows.pop().record.start_m
    sections = [Section(**row.record.model_dump(exclude={"end_m"})) for row in rows]
    assumptions = [
        f"In {path.name}, an empty {key} is the track's own, and not that of the row above."
        for key in ("gradient_permille", "adhesion", "speed_limit_kmh")
        if len({getattr(section, key) is None for section in sections}) == 2
    ]
    return Line(sections, end_m, assumptions)


def _from_running_path(path: Path, wanted_id: str | None) -> Line:
    paths = railtoolkit.read_railtoolkit(path, railtoolkit.RunningPaths).paths
    chosen, assumptions = railtoolkit.choose(paths, wanted_id, "id", path)
    points = chosen.characteristic_sections
    assumptions += [
        "The path's resistance is taken as its gradient, though it may include the curves.",
        "The path's last row only marks its end.",
    ]
    positions_m = [point.position for point in points]
    if chosen.descends:
        positions_m = [points[0].position - position_m for position_m in positions_m]
        assumptions.append("The path's mileage falls. It is run as listed, and measured from its first row.")
    place = f"{path}: paths[{paths.index(chosen) + 1}].characteristic_sections"
    sections = []
    values: dict[str, float] = {}  # a value holds until a later point changes it
    for number, (point, start_m) in enumerate(zip(points[:-1], positions_m, strict=False), start=1):
        changes = {"start_m": start_m, "speed_limit_kmh": point.speed, "gradient_permille": point.resistance}
        values |= {key: value for key, value in changes.items() if value is not None}
        sections.append(validated(Section, values, f"{place}[{number}]"))
    return Line(sections, positions_m[-1], assumptions)
