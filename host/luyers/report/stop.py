"""The report of one run."""

from pathlib import Path

from luyers.loop.result import Result
from luyers.report.conditions import conditions, train_table
from luyers.report.distance_chart import distance_chart, origin_m
from luyers.report.page import Grid, Page, Section, Split, Tile
from luyers.report.peaks import Peaks, rows_per_span
from luyers.report.plots import BLUE
from luyers.report.time_chart import happenings, time_chart
from luyers.report.wheel_view import wheel_view
from luyers.report.wording import describe_start, fault_kinds, quantity
from luyers.verdict.figures import LOSSES, label, shown
from luyers.verdict.summary import Summary

SPANS = 600


def write_report(result: Result, path: str | Path) -> None:
    """One HTML file. The run must have kept its trace, as `"report"` for the view of one wagon."""
    scenario, summary = result.scenario, result.summary
    if not result.trace.rows:
        raise ValueError("the run has no trace to report; run it with keep_trace=True")
    peaks = Peaks(result.trace, rows_per_span(result.trace.rows, SPANS))
    sections: list[Section] = [
        distance_chart(result, [("this train", BLUE, peaks.line("speed_kmh"))]),
        *([wheel_view(result)] if "command.charge" in result.trace else []),
        time_chart(result, peaks),
    ]
    if happened := [(f"{each.t_s:,.2f} s", each.label, each.details) for each in happenings(result)]:
        sections.append(Grid("Events and faults", ("Time", "What", "Details"), happened, text_columns=3))
    brake = f"{scenario.brake.title} brake, {scenario.brake.transmission}"
    Page(
        title=scenario.name,
        subtitle=f"{describe_start(scenario)} · {brake} · on {summary.target}",
        verdict=_verdict(result),
        passed=summary.passed if scenario.expect or summary.failures else None,
        failures=summary.failures,
        tiles=[*(_journey_tiles(result) if scenario.driver else _stop_tiles(result)), *_strain_tiles(result)],
        split=_losses(result),
        facts=conditions(result, origin_m(result)),
        warnings=summary.warnings,
        notes=summary.notes,
        sections=[*sections, train_table(result)],
    ).write(path)


def _verdict(result: Result) -> str:
    summary = result.summary
    train = "The train parted, and" if summary.parted else "The train"
    if not summary.stopped and not round(summary.final_speed_kmh, 1):
        return f"{train} had not quite come to rest when the run ended after {summary.simulated_s:,g} s."
    if not summary.stopped:
        speed = quantity(abs(summary.final_speed_kmh), "km/h")
        moving = "rolling back" if summary.final_speed_kmh < 0 else "still moving"
        return f"{train} was {moving} at {speed} when the run ended after {summary.simulated_s:,g} s."
    if result.scenario.driver:
        return f"{train} came to rest at {shown(summary, 'final_position_m')}."
    if summary.stop_distance_m is None:
        return f"{train} came to rest at {shown(summary, 'final_position_m')}, with no brake asked for."
    return f"{train} stopped in {shown(summary, 'stop_distance_m')} and {shown(summary, 'stop_time_s')}."


def _tile(summary: Summary, key: str, remark: str = "", alarming: bool = False) -> Tile:
    return Tile(label(key), shown(summary, key), remark, alarming)


def _stop_tiles(result: Result) -> list[Tile]:
    summary = result.summary
    limit = "the shortest that the rail allows"
    if summary.ideal_distance_m is None:
        asked = summary.position or any(event.handle or event.fault for _, event in result.events)
        limit = "the rail cannot stop this train" if asked else "no brake was asked for"
    measured = "of the part that ran furthest" if summary.parted else "from the first demand or fault"
    return [
        _tile(summary, "stop_distance_m", measured, not summary.stopped),
        _tile(summary, "ideal_distance_m", limit),
        _tile(summary, "efficiency", "the ideal over the actual distance"),
    ]


def _journey_tiles(result: Result) -> list[Tile]:
    summary = result.summary
    run_km = abs(summary.final_position_m - result.scenario.start_m) / 1000
    overspeed = f"at worst {shown(summary, 'max_overspeed_kmh')} over a limit"
    return [
        Tile("Distance run", quantity(run_km, "km", 2), f"in {quantity(summary.simulated_s / 60, 'min')}"),
        _tile(summary, "max_speed_kmh", overspeed if summary.max_overspeed_kmh else "within every limit"),
        _tile(summary, "max_pulley_c"),
    ]


def _strain_tiles(result: Result) -> list[Tile]:
    summary = result.summary
    breaking_kn = result.scenario.couplings.breaking_kn
    breaking = f"one breaks at {breaking_kn:g} kN"
    return [
        Tile("Faults reported", str(len(summary.faults)), fault_kinds(summary), bool(summary.faults)),
        _tile(summary, "max_lock_s", "of any wheel, above 5 km/h", summary.max_lock_s > 0),
        _tile(summary, "max_slide_kmh", "of any wheel over the rail"),
        _tile(summary, "slide_energy_kj", "the heat between wheel and rail"),
        _tile(summary, "max_coupler_kn", breaking, summary.max_coupler_kn >= breaking_kn),
    ]


def _losses(result: Result) -> Split | None:
    summary = result.summary
    if result.scenario.driver or summary.lost_sliding_m is None:
        return None
    parts = [(label(key), getattr(summary, key), shown(summary, key)) for key in LOSSES]
    return Split(f"{quantity(sum(part[1] for part in parts), 'm')} lost against the ideal stop", parts)
