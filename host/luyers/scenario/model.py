"""The scenario: a train, a line, a start and what happens. It is whole, and refers to no other file."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from luyers.files.limits import MAX_ROWS
from luyers.scenario.events import Event
from luyers.scenario.table import Table
from luyers.scenario.track import Track
from luyers.scenario.train import MAX_WAGONS, Air, Brake, Couplings, Locomotive, Sensors, Wagon
from luyers.verdict.expectations import check_expectations

MAX_DURATION_S = 86_400


class Start(Table):
    """The train is running, with its brakes charged and released."""

    speed_kmh: float = Field(ge=0, le=200)
    position_m: float | None = Field(default=None, ge=-1e8, le=1e8)  # of the head; else the line's start


class Driver(Table):
    """The automatic driver, who holds the speed limits and stops at a mark."""

    speed_kmh: float | None = Field(default=None, gt=0, le=200)  # a limit of the driver's own
    stop_at_m: float | None = None  # by default the end of the line


class Scenario(Table):
    """A train, a line, a start and what happens."""

    format: Literal[1] = 1
    name: str = "Unnamed scenario"
    seed: int = Field(default=1, ge=0, lt=2**63)
    duration_s: float | None = Field(default=None, ge=0.01, le=MAX_DURATION_S)
    substeps: int = Field(default=10, ge=5, le=1000)  # simulator steps in a control period
    wagons: list[Wagon] = Field(min_length=1, max_length=MAX_WAGONS)
    locomotive: Locomotive | None = None
    brake: Brake = Brake()
    air: Air = Air()
    couplings: Couplings = Couplings()
    sensors: Sensors = Sensors()
    track: Track = Track()
    start: Start
    driver: Driver | None = None
    events: list[Event] = Field(default_factory=list, max_length=MAX_ROWS)
    expect: dict[str, Any] = Field(default_factory=dict)
    assumptions: list[str] = Field(default_factory=list)  # what a reader filled in, where a file did not say

    @property
    def consist(self) -> list[Wagon]:
        """One entry a wagon, from the front."""
        return [wagon for wagon in self.wagons for _ in range(wagon.count)]

    @property
    def lightest_t(self) -> float:
        """The lightest braked wagon, from which the conventional brake is sized."""
        return min(wagon.gross_t for wagon in [wagon for wagon in self.wagons if wagon.braked] or self.wagons)

    @property
    def start_m(self) -> float:
        return self.track.profile()[0].start_m if self.start.position_m is None else self.start.position_m

    @property
    def stated_adhesion(self) -> float:
        return self.brake.stated_adhesion or self.track.stretch_at(self.start_m).adhesion

    @property
    def pulley_ratio(self) -> int:
        return 1 if self.brake.mode == "conventional" else self.brake.pulley_ratio

    @field_validator("wagons")
    @classmethod
    def _not_too_many(cls, wagons: list[Wagon]) -> list[Wagon]:
        count = sum(wagon.count for wagon in wagons)
        if count > MAX_WAGONS:
            raise ValueError(f"{count} wagons are over the limit of {MAX_WAGONS}; shorten the train")
        return wagons

    @field_validator("expect")
    @classmethod
    def _of_the_summary(cls, expect: dict[str, Any]) -> dict[str, Any]:
        check_expectations(expect)
        return expect

    @model_validator(mode="after")
    def _events_fit_the_train(self) -> Self:
        count = len(self.consist)
        for number, event in enumerate(self.events, start=1):
            if event.throttle and not self.locomotive:
                raise ValueError(f"events[{number}].throttle: nothing pulls the train; add a [locomotive]")
            first, last, meaning = 1, count, "the train has"
            if event.fault == "train_parts":
                first, last, meaning = (0 if self.locomotive else 1), count - 1, "it can part behind"
            if event.wagon is not None and not first <= event.wagon <= last:
                span = f"wagons {first} to {last}" if first <= last else "no wagon"
                raise ValueError(f"events[{number}].wagon: {event.wagon} is out of range; {meaning} {span}")
        return self
