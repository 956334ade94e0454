"""The railtoolkit formats for rolling stock and running paths, as their schemas define them."""

from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

from luyers.errors import InputError
from luyers.files.limits import MAX_ROWS
from luyers.files.spelling import suggestion
from luyers.readers.notes import note
from luyers.scenario.checking import quoted, validated

_LATEST_VERSION = "2024.07"

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
_Pair = Annotated[list[NotNegative], Field(min_length=2, max_length=2)]


class Entry(BaseModel):
    """The schemas allow any further key, so only one that looks like a misspelling is refused."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _spelt_right(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if isinstance(key, str) and key not in cls.model_fields:
                absent = [name for name in cls.model_fields if name not in data]
                for near in get_close_matches(key.lower(), absent, 1, 0.85):
                    raise ValueError(f"unknown key {quoted(key)}; did you mean {near!r}?")
        return data


class _Identified(Entry):
    id: str


Identified = TypeVar("Identified", bound=_Identified)


def _ids_differ(entries: list[Identified]) -> list[Identified]:
    for repeated, count in Counter(entry.id for entry in entries).most_common(1):
        if count > 1:
            raise ValueError(f"the id {quoted(repeated)} is not unique; give each entry its own")
    return entries


_Entries = Annotated[list[Identified], Field(min_length=1), AfterValidator(_ids_differ)]


class _File(Entry):
    schema_version: str

    @field_validator("schema_version")
    @classmethod
    def _is_known(cls, version: str) -> str:
        if not "2022.05" <= version <= _LATEST_VERSION:
            raise ValueError(f"{quoted(version)} cannot be read; use 2022.05 or {_LATEST_VERSION}")
        return version


class Vehicle(_Identified):
    name: str
    vehicle_type: Literal["freight", "passenger", "traction unit", "multiple unit"]
    length: Positive  # m
    mass: Positive  # t, empty
    load_limit: NotNegative = 0.0  # t
    speed_limit: Positive | None = None  # km/h
    rotation_mass: Annotated[float, Field(ge=1)] | None = None  # a factor on the mass
    power_type: Literal["diesel", "electric", "steam"] | None = None
    mass_traction: Positive | None = None  # t, on the driving axles
    base_resistance: NotNegative | None = None  # these three in per mille
    rolling_resistance: NotNegative | None = None
    air_resistance: NotNegative | None = None
    tractive_effort: Annotated[list[_Pair], Field(min_length=1, max_length=1000)] | None = None  # km/h and N


class Train(_Identified):
    name: str
    formation: list[str] = Field(min_length=1, max_length=1000)


class RollingStock(_File):
    trains: _Entries[Train] | None = None
    vehicles: _Entries[Vehicle] | None = None

    @model_validator(mode="after")
    def _has_stock(self) -> Self:
        if not self.trains and not self.vehicles:
            raise ValueError("there are neither trains nor vehicles; add one of them")
        return self


class PathPoint(Entry):
    """Where a value changes. The layout of 2022.05 writes it as a row, and that of 2024.07 as a mapping."""

    position: float  # m
    speed: Positive | None = None  # km/h
    resistance: float | None = None  # per mille

    @model_validator(mode="before")
    @classmethod
    def _from_row(cls, data: Any) -> Any:
        if not isinstance(data, list):
            return data
        if len(data) != len(cls.model_fields):
            raise ValueError(f"the row has {len(data)} values; give position, speed and resistance")
        return dict(zip(cls.model_fields, data, strict=True))

    @model_validator(mode="after")
    def _has_a_value(self) -> Self:
        if self.speed is None and self.resistance is None:
            raise ValueError("it has only a position; add speed or resistance")
        return self


class RunningPath(_Identified):
    characteristic_sections: list[PathPoint] = Field(min_length=2, max_length=MAX_ROWS)

    @property
    def descends(self) -> bool:
        return self.characteristic_sections[1].position < self.characteristic_sections[0].position

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for number, (before, after) in enumerate(pairwise(self.characteristic_sections), start=2):
            place = f"characteristic_sections[{number}]: the position {after.position:.10g}"
            if after.position == before.position:
                raise ValueError(f"{place} is not unique; remove one of the two")
            if (after.position < before.position) != self.descends:
                raise ValueError(f"{place} is out of order; sort the sections")
        return self


class RunningPaths(_File):
    paths: _Entries[RunningPath]


File = TypeVar("File", bound=_File)
_SCHEMAS: dict[type[_File], str] = {
    RollingStock: "https://railtoolkit.org/schema/rolling-stock.json",
    RunningPaths: "https://railtoolkit.org/schema/running-path.json",
}


def parse_railtoolkit(data: Any, path: Path, model: type[File]) -> File:
    stated = data.get("schema") if isinstance(data, dict) else None
    if stated != _SCHEMAS[model]:
        cause = "it is missing" if stated is None else f"{quoted(stated)} is another kind of file"
        raise InputError(f"{path}: schema: {cause}; give a railtoolkit file of the schema {_SCHEMAS[model]}")
    return validated(model, data, str(path))


def choose(entries: Sequence[Identified], wanted: str | None, key: str, path: Path) -> Identified:
    """The entry with the id that the user gave as `key`, or else the first."""
    ids = [entry.id for entry in entries]
    if wanted is None and ids[1:]:
        note(
            f"Of the {len(ids)} in {path.name}, the first is taken, {quoted(ids[0])}; `{key}` picks another."
        )
    if wanted is not None and wanted not in ids:
        raise InputError(f"{path}: nothing has the id {quoted(wanted)}; {suggestion(wanted, ids)}")
    return entries[0 if wanted is None else ids.index(wanted)]
