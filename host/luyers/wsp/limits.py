"""The limits of the programme: the built-in file, with a user's laid over it."""

import math
from pathlib import Path
from typing import Any, Self

from pydantic import Field, create_model, model_validator

from luyers.readers.toml import read_toml
from luyers.scenario.checking import validated
from luyers.scenario.table import Table

BUILT_IN = Path(__file__).with_name("limits.toml")
_EVERY_TEST = "all"


class Bounds(Table):
    min: float = -math.inf
    max: float = math.inf

    def hold(self, value: float | None) -> bool:
        """A figure that could not be measured, as of a stop that never ended, keeps no limit."""
        return value is not None and self.min <= value <= self.max

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.max:
            raise ValueError("min is over max, so nothing could pass; correct one")
        return self


class Limits(Table):
    """`load_limits` adds a field for each table of the built-in file."""

    slide_kmh: float = Field(gt=0, le=200)
    drag_s: float = Field(ge=1, le=3600)

    @property
    def shared(self) -> dict[str, Bounds]:
        return self._table(_EVERY_TEST)

    def of(self, kind: str) -> dict[str, Bounds]:
        """A kind of test's own figures, and then the shared ones."""
        own, shared = self._table(kind), self.shared
        return {key: own[key] for key in own if key not in shared} | {
            key: own.get(key, bounds) for key, bounds in shared.items()
        }

    def _table(self, name: str) -> dict[str, Bounds]:
        return {key: bounds for key, bounds in getattr(self, name) if bounds is not None}


def load_limits(path: Path | None = None) -> Limits:
    """The built-in file says which tables there are, and which figures each may have."""
    built_in = read_toml(BUILT_IN)
    data = built_in | (read_toml(path) if path else {})
    tables: dict[str, Any] = {}
    for name, table in built_in.items():
        if isinstance(table, dict):
            figures: dict[str, Any] = dict.fromkeys([*table, *built_in[_EVERY_TEST]], (Bounds | None, None))
            tables[name] = create_model(name, __base__=Table, **figures), ...
            if isinstance(data[name], dict):
                data[name] = table | data[name]
    return validated(create_model("Limits", __base__=Limits, **tables), data, str(path or BUILT_IN))
