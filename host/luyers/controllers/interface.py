"""What a controller is told, what it reads and what it commands.

This is the one declaration, from which `luyers.h`, the structs and an FMU's names follow. A new field goes
last in its class and has a default. The text in its annotation becomes its comment in the header.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from luyers_fw import protocol

PERIODS_PER_S = 1000 // protocol.PERIOD_MS
LINK_PERIODS = 7  # there is no step while the last command that the train has heard is older than this

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Per = Literal["wagon", "axle"]
State = Literal["starting", "running", "degraded", "emergency"]
# A code of the whole train, or a code and a wagon's number, or those and an axle's. Both count from 1.
Fault = str | tuple[str, int] | tuple[str, int, int]


class Array(NamedTuple):
    """Marks a field that has a number for each wagon, or for each axle with a dump valve."""

    kind: type[int | float]
    per: Per


class Words(NamedTuple):
    """Marks a field that holds a word. C and FMUs have its number, and C names it LUYERS_<prefix><WORD>."""

    prefix: str
    by_number: Mapping[int, str]


EQUIPMENTS = Words("EQUIPMENT_", {0: "luyers", protocol.EQUIPMENT_UIC: "uic"})
MODES = Words(
    "MODE_",
    {
        protocol.MODE_LUYERS: "luyers",
        protocol.MODE_ADAPTIVE: "adaptive",
        protocol.MODE_CONVENTIONAL: "conventional",
    },
)
HANDLES = Words("HANDLE_", {protocol.HANDLE_AUTO: "auto", protocol.HANDLE_EMERGENCY: "emergency"})
STATES = Words("", dict(list(enumerate(protocol.STATES))[protocol.STATE_STARTING :]))

WagonFloats = Annotated[Floats, Array(float, "wagon")]
WagonIntegers = Annotated[Integers, Array(int, "wagon")]
AxleFloats = Annotated[Floats, Array(float, "axle")]
AxleIntegers = Annotated[Integers, Array(int, "axle")]


def _no_floats() -> Floats:
    return np.zeros(0)


def _no_integers() -> Integers:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, slots=True)
class Train:
    """What a controller is told before a run. An array has an entry for each wagon, or for each axle."""

    wagons: int
    period_s: float
    equipment: Annotated[str, EQUIPMENTS, "as LUYERS_EQUIPMENT_..."]
    mode: Annotated[str, MODES, "the scenario's, as LUYERS_MODE_..."]
    electric_line: Annotated[bool, "without it the magnet valves have no power"]
    pulley_ratio: int
    pipe_bar: Annotated[float, "with the brake released"]
    full_drop_bar: float
    fill_s: Annotated[float, "for a cylinder to fill to 95 %"]
    vent_s: Annotated[float, "and to vent to 5 %"]
    tare_t: Annotated[WagonFloats, "in conventional, the mass for which the brake is sized"]
    load_t: Annotated[WagonFloats, "as indicated; 0 in conventional"]
    rotating_t: Annotated[WagonFloats, "0 on the two historical brakes"]
    cylinders: Annotated[WagonIntegers, "0 on an unbraked wagon"]
    cells: WagonIntegers
    full_cylinder_bar: Annotated[WagonFloats, "in a full application, at the wagon's load"]
    block_count: Annotated[WagonIntegers, "these three are 0 on Luyers' equipment"]
    block_force_kn: Annotated[WagonFloats, "on one block, at the full pressure"]
    composite: Annotated[WagonIntegers, "1 for composite blocks, and 0 for cast iron"]
    true_tare_t: Annotated[WagonFloats, "these three hold in every mode"] = field(default_factory=_no_floats)
    true_load_t: WagonFloats = field(default_factory=_no_floats)
    true_rotating_t: WagonFloats = field(default_factory=_no_floats)
    distributor_fill_s: Annotated[float, "a UIC brake's times by the pipe, and otherwise 0"] = 0.0
    distributor_vent_s: float = 0.0
    min_pulse_s: Annotated[float, "a shorter opening of a valve does nothing"] = 0.0
    has_train_speed: Annotated[bool, "without that sensor, speed_kmh reads NaN"] = True
    toothed_speeds: Annotated[bool, "speeds come late at a crawl, and are 0 at rest"] = False
    disc_brake: Annotated[WagonIntegers, "1 for pads"] = field(default_factory=_no_integers)
    axles: Annotated[int, "how many have a dump valve"] = 0
    axle_wagon: Annotated[AxleIntegers, "counting from 0"] = field(default_factory=_no_integers)
    dump_fill_s: Annotated[float, "as fill_s and vent_s, through a dump valve"] = 0.0
    dump_vent_s: float = 0.0


@dataclass(frozen=True, slots=True)
class Readings:
    """What the sensors read in one period, which is never the true state. A dead sensor is NaN."""

    t_s: float
    handle: Annotated[int | Literal["auto", "emergency"], HANDLES, "from 0 to 17, or LUYERS_HANDLE_..."]
    acknowledge: bool
    speed_kmh: float
    pipe_bar: Annotated[float, "at the tail"]
    line_whole: Annotated[bool, "the electric line reaches the last wagon"]
    answering: Annotated[int, "how many wagons answer, from the front"]
    stated_adhesion: Annotated[float, "0 where the driver states none"]
    wheel_kmh: Annotated[WagonFloats, "with dump valves, that of the wagon's slowest axle"]
    cylinder_bar: WagonFloats
    reservoir_bar: Annotated[WagonFloats, "one wagon's is read in each period"]
    load_t: Annotated[WagonFloats, "and so is one wagon's load"]
    axle_kmh: AxleFloats = field(default_factory=_no_floats)
    axle_cylinder_bar: AxleFloats = field(default_factory=_no_floats)


@dataclass(slots=True)
class Commands:
    """What a controller asks for in one period: `valves`, or `drop_bar` and `cells` to brake by the pipe."""

    valves: Annotated[
        ArrayLike | None, Array(float, "wagon"), "from -1 (vent) through 0 (hold) to 1 (fill)"
    ] = None
    drop_bar: float | None = None
    cells: Annotated[ArrayLike | None, Array(int, "wagon"), "by default, one for each tonne of load"] = None
    charge: Annotated[bool | None, "0 vents the pipe; by default only the handle's emergency does"] = None
    position: Annotated[int | None, "from 0 to 17, for the locomotive; by default the handle's"] = None
    state: Annotated[State | None, STATES, "from LUYERS_STARTING to LUYERS_EMERGENCY"] = None
    faults: Sequence[Fault] | None = None  # all that are in force now
    axle_valves: Annotated[
        ArrayLike | None, Array(float, "axle"), "from -1 (vent) through 0 (hold) to 1 (pass), the default"
    ] = None
    signals: Mapping[str, ArrayLike] | None = None  # each a number, or one for each wagon or axle


class Controller(Protocol):
    """Any object with this method. Its `start(train)`, if any, is called before a run and after a reset."""

    def step(self, readings: Readings, /) -> Commands: ...
