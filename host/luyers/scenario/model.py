"""The scenario: a train, a line, a start and what happens. It is whole, and refers to no other file."""

from typing import Any, Literal, Self

from pydantic import (
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from luyers.files.limits import MAX_ROWS
from luyers.railway import uic
from luyers.scenario.events import Event
from luyers.scenario.table import Table
from luyers.scenario.track import Track
from luyers.scenario.train import MAX_WAGONS, Air, Brake, Couplings, Locomotive, Sensors, Wagon, block_notes
from luyers.verdict.expectations import check_expectations

MAX_DURATION_S = 86_400
MAX_SPEED_KMH = 200
# Where the UIC equipment has other defaults than the tables' own.
UIC_DEFAULTS: dict[str, dict[str, Any]] = {
    "air": {"pipe_bar": uic.PIPE_BAR, "pipe_wave_m_s": uic.PIPE_WAVE_M_S},
    "track": {"resistance": "freight"},
}


class Start(Table):
    """The train is running, with its brakes charged and released."""

    speed_kmh: float = Field(ge=0, le=MAX_SPEED_KMH)
    position_m: float | None = Field(default=None, ge=-1e8, le=1e8)  # of the head; else the line's start


class Driver(Table):
    """The automatic driver, who holds the speed limits and stops at a mark."""

    speed_kmh: float | None = Field(default=None, gt=0, le=MAX_SPEED_KMH)  # a limit of the driver's own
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
    air: Air = Field(default=Air(), validate_default=True)
    couplings: Couplings = Couplings()
    sensors: Sensors = Sensors()
    track: Track = Field(default=Track(), validate_default=True)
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
        return (
            1
            if self.brake.mode == "conventional" or self.brake.equipment == "uic"
            else self.brake.pulley_ratio
        )

    @property
    def notes(self) -> list[str]:
        """What was assumed, by a reader or for want of a key."""
        return [*self.assumptions, *(block_notes(self.wagons) if self.brake.equipment == "uic" else ())]

    @field_validator(*UIC_DEFAULTS)
    @classmethod
    def _with_equipments_defaults(cls, table: Table, info: ValidationInfo) -> Table:
        if "brake" not in info.data or info.data["brake"].equipment != "uic":
            return table
        defaults = UIC_DEFAULTS[info.field_name or ""]
        return table.model_copy(
            update={key: defaults[key] for key in defaults.keys() - table.model_fields_set}
        )

    @field_validator("air")
    @classmethod
    def _feeds_pipe(cls, air: Air) -> Air:
        if air.main_reservoir_bar < air.pipe_bar:
            raise ValueError("main_reservoir_bar is under pipe_bar and cannot feed it; raise it")
        return air

    @model_serializer(mode="wrap")
    def _without_equipments_defaults(
        self, dump: SerializerFunctionWrapHandler, info: SerializationInfo
    ) -> Any:
        """A value may be left out only if this equipment's default would bring it back."""
        data = dump(self)
        if info.exclude_defaults and self.brake.equipment == "uic":
            for name, defaults in UIC_DEFAULTS.items():
                values = data.pop(name, {}) | {key: getattr(getattr(self, name), key) for key in defaults}
                if kept := {
                    key: value for key, value in values.items() if (key, value) not in defaults.items()
                }:
                    data[name] = kept
        return data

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
    def _wagons_fit_the_equipment(self) -> Self:
        for number, wagon in enumerate(self.wagons, start=1):
            if self.brake.equipment != "uic" and wagon.block_keys:
                raise ValueError(
                    f'wagons[{number}].{wagon.block_keys[0]}: it does not belong to equipment "luyers", '
                    'which goes by tare_t and capacity_t; set equipment = "uic" under [brake], or remove it'
                )
        return self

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
