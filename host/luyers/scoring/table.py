"""The scores as one table: a column for each group, or for each controller where there are several."""

from collections.abc import Iterator, Sequence
from typing import Any

from luyers.controllers.targets import BASELINE_PREFIX
from luyers.report.wording import counted
from luyers.scoring.promises import PROMISES
from luyers.scoring.suite import GROUPS, Score
from luyers.scoring.tally import NOT_APPLICABLE, NOT_TESTED

NOTHING = "-"
SHORT_STATUS = {NOT_APPLICABLE: "n/a", NOT_TESTED: NOTHING}
# Each figure's label and format.
FIGURES = {
    "stops": ("Stops", ",d"),
    "efficiency_mean": ("Mean efficiency", ".3f"),
    "efficiency_p5": ("5th percentile", ".3f"),
    "efficiency_min": ("Worst efficiency", ".3f"),
    "max_lock_s": ("Longest wheel lock, s", ".2f"),
    "max_slide_kmh": ("Fastest slide, km/h", ".1f"),
    "air_used_l": ("Mean air used, l", ",.0f"),
}


def title(scores: Sequence[Score]) -> str:
    first = scores[0]
    whose = f"Score of {first.target}" if len(scores) == 1 else "Scores"
    return f"{whose}: {counted(first.overall.stops // len(GROUPS), 'stop')} in each group, seed {first.seed}"


def table(scores: Sequence[Score]) -> tuple[list[str], list[list[str]]]:
    """The headers and the rows."""
    if len(scores) == 1:
        tallies = [*scores[0].groups.items(), ("overall", scores[0].overall)]
    else:
        tallies = [(score.target.removeprefix(BASELINE_PREFIX), score.overall) for score in scores]
    columns = [tally.as_dict() for _, tally in tallies]
    rows = []
    for key, (label, form) in FIGURES.items():
        rows.append(
            [label, *(NOTHING if column[key] is None else f"{column[key]:{form}}" for column in columns)]
        )
        if key == "efficiency_mean" and len(scores) > 1:
            for name in (group.name for group in GROUPS if group.measured):
                rows.append(
                    [f"  in {name}", *(f"{score.groups[name].as_dict()[key]:{form}}" for score in scores)]
                )
    rows.append(["Promises broken/tested", *[""] * len(columns)])
    for index, promise in enumerate(PROMISES):
        counts = (_count(column["promises"][index]) for column in columns)
        rows.append([f"{promise.number} {promise.title}", *counts])
    return ["", *(name for name, _ in tallies)], rows


def remarks(scores: Sequence[Score]) -> Iterator[str]:
    if any(len(score.overall.applicable) < len(PROMISES) for score in scores):
        yield f"n/a: {NOT_APPLICABLE}, as the controller reports no state or no faults."


def _count(promise: dict[str, Any]) -> str:
    return SHORT_STATUS.get(promise["status"], f"{promise['broken']}/{promise['runs']}")
