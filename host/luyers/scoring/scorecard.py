"""One controller's score, which is whole after every run, so that a suite may be cut short."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from luyers.controllers.entrant import Entrant
from luyers.scoring.draws.envelope import quantities_of, wagon_quantities_of
from luyers.scoring.judging import Judged
from luyers.scoring.saving import Shelf
from luyers.scoring.suite import ENVELOPE, VERSION, Group, Suite
from luyers.scoring.tally import Tally
from luyers.scoring.workers import Workers
from luyers_hil.errors import TargetError
from luyers_hil.targets import Target

WORST_KEPT = 3  # of each measured group by efficiency, and of each broken promise
FAILURES_BORNE = 8  # after so many, the suite is given up if they are most of its runs


@dataclass(frozen=True)
class Worst:
    group: Group
    judged: Judged
    file: str | None


class Score:
    """With no `shelf`, no stop is saved."""

    def __init__(self, target: Target, suite: Suite, shelf: Shelf | None) -> None:
        self.target, self.suite = target.name, suite
        self.overall = Tally()
        self.groups = {group.name: Tally() for group in suite.groups}
        self.envelope: list[dict[str, float | str | None]] = []  # what each of its stops drew
        # What each of their wagons drew, with the share of the adhesion that it used.
        self.wagons: dict[str, list[tuple[float, float]]] = {}
        self.worst: list[Worst] = []
        self._open_target, self._shelf = target, shelf
        self._breaking: list[tuple[Group, Judged]] = []
        self._kept: Counter[int] = Counter()
        self._least: dict[Group, list[Judged]] = {}

    @property
    def complete(self) -> bool:
        return self.overall.stops == self.suite.stops * len(self.suite.groups)

    @property
    def given_up(self) -> bool:
        failed, stops = self.overall.failed, self.overall.stops
        return 2 * failed > stops and (failed >= FAILURES_BORNE or self.complete)

    def run(
        self, entrant: Entrant | None, workers: Workers, advance: Callable[[], None] = lambda: None
    ) -> None:
        """Workers open `entrant` for themselves. `advance` is called after each run."""
        runs = self.suite.runs
        made = workers.judge([(group.draw, seed) for group, seed in runs], entrant, self._open_target)
        try:
            with closing(made):
                for (group, _), judged in zip(runs, made, strict=True):
                    self._add(group, judged)
                    advance()
                    if self.given_up:
                        break
        finally:
            self._keep_worst()

    def failure(self) -> TargetError | None:
        """The controller's first, if it failed in any run."""
        if not (first := next((run for run in self.worst if run.judged.failure), None)):
            return None
        error = TargetError(first.judged.failure)
        ending = "" if self.complete or not self.given_up else ", so the suite was given up"
        error.add_note(f"It failed in {self.overall.failed} of {self.overall.stops} runs{ending}.")
        if first.file:
            error.add_note(f"The first stop in which it failed: {first.file}")
        return error

    def figures(self, group: str | None = None) -> dict[str, Any]:
        """Of one group, or of the whole suite."""
        return (self.groups[group] if group else self.overall).as_dict(self.overall.applicable)

    def broken_in(self, judged: Judged) -> dict[int, str]:
        return {number: seen for number, seen in judged.broken.items() if number in self.overall.applicable}

    def as_dict(self) -> dict[str, Any]:
        worst = [
            {
                "group": run.group.name,
                "seed": run.judged.scenario.seed,
                "file": run.file,
                "efficiency": run.judged.efficiency if run.group.measured else None,
                "broken": [{"number": n, "seen": seen} for n, seen in self.broken_in(run.judged).items()],
            }
            for run in self.worst
        ]
        return {
            "target": self.target,
            "suite": VERSION,
            "seed": self.suite.seed,
            "quick": self.suite.quick,
            "complete": self.complete,
            **self.figures(),
            "groups": {name: self.figures(name) for name in self.groups},
            "worst": worst,
        }

    def _add(self, group: Group, judged: Judged) -> None:
        for tally in (self.overall, self.groups[group.name]):
            tally.add(judged, group.measured)
        if group is ENVELOPE:
            self.envelope.append(quantities_of(judged.scenario))
            for label, values in wagon_quantities_of(judged.scenario).items():
                self.wagons.setdefault(label, []).extend(zip(values, judged.adhesion_used, strict=False))
        if judged.failure:
            self._keep(group, judged)
            return
        if any(self._kept[number] < WORST_KEPT for number in judged.broken):
            self._breaking.append((group, judged))
            self._kept.update(list(judged.broken))
        if group.measured:
            least = [*self._least.get(group, []), judged]
            self._least[group] = sorted(least, key=lambda stop: stop.efficiency)[:WORST_KEPT]

    def _keep_worst(self) -> None:
        """Only at the end is it known which promises apply to the controller."""
        breaking = [(group, judged) for group, judged in self._breaking if self.broken_in(judged)]
        least = [(group, judged) for group, stops in self._least.items() for judged in stops]
        for group, judged in {id(run[1]): run for run in (*breaking, *least)}.values():
            self._keep(group, judged)

    def _keep(self, group: Group, judged: Judged) -> None:
        path = self._shelf and self._shelf.save(judged, self.broken_in(judged), self.target, group.name)
        self.worst.append(Worst(group, judged, str(path) if path else None))
