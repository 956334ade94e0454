"""What a run comes to: its summary, with the warnings and the verdict, beside its trace."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from luyers.loop.columns import Floats, Wheel
from luyers.loop.director import Director
from luyers.loop.driver import Driver
from luyers.loop.logbook import Logbook
from luyers.loop.trace import Trace
from luyers.railway.equipment import MAX_SHOE_AT, SEIZING_SHOE_AT
from luyers.railway.friction import RUBBING_KMH
from luyers.railway.units import AT_PA, BAR_PA, KMH_M_S, LITRE_M3
from luyers.scenario.events import Event
from luyers.scenario.model import Scenario
from luyers.simulator.losses import Losses, shared_out
from luyers.simulator.train import Simulator
from luyers.verdict.expectations import unmet
from luyers.verdict.summary import Summary
from luyers_fw import protocol
from luyers_hil.link.lockstep import Link

HOT_PULLEY_C = 400


@dataclass(frozen=True)
class Result:
    """What a run gives back."""

    scenario: Scenario
    summary: Summary
    trace: Trace
    events: list[tuple[float, Event]]  # each with the time at which it happened
    mark_s: float | None = None  # from which the stop is measured
    # Of the summary's lost metres, those of each wagon or axle. The locomotive is wagon 0.
    losses: dict[Wheel, Losses] = field(default_factory=dict)


def result_of(
    scenario: Scenario, summary: Summary, simulator: Simulator, trace: Trace, director: Director
) -> Result:
    mark_s = float(simulator.outcome["mark_s"]) if director.marked else None
    losses = {}
    if (parts_m := _lost_m(simulator, summary.stop_distance_m, summary.ideal_distance_m)) is not None:
        wheels = [Wheel(0)] * int(simulator.train["first_wagon"]) + trace.wagons + trace.axles
        losses = {
            wheel: Losses(*row) for wheel, row in zip(wheels, parts_m.tolist(), strict=True) if any(row)
        }
    return Result(scenario, summary, trace, list(director.happened), mark_s, losses)


def _lost_m(simulator: Simulator, distance_m: float | None, ideal_m: float | None) -> Floats | None:
    if distance_m is None or ideal_m is None:
        return None
    return shared_out(distance_m - ideal_m, simulator.vehicles, simulator.axles)


def summarise(
    scenario: Scenario,
    simulator: Simulator,
    logbook: Logbook,
    director: Director,
    link: Link,
    driver: Driver | None,
    wall_s: float,
) -> Summary:
    def figure(key: str, unit: float = 1.0, places: int = 3) -> float:
        return round(float(simulator.outcome[key]) / unit, places) + 0.0

    distance_m = time_s = ideal_m = None
    if director.marked:
        distance_m, time_s, ideal = simulator.stop_distance_m, simulator.stop_time_s, simulator.ideal_stop()
        ideal_m = ideal.distance_m if ideal else None
    summary = Summary(
        stopped=simulator.stopped,
        stop_distance_m=None if distance_m is None else round(distance_m, 3),
        stop_time_s=time_s,
        ideal_distance_m=None if ideal_m is None else round(ideal_m, 3),
        efficiency=round(ideal_m / distance_m, 4) if ideal_m and distance_m else None,
        final_speed_kmh=figure("speed_m_s", KMH_M_S),
        final_position_m=round(simulator.head_m, 3),
        max_speed_kmh=figure("max_speed_m_s", KMH_M_S),
        max_overspeed_kmh=figure("max_overspeed_m_s", KMH_M_S),
        position=logbook.highest_position,
        final_state=protocol.STATES[logbook.state],
        max_lock_s=figure("max_lock_s"),
        max_slide_kmh=figure("max_slide_m_s", KMH_M_S),
        slide_energy_kj=round(simulator.slide_energy_j / 1e3, 3) + 0.0,
        valve_openings_per_s=round(simulator.valve_openings_per_s, 3),
        max_release_s=figure("max_release_s"),
        braked_percent=None if (percent := scenario.braked_percent) is None else round(percent, 1),
        max_coupler_kn=figure("max_coupler_n", 1e3),
        parted=bool(simulator.vehicles["parted_behind"].any()),
        air_used_l=round(float(simulator.train["air_used_j"]) / AT_PA / LITRE_M3, 2),
        min_reservoir_bar=figure("min_reservoir_pa", BAR_PA),
        max_pulley_c=figure("max_pulley_c", places=1),
        max_shoe_bar=figure("max_shoe_pa", BAR_PA, 2),
        max_shoe_wear_mm=figure("max_wear_m", 1e-3, 4),
        faults=list(logbook.faults),
        warnings=list(_warnings(scenario, simulator, logbook, director, link, driver)),
        notes=[*scenario.notes, *link.target.notes],
        output_sha256=logbook.digest.hexdigest(),
        target=link.target.name,
        simulated_s=simulator.time_s,
        wall_s=round(wall_s, 4),
    )
    if (parts_m := _lost_m(simulator, summary.stop_distance_m, summary.ideal_distance_m)) is not None:
        # The sums so far are rounded, so that the parts add up to the whole.
        up, under, sliding = (
            round(part, 3) for part in np.diff(parts_m.sum(axis=0).cumsum().round(3), prepend=0).tolist()
        )
        summary = replace(summary, lost_build_up_m=up, lost_underbraking_m=under, lost_sliding_m=sliding)
    timing = link.timing()
    if timing:
        summary = replace(
            summary,
            realtime=timing.problem is None,
            round_trip_ms=timing.round_trip_ms,
            jitter_ms=timing.jitter_ms,
            missed_periods=timing.missed_periods,
        )
    failures = unmet(scenario.expect, summary)
    if timing and timing.problem:
        failures.insert(0, f"realtime: {timing.problem}")
    return replace(summary, failures=tuple(failures), passed=not failures)


def _warnings(
    scenario: Scenario,
    simulator: Simulator,
    logbook: Logbook,
    director: Director,
    link: Link,
    driver: Driver | None,
) -> Iterator[str]:
    outcome = simulator.outcome
    yield from link.target.warnings
    if driver:
        yield from driver.warnings
    if link.target.reset_cause == protocol.RESET_BY_WATCHDOG:
        yield "the controller's last restart was by its watchdog: its loop had hung"
    if logbook.flags_ever & protocol.OUT_MAGNETS and not simulator.train["electric"]:
        yield (
            "the controller worked the magnet valves, which do nothing on a train with no electric line; "
            "give the train one, or brake by the pipe"
        )
    if logbook.flags_ever & protocol.LIMIT_VALVES:
        yield (
            "the valves are too slow for slide protection, so wheels may slide deeply or lock; "
            "shorten dead_time_s, or the time to vent"
        )
    if logbook.flags_ever & protocol.LIMIT_CELLS:
        yield (
            "no one pipe drop serves tares this different: no wagon was over-braked, "
            "and those with too few cells got less than their share"
        )
    if outcome["max_rubbing_m_s"] / KMH_M_S > RUBBING_KMH[-1] + 1e-6:
        yield f"the shoes rubbed at over {RUBBING_KMH[-1]:g} km/h, where the run left the friction table"
    shoe_at = outcome["max_shoe_pa"] / AT_PA
    if shoe_at > 1.001 * MAX_SHOE_AT:
        limit_at, meaning = (
            (SEIZING_SHOE_AT, "seize") if shoe_at > SEIZING_SHOE_AT else (MAX_SHOE_AT, "are overloaded")
        )
        shoe_bar, limit_bar = outcome["max_shoe_pa"] / BAR_PA, limit_at * AT_PA / BAR_PA
        yield f"the shoes bore {shoe_bar:.1f} bar, and {meaning} above {limit_bar:.1f}"
    if outcome["max_pulley_c"] > HOT_PULLEY_C:
        yield f"a pulley reached {outcome['max_pulley_c']:.0f} °C, and the friction data ignore heat"
    if outcome["max_coupler_n"] >= simulator.train["breaking_n"]:
        yield f"a coupling bore {outcome['max_coupler_n'] / 1e3:.0f} kN, which breaks it in tension"
    if scenario.duration_s is None and not simulator.stopped:
        yield (
            f"the train had not stopped when the run ended at {simulator.time_s:g} s; "
            "duration_s sets another end"
        )
    if missed := len(director.timed) + len(director.placed):
        yield f"the run ended before the moment of {missed} of its events"
