"""Applies the `--set key=value` options of a command to a scenario's data."""

import copy
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from luyers.errors import InputError
from luyers.readers.toml import parse_toml
from luyers.scenario.checking import quoted
from luyers.scenario.keys import tables_at

_FILE_KEYS = ("wagons", "track.path")
_FILE_CHOICES = ("file", "sheet", "columns", "train", "load_share", "id")


class Setting(NamedTuple):
    key: str
    value: Any  # None restores the default

    @property
    def file_key(self) -> str | None:
        """The key of the file that this names or says how to read, if it does."""
        for key in _FILE_KEYS:
            choice = self.key.removeprefix(f"{key}.").partition(".")[0]
            if self.key == key or (self.key.startswith(f"{key}.") and choice in _FILE_CHOICES):
                return key
        return None

    @property
    def needs_the_files(self) -> bool:
        """Whether it changes wagons or sections, which may have to be read first."""
        return self.file_key is None and self.key.startswith(("wagons.", "track.sections."))


def parse_setting(text: str) -> Setting:
    """A value is written as in a scenario, except that text needs no quotes."""
    key, equals, written = (part.strip() for part in text.partition("="))
    if not equals or not all(key.split(".")):
        raise InputError(f"--set: {quoted(text)} is not key=value; write it like start.speed_kmh=60")
    try:
        return Setting(key, parse_toml(f"value = {written}", "--set")["value"])
    except InputError:
        return Setting(key, written or None)


def with_settings(data: dict[str, Any], settings: Iterable[Setting]) -> dict[str, Any]:
    data = copy.deepcopy(data)
    for setting in settings:
        (key, value), file_key = setting, setting.file_key
        if file_key:
            table, last = tables_at(data, file_key, "--set")[0], file_key.rpartition(".")[2]
            if key != file_key and isinstance(table.get(last), str):
                table[last] = {"file": table[last]}
            if key in (file_key, f"{file_key}.file") and value is not None:
                value = _named_from_here(value)
                table.pop("sections", None)
        _put(data, Setting(key, value))
    return data


def _named_from_here(value: Any) -> Any:
    """A file in an option is named from where the command runs."""
    if isinstance(value, list):
        return list(map(_named_from_here, value))
    if isinstance(value, dict) and "file" in value:
        return value | {"file": _named_from_here(value["file"])}
    return str(Path(value).absolute()) if isinstance(value, str) else value


def _put(data: dict[str, Any], setting: Setting) -> None:
    last = setting.key.rpartition(".")[2]
    for table in tables_at(data, setting.key, "--set"):
        if setting.value is not None:
            table[last] = setting.value
        elif table.pop(last, None) is None:
            raise InputError(
                f"--set: {quoted(setting.key)} is not set, so it cannot be removed; give a value"
            )
