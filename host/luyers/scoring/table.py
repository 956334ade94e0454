"""The scores in words, and as one table with a column for each group, or for each of several controllers."""

from collections.abc import Iterator, Sequence
from typing import Any

from luyers.controllers.targets import BASELINE_PREFIX
from luyers.report.wording import counted
from luyers.scoring.promises import PROMISES
from luyers.scoring.scorecard import Score
from luyers.scoring.suite import VERSION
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
    "max_release_s": ("Longest release, s", ".2f"),
    "valve_openings_per_s": ("Valve openings a second", ".1f"),
    "air_used_l": ("Mean air used, l", ",.0f"),
    "service_error_percent": ("Error at positions, %", ".1f"),
}


def title(scores: Sequence[Score]) -> str:
    suite = scores[0].suite
    whose = f"Score of {scores[0].target}" if len(scores) == 1 else "Scores"
    return f"{whose}: {counted(suite.stops, 'stop')} in each group of suite {VERSION}, seed {suite.seed}"


def table(scores: Sequence[Score]) -> tuple[list[str], list[list[str]]]:
    """The headers and the rows."""
    first = scores[0]
    if len(scores) == 1:
        columns = [*((name, first.figures(name)) for name in first.groups), ("overall", first.figures())]
    else:
        columns = [(score.target.removeprefix(BASELINE_PREFIX), score.figures()) for score in scores]
    rows = []
    for key, (label, _) in FIGURES.items():
        rows.append([label, *(_figure(column, key) for _, column in columns)])
        if key == "efficiency_mean" and len(scores) > 1:
            for name in (group.name for group in first.suite.groups if group.measured):
                rows.append([f"  in {name}", *(_figure(score.figures(name), key) for score in scores)])
    rows.append(["Promises broken/tested", *[""] * len(columns)])
    for index, promise in enumerate(PROMISES):
        counts = (_count(column["promises"][index]) for _, column in columns)
        rows.append([f"{promise.number} {promise.title}", *counts])
    return ["", *(name for name, _ in columns)], rows


def headline(score: Score) -> str:
    """How short its stops are, and then what became of the promises."""
    figures = score.figures()
    mean, runs = figures["efficiency_mean"], counted(figures["stops"], "run")
    broken = _numbers(figures, "broken")
    sentence = f"In {runs}, {score.target} "
    sentence += "" if mean is None else f"reached a mean efficiency of {mean:.3f} and "
    sentence += f"broke {broken or 'no promise'}."
    if silent := _numbers(figures, NOT_APPLICABLE):
        lacking = [promise for promise in PROMISES if promise.number not in score.overall.applicable]
        needs = {"faults": any(p.needs_faults for p in lacking), "state": any(p.needs_state for p in lacking)}
        unsaid = " and no ".join(name for name, needed in needs.items() if needed)
        sentence += f" It reports no {unsaid}, so it cannot keep {silent}."
    return sentence


def remarks(scores: Sequence[Score]) -> Iterator[str]:
    for score in scores:
        figures = score.figures()
        if score.suite.quick and (error := figures["efficiency_standard_error"]) is not None:
            yield (
                f"The score of {score.target} is rough: other stops may move its mean by {2 * error:.2f}, "
                "which is two standard errors, and rare faults will not have shown."
            )
        if figures["failed"]:
            runs = counted(figures["failed"], "run")
            yield f"{score.target} itself failed in {runs}. Each such run counts as broken."
        if not score.complete:
            yield f"The suite was cut short, and this is the score of {score.target} so far."
    if any(_numbers(score.figures(), NOT_APPLICABLE) for score in scores):
        yield f"n/a: {NOT_APPLICABLE}."


def _numbers(figures: dict[str, Any], status: str) -> str:
    """Such as "promises 2, 7 and 10", or nothing."""
    numbers = [str(promise["number"]) for promise in figures["promises"] if promise["status"] == status]
    if len(numbers) > 1:
        return f"promises {', '.join(numbers[:-1])} and {numbers[-1]}"
    return f"promise {numbers[0]}" if numbers else ""


def _figure(figures: dict[str, Any], key: str) -> str:
    return NOTHING if figures[key] is None else f"{figures[key]:{FIGURES[key][1]}}"


def _count(promise: dict[str, Any]) -> str:
    return SHORT_STATUS.get(promise["status"], f"{promise['broken']}/{promise['runs']}")
