"""Loads, revises and writes scenarios."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tomli_w

from luyers.errors import InputError
from luyers.files.spelling import suggestion
from luyers.readers.notes import assuming, collecting_notes
from luyers.readers.settings import parse_setting, with_settings
from luyers.readers.toml import read_toml
from luyers.scenario.checking import validated
from luyers.scenario.model import Scenario

_EXAMPLES = Path(__file__).parent.parent / "examples"
_DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".yaml", ".yml", ".json")


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _EXAMPLES.glob("*.toml"))


def builtin_text(name: str) -> str:
    if name not in builtin_names():
        raise InputError(f"{name}: no such built-in scenario; {suggestion(name, builtin_names())}")
    return (_EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")


def load_scenario(source: str | Path, settings: Iterable[str] = ()) -> Scenario:
    """The scenario in a TOML file, or the built-in one of that name. A file comes before a built-in.

    Each of `settings` changes one key, and is written as for `--set`: "start.speed_kmh=60".
    """
    changes = [parse_setting(text) for text in settings]
    path, name = Path(source), str(source)
    if name in builtin_names() and not path.is_file():
        path = _EXAMPLES / f"{name}.toml"
    elif name.replace("-", "_").isidentifier() and len(name) < 100 and not path.exists():
        raise InputError(f"{name}: no such file or built-in scenario; {suggestion(name, builtin_names())}")
    with collecting_notes() as notes:
        data = _read(path)
    if notes:
        data = assuming(data, notes)
    if not changes:
        return parse_scenario(data, name, path.parent)
    origin = f"{name} with --set"
    data = with_settings(data, (change for change in changes if not change.needs_the_files))
    data = _with_files(data, origin, path.parent)
    return parse_scenario(
        with_settings(data, (change for change in changes if change.needs_the_files)), origin
    )


def _read(path: Path) -> dict[str, Any]:
    try:
        return read_toml(path)
    except InputError:
        if path.suffix.lower() not in _DATA_SUFFIXES or not path.is_file():
            raise
    from luyers.readers.kinds import holds_a_line
    from luyers.readers.source import Source

    name = json.dumps(path.name, ensure_ascii=False)
    kind, lines = "a wagon list", [f"wagons = {name}"]
    if holds_a_line(Source(file=str(path))):
        kind, lines = "a line", ["wagons = [{ count = 10, load_t = 15 }]", f"track.path = {name}"]
    error = InputError(
        f"{path}: this is not a scenario. To use it as {kind}, save these lines beside it as stop.toml, "
        "and give that file to the command:"
    )
    for line in ("", *lines, "start.speed_kmh = 60", 'events = [{ at_s = 0, handle = "auto" }]'):
        error.add_note(line)
    raise error


def parse_scenario(data: dict[str, Any], origin: str = "scenario", folder: Path | None = None) -> Scenario:
    """`origin` opens each error. Files that the data names are in `folder`, by default the current one."""
    # Before all else, since a later format's new keys would be reported as misspelt.
    known_format = Scenario.model_fields["format"].default
    if type(data.get("format")) is int and data["format"] > known_format:
        raise InputError(
            f"{origin}: format: {data['format']} is later than format {known_format}, "
            "which this version reads; upgrade luyers"
        )
    return validated(Scenario, _with_files(data, origin, folder or Path()), origin)


def _with_files(data: dict[str, Any], origin: str, folder: Path) -> dict[str, Any]:
    wagons, track = data.get("wagons"), data.get("track")
    # Building the readers' models takes time, which a scenario that names no file should not pay.
    if isinstance(wagons, str) or (isinstance(wagons, dict) and "file" in wagons):
        from luyers.readers.references import with_wagon_file

        data = with_wagon_file(data, origin, folder)
    if isinstance(track, dict) and "path" in track:
        from luyers.readers.references import with_line_file

        data = with_line_file(data, origin, folder)
    return data


def revise(scenario: Scenario, changes: dict[str, Any]) -> Scenario:
    """The scenario with some keys changed. Tables merge, lists are replaced, and None restores a default."""
    return parse_scenario(merged(scenario.model_dump(exclude_defaults=True), changes), scenario.name)


def merged(table: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    result = dict(table)
    for key, change in changes.items():
        if isinstance(change, dict):
            before = result.get(key)
            result[key] = merged(before if isinstance(before, dict) else {}, change)
        elif change is None:
            result.pop(key, None)
        else:
            result[key] = change
    return result


def dump_scenario(scenario: Scenario) -> str:
    """TOML that loads to an equal scenario and needs no other file."""
    return tomli_w.dumps({"format": scenario.format, **scenario.model_dump(exclude_defaults=True)})
