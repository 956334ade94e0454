"""Prints the summary of one run in the terminal."""

from typing import TYPE_CHECKING

from luyers.cli.printing import note, print_table, say, warn
from luyers.verdict.figures import LOSSES, label, shown
from luyers.verdict.summary import Summary

if TYPE_CHECKING:
    from luyers.scenario.model import Scenario


def print_summary(scenario: "Scenario", summary: Summary) -> None:
    rows = [("Stopped", "yes" if summary.stopped else "no")]
    rows += [(label(key), shown(summary, key)) for key in _figure_keys(scenario, summary)]
    rows.append(("Controller", summary.final_state))
    for fault in summary.faults:
        rows.append((f"Fault at {fault.t_s:.2f} s", ", ".join(filter(None, (fault.code, fault.place)))))
    rows.append(("Simulated", f"{summary.simulated_s:g} s in {summary.wall_s:.2f} s"))
    if summary.missed_periods is not None:
        rows.append(("Real time", "kept" if summary.realtime else "not kept"))
        rows.append(("Missed periods", str(summary.missed_periods)))
    if summary.round_trip_ms is not None and summary.jitter_ms is not None:
        rows.append(("Round trip, jitter", f"{summary.round_trip_ms:.2f} ms, {summary.jitter_ms:.2f} ms"))
    print_table(f"{scenario.name} ({scenario.brake.title}, on {summary.target})", ("", ""), rows)
    for line in summary.notes:
        note(line)
    for warning in summary.warnings:
        warn(warning)
    for failure in summary.failures:
        say(f"FAILED {failure}")
    if scenario.expect and summary.passed:
        count = len(scenario.expect)
        print("The expectation was met." if count == 1 else f"All {count} expectations were met.")


def _figure_keys(scenario: "Scenario", summary: Summary) -> list[str]:
    if not summary.stopped:
        keys = ["final_speed_kmh"]
    elif scenario.driver or summary.stop_distance_m is None:  # it braked many times, or never
        keys = ["max_speed_kmh"]
    else:
        keys = ["stop_distance_m", "stop_time_s"]
        if summary.efficiency is not None:
            keys += ["ideal_distance_m", "efficiency", *LOSSES * (summary.lost_sliding_m is not None)]
    keys += ["final_position_m", "position", "max_lock_s", "max_slide_kmh", "slide_energy_kj"]
    if summary.valve_openings_per_s or summary.max_release_s:
        keys += ["valve_openings_per_s", "max_release_s"]
    keys += ["max_coupler_kn", "air_used_l", *["braked_percent"] * (summary.braked_percent is not None)]
    return [*keys, "max_overspeed_kmh"] if summary.max_overspeed_kmh else keys
