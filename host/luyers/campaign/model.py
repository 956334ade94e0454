"""A campaign: a scenario, the cases to sweep, and what is left to chance. It refers to no other file."""

import itertools
import math
from statistics import NormalDist
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from luyers.controllers.files import class_name_in
from luyers.errors import InputError
from luyers.scenario.model import Scenario
from luyers.scenario.table import Table

MAX_CASES = 10_000
MAX_RUNS = 10_000_000
# An open end is cut this many deviations out, so that every draw can be checked before the first run.
TAIL_SD = 4
DIGITS = 6  # of a draw, so that a saved scenario can be read

Value = float | int | bool | str
Values = Annotated[list[Value], Field(min_length=1)]
Case = dict[str, Value]


def refuse_later_format(origin: object, found: object, known: int) -> None:
    if isinstance(found, int) and found > known:
        raise InputError(
            f"{origin}: format {found} is later than format {known}, which this version reads; upgrade luyers"
        )


class Spread(Table):
    """Even from `min` to `max`, or normal about `mean` and cut off at either."""

    min: float | None = None
    max: float | None = None
    mean: float | None = None
    sd: float | None = Field(default=None, gt=0)
    shared: bool = False  # one draw for all the wagons, instead of one each

    @property
    def bounds(self) -> tuple[float, float]:
        middle, reach = self.mean or 0.0, TAIL_SD * (self.sd or math.inf)
        return (
            middle - reach if self.min is None else self.min,
            middle + reach if self.max is None else self.max,
        )

    def at(self, share: float) -> float:
        """The value below which this share of the draws fall."""
        low, high = self.bounds
        value = low + share * (high - low)
        if self.mean is not None and self.sd and 0 < share < 1:
            normal = NormalDist(self.mean, self.sd)
            value = normal.inv_cdf(normal.cdf(low) + share * (normal.cdf(high) - normal.cdf(low)))
        return min(max(float(f"{value:.{DIGITS}g}"), low), high)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        low, high = self.bounds
        if (self.mean is None) != (self.sd is None) or math.isinf(high - low):
            raise ValueError("this is not a distribution; give min and max, or mean and sd")
        if self.mean is not None and not low <= self.mean <= high:
            raise ValueError("mean is not between min and max; move it")
        if low >= high:
            raise ValueError("min is not under max; swap them, or give one value with no braces")
        return self


Chance = Spread | Values | Value  # a list's values are equally likely


class Campaign(Table):
    format: Literal[1] = 1
    scenario: Scenario
    runs: int = Field(default=1, ge=1, le=MAX_RUNS)  # of each case
    seed: int = Field(default=1, ge=0)
    worst: int = Field(default=3, ge=0, le=100)  # of each case's runs, saved as scenarios
    target: str | None = None  # by default the firmware on cpython
    target_sha256: str | None = None  # of a user's file
    controller: dict[str, float] = Field(default_factory=dict)  # its parameters
    # Both by a dotted key of the scenario, or of the controller.
    sweep: dict[str, Values] = Field(default_factory=dict)
    vary: dict[str, Chance] = Field(default_factory=dict)
    faults: list[dict[str, Chance]] = Field(default_factory=list)  # an event's keys, and `probability`

    @property
    def cases(self) -> list[Case]:
        """Every combination of the sweep. With no sweep there is one case."""
        return [
            dict(zip(self.sweep, values, strict=True)) for values in itertools.product(*self.sweep.values())
        ]

    def first_difference(self, other: "Campaign") -> str | None:
        """The part in which the two would make different runs. More runs only extend a campaign."""
        words_only = {"name", "assumptions"}
        parts = {
            "scenario": self.scenario.model_dump(exclude=words_only)
            == other.scenario.model_dump(exclude=words_only),
            "seed": self.seed == other.seed,
            "sweep": list(self.sweep.items()) == list(other.sweep.items()),
            "vary": self.vary == other.vary,
            "faults": self.faults == other.faults,
            "controller": (self._controller, self.controller) == (other._controller, other.controller),
        }
        return next((part for part, same in parts.items() if not same), None)

    @property
    def _controller(self) -> tuple[str | None, str | None]:
        """A file is the same one under another name, but each of its classes is another controller."""
        if self.target and self.target_sha256:
            return self.target_sha256, class_name_in(self.target)
        return self.target, None

    @field_validator("sweep", mode="before")
    @classmethod
    def _holds_no_spread(cls, sweep: object) -> object:
        for key, values in sweep.items() if isinstance(sweep, dict) else ():
            if isinstance(values, dict):
                raise ValueError(
                    f"{key}: a sweep cannot have a distribution; list its values, or move it to [vary]"
                )
        return sweep

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if (cases := math.prod(map(len, self.sweep.values()))) > MAX_CASES:
            raise ValueError(f"sweep: {cases:,} cases are over the limit of {MAX_CASES:,}; shorten its lists")
        for table, keys in (("sweep", self.sweep), ("vary", self.vary)):
            for key in keys:
                if key in Campaign.model_fields:
                    raise ValueError(
                        f"{table}.{key}: it cannot be here; move it above the file's first table"
                    )
        for key in self.vary:
            if key in self.sweep:
                raise ValueError(f"vary.{key}: it is swept as well; remove one of the two")
        for number, fault in enumerate(self.faults, start=1):
            probability = fault.get("probability", 1)
            if isinstance(probability, bool) or not (
                isinstance(probability, int | float) and 0 <= probability <= 1
            ):
                raise ValueError(f"faults[{number}].probability: it is no share; use a number from 0 to 1")
        return self
