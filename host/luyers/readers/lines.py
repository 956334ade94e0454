"""Reads a line from tables, railtoolkit running paths and TTOBench tracks."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from luyers.errors import InputError
from luyers.files.limits import MAX_LAYERS
from luyers.readers import railtoolkit, ttobench
from luyers.readers.layers import Line, laid_over
from luyers.readers.notes import collecting_notes, note
from luyers.readers.source import Source
from luyers.readers.tables.gradients import refuse_unread_gradient
from luyers.readers.tables.line_table import LINE, read_sections
from luyers.readers.tables.table import UserTable
from luyers.readers.yaml import read_yaml
from luyers.scenario.checking import validated
from luyers.scenario.track import Section


class LineFile(Source):
    scenario_key: ClassVar = "path"

    id: str | None = None  # of a railtoolkit path


def read_line(
    source: LineFile | Sequence[LineFile], folder: Path = Path(), track_keys: Collection[str] = ()
) -> Line:
    """Several are laid over each other. `track_keys` are those that the scenario gives for the whole line."""
    sources = [source] if isinstance(source, LineFile) else source
    if not 0 < len(sources) <= MAX_LAYERS:
        raise InputError(f"track.path: it lists {len(sources)} files or sheets; give 1 to {MAX_LAYERS}")
    layers, tables = [], []
    with collecting_notes() as notes:
        for each in sources:
            path = folder / each.file
            if each.is_railtoolkit(path, ("id",)):
                layers.append(_from_document(path, each.id))
            else:
                tables.append(UserTable(each, path, LINE))
                layers.append(read_sections(tables[-1], track_keys))
        line = laid_over(layers, sources[0].file) if layers[1:] else layers[0]
        sloped = any(section.gradient_permille is not None for section in line.sections)
        if not sloped and "gradient_permille" not in track_keys:
            for table in tables:
                refuse_unread_gradient(table)
            names = " and ".join(dict.fromkeys(Path(each.file).name for each in sources))
            note(f"In {names}, nothing that is read gives a gradient or a height, so the line is level.")
        for table in tables:
            table.note_reading([each.sheet for each in sources if each.file == table.source.file])
    return replace(line, assumptions=notes)


def _from_document(path: Path, wanted_id: str | None) -> Line:
    data = read_yaml(path)
    if not ttobench.is_track(data):
        return _from_running_path(data, path, wanted_id)
    if wanted_id is not None:
        raise InputError(f"{path}: `id` goes only with a railtoolkit file; remove it")
    return ttobench.read_track(data, path)


def _from_running_path(data: Any, path: Path, wanted_id: str | None) -> Line:
    paths = railtoolkit.parse_railtoolkit(data, path, railtoolkit.RunningPaths).paths
    chosen = railtoolkit.choose(paths, wanted_id, "id", path)
    points = chosen.characteristic_sections
    note("The path's resistance is taken as its gradient, though it may include the curves.")
    note("The path's last row only marks its end.")
    positions_m = [point.position for point in points]
    if chosen.descends:
        positions_m = [points[0].position - position_m for position_m in positions_m]
        note("The path's mileage falls. It is run as listed, and measured from its first row.")
    place = f"{path}: paths[{paths.index(chosen) + 1}].characteristic_sections"
    sections = []
    values: dict[str, float] = {}  # a value holds until a later point changes it
    for number, (point, start_m) in enumerate(zip(points[:-1], positions_m, strict=False), start=1):
        changes = {"start_m": start_m, "speed_limit_kmh": point.speed, "gradient_permille": point.resistance}
        values |= {key: value for key, value in changes.items() if value is not None}
        sections.append(validated(Section, values, f"{place}[{number}]"))
    return Line(sections, positions_m[-1], falls_from_m=points[0].position if chosen.descends else None)
