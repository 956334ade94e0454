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


def parse_setting(text: str) -> Setting:
    """A value is written as in a scenario, except that text needs no quotes."""
    key, equals, written = (part.strip() for part in text.partition("="))
    if not equals or not all(key.split(".")):
        raise InputError(f"--set: {quoted(text)} is not key=value; write it like start.speed_kmh=60")
    try:
        return Setting(key, parse_toml(f"value = {written}", "--set")["value"])
    except InputError:
        return Setting(key, written or None)


def with_file_settings(data: dict[str, Any], settings: Iterable[Setting]) -> dict[str, Any]:
    """Applies those that say which files to read, and how. They come before the files are read."""
    data = copy.deepcopy(data)
    for setting in settings:
        if (file_key := setting.file_key) is None:
            continue
        key, value = setting
        table, last = tables_at(data, file_key, "--set")[0], file_key.rpartition(".")[2]
        if key != file_key and isinstance(table.get(last), str):
            table[last] = {"file": table[last]}
        if key in (file_key, f"{file_key}.file") and isinstance(value, str):
            value = str(Path(value).absolute())  # it is named from where the command runs
            table.pop("sections", None)
        _put(data, Setting(key, value))
    return data


def with_value_settings(data: dict[str, Any], settings: Iterable[Setting]) -> dict[str, Any]:
    """Applies all the others. They come last, so that they also reach wagons and sections from a file."""
    data = copy.deepcopy(data)
    for setting in settings:
        if setting.file_key is None:
            _put(data, setting)
    return data


def _put(data: dict[str, Any], setting: Setting) -> None:
    last = setting.key.rpartition(".")[2]
    for table in tables_at(data, setting.key, "--set"):
        if setting.value is not None:
            table[last] = setting.value
        elif table.pop(last, None) is None:
            raise InputError(
                f"--set: {quoted(setting.key)} is not set, so it cannot be removed; give a value"
            )
