"""The events of a scenario: what the driver does, what the rail does and what breaks."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from luyers.railway.equipment import POSITIONS
from luyers.scenario.table import Adhesion, Table
from luyers.scenario.track import PeakSlip

Fault = Literal[
    "link_cut",
    "link_noise",
    "frames_dropped",
    "frames_duplicated",
    "frames_delayed",
    "frames_reordered",
    "controller_reset",
    "electric_line_cut",
    "pipe_leak",
    "train_parts",
    "sensor_stuck",
    "sensor_dead",
    "sensor_noisy",
    "sensor_off_scale",
    "valve_stuck",
]
Sensor = Literal["wheel_speed", "cylinder", "load", "reservoir", "train_speed", "pipe"]
Handle = int | Literal["auto", "emergency"]

WAGON_SENSORS = ("wheel_speed", "cylinder", "load", "reservoir")
AXLE_SENSORS = ("wheel_speed", "cylinder")

_LINK_KEYS = {"duration_s", "direction"}
_SENSOR_KEYS = {"duration_s", "sensor", "wagon", "axle"}
# The keys that each fault takes.
FAULT_KEYS: dict[Fault, set[str]] = {
    "link_cut": _LINK_KEYS,
    "link_noise": _LINK_KEYS | {"rate"},
    "frames_dropped": _LINK_KEYS | {"rate"},
    "frames_duplicated": _LINK_KEYS | {"rate"},
    "frames_delayed": _LINK_KEYS | {"delay_s"},
    "frames_reordered": _LINK_KEYS | {"rate"},
    "controller_reset": set(),
    "electric_line_cut": {"duration_s", "wagon"},
    "pipe_leak": {"duration_s", "wagon", "hole_mm"},
    "train_parts": {"wagon"},
    "sensor_stuck": _SENSOR_KEYS,
    "sensor_dead": _SENSOR_KEYS,
    "sensor_noisy": _SENSOR_KEYS,
    "sensor_off_scale": _SENSOR_KEYS,
    "valve_stuck": {"duration_s", "wagon", "axle", "stuck_at"},
}


def _check_handle(value: Any) -> Any:
    if value not in ("auto", "emergency") and not (type(value) is int and 0 <= value <= POSITIONS):
        raise ValueError(f'{value!r} is no position; use 0 to {POSITIONS}, "auto" or "emergency"')
    return value


class Event(Table):
    """It happens once: at `at_s`, or when the head of the train reaches `at_m`."""

    at_s: float | None = Field(default=None, ge=0)
    at_m: float | None = None

    handle: Annotated[Handle, BeforeValidator(_check_handle)] | None = None
    throttle: float | None = Field(default=None, ge=-1, le=1)  # under 0, the dynamic brake
    acknowledge: bool = False
    adhesion: Adhesion | None = None  # of the whole line, from then on
    peak_slip: PeakSlip | None = None  # likewise

    fault: Fault | None = None
    duration_s: float | None = Field(default=None, gt=0)  # without it, the fault stays
    wagon: int | None = Field(default=None, ge=0)
    sensor: Sensor = "wheel_speed"
    direction: Literal["both", "sensors", "commands"] = "both"
    rate: float = Field(default=0.1, ge=0, le=1)  # the share of frames hit
    delay_s: float = Field(default=0.02, ge=0.01, le=10)
    hole_mm: float = Field(default=20.0, gt=0, le=32)
    stuck_at: Literal["shut", "apply", "release"] = "shut"
    axle: int | None = Field(default=None, ge=1)
    drag: bool | None = None  # whether the train is kept at its speed from then on, whatever its brakes do

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.at_s is None) == (self.at_m is None):
            raise ValueError("an event needs one moment; give at_s or at_m")
        actions = (self.handle, self.throttle, self.adhesion, self.peak_slip, self.drag, self.fault)
        if all(action is None for action in actions) and not self.acknowledge:
            raise ValueError(
                "the event does nothing; "
                "give handle, throttle, acknowledge, adhesion, peak_slip, drag or fault"
            )
        allowed = FAULT_KEYS[self.fault] if self.fault else set()
        for key in sorted(set().union(*FAULT_KEYS.values()) - allowed):
            if getattr(self, key) != Event.model_fields[key].default:
                raise ValueError(
                    f"{key} does not go with {self.fault or 'an event with no fault'}; remove it"
                )
        needs_wagon = self.fault in ("train_parts", "valve_stuck")
        if "sensor" in allowed:
            needs_wagon = self.sensor in WAGON_SENSORS
        if needs_wagon and self.wagon is None:
            raise ValueError(f"{self.fault} needs a wagon; give its number, counting from 1")
        if self.axle and self.sensor not in AXLE_SENSORS:
            raise ValueError(f'axle: an axle has no sensor "{self.sensor}"; remove the key')
        return self
