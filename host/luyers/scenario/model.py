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
from luyers.scenario.apparatus import Air, Brake, Couplings, Sensors
from luyers.scenario.events import Event
from luyers.scenario.kinds import KINDS
from luyers.scenario.kinds.kind import Kind
from luyers.scenario.table import Table
from luyers.scenario.track import Track
from luyers.scenario.train import MAX_WAGONS, MAX_WHEELS, Locomotive, Vehicle, Wagon, braked_percent
from luyers.verdict.expectations import check_expectations

MAX_DURATION_S = 86_400
MAX_SPEED_KMH = 200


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
    def vehicles(self) -> list[Vehicle]:
        return [self.locomotive, *self.consist] if self.locomotive else [*self.consist]

    def kind_of(self, vehicle: Vehicle) -> Kind:
        """A locomotive with no braked weight has the brake of Luyers' day, whatever its wagons have."""
        return self.brake.kind if isinstance(vehicle, Wagon) or vehicle.is_rated else KINDS["luyers"]

    def brake_of(self, vehicle: Vehicle) -> Brake:
        """In the vehicle's own regime."""
        return self.brake.model_copy(update={"regime": vehicle.regime}) if vehicle.regime else self.brake

    @property
    def slowest_brake(self) -> Brake:
        brakes = (self.brake_of(vehicle) for vehicle in self.vehicles if vehicle.braked)
        return max(brakes, key=lambda brake: uic.FILL_S[brake.regime], default=self.brake)

    @property
    def driver_limit_kmh(self) -> float | None:
        """The automatic driver's own and the vehicles', or else the line's highest."""
        own = [each.speed_limit_kmh for each in self.vehicles] + [(self.driver or Driver()).speed_kmh]
        return min(filter(None, own), default=None) or max(filter(None, self.track.limits_kmh), default=None)

    @property
    def running_kmh(self) -> float:
        """The speed at the start, or the highest that the automatic driver is allowed."""
        if not self.driver or not (own_kmh := self.driver_limit_kmh):
            return self.start.speed_kmh
        line_kmh = max(limit_kmh or own_kmh for limit_kmh in self.track.limits_kmh)
        return max(self.start.speed_kmh, min(own_kmh, line_kmh))

    @property
    def rating_kmh(self) -> float:
        """The speed from which disc brakes just keep their braked weight. The faster, the weaker they are."""
        pulled = any((event.throttle or 0) > 0 for event in self.events)
        return uic.FASTEST_RATING_KMH if pulled else self.running_kmh

    @property
    def braked_percent(self) -> float | None:
        return braked_percent(self.vehicles, self.rating_kmh) if self.brake.kind.takes_block_keys else None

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
        return self.brake.kind.pulley_ratio(self.brake)

    @property
    def notes(self) -> list[str]:
        """What was assumed, by a reader or for want of a key."""
        return [*self.assumptions, *self.brake.kind.notes(self)]

    @field_validator("air", "track")
    @classmethod
    def _with_equipments_defaults(cls, table: Table, info: ValidationInfo) -> Table:
        if "brake" not in info.data:
            return table
        defaults = info.data["brake"].kind.defaults.get(info.field_name, {})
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
        if info.exclude_defaults:
            for name, defaults in self.brake.kind.defaults.items():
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
        if (wheels := sum(wagon.count * (wagon.valved_axles or 1) for wagon in wagons)) > MAX_WHEELS:
            raise ValueError(
                f"{wheels} wheels are controlled apart, counting each axle that has a valve, which is over "
                f"the limit of {MAX_WHEELS}; shorten the train, or take axle_valves from some wagons"
            )
        return wagons

    @field_validator("expect")
    @classmethod
    def _of_the_summary(cls, expect: dict[str, Any]) -> dict[str, Any]:
        check_expectations(expect)
        return expect

    @model_validator(mode="after")
    def _vehicles_fit_the_equipment(self) -> Self:
        wagons = [(f"wagons[{number}]", wagon) for number, wagon in enumerate(self.wagons, start=1)]
        for place, vehicle in (*wagons, ("locomotive", self.locomotive)):
            if vehicle and vehicle.block_keys and not self.brake.kind.takes_block_keys:
                raise ValueError(
                    f"{place}.{vehicle.block_keys[0]}: it does not belong to equipment "
                    f'"{self.brake.equipment}", which goes by tare_t and capacity_t; '
                    'set equipment = "uic" under [brake], or remove it'
                )
        return self

    @model_validator(mode="after")
    def _events_fit_the_train(self) -> Self:
        consist, locomotive = self.consist, self.locomotive
        count = len(consist)
        for number, event in enumerate(self.events, start=1):
            place = f"events[{number}]"
            if event.throttle and not locomotive:
                raise ValueError(f"{place}.throttle: nothing pulls the train; add a [locomotive]")
            if (event.throttle or 0) < 0 and locomotive and locomotive.dynamic_brake_kn is None:
                raise ValueError(f"{place}.throttle: under 0 it works a dynamic brake; give dynamic_brake_kn")
            if event.sensor == "train_speed" and not self.sensors.train_speed:
                raise ValueError(f"{place}.sensor: this train has no sensor of its speed; name another")
            first, last, meaning = 1, count, "the train has"
            if event.fault == "train_parts":
                first, last, meaning = (0 if self.locomotive else 1), count - 1, "it can part behind"
            if event.wagon is not None and not first <= event.wagon <= last:
                span = f"wagons {first} to {last}" if first <= last else "no wagon"
                raise ValueError(f"{place}.wagon: {event.wagon} is out of range; {meaning} {span}")
            if event.axle and event.wagon and event.axle > (axles := consist[event.wagon - 1].valved_axles):
                has = f"axles 1 to {axles}" if axles else "no axle_valves"
                raise ValueError(f"{place}.axle: wagon {event.wagon} has {has}; correct it, or remove it")
        return self
