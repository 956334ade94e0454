"""A file that a scenario names, with the choices that say how to read it."""

from collections.abc import Iterable
from pathlib import Path

from luyers.errors import InputError
from luyers.readers.railtoolkit import SUFFIXES
from luyers.scenario.table import Table


class Source(Table):
    file: str
    sheet: str | None = None  # of a workbook

    def is_railtoolkit(self, path: Path, own_keys: Iterable[str]) -> bool:
        """Refuses a choice that does not apply. `own_keys` are those that only a railtoolkit file takes."""
        railtoolkit = path.suffix.lower() in SUFFIXES
        for key in ("sheet",) if railtoolkit else own_keys:
            if getattr(self, key) is not None:
                kind = "a workbook" if railtoolkit else "a railtoolkit file"
                raise InputError(f"{path}: `{key}` goes only with {kind}; remove it")
        return railtoolkit
