"""The tables of a scenario that describe the apparatus of the whole train."""

from typing import Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from luyers.railway.equipment import RUNNING_PIPE_BAR, CylinderKind
from luyers.railway.uic import DUMP_FILL_S, Regime
from luyers.scenario.kinds import KINDS, KindName
from luyers.scenario.kinds.kind import Kind
from luyers.scenario.table import Adhesion, Table
from luyers.scenario.train import Mode, Offset


class Brake(Table):
    equipment: KindName = "luyers"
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
    min_pulse_s: float = Field(default=0.0, ge=0, le=0.1)
    dump_fill_s: float = Field(default=DUMP_FILL_S, ge=0.1, le=60)
    dump_vent_s: float = Field(default=0.4, ge=0.1, le=60)

    @property
    def kind(self) -> Kind:
        return KINDS[self.equipment]

    @property
    def title(self) -> str:
        return self.kind.title(self)

    @property
    def valve_times_s(self) -> tuple[float, float]:
        return self.kind.valve_times_s(self)

    @model_validator(mode="before")
    @classmethod
    def _line_comes_with_magnets(cls, data: Any) -> Any:
        kind = KINDS.get(str(data.get("equipment"))) if isinstance(data, dict) else None
        if kind and kind.line_only_with_magnets and data.get("mode") != "adaptive":
            return {"transmission": "pneumatic"} | data
        return data

    @model_serializer(mode="wrap")
    def _own_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Leave out what would be refused on loading, and what would go stale if the mode were changed."""
        left_out = [*self.kind.foreign_keys, *["transmission"] * self.kind.line_only_with_magnets]
        return {key: value for key, value in dump(self).items() if key not in left_out}

    @model_validator(mode="after")
    def _fits_equipment(self) -> Self:
        kind, name = self.kind, f'equipment "{self.equipment}"'
        for key, advice in kind.foreign_keys.items():
            if key in self.model_fields_set:
                raise ValueError(f"{key} does not belong to {name}; {advice}")
        if self.mode not in kind.modes.values():
            plain = next(iter(kind.modes))
            raise ValueError(f'{name} has no mode "{self.mode}"; for {plain} alone, leave mode out')
        if kind.line_only_with_magnets and self.mode != "adaptive" and self.transmission == "electric":
            raise ValueError(f'{name} has an electric line only with its magnets; set mode = "adaptive"')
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
    pipe_offset_bar: Offset = 0.0
    pressure_lag_s: float = Field(default=0.0, ge=0, le=5)
    teeth: int | None = Field(default=None, ge=8, le=10_000)
    train_speed: bool = True
