"""The report of one run."""

from pathlib import Path

from luyers.loop.result import Result
from luyers.report.distance_chart import distance_chart
from luyers.report.page import Chart, Grid, Page, Tile
from luyers.report.peaks import Peaks, rows_per_span
from luyers.report.plots import BLUE
from luyers.report.time_chart import happenings, time_chart
from luyers.report.wording import describe_start, fault_kinds, percentage, quantity, stop_distance
from luyers.scenario.model import Scenario

SPANS = 600


def write_report(result: Result, path: str | Path) -> None:
    """One HTML file. The run must have kept its trace."""
    scenario, summary = result.scenario, result.summary
    if not result.trace.rows:
        raise ValueError("the run has no trace to report; run it with keep_trace=True")
    peaks = Peaks(result.trace, rows_per_span(result.trace.rows, SPANS))
    sections: list[Chart | Grid] = [
        distance_chart(result, [("this train", BLUE, peaks.line("speed_kmh"))]),
        time_chart(result, peaks),
    ]
    if happened := [(f"{each.t_s:,.2f} s", each.label, each.details) for each in happenings(result)]:
        sections.append(Grid("Events and faults", ("Time", "What", "Details"), happened, text_columns=3))
    brake = f"{scenario.brake.mode} brake, {scenario.brake.transmission}"
    Page(
        title=scenario.name,
        subtitle=f"{describe_start(scenario)} · {brake} · on {summary.target}",
        verdict=_verdict(result),
        passed=summary.passed if scenario.expect or summary.failures else None,
        failures=summary.failures,
        tiles=[*(_journey_tiles(result) if scenario.driver else _stop_tiles(result)), *_strain_tiles(result)],
        notes=summary.warnings,
        sections=[*sections, _wagons(scenario)],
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
        return f"{train} came to rest at {quantity(summary.final_position_m, 'm')}."
    return f"{train} stopped in {stop_distance(summary)} and {quantity(summary.stop_time_s, 's')}."


def _stop_tiles(result: Result) -> list[Tile]:
    summary = result.summary
    limit = "the shortest the rail allows"
    if summary.ideal_distance_m is None:
        limit = "the rail cannot hold this train"
    return [
        Tile(
            "Stopping distance", stop_distance(summary), "from the first demand or fault", not summary.stopped
        ),
        Tile("Adhesion limit", quantity(summary.ideal_distance_m, "m"), limit),
        Tile("Efficiency", percentage(summary.efficiency), "the limit over the distance"),
    ]


def _journey_tiles(result: Result) -> list[Tile]:
    summary = result.summary
    run_km = abs(summary.final_position_m - result.scenario.start_m) / 1000
    overspeed = f"{quantity(summary.max_overspeed_kmh, 'km/h')} over a limit"
    return [
        Tile("Distance run", quantity(run_km, "km", 2), f"in {quantity(summary.simulated_s / 60, 'min')}"),
        Tile(
            "Highest speed",
            quantity(summary.max_speed_kmh, "km/h"),
            f"at worst {overspeed}" if summary.max_overspeed_kmh else "within every limit",
        ),
        Tile("Hottest pulley", quantity(summary.max_pulley_c, "°C", 0)),
    ]


def _strain_tiles(result: Result) -> list[Tile]:
    summary = result.summary
    force_kn, breaking_kn = summary.max_coupler_kn, result.scenario.couplings.breaking_kn
    breaking = f"the greatest; one breaks at {breaking_kn:g} kN"
    lock = "of any wheel" if summary.max_lock_s else "no wheel locked"
    return [
        Tile("Longest wheel lock", quantity(summary.max_lock_s, "s", 2), lock, summary.max_lock_s > 0),
        Tile("Coupling force", quantity(force_kn, "kN", 0), breaking, force_kn >= breaking_kn),
        Tile("Faults reported", str(len(summary.faults)), fault_kinds(summary), bool(summary.faults)),
    ]


def _wagons(scenario: Scenario) -> Grid:
    named = any(wagon.name for wagon in scenario.wagons)
    rows, last = [], 0
    for wagon in scenario.wagons:
        first, last = last + 1, last + wagon.count
        numbers = f"{first} to {last}" if last > first else str(first)
        masses = (quantity(mass_t, "t") for mass_t in (wagon.tare_t, wagon.load_t, wagon.capacity_t))
        rows.append((numbers, *[wagon.name] * named, *masses, "yes" if wagon.braked else "no"))
    headers = ("Wagons", *["Name"] * named, "Tare", "Load", "Capacity", "Braked")
    return Grid("The train", headers, rows, text_columns=1 + named)
