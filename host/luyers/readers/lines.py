"""Reads a line from a table or from a railtoolkit running path."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from luyers.readers import railtoolkit
from luyers.readers.notes import collecting_notes
from luyers.readers.source import Source
from luyers.readers.tables.line_table import LINE, read_sections
from luyers.readers.tables.table import UserTable
from luyers.scenario.checking import validated
from luyers.scenario.track import Section


class LineFile(Source):
    scenario_key: ClassVar = "path"

    id: str | None = None  # of a railtoolkit path


@dataclass(frozen=True)
class Line:
    sections: list[Section]
    end_m: float | None
    assumptions: list[str]


def read_line(source: LineFile, folder: Path = Path(), track_keys: Collection[str] = ()) -> Line:
    """`track_keys` are the keys that the scenario gives for the whole line."""
    path = folder / source.file
    with collecting_notes() as notes:
        if source.is_railtoolkit(path, ("id",)):
            line = _from_running_path(path, source.id)
        else:
            table = UserTable(source, path, LINE)
            line = Line(*read_sections(table, track_keys), [])
            table.note_reading()
    return replace(line, assumptions=notes + line.assumptions)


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
