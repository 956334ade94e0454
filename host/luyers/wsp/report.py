"""The report of a programme, which draws each test as the field does."""

from collections.abc import Iterator
from pathlib import Path

from luyers.report.conditions import equipment
from luyers.report.page import Grid, Page, Section
from luyers.report.wheel_plots import axles_chart
from luyers.report.wording import quantity
from luyers.wsp.verdicts import CAVEAT, Outcome, Verdict, verdict_word


def write_report(outcome: Outcome, path: Path) -> None:
    vehicle = outcome.vehicle
    Page(
        title="Wheel slide protection tests",
        subtitle=f"{vehicle.name} · {vehicle.brake.title} brake",
        verdict=outcome.headline,
        passed=outcome.passed,
        failures=outcome.failures,
        tiles=(),
        facts=equipment(vehicle),
        warnings=[CAVEAT, *outcome.warnings],
        notes=outcome.notes,
        sections=[*outcome.tables, *(each for verdict in outcome.verdicts for each in _sections(verdict))],
    ).write(path)


def _sections(verdict: Verdict) -> Iterator[Section]:
    run = verdict.run
    result, words = run.result, [run.test.description]
    if result.summary.stop_distance_m is not None:
        words.append(f"It took {quantity(result.summary.stop_distance_m, 'm', 0)}.")
    wagon = 1
    if len(result.trace.wagons) > 1:
        if run.test.kind != "dead-sensor":
            wagon = max(result.trace.wagons, key=lambda each: result.trace[each.true("slip_kmh")].max()).wagon
        words.append(f"This is wagon {wagon}.")
    yield axles_chart(result, wagon, f"{verdict.name}: {verdict_word(verdict.passed)}", " ".join(words))
    rows = [(check.label, check.shown, check.limit, verdict_word(check.passed)) for check in verdict.checks]
    yield Grid("", ("Figure", "Value", "Limit", "Verdict"), rows)
