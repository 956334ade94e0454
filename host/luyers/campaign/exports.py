"""The files that a finished campaign leaves beside its results: every run, the findings, the worst runs."""

import csv
import json
import math
from pathlib import Path

from luyers.campaign.draws import draw
from luyers.campaign.findings import Findings
from luyers.campaign.model import Value
from luyers.campaign.record import FIGURES
from luyers.campaign.store import Store
from luyers.files.outputs import replacing
from luyers.readers.scenarios import dump_scenario

RUNS_FILE = "runs.csv"
FINDINGS_FILE = "findings.json"
_FORMULA_STARTS = ("=", "+", "-", "@")


def export(store: Store, findings: Findings) -> None:
    _write_runs(store)
    _write_text(store.folder / FINDINGS_FILE, json.dumps(findings.as_dict(), indent=2) + "\n")
    for case in findings.cases:
        for worst in case.worst:
            stopped = math.isfinite(worst.stop_distance_m)
            outcome = f"it stopped in {worst.stop_distance_m} m" if stopped else "it never stopped"
            export_run(store, case.case, worst.run, worst.file, outcome)


def export_run(store: Store, case: int, run: int, file: str, outcome: str) -> Path:
    """Save one run as a scenario. One that is there already is this same run, or the user's work on it."""
    campaign, path = store.campaign, store.folder / file
    if not path.exists():
        heading = f"# Case {case}, run {run} of a campaign: {outcome}.\n"
        drawn = draw(campaign, campaign.cases[case - 1], run)
        if campaign.target:
            params = "".join(f" --param {name}={value}" for name, value in drawn.params.items())
            heading += f"# Run it with --target {json.dumps(campaign.target)}{params}.\n"
        _write_text(path, heading + dump_scenario(drawn.scenario))
    return path


def _write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.parent.mkdir(exist_ok=True)
        draft.write_text(text, encoding="utf-8")


def _write_runs(store: Store) -> None:
    rows = (
        {"case": number, "run": record.run, **case, "stopped": math.isfinite(record.stop_distance_m)}
        | {"stop_distance_m": record.stop_distance_m if math.isfinite(record.stop_distance_m) else None}
        | record.details
        | {key: record.details.get(key) for key in FIGURES}  # an earlier release stored fewer
        | {"failures": record.failures, "warnings": record.warnings}
        for number, case in enumerate(store.campaign.cases, start=1)
        for record in store.in_order(number)
    )
    # Excel takes a file for UTF-8 only by its byte-order mark.
    with (
        replacing(store.folder / RUNS_FILE) as draft,
        draft.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        writer = csv.writer(file)
        for index, row in enumerate(rows):
            if not index:
                writer.writerow(row)
            writer.writerow(map(_cell, row.values()))


def _cell(value: Value | None) -> Value | None:
    """A spreadsheet would run a text that begins like a formula. The apostrophe keeps it text."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value
