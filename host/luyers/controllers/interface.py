"""What a controller is told, what it reads and what it commands. `luyers.h` says the same in C."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
State = Literal["starting", "running", "degraded", "emergency"]
Fault = str | tuple[str, int]  # a code of the whole train, or a code and a wagon's number from 1


@dataclass(frozen=True, slots=True)
class Train:
    """What a controller is told before a run. Each array has an entry for each wagon, from the front."""

    wagons: int
    period_s: float
    equipment: str  # "luyers" or "uic"
    mode: str  # the scenario's: "luyers", "adaptive" or "conventional"
    electric_line: bool  # without it the magnet valves have no power
    pulley_ratio: int
    pipe_bar: float  # with the brake released
    full_drop_bar: float
    fill_s: float  # for a cylinder to fill to 95 %
    vent_s: float  # and to vent to 5 %
    tare_t: Floats
    load_t: Floats
    rotating_t: Floats
    cylinders: Integers  # 0 on an unbraked wagon
    cells: Integers
    full_cylinder_bar: Floats  # in a full application, at the wagon's load
    block_count: Integers  # these three are 0 on Luyers' equipment
    block_force_kn: Floats  # on one block, at the full pressure
    composite: Integers  # 1 for composite blocks, and 0 for cast iron


@dataclass(frozen=True, slots=True)
class Readings:
    """What the sensors read in one period, which is never the true state. A dead sensor is NaN."""

    t_s: float
    handle: int | Literal["auto", "emergency"]
    acknowledge: bool
    speed_kmh: float
    pipe_bar: float  # at the tail
    line_whole: bool  # the electric line reaches the last wagon
    answering: int  # how many wagons answer, from the front
    stated_adhesion: float  # 0 where the driver states none
    wheel_kmh: Floats
    cylinder_bar: Floats
    reservoir_bar: Floats  # one wagon's is read in each period, and so is one wagon's load
    load_t: Floats


@dataclass(slots=True)
class Commands:
    """What a controller asks for in one period: `valves`, or `drop_bar` and `cells` to brake by the pipe."""

    valves: ArrayLike | None = None  # from -1 (vent for the whole period) through 0 (hold) to 1 (fill)
    drop_bar: float | None = None
    cells: ArrayLike | None = None  # by default, one for each whole tonne of load
    charge: bool | None = None  # False vents the pipe; by default only the handle's "emergency" does
    position: int | None = None  # from 0 to 17, for the locomotive's brake; by default the handle's
    state: State | None = None
    faults: Sequence[Fault] | None = None  # all that are in force now


class Controller(Protocol):
    """Any object with this method. Its `start(train)`, if any, is called before a run and after a reset."""

    def step(self, readings: Readings, /) -> Commands: ...
