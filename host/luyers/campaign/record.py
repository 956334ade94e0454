"""Makes one run of a campaign, and keeps the little that is stored of it."""

import math
import threading
from dataclasses import dataclass, replace
from statistics import fmean

from luyers.campaign.draws import draw
from luyers.campaign.model import DIGITS, Campaign, Value
from luyers.controllers.entrant import Entrant, opened
from luyers_hil.errors import TargetError

FIGURES = (
    "stop_time_s",
    "efficiency",
    "final_speed_kmh",
    "position",
    "max_lock_s",
    "max_coupler_kn",
    "parted",
    "air_used_l",
    "output_sha256",
    "valve_openings_per_s",
    "max_release_s",
)

# A Dask worker may have several threads. Loading the firmware is not safe in two, and they gain nothing.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Record:
    """Cases and runs count from 1. `stop_distance_m` is infinite where the train never stopped."""

    case: int
    run: int
    stop_distance_m: float
    failures: str
    warnings: str
    details: dict[str, Value | None]  # what was drawn, and the other figures


class RunFailed(TargetError):
    """The controller failed in a run. The arguments are the message, the case and the run."""

    def __str__(self) -> str:
        return str(self.args[0])


def make_run(campaign: Campaign, controller: Entrant, case: int, run: int) -> Record:
    drawn = draw(campaign, campaign.cases[case - 1], run)
    with _ONE_AT_A_TIME:
        from luyers.loop import rig

        target = opened(replace(controller, params=drawn.params))
        try:
            summary = rig.run(drawn.scenario, target, keep_trace=False).summary
        except TargetError as error:
            raise RunFailed(str(error), case, run) from None
    details: dict[str, Value | None] = {key: _as_one(values) for key, values in drawn.values.items()}
    details["injected"] = _listed([(event.fault or "event", event.wagon) for event in drawn.injected])
    details["faults"] = _listed([(fault.code, fault.wagon) for fault in summary.faults])
    distance_m = summary.stop_distance_m
    if distance_m is None:  # it may have coasted to rest, with no brake demand to measure from
        distance_m = round(abs(summary.final_position_m - drawn.scenario.start_m), 3)
    return Record(
        case,
        run,
        distance_m if summary.stopped else math.inf,
        " | ".join(summary.failures),
        " | ".join(summary.warnings),
        details | {key: getattr(summary, key) for key in FIGURES},
    )


def _as_one(values: list[Value]) -> Value:
    """The mean of the wagons' draws. The seed gives them all back."""
    if len(set(values)) == 1:
        return values[0]
    if any(isinstance(value, str) for value in values):
        return " ".join(map(str, values))
    return float(f"{fmean(map(float, values)):.{DIGITS}g}")


def _listed(faults: list[tuple[str, int | None]]) -> str:
    return " ".join(dict.fromkeys(code if wagon is None else f"{code}:{wagon}" for code, wagon in faults))
