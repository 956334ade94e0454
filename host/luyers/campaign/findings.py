"""What the stored runs come to: for each case, the levels of its stopping distance and its worst runs."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from luyers.campaign.levels import CONFIDENCE_PERCENT, LEVELS_PERCENT, ranks, runs_needed
from luyers.campaign.model import Case
from luyers.campaign.record import Record
from luyers.campaign.store import FORMAT, Store


@dataclass(frozen=True)
class Level:
    """The distances are None where the level is not `supported`, and infinite at a run that never stopped."""

    percent: float
    supported: bool
    runs_needed: int
    distance_m: float | None = None
    low_m: float | None = None
    high_m: float | None = None


@dataclass(frozen=True)
class WorstRun:
    run: int
    stop_distance_m: float
    failures: str
    file: str  # in the folder of results


@dataclass(frozen=True)
class CaseFindings:
    case: int
    sweep: Case
    runs: int
    never_stopped: int
    failed: int
    warned: int
    warning: str  # of the longest run that gave one
    levels: list[Level]
    longest_m: float | None
    worst: list[WorstRun]


@dataclass(frozen=True)
class Findings:
    format: int
    name: str
    runs: int
    complete: bool
    passed: bool
    confidence_percent: int
    cases: list[CaseFindings]

    def as_dict(self) -> dict[str, Any]:
        """JSON has no infinity. As in a run's summary, the distance of a train that never stops is null."""
        plain: dict[str, Any] = json.loads(json.dumps(asdict(self)), parse_constant=lambda _: None)
        return plain


def find(store: Store) -> Findings:
    campaign = store.campaign
    cases = [_of_case(store, number, case) for number, case in enumerate(campaign.cases, start=1)]
    return Findings(
        format=FORMAT,
        name=campaign.scenario.name,
        runs=sum(case.runs for case in cases),
        complete=all(case.runs == campaign.runs for case in cases),
        passed=not any(case.failed for case in cases),
        confidence_percent=CONFIDENCE_PERCENT,
        cases=cases,
    )


def _of_case(store: Store, case: int, sweep: Case) -> CaseFindings:
    runs, saved = store.count(case), store.campaign.worst
    # A run may fail an expectation with a short stop, and must be as easy to repeat as a long one.
    worst = {each.run: each for each in store.longest(case, saved) + store.longest(case, saved, "failed")}
    return CaseFindings(
        case=case,
        sweep=sweep,
        runs=runs,
        never_stopped=store.count(case, "unstopped"),
        failed=store.count(case, "failed"),
        warned=store.count(case, "warned"),
        warning="".join(record.warnings for record in store.longest(case, 1, "warned")),
        levels=[_level(store, case, runs, percent) for percent in LEVELS_PERCENT],
        longest_m=next((record.stop_distance_m for record in store.longest(case, 1)), None),
        worst=[_worst_run(record) for record in worst.values()],
    )


def _level(store: Store, case: int, runs: int, percent: float) -> Level:
    places = ranks(runs, percent)
    if places is None:
        return Level(percent, False, runs_needed(percent))
    distances_m = (
        store.longest(case, 1, skip=runs - rank)[0].stop_distance_m
        for rank in (places.estimate, places.low, places.high)
    )
    return Level(percent, True, runs_needed(percent), *distances_m)


def _worst_run(record: Record) -> WorstRun:
    file = f"worst/case-{record.case}-run-{record.run}.toml"
    return WorstRun(record.run, record.stop_distance_m, record.failures, file)
