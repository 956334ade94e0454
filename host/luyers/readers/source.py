"""A file that a scenario names, with the choices that say how to read it."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

from luyers.errors import InputError
from luyers.scenario.table import Table

SUFFIXES = (".yaml", ".yml", ".json")  # of railtoolkit and TTOBench


class Source(Table):
    scenario_key: ClassVar[str | None] = None  # under which a scenario names such a file

    file: str
    sheet: str | None = None  # of a workbook
    columns: dict[str, str] | None = None  # from a heading to a key, or to "ignore"

    def is_railtoolkit(self, path: Path, own_keys: Iterable[str]) -> bool:
        """Refuses a choice that does not apply. `own_keys` are those that only a railtoolkit file takes."""
        railtoolkit = path.suffix.lower() in SUFFIXES
        kinds = {"sheet": "a workbook", "columns": "a table"}
        for key in kinds if railtoolkit else own_keys:
            if getattr(self, key) is not None:
                kind = kinds.get(key, "a railtoolkit file")
                raise InputError(f"{path}: `{key}` goes only with {kind}; remove it")
        return railtoolkit

    def how_to_choose(self, sheets: list[str]) -> str:
        """The end of an error message. The sheets of a line may each hold a part of it."""
        file, *names = (json.dumps(text, ensure_ascii=False) for text in (self.file, *sheets))
        layers = ", ".join(f"{{ file = {file}, sheet = {name} }}" for name in names)
        return "choose one with `sheet`" + f", or lay them over each other: path = [{layers}]" * (
            self.scenario_key == "path"
        )

    def how_to_map(self, title: str, key: str) -> str:
        """The end of an error message: how a scenario says what a column is."""
        if self.scenario_key is None:
            return ""
        file, title = (json.dumps(text, ensure_ascii=False) for text in (self.file, title))
        table = f'{{ file = {file}, columns = {{ {title} = "{key}" }} }}'
        return f", or say so in the scenario: {self.scenario_key} = {table}"
