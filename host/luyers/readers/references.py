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
        data["locomotive"] = listed.locomotive.model_dump() | own
    return data


def with_line_file(data: dict[str, Any], origin: str, folder: Path) -> dict[str, Any]:
    track = dict(data["track"])
    if "sections" in track:
        raise InputError(f"{origin}: track.path: the track has sections as well; remove one of the two")
    line = read_line(_source(LineFile, track.pop("path"), f"{origin}: track.path"), folder, track)
    track = {"sections": _tables(line.sections), "end_m": line.end_m} | track
    return assuming(data, line.assumptions) | {"track": track}


def _source(model: type[Model], written: Any, origin: str) -> Model:
    """A file is named by itself, or in a table with the choices that go with it."""
    table = written if isinstance(written, dict) else {"file": written}
    if isinstance(table.get("file"), str):
        table = table | {"file": table["file"].replace("\\", "/")}  # a scenario from Windows runs anywhere
    return validated(model, table, origin)


def _tables(records: Sequence[Table]) -> list[dict[str, Any]]:
    return [record.model_dump(exclude_unset=True) for record in records]
