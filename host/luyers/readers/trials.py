"""Reads a file of measured stops."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from luyers.railway.equipment import FULL_FORCE_RATIO, MAX_CYLINDER_AT, MAX_GROSS_T, MIN_TARE_T
from luyers.readers.source import Source
from luyers.readers.tables.header import Layout
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import only_mentions
from luyers.scenario.checking import validated
from luyers.scenario.table import Table
from luyers.scenario.train import MAX_WAGONS


class Trial(Table):
    """One measured stop. It states the brake's force in exactly one of two ways."""

    date: str = ""  # a label, kept as it was written
    vehicles: int = Field(ge=1, le=MAX_WAGONS)
    wagon_mass_t: float | None = Field(default=None, ge=MIN_TARE_T, le=MAX_GROSS_T)
    speed_kmh: float = Field(gt=0, le=200)
    shoe_force_ratio: float | None = Field(default=None, gt=0, le=round(FULL_FORCE_RATIO, 1))
    cylinder_at: float | None = Field(default=None, gt=0, le=MAX_CYLINDER_AT)
    distance_m: float = Field(gt=0)

    @model_validator(mode="after")
    def _states_one_force(self) -> Self:
        if (self.shoe_force_ratio is None) == (self.cylinder_at is None):
            raise ValueError("a trial needs one brake force; give either shoe_force_ratio or cylinder_at")
        return self


_TRIALS = Layout("trials", Trial, [("vehicles",), ("speed_kmh",), ("distance_m",)])


def read_trials(path: str | Path) -> list[Trial]:
    table = UserTable(Source(file=str(path)), Path(path), _TRIALS)
    table.skip((row for row in table.rows if only_mentions("sums", table.filled(row)[0])), "a row of sums")
    table.skip((row for row in table.rows if not table.has_figures(row)), "a row of text")
    trials = [
        validated(Trial, table.values(row, Trial.model_fields), table.origin(row)) for row in table.rows
    ]
    table.note_reading()
    return trials
