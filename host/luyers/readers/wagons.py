"""Reads a wagon list from a table or from railtoolkit rolling stock."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from pydantic import Field

from luyers.errors import InputError
from luyers.readers.notes import collecting_notes
from luyers.readers.rolling_stock import Conversion, read_formation
from luyers.readers.source import Source
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.wagon_table import WAGON_LIST, read_vehicles
from luyers.scenario.train import MAX_WAGONS, Locomotive, Wagon


class WagonFile(Source):
    scenario_key: ClassVar = "wagons"

    train: str | None = None  # the id of a railtoolkit train
    load_share: float | None = Field(default=None, ge=0, le=1)  # of each railtoolkit wagon's load limit


@dataclass(frozen=True)
class WagonList:
    wagons: list[Wagon]
    locomotive: Locomotive | None = None
    assumptions: list[str] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)  # why a well-formed file cannot be simulated


def read_wagons(source: WagonFile, folder: Path = Path(), with_blocks: bool = True) -> WagonList:
    """`with_blocks` is false for a brake that has no use for braked weights and blocks."""
    path = folder / source.file
    obstacles: list[str] = []
    with collecting_notes() as notes:
        if source.is_railtoolkit(path, ("train", "load_share")):
            formation, conversion = read_formation(path, source.train), Conversion(path, obstacles)
            wagons, locomotive = (
                conversion.wagons(formation, source.load_share),
                conversion.locomotive(formation),
            )
        else:
            table = UserTable(source, path, WAGON_LIST)
            wagons, locomotive = read_vehicles(table, with_blocks)
            table.note_reading()
    if (count := sum(wagon.count for wagon in wagons)) > MAX_WAGONS:
        raise InputError(f"{path}: {count} wagons are over the limit of {MAX_WAGONS}; shorten the train")
    if not wagons:
        obstacles.insert(0, f"{path}: it has a locomotive but no wagon; add one")
    return WagonList(wagons, locomotive, notes, obstacles)
