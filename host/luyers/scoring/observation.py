"""What truly happened in a run, ten times a second. The promises are judged from this."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from luyers.scenario.events import Event
from luyers.scenario.model import Scenario
from luyers.scoring.trial import fault_of, start_s
from luyers.simulator.compiled import Records
from luyers.verdict.summary import ReportedFault

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

SAMPLE_S = 0.1
AUTO, EMERGENCY = -1, -2  # the handle, where it is at no position

TRAIN_SAMPLE = np.dtype(
    [
        ("t_s", "f8"),
        ("speed_m_s", "f8"),  # of the fastest part
        ("stood_s", "f8"),  # for how long it has stood, though its wagons may rock
        ("still_s", "f8"),  # and for how long none of them has moved
        ("main_pa", "f8"),  # of the main reservoir
        ("drop_pa", "f8"),  # to which the regulator is set
        ("handle", "i8"),
        ("emergency", "?"),  # the controller's state
        ("released", "?"),  # its state is no emergency, and it has the pipe charged
    ]
)
VEHICLE_FIELDS = (
    *("moved_m", "locked_s", "adhesion", "downhill_n"),
    *("pipe_pa", "open_pa", "cylinder_pa", "open_cells", "on_line", "parted_behind"),
)


@dataclass(frozen=True)
class Observation:
    """A sample shows the end of the period before its time, so an event at that time is not yet in it."""

    scenario: Scenario  # with all that the driver did, and the run's duration, so that it repeats the run
    train: Records  # a TRAIN_SAMPLE a sample
    vehicles: Records  # the simulator's VEHICLE_FIELDS, by sample and then by vehicle
    stock: Records  # the simulator's whole records, for what does not change
    reports: list[ReportedFault]
    ran_away: bool = False  # it was given up because it had ceased to slow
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
        since_s = self.t_s - start_s(self.fault)
        return (since_s > 0) & (since_s <= (self.fault.duration_s or np.inf))

    @cached_property
    def overstrained(self) -> Flags:
        """The samples from when a coupling broke under its load, which is a fault that was not drawn."""
        drawn = self.faulty & bool(self.fault and self.fault.fault == "train_parts")
        broken: Flags = self.vehicles["parted_behind"].sum(axis=1) > drawn
        return broken

    def at(self, time_s: float) -> int:
        """The first sample at or after a time, or else the last."""
        return min(int(np.searchsorted(self.t_s, time_s - 1e-6)), len(self.t_s) - 1)

    def vehicle_of(self, wagon: int) -> int:
        return wagon - (self.scenario.locomotive is None)

    def name_of(self, vehicle: int) -> str:
        wagon = vehicle + (self.scenario.locomotive is None)
        return f"wagon {wagon}" if wagon else "the locomotive"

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
