"""The tables of a scenario that describe the vehicles."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from luyers.railway import uic
from luyers.railway.equipment import MAX_CAPACITY_T, MAX_GROSS_T, MIN_TARE_T
from luyers.scenario.blocks import BlockBrake, BlockKeys
from luyers.scenario.table import Adhesion, Table

MAX_WAGONS = 100
MAX_WHEELS = 100  # that are controlled apart
MIN_ROTATING_KG = 50.0
MAX_ROTATING_KG = 3000.0
MOST_BRAKED_SHARE = 2.5  # of a locomotive's mass
OWN_RESISTANCE_KEYS = ("base_resistance_permille", "speed_resistance_permille", "air_resistance_permille")

Mode = Literal["luyers", "adaptive", "conventional"]
Axles = Annotated[int, Field(ge=1, le=16)]
Resistance = Annotated[float, Field(ge=0, le=200)]
Effort = Annotated[float, Field(ge=0, le=2000)]
# One figure, or [speed_kmh, effort_kn] points.
Curve = (
    Effort | Annotated[list[Annotated[list[Effort], Field(min_length=2, max_length=2)]], Field(min_length=1)]
)
Rotating = Annotated[float, Field(ge=MIN_ROTATING_KG, le=MAX_ROTATING_KG)]
Friction = Annotated[float, Field(ge=0.1, le=2)]
Wear = Annotated[float, Field(ge=0, le=50)]
WheelError = Annotated[float, Field(ge=-5, le=5)]
Leak = Annotated[float, Field(ge=0, le=60)]
Ripple = Annotated[float, Field(ge=0, le=10)]
Offset = Annotated[float, Field(ge=-0.5, le=0.5)]
Slowness = Annotated[float, Field(ge=0.25, le=4)]


class _Stock(Table):
    """What a wagon and a locomotive both have."""

    name: str = ""
    axles: Axles = 2
    length_m: float = Field(default=8.0, ge=1, le=100)
    rotating_kg_per_axle: Rotating | list[Rotating] = 250.0
    speed_limit_kmh: float | None = Field(default=None, gt=0)
    # Any of these replaces the track's formula: constant, linear and square in the speed, each at 100 km/h.
    base_resistance_permille: Resistance | None = None
    speed_resistance_permille: Resistance | None = None
    air_resistance_permille: Resistance | None = None

    def per_axle(self, key: str) -> list[float]:
        value = self._part(key)
        return value if isinstance(value, list) else [value] * self.axles

    def mean(self, key: str) -> float:
        value = self._part(key)
        return sum(value) / len(value) if isinstance(value, list) else value

    @property
    def rotating_kg(self) -> float:
        return self.axles * self.mean("rotating_kg_per_axle")

    def _part(self, key: str) -> float | list[float]:
        """A locomotive lacks most of these keys, and its parts are those of a wagon that gives none."""
        value: float | list[float] = getattr(self, key, Wagon.model_fields[key].default)
        return value


class Wagon(BlockKeys, _Stock):
    """`count` wagons alike."""

    count: int = Field(default=1, ge=1, le=MAX_WAGONS)
    tare_t: float = Field(default=7.0, ge=MIN_TARE_T, le=MAX_GROSS_T)
    capacity_t: float = Field(default=15.0, ge=0, le=MAX_CAPACITY_T)
    load_t: float = Field(default=0.0, ge=0)
    load_setting_t: float | None = Field(default=None, ge=0)  # set by hand, instead of by the indicator
    braked: bool = True
    friction_factor: Friction | list[Friction] = 1.0  # its shoes against the table
    shoe_wear_mm: Wear | list[Wear] = 0.0
    shoe_area_cm2: float | None = Field(default=None, ge=10, le=100_000)
    wheel_error_percent: WheelError | list[WheelError] = 0.0  # its wheel speed reads so much high
    leak_bar_min: Leak | list[Leak] = 0.0  # what its cylinder loses at 3 bar
    wheel_ripple_percent: Ripple | list[Ripple] = 0.0
    cylinder_offset_bar: Offset | list[Offset] = 0.0
    valve_time_factor: Slowness | list[Slowness] = 1.0

    @property
    def gross_t(self) -> float:
        return self.tare_t + self.load_t

    @property
    def set_load_t(self) -> float:
        """The load that its load device goes by."""
        return self.load_t if self.load_setting_t is None else self.load_setting_t

    @property
    def valved_axles(self) -> int:
        return self.axles * self.axle_valves

    @property
    def block_brake(self) -> BlockBrake:
        """Under the UIC equipment."""
        return self.brake_rated_at(uic.USUAL_RATING_KMH)

    def brake_rated_at(self, speed_kmh: float) -> BlockBrake:
        trial_of = partial(self._trial, speed_kmh)
        return self._set_blocks(self.axles, self.tare_t, self.capacity_t, self.set_load_t, trial_of)

    def _trial(self, speed_kmh: float, mass_t: float) -> uic.Trial:
        lag_s = self.axle_valves * uic.DUMP_FILL_S / math.log(20)
        return uic.Trial(mass_t, speed_kmh, self.rotating_kg / 1000 / mass_t, lag_s)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for key, values in self:
            if isinstance(values, list) and not self.axle_valves:
                raise ValueError(f"{key}: a list needs axle_valves = true; set that, or give one number")
            if isinstance(values, list) and len(values) != self.axles:
                raise ValueError(f"{key}: {len(values)} values do not fit {self.axles} axles; give one each")
        for key, mass_t in (("load_t", self.load_t), ("load_setting_t", self.load_setting_t or 0.0)):
            if mass_t > self.capacity_t:
                raise ValueError(f"{key}: {mass_t:g} is over capacity_t {self.capacity_t:g}; lower it")
        if self.tare_t + self.capacity_t > MAX_GROSS_T:
            raise ValueError(f"tare_t and capacity_t together are over {MAX_GROSS_T} t; lower one")
        if self.rotating_kg > self.tare_t * 1000:
            raise ValueError("the axles' rotating mass is over tare_t; lower rotating_kg_per_axle")
        self._check_blocks(
            self.axles, self.tare_t, self.capacity_t, partial(self._trial, uic.USUAL_RATING_KMH)
        )
        return self


class Locomotive(_Stock):
    """It leads the train. With no braked weight, its brake is a steam brake on the treads."""

    mass_t: float = Field(default=21.0, ge=1, le=500)
    axles: Axles = 3
    rotating_kg_per_axle: Rotating = 250.0
    braked: bool = False
    shoe_force_ratio: float = Field(default=0.5, gt=0, le=2)  # over its weight, at position 17
    tractive_effort_kn: Curve = 18.5  # the light railway's 1890 kgf
    sanded_adhesion: Adhesion | None = None  # what it can pull with, however poor the rail
    braked_weight_t: float | None = Field(default=None, ge=0.5, le=1000)
    regime: uic.Regime | None = None
    dynamic_brake_kn: Curve | None = None

    @property
    def gross_t(self) -> float:
        return self.mass_t

    @property
    def is_rated(self) -> bool:
        return bool(self.braked_weight_t)

    @property
    def block_keys(self) -> list[str]:
        return [key for key in ("braked_weight_t", "regime") if getattr(self, key)]

    @property
    def effort_curve(self) -> list[list[float]]:
        return _points(self.tractive_effort_kn)

    @property
    def dynamic_brake_curve(self) -> list[list[float]]:
        return _points(self.dynamic_brake_kn or 0.0)

    def brake_rated_at(self, speed_kmh: float) -> BlockBrake:
        """It has discs, since no tread blocks give a locomotive's braked weight."""
        count = uic.BLOCKS_PER_AXLE * max(self.axles, math.ceil(self.mass_t / uic.MAX_AXLE_T))
        trial = uic.Trial(self.mass_t, speed_kmh, self.rotating_kg / 1000 / self.mass_t)
        force_kn = uic.block_force_kn("pads", count, self.braked_weight_t or 0.0, trial)
        return BlockBrake("pads", count, force_kn, trial)

    @model_validator(mode="before")
    @classmethod
    def _braked_by_its_weight(cls, data: Any) -> Any:
        return {"braked": True} | data if isinstance(data, dict) and data.get("braked_weight_t") else data

    @model_serializer(mode="wrap")
    def _cut_out_is_no_default(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo) -> Any:
        data = dump(self)
        if info.exclude_defaults and self.is_rated and not data.pop("braked", False):
            data["braked"] = False
        return data

    @model_validator(mode="after")
    def _fits(self) -> Self:
        curves = {"tractive_effort_kn": self.effort_curve, "dynamic_brake_kn": self.dynamic_brake_curve}
        for key, curve in curves.items():
            if any(a[0] >= b[0] for a, b in pairwise(curve)):
                raise ValueError(f"the speeds of {key} must rise; sort the points")
        if self.braked_weight_t and self.braked_weight_t > MOST_BRAKED_SHARE * self.mass_t:
            raise ValueError(
                f"braked_weight_t: {self.braked_weight_t:g} is over {MOST_BRAKED_SHARE:g} times "
                f"mass_t, which is {self.mass_t:g}; check both"
            )
        return self


Vehicle = Wagon | Locomotive


def braked_percent(vehicles: Sequence[Vehicle], speed_kmh: float = uic.USUAL_RATING_KMH) -> float:
    """All the braked weights over the whole mass. A steam brake has none."""
    rated = [each for each in vehicles if each.braked and (isinstance(each, Wagon) or each.is_rated)]
    braked_t = sum(vehicle.brake_rated_at(speed_kmh).braked_weight_t for vehicle in rated)
    return 100 * braked_t / sum(vehicle.gross_t for vehicle in vehicles)


def _points(curve: float | list[list[float]]) -> list[list[float]]:
    return curve if isinstance(curve, list) else [[0.0, curve]]
