"""The tables of a scenario that describe the train and its apparatus."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from luyers.railway.equipment import MAX_CAPACITY_T, MAX_GROSS_T, MIN_TARE_T, RUNNING_PIPE_BAR, CylinderKind
from luyers.railway.uic import AGREED_BLOCK_KN, ASSUMED_BRAKED_PERCENT, FILL_S, RELEASE_S, Regime
from luyers.scenario.blocks import BlockBrake, BlockKeys
from luyers.scenario.table import Adhesion, Table

MAX_WAGONS = 100
MIN_ROTATING_KG = 50.0
MAX_ROTATING_KG = 3000.0
OWN_RESISTANCE_KEYS = ("base_resistance_permille", "speed_resistance_permille", "air_resistance_permille")
# The keys of [brake] that each equipment lacks, with what to do instead.
FOREIGN_KEYS = {
    "luyers": {"regime": 'set equipment = "uic", or use fill_s and vent_s'},
    "uic": {
        "pulley_ratio": "its blocks grip the treads, so use a wagon's block_force_kn",
        "pulley_kg_per_axle": "its wheels take the heat, so use a wagon's axles",
        "cylinder": "use a wagon's block_force_kn or braked_weight_t",
        "slack_adjuster": "it always has one, so use a wagon's block_force_kn for a weaker brake",
    },
}

Mode = Literal["luyers", "adaptive", "conventional"]
Axles = Annotated[int, Field(ge=1, le=16)]
Resistance = Annotated[float, Field(ge=0, le=200)]
EffortPoint = Annotated[list[Annotated[float, Field(ge=0, le=2000)]], Field(min_length=2, max_length=2)]


class Vehicle(Table):
    """What a wagon and a locomotive both have."""

    name: str = ""
    axles: Axles = 2
    length_m: float = Field(default=8.0, ge=1, le=100)
    rotating_kg_per_axle: float = Field(default=250.0, ge=MIN_ROTATING_KG, le=MAX_ROTATING_KG)
    speed_limit_kmh: float | None = Field(default=None, gt=0)
    # Any of these replaces the track's formula: constant, linear and square in the speed, each at 100 km/h.
    base_resistance_permille: Resistance | None = None
    speed_resistance_permille: Resistance | None = None
    air_resistance_permille: Resistance | None = None


class Wagon(BlockKeys, Vehicle):
    """`count` wagons alike."""

    count: int = Field(default=1, ge=1, le=MAX_WAGONS)
    tare_t: float = Field(default=7.0, ge=MIN_TARE_T, le=MAX_GROSS_T)
    capacity_t: float = Field(default=15.0, ge=0, le=MAX_CAPACITY_T)
    load_t: float = Field(default=0.0, ge=0)
    load_setting_t: float | None = Field(default=None, ge=0)  # set by hand, instead of by the indicator
    braked: bool = True
    friction_factor: float = Field(default=1.0, ge=0.1, le=2)  # its shoes against the table
    shoe_wear_mm: float = Field(default=0.0, ge=0, le=50)
    shoe_area_cm2: float | None = Field(default=None, ge=10, le=100_000)
    wheel_error_percent: float = Field(default=0.0, ge=-5, le=5)  # its wheel speed reads so much high
    leak_bar_min: float = Field(default=0.0, ge=0, le=60)  # what its cylinder loses at 3 bar

    @property
    def gross_t(self) -> float:
        return self.tare_t + self.load_t

    @property
    def block_brake(self) -> BlockBrake:
        """Under the UIC equipment, at the load that its load device goes by."""
        load_t = self.load_t if self.load_setting_t is None else self.load_setting_t
        return self._set_blocks(self.axles, self.tare_t, self.capacity_t, load_t)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for key, mass_t in (("load_t", self.load_t), ("load_setting_t", self.load_setting_t or 0.0)):
            if mass_t > self.capacity_t:
                raise ValueError(f"{key}: {mass_t:g} is over capacity_t {self.capacity_t:g}; lower it")
        if self.tare_t + self.capacity_t > MAX_GROSS_T:
            raise ValueError(f"tare_t and capacity_t together are over {MAX_GROSS_T} t; lower one")
        if self.axles * self.rotating_kg_per_axle > self.tare_t * 1000:
            raise ValueError("the axles' rotating mass is over tare_t; lower rotating_kg_per_axle")
        self._check_blocks(self.axles, self.tare_t, self.capacity_t)
        return self


class Locomotive(Vehicle):
    """It leads the train. Its own brake is a steam brake on the treads, which uses no air."""

    mass_t: float = Field(default=21.0, ge=1, le=500)
    axles: Axles = 3
    braked: bool = False
    shoe_force_ratio: float = Field(default=0.5, gt=0, le=2)  # over its weight, at position 17
    # One figure, or [speed_kmh, effort_kn] points. The default is the light railway's 1890 kgf.
    tractive_effort_kn: (
        Annotated[float, Field(ge=0, le=2000)] | Annotated[list[EffortPoint], Field(min_length=1)]
    ) = 18.5
    sanded_adhesion: Adhesion | None = None  # what it can pull with, however poor the rail

    @property
    def effort_curve(self) -> list[list[float]]:
        effort = self.tractive_effort_kn
        return effort if isinstance(effort, list) else [[0.0, effort]]

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        if any(a[0] >= b[0] for a, b in pairwise(self.effort_curve)):
            raise ValueError("the speeds of tractive_effort_kn must rise; sort the points")
        return self


class Brake(Table):
    equipment: Literal["luyers", "uic"] = "luyers"
    regime: Regime = "P"
    mode: Mode = "luyers"  # which on the UIC equipment leaves the distributors to work alone
    transmission: Literal["electric", "pneumatic"] = "electric"
    stated_adhesion: Adhesion | None = None  # what the driver believes; by default the track's at the start
    panel_handle: bool = False  # a board takes the handle from its potentiometer
    pulley_ratio: int = Field(default=3, ge=1, le=4)
    pulley_kg_per_axle: float = Field(default=80.0, ge=5, le=2000)
    cylinder: CylinderKind = "two-stage"
    local_vent: bool = True
    slack_adjuster: bool = True
    shoe_wear_cm3_per_mj: float = Field(default=1.0, ge=0, le=1000)
    dead_time_s: float = Field(default=0.03, ge=0, le=5)
    fill_s: float = Field(default=1.5, ge=0.1, le=60)  # to 95 %
    vent_s: float = Field(default=0.9, ge=0.1, le=60)  # to 5 %

    @property
    def title(self) -> str:
        """A few words that name this brake to a reader."""
        if self.equipment == "luyers":
            return self.mode
        return f"UIC {self.regime}{' adaptive' if self.mode == 'adaptive' else ''}"

    @property
    def valve_times_s(self) -> tuple[float, float]:
        """To fill and to vent a cylinder, by the valves that the controller works."""
        if self.equipment == "uic" and self.mode != "adaptive":
            return FILL_S[self.regime], RELEASE_S[self.regime]
        return self.fill_s, self.vent_s

    @model_validator(mode="before")
    @classmethod
    def _line_comes_with_magnets(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("equipment") == "uic" and data.get("mode") != "adaptive":
            return {"transmission": "pneumatic"} | data
        return data

    @model_serializer(mode="wrap")
    def _own_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Leave out what would be refused on loading, and what would go stale if the mode were changed."""
        left_out = [*FOREIGN_KEYS[self.equipment], *["transmission"] * (self.equipment == "uic")]
        return {key: value for key, value in dump(self).items() if key not in left_out}

    @model_validator(mode="after")
    def _fits_equipment(self) -> Self:
        for key, advice in FOREIGN_KEYS[self.equipment].items():
            if key in self.model_fields_set:
                raise ValueError(f'{key} does not belong to equipment "{self.equipment}"; {advice}')
        if self.equipment == "uic" and self.mode == "conventional":
            raise ValueError(
                'mode "conventional" is the brake of 1901; for distributors alone, leave mode out'
            )
        if self.equipment == "uic" and self.mode != "adaptive" and self.transmission == "electric":
            raise ValueError(
                'equipment "uic" has an electric line only with its magnets; set mode = "adaptive"'
            )
        if self.mode == "adaptive" and self.transmission != "electric":
            raise ValueError('mode "adaptive" works through the magnets; set transmission = "electric"')
        return self


class Air(Table):
    pipe_bar: float = Field(default=RUNNING_PIPE_BAR, ge=3, le=10)
    pipe_wave_m_s: float = Field(default=250.0, ge=50, le=340)
    main_reservoir_l: float = Field(default=1000.0, ge=10, le=100_000)
    main_reservoir_bar: float = Field(default=10.0, ge=3, le=12)
    compressor_l_min: float = Field(default=2000.0, ge=0, le=100_000)  # of free air; 0 stops it
    recharge_s: float = Field(default=20.0, ge=1, le=1000)  # a wagon's reservoir, to 95 %


class Couplings(Table):
    slack_mm: float = Field(default=25.0, ge=0, le=500)
    stiffness_kn_mm: float = Field(default=5.0, ge=0.1, le=100)
    damping_kn_s_m: float = Field(default=100.0, ge=0, le=2000)
    breaking_kn: float = Field(default=850.0, gt=0)


class Sensors(Table):
    """Noise is one standard deviation."""

    speed_noise_kmh: float = Field(default=0.1, ge=0, le=20)
    pressure_noise_bar: float = Field(default=0.01, ge=0, le=2)
    train_speed_delay_s: float = Field(default=0.0, ge=0, le=1)


def block_notes(wagons: list[Wagon]) -> Iterator[str]:
    """What a user should know of these wagons under the UIC equipment."""
    braked = [wagon for wagon in wagons if wagon.braked]
    if unrated := sum(wagon.count for wagon in braked if not wagon.is_rated):
        yield (
            f"no block_force_kn or braked_weight_t was given for {unrated} of the wagons, so each got "
            f"a braked weight of {ASSUMED_BRAKED_PERCENT:g} % of its mass, as far as its blocks allow"
        )
    brakes = [wagon.block_brake for wagon in braked]
    for blocks, most_kn in AGREED_BLOCK_KN.items():
        if any(brake.blocks == blocks and brake.force_kn > most_kn for brake in brakes):
            yield (
                f"a {blocks} block bears over {most_kn:g} kN, "
                "where the model may stop a wagon a tenth shorter than its braked weight promises"
            )
