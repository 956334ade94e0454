"""Replaces the files that a scenario names with their contents, so that the scenario is whole."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from luyers.errors import InputError
from luyers.readers.lines import LineFile, read_line
from luyers.readers.notes import assuming
from luyers.readers.wagons import WagonFile, read_wagons
from luyers.scenario.checking import Model, validated
from luyers.scenario.kinds import KINDS
from luyers.scenario.table import Table


def with_wagon_file(data: dict[str, Any], origin: str, folder: Path) -> dict[str, Any]:
    brake = data.get("brake")
    kind = KINDS.get(str(brake.get("equipment"))) if isinstance(brake, dict) else None
    with_blocks = kind is not None and kind.takes_block_keys
    listed = read_wagons(_source(WagonFile, data["wagons"], f"{origin}: wagons"), folder, with_blocks)
    if listed.obstacles:
        raise InputError(listed.obstacles[0])
    data = assuming(data, listed.assumptions) | {"wagons": _tables(listed.wagons)}
    own = data.get("locomotive", {})
    if listed.locomotive and isinstance(own, dict):
        data["locomotive"] = listed.locomotive.model_dump(exclude_defaults=True) | own
    return data


def with_line_file(data: dict[str, Any], origin: str, folder: Path) -> dict[str, Any]:
    track = dict(data["track"])
    if "sections" in track:
        raise InputError(f"{origin}: track.path: the track has sections as well; remove one of the two")
    written = track.pop("path")
    entries = written if isinstance(written, list) else [written]
    line = read_line([_source(LineFile, entry, f"{origin}: track.path") for entry in entries], folder, track)
    sections, start = _tables(line.sections), data.get("start")
    if line.has_gaps:  # a scenario may reach past the ranges, and there the track is its own too
        start_m, end_m = start.get("position_m") if isinstance(start, dict) else None, track.get("end_m")
        if isinstance(start_m, int | float) and start_m < line.sections[0].start_m:
            sections.insert(0, {"start_m": start_m})
        if isinstance(end_m, int | float) and line.end_m is not None and end_m > line.end_m:
            sections.append({"start_m": line.end_m})
    track = {"sections": sections, "end_m": line.end_m} | track
    return assuming(data, line.assumptions) | {"track": track}


def _source(model: type[Model], written: Any, origin: str) -> Model:
    """A file is named by itself, or in a table with the choices that go with it."""
    table = written if isinstance(written, dict) else {"file": written}
    if isinstance(table.get("file"), str):
        table = table | {"file": table["file"].replace("\\", "/")}  # a scenario from Windows runs anywhere
    return validated(model, table, origin)


def _tables(records: Sequence[Table]) -> list[dict[str, Any]]:
    return [record.model_dump(exclude_unset=True) for record in records]
