"""A campaign's findings for the terminal, as a table and some lines."""

import math
from collections.abc import Iterator
from pathlib import Path

from luyers.campaign.findings import CaseFindings, Findings, Level
from luyers.report.wording import counted

NO_STOP = "no stop"


def table(findings: Findings) -> tuple[list[str], list[list[str]]]:
    """The headers and the rows: a case's distances, and under them their intervals."""
    first = findings.cases[0]
    shown = [
        index for index in range(len(first.levels)) if any(c.levels[index].supported for c in findings.cases)
    ]
    rows = []
    for case in findings.cases:
        levels = [case.levels[index] for index in shown]
        rows.append([_label(case), *(_metres(level.distance_m) for level in levels), _metres(case.longest_m)])
        if levels:
            rows.append([f"  {findings.confidence_percent} % interval", *map(_interval, levels), ""])
    percents = [f"{first.levels[index].percent:g} %" for index in shown]
    return [", ".join(first.sweep), *percents, "longest"], rows


def remarks(findings: Findings, folder: Path) -> Iterator[str]:
    fewest = min(findings.cases, key=lambda case: case.runs)
    if refused := [level for level in fewest.levels if not level.supported]:
        needs = ", ".join(f"{level.percent:g} % needs {level.runs_needed:,}" for level in refused)
        yield f"With {counted(fewest.runs, 'run')} in a case, some levels cannot be given: {needs} runs."
    for case in findings.cases:
        of_runs = f"of {counted(case.runs, 'run')}" + (f" at {_label(case)}" if case.sweep else "")
        if case.never_stopped:
            yield f"{case.never_stopped:,} {of_runs} never stopped, which counts as worse than any distance."
        if case.warned:
            yield f"{case.warned:,} {of_runs} gave a warning, such as: {case.warning}"
        if case.failed:
            examples = [f", as in {folder / run.file}: {run.failures}" for run in case.worst if run.failures]
            yield f"{case.failed:,} {of_runs} failed{examples[0] if examples and findings.complete else '.'}"
    if not findings.complete:
        yield "The campaign is not finished; run its file again to resume."
        return
    if saved := [run for case in findings.cases for run in case.worst]:
        yield f"The worst run: {folder / max(saved, key=lambda run: run.stop_distance_m).file}"
    yield f"Every run: {folder / 'runs.csv'}"


def _label(case: CaseFindings) -> str:
    values = (str(value).lower() if isinstance(value, bool) else str(value) for value in case.sweep.values())
    return ", ".join(values) or "distance"


def _metres(distance_m: float | None) -> str:
    if distance_m is None:
        return "too few"
    return NO_STOP if math.isinf(distance_m) else f"{distance_m:.1f}"


def _interval(level: Level) -> str:
    if level.low_m is None or level.high_m is None:
        return ""
    if math.isinf(level.low_m):
        return NO_STOP
    return f"{math.floor(level.low_m)} to {NO_STOP if math.isinf(level.high_m) else math.ceil(level.high_m)}"
