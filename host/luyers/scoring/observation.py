"""What truly happened in a run, ten times a second. The promises are judged from this."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.events import Event, Handle
from luyers.scenario.model import Scenario
from luyers.scoring.faults import code_of, fault_of
from luyers.scoring.trial import is_full, start_s
from luyers.simulator.compiled import Records
from luyers.verdict.summary import ReportedFault

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

SAMPLE_S = 0.1
AUTO, EMERGENCY = -1, -2  # the handle, where it is at no position
HANDLES: dict[Handle, int] = {"auto": AUTO, "emergency": EMERGENCY}
RESTART_S = 1.0  # for which a controller that is reset is silent
# The link still serves when it loses or delays no more than this.
MILD_RATE = 0.2
MILD_DELAY_S = 0.02
MEASURABLE_M_S = 10 * KMH_M_S  # a deceleration is measured only above this

TRAIN_SAMPLE = np.dtype(
    [
        ("t_s", "f8"),
        ("speed_m_s", "f8"),  # of the fastest part
        ("stood_s", "f8"),  # for how long it has stood, though its wagons may rock
        ("still_s", "f8"),  # and for how long none of them has moved
        ("handle", "i8"),
        ("charged", "?"),  # the pipe is fed
        ("left_alone", "?"),  # the pipe is vented, and no valve is worked
        ("emergency", "?"),  # the controller's state
        ("released", "?"),  # its state is no emergency, and it has the pipe charged
    ]
)
WHEEL_FIELDS = ("wheel_m_s", "locked_s", "grip_n", "rim_n", "cylinder_pa")
VEHICLE_FIELDS = (
    *WHEEL_FIELDS,
    *("moved_m", "speed_m_s", "adhesion", "downhill_n", "resistance_n"),
    *("pipe_pa", "open_pa", "open_cells", "commanded", "on_line", "parted_behind"),
)


@dataclass(frozen=True)
class Observation:
    """A sample shows the end of the period before its time, so an event at that time is not yet in it."""

    scenario: Scenario  # with all that the driver did, and the run's duration, so that it repeats the run
    train: Records  # a TRAIN_SAMPLE a sample
    vehicles: Records  # the simulator's VEHICLE_FIELDS, by sample and then by vehicle
    wheels: Records  # its WHEEL_FIELDS likewise, for each vehicle and then for each axle with a dump valve
    stock: Records  # the simulator's whole records, for what does not change
    reports: list[ReportedFault]
    ran_away: bool = False  # it was given up because it would not stop
    reports_state: bool = True
    reports_faults: bool = True

    @cached_property
    def t_s(self) -> Floats:
        times_s: Floats = self.train["t_s"]
        return times_s

    @cached_property
    def fault(self) -> Event | None:
        """The fault that was caused, if the run lasted until then."""
        fault = fault_of(self.scenario)
        return fault if fault and start_s(fault) < self.t_s[-1] else None

    @cached_property
    def faulty(self) -> Flags:
        """The samples at which the fault is present."""
        if not self.fault:
            return np.zeros(len(self.t_s), bool)
        lasts_s = RESTART_S if self.fault.fault == "controller_reset" else self.fault.duration_s or np.inf
        since_s = self.t_s - start_s(self.fault)
        return (since_s > 0) & (since_s <= lasts_s)

    @cached_property
    def overstrained(self) -> Flags:
        """The samples from when a coupling broke under its load, which is a fault that was not drawn."""
        broken: Flags = self.vehicles["parted_behind"].sum(axis=1) > self.having("train_parted")
        return broken

    @cached_property
    def healthy(self) -> Flags:
        """The samples before anything has failed."""
        return ~self.overstrained & (self.t_s <= (start_s(self.fault) if self.fault else np.inf))

    @cached_property
    def link_down(self) -> Flags:
        down = self.having("link_lost", "controller_reset")
        match self.fault:
            case Event(fault="link_noise" | "frames_dropped", rate=rate):
                return down & (rate > MILD_RATE)
            case Event(fault="frames_delayed", delay_s=delay_s):
                return down & (delay_s > MILD_DELAY_S)
            case Event(fault="frames_duplicated" | "frames_reordered"):
                return down & False
        return down

    @cached_property
    def speed_is_read(self) -> Flags:
        """The train has a sensor of its own speed, and it is sound."""
        return ~self.having("train_speed_sensor") & self.scenario.sensors.train_speed

    @cached_property
    def full_demand(self) -> Flags:
        full = [number for handle, number in HANDLES.items() if is_full(handle, self.scenario)]
        return np.isin(self.train["handle"], full)

    @cached_property
    def braked(self) -> Flags:
        """By vehicle: it is a wagon with a brake. A locomotive's is not the controller's to work."""
        braked: Flags = self.stock["has_magnets"] != 0
        return braked

    @cached_property
    def owners(self) -> NDArray[np.int64]:
        """The vehicle of each of `wheels`."""
        vehicles = np.arange(len(self.stock))
        return np.append(vehicles, np.repeat(vehicles, self.stock["valved_axles"]))

    @cached_property
    def is_axle(self) -> Flags:
        return np.arange(len(self.owners)) >= len(self.stock)

    @cached_property
    def rolling(self) -> Flags:
        """Which of `wheels` are braked and on the rail. For a wagon with dump valves, its axles are."""
        rolling: Flags = self.braked[self.owners] & (
            self.is_axle | (self.stock["valved_axles"][self.owners] == 0)
        )
        return rolling

    @cached_property
    def braking_g(self) -> Floats:
        """The deceleration up to each sample that is not due to the gradient or the running resistance."""
        speeds_m_s, vehicles = self.train["speed_m_s"], self.vehicles
        pull_n = (vehicles["downhill_n"] - vehicles["resistance_n"]).sum(axis=1)
        gained_m_s2 = np.diff(speeds_m_s, prepend=speeds_m_s[0]) / SAMPLE_S
        braking_g: Floats = (pull_n / self.stock["mass_kg"].sum() - gained_m_s2) / GRAVITY_M_S2
        return braking_g

    @cached_property
    def measurable(self) -> Flags:
        moving: Flags = self.train["speed_m_s"] > MEASURABLE_M_S
        return moving

    @cached_property
    def moved_m(self) -> Floats:
        """By the centre of mass of the part that goes furthest, so that slack running out does not count."""
        moved_m = self.vehicles["moved_m"] - self.vehicles["moved_m"][0]
        firsts = [0, *np.flatnonzero(self.vehicles["parted_behind"][-1]) + 1]
        masses_kg = self.stock["mass_kg"]
        parts_m = np.add.reduceat(moved_m * masses_kg, firsts, axis=1) / np.add.reduceat(masses_kg, firsts)
        furthest_m: Floats = np.abs(parts_m).max(axis=1)
        return furthest_m

    @cached_property
    def stand(self) -> int | None:
        """The first sample at which the train stands."""
        return first(self.train["stood_s"] > 0)

    def having(self, *codes: str) -> Flags:
        """The samples at which a fault with one of these codes is present."""
        return self.faulty & bool(self.fault and code_of(self.fault) in codes)

    def having_at_wheels(self, *codes: str) -> Flags:
        """The same by sample and wheel. A wagon with dump valves has no speed sensor but its axles'."""
        flags = np.zeros(self.wheels.shape, bool)
        if (fault := self.fault) and fault.wagon:
            wheel = self.wheel_of(fault)
            whole = code_of(fault) == "wheel_speed_sensor" and not fault.axle
            flags[:, self.owners == wheel if whole else [wheel]] = self.having(*codes)[:, None]
        return flags

    def part(self, start: int, end: int | None = None) -> "Observation":
        """Only these samples."""
        samples = slice(start, end)
        return replace(
            self, train=self.train[samples], vehicles=self.vehicles[samples], wheels=self.wheels[samples]
        )

    def at(self, time_s: float) -> int:
        """The first sample at or after a time, or else the last."""
        return min(int(np.searchsorted(self.t_s, time_s - 1e-6)), len(self.t_s) - 1)

    def vehicle_of(self, wagon: int) -> int:
        return wagon - (self.scenario.locomotive is None)

    def wheel_of(self, fault: Event) -> int:
        """The place of a wagon's fault, or of an axle's, in `wheels`."""
        vehicle = self.vehicle_of(fault.wagon or 1)
        return int(np.flatnonzero(self.owners == vehicle)[fault.axle or 0])

    def name_of(self, wheel: int) -> str:
        vehicle = self.owners[wheel]
        wagon, axle = vehicle + (self.scenario.locomotive is None), (self.owners[:wheel] == vehicle).sum()
        return f"axle {axle} of " * bool(axle) + (f"wagon {wagon}" if wagon else "the locomotive")

    def reported_s(self, code: str) -> Floats:
        """When each vehicle first had this fault reported, or infinity."""
        times_s = np.full(len(self.stock), np.inf)
        for report in reversed(self.reports):
            if report.code == code and report.wagon:
                times_s[self.vehicle_of(report.wagon)] = report.t_s
        return times_s


def lasted_s(flags: Flags) -> Floats:
    """At each sample, the least time for which a flag has been true without a break."""
    index = np.arange(len(flags)).reshape(-1, *[1] * (flags.ndim - 1))
    last_false = np.maximum.accumulate(np.where(flags, -1, index), axis=0)
    lasted: Floats = SAMPLE_S * np.maximum(index - last_false - 1, 0)
    return lasted


def first(flags: Flags) -> int | None:
    return int(flags.argmax()) if flags.any() else None


def spans(flags: Flags) -> list[tuple[int, int]]:
    """Each unbroken run of true flags, as its first sample and the one after its last."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
