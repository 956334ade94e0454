"""What is measured in a test. All of it is what happened to the vehicle, but for the count of vents."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from luyers.loop.columns import Floats, Wheel
from luyers.loop.result import Result
from luyers.railway.units import KMH_M_S
from luyers.simulator.outcome import LOCK_MATTERS_M_S
from luyers.simulator.state import PERIOD_S
from luyers.wsp.programme import BRAKE_AT_S, CLEANED, DRY, Test

FULL_BRAKE = 0.95  # of the pressure that the unprotected vehicle has

Flags = np.typing.NDArray[np.bool_]


@dataclass(frozen=True)
class Run:
    test: Test
    result: Result
    dry: Result  # the same vehicle with no protection, on dry rail
    uncleaned: Result | None  # the same stop on rail that sliding does not clean
    slide_kmh: float

    @property
    def wheels(self) -> list[Wheel]:
        return self.result.trace.wheels

    @property
    def moving(self) -> Flags:
        return self.result.trace["speed_kmh"] > LOCK_MATTERS_M_S / KMH_M_S

    def long_slide_s(self, wheel: Wheel) -> float:
        trace = self.result.trace
        sliding = trace["speed_kmh"] - trace[wheel.true("wheel_kmh")] > self.slide_kmh
        return float(_spells(sliding).max(initial=0) * PERIOD_S)


@dataclass(frozen=True)
class Figure:
    label: str
    unit: str
    places: int
    measure: Callable[[Run], float | None]
    lacking: str = "could not be measured"


def _spells(flags: Flags) -> np.typing.NDArray[np.int64]:
    """The length of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[1::2] - edges[::2]


def _ratio(part: float | None, whole: float | None) -> float | None:
    return part / whole if part is not None and whole else None


def _vents(run: Run) -> float:
    trace = run.result.trace
    braking = (trace["t_s"] >= BRAKE_AT_S) & (trace["speed_kmh"] > 0)
    valves = [wagon.of("command.valves") for wagon in trace.wagons]
    valves += [axle.of("command.axle_valves") for axle in trace.axles]
    return sum(len(_spells(braking & (trace[valve] < 0))) for valve in valves)


def _air_ratio(run: Run) -> float | None:
    """From the cylinders' rises in pressure. The pipe's air would dilute the ratio."""

    def rises_bar(result: Result) -> float:
        pressures = (result.trace[wheel.true("cylinder_bar")] for wheel in run.wheels)
        return sum(float(np.diff(bar).clip(0).sum()) for bar in pressures)

    return _ratio(rises_bar(run.result), rises_bar(run.dry))


def _efficiency(run: Run) -> float | None:
    """A brake that is too weak for the rail can do no better than on dry rail."""
    ideal_m, dry_m = run.result.summary.ideal_distance_m, run.dry.summary.stop_distance_m
    return _ratio(max(ideal_m or 0, dry_m or 0), run.result.summary.stop_distance_m)


def _recovery_s(run: Run) -> float | None:
    """From when a wheel leaves the poor rail until it has its full brake for the rest of the stop."""
    trace, moving, times_s = run.result.trace, run.moving, []
    for wheel in run.wheels[: 1 if run.test.kind == "dead-sensor" else None]:
        bar = wheel.true("cylinder_bar")
        full_bar = FULL_BRAKE * np.interp(trace["t_s"], run.dry.trace["t_s"], run.dry.trace[bar])
        poor = trace[wheel.true("adhesion")] < (run.test.adhesion + DRY) / 2
        weak = moving & (poor | (trace[bar] < full_bar))
        if _last(weak) >= _last(moving):
            return None
        times_s.append((_last(weak) - _last(moving & poor)) * PERIOD_S)
    return max(times_s)


def _last(flags: Flags) -> int:
    return int(np.flatnonzero(flags).max(initial=0))


def _adhesion_share(run: Run) -> float | None:
    """The force at the rail over what the rail allows, or over what the brake gives on dry rail if less."""

    def used(result: Result) -> Floats:
        return np.array([result.trace[wagon.true("adhesion_used")] for wagon in result.trace.wagons])

    braking = run.result.trace["t_s"] > BRAKE_AT_S
    most = np.minimum(np.median(used(run.dry), axis=1), run.test.adhesion)
    return _ratio(float(used(run.result)[:, braking].mean()), float(most.mean()))


def _cleaning_gain(run: Run) -> float | None:
    """The rise in the mean deceleration over the rise in the adhesion of wholly cleaned rail."""
    uncleaned_m = run.uncleaned.summary.stop_distance_m if run.uncleaned else None
    quicker = _ratio(uncleaned_m, run.result.summary.stop_distance_m)
    return None if quicker is None else (quicker - 1) / (CLEANED / run.test.adhesion - 1)


FIGURES = {
    "max_lock_s": Figure("Lock", "s", 2, lambda run: run.result.summary.max_lock_s),
    "long_slide_s": Figure("Fast slide", "s", 2, lambda run: max(map(run.long_slide_s, run.wheels))),
    "max_release_s": Figure("Brake off", "s", 2, lambda run: run.result.summary.max_release_s),
    "air_ratio": Figure("Air, in dry stops", "", 2, _air_ratio),
    "vents": Figure("Times that a valve vented", "", 0, _vents),
    "distance_ratio": Figure(
        "Stop over the unprotected one",
        "",
        3,
        lambda run: _ratio(run.result.summary.stop_distance_m, run.dry.summary.stop_distance_m),
    ),
    "efficiency": Figure("Efficiency", "", 3, _efficiency),
    "recovery_s": Figure(
        "Full brake back after", "s", 2, _recovery_s, "has no end: the full brake never stayed"
    ),
    "reservoir_bar": Figure(
        "Air left in the reservoir", "bar", 2, lambda run: run.result.summary.min_reservoir_bar
    ),
    "adhesion_share": Figure("Share of the adhesion used", "", 2, _adhesion_share),
    "cleaning_gain": Figure("Share of the gain won", "", 2, _cleaning_gain),
}
