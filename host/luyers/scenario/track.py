"""The tables of a scenario that describe the line."""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from luyers.files.limits import MAX_ROWS
from luyers.railway.creep import Creep
from luyers.railway.resistance import Lubricant
from luyers.scenario.table import Adhesion, Table

Gradient = Annotated[float, Field(ge=-200, le=200)]
PeakSlip = Annotated[float, Field(ge=0.002, le=0.2)]


class Section(Table):
    """It runs from `start_m` to the next section. What it leaves out is the track's."""

    start_m: float = Field(ge=-1e8, le=1e8)
    gradient_permille: Gradient | None = None
    adhesion: Adhesion | None = None
    peak_slip: PeakSlip | None = None
    speed_limit_kmh: float | None = Field(default=None, gt=0)
    curve_radius_m: float | None = Field(default=None, ge=10)


class Track(Table):
    file_keys: ClassVar = ("path",)

    gradient_permille: Gradient = 0.0  # positive climbs
    adhesion: Adhesion = 0.18
    speed_limit_kmh: float | None = Field(default=None, gt=0)
    curve_radius_m: float | None = Field(default=None, ge=10)
    creep: Creep = "parabola"
    peak_slip: PeakSlip = 0.02  # of the parabola
    resistance: Literal["harding", "est", "freight", "none"] = "harding"
    lubricant: Lubricant = "oil"  # for the Est formulas
    frontal_area_m2: float = Field(default=5.0, ge=0, le=50)
    sections: list[Section] = Field(default_factory=list, max_length=MAX_ROWS)
    end_m: float | None = Field(default=None, ge=-1e8, le=1e8)
    cleaned_adhesion: Adhesion | None = None  # what sliding wheels bring the rail towards

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for number, (before, after) in enumerate(pairwise(self.sections), start=2):
            if after.start_m <= before.start_m:
                raise ValueError(f"section {number} does not start after the one before it; sort them")
        if self.sections and self.end_m is not None and self.end_m < self.sections[-1].start_m:
            raise ValueError("end_m is before the last section's start_m; raise it")
        return self

    def profile(self) -> list["Stretch"]:
        """The line with every value filled in. The first and last stretches run on without end."""
        return [Stretch.of(section, self) for section in self.sections or [Section(start_m=0.0)]]

    @property
    def limits_kmh(self) -> set[float | None]:
        """All that it has, without the cost of a profile."""
        own = {section.speed_limit_kmh for section in self.sections} if self.sections else {None}
        return {limit_kmh or self.speed_limit_kmh for limit_kmh in own}

    def stretch_at(self, position_m: float) -> "Stretch":
        profile = self.profile()
        return next((s for s in reversed(profile) if s.start_m <= position_m), profile[0])


class Stretch(Table):
    """A section with the track's values where it gave none."""

    start_m: float
    gradient_permille: float
    adhesion: float
    peak_slip: float
    speed_limit_kmh: float | None
    curve_radius_m: float | None

    @classmethod
    def of(cls, section: Section, track: Track) -> Self:
        own = section.model_dump(exclude_none=True)
        return cls(**{key: own[key] if key in own else getattr(track, key) for key in cls.model_fields})
