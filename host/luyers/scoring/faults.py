"""What a fault that was caused is called in a controller's report, and how long the report may take."""

from luyers.scenario.events import FAULT_KEYS, Event
from luyers.scenario.model import Scenario
from luyers.verdict.summary import ReportedFault

# A long train takes longer, since its pipe is slower and its loads and reservoirs are read in turn.
REPORT_S = 4.0
REPORT_S_PER_WAGON = 0.25

# While one of these lasts, a controller may keep the train stopped.
STOPPING_CODES = ("link_lost", "electric_line_cut", "pipe_leak", "train_parted")
_CODES = {"train_parts": "train_parted"}  # where the code is not the fault's own name
_OF_THE_WHOLE_TRAIN = ("electric_line_cut", "pipe_leak")  # no reading tells at which wagon these are


def fault_of(scenario: Scenario) -> Event | None:
    return next((event for event in scenario.events if event.fault), None)


def code_of(fault: Event) -> str:
    assert fault.fault
    keys = FAULT_KEYS[fault.fault]
    if "sensor" in keys:
        return f"{fault.sensor}_sensor"
    return "link_lost" if "direction" in keys else _CODES.get(fault.fault, fault.fault)


def wagon_of(fault: Event) -> int | None:
    return None if fault.fault in _OF_THE_WHOLE_TRAIN else fault.wagon


def names(report: ReportedFault, fault: Event) -> bool:
    """A fault of a whole wagon may be reported of any of its axles."""
    return (report.code, report.wagon) == (code_of(fault), wagon_of(fault)) and fault.axle in (
        None,
        report.axle,
    )


def report_time_s(scenario: Scenario) -> float:
    return REPORT_S + REPORT_S_PER_WAGON * len(scenario.consist)
