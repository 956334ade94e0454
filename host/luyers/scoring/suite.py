"""The suite of `luyers score`: the same seeded stops for every controller, in groups."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from luyers.controllers.entrant import Entrant
from luyers.scoring.draws.envelope import changing_rail_stop, envelope_stop, quantities_of
from luyers.scoring.draws.modern import modern_stop
from luyers.scoring.draws.search import adaptive_run
from luyers.scoring.judging import Draw, Judged
from luyers.scoring.saving import Shelf, as_evidence
from luyers.scoring.tally import Tally, efficiency_of
from luyers.scoring.workers import judge_all
from luyers_hil.errors import TargetError
from luyers_hil.targets import Target

# Each suite has its own block of seeds. The first block is left for tuning.
SEEDS_PER_SUITE = 1_000_000
WORST_KEPT = 3  # of each measured group by efficiency, and of each broken promise


@dataclass(frozen=True)
class Group:
    name: str
    draw: Draw
    measured: bool = True


ENVELOPE = Group("envelope", envelope_stop)
GROUPS = (
    ENVELOPE,
    Group("changing", changing_rail_stop),
    Group("modern", modern_stop),
    Group("faults", adaptive_run, measured=False),
)


@dataclass(frozen=True)
class Worst:
    group: str
    judged: Judged
    file: str


@dataclass
class Score:
    target: str
    seed: int
    overall: Tally = field(default_factory=Tally)
    groups: dict[str, Tally] = field(default_factory=lambda: {group.name: Tally() for group in GROUPS})
    envelope: list[dict[str, float | str | None]] = field(default_factory=list)  # what each of its stops drew
    worst: list[Worst] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        groups = {name: tally.as_dict() for name, tally in self.groups.items()}
        worst = [
            {
                "group": run.group,
                "file": run.file,
                "efficiency": efficiency_of(run.judged) if self.groups[run.group].efficiencies else None,
                "broken": [{"number": number, "seen": seen} for number, seen in run.judged.broken.items()],
            }
            for run in self.worst
        ]
        return {
            "target": self.target,
            "seed": self.seed,
            **self.overall.as_dict(),
            "groups": groups,
            "worst": worst,
        }


@dataclass(frozen=True)
class Suite:
    seed: int
    stops: int  # in each group

    @property
    def runs(self) -> list[tuple[Group, int]]:
        """The groups take turns, so that the time left can be told."""
        first = (self.seed + 1) * SEEDS_PER_SUITE
        return [(group, seed) for seed in range(first, first + self.stops) for group in GROUPS]

    def score(
        self, entrant: Entrant, target: Target, workers: int, shelf: Shelf, advance: Callable[[], None]
    ) -> Score:
        """`target` is the entrant, open. `advance` is called after each run."""
        score, picker, runs = Score(target.name, self.seed), _Picker(), self.runs
        with closing(
            judge_all([(group.draw, seed) for group, seed in runs], entrant, target, workers)
        ) as made:
            for group, seed in runs:
                try:
                    judged = next(made)
                except TargetError as error:
                    path = shelf.save(group.draw(seed).scenario, target.name, group.name)
                    error.add_note(f"The stop in which it failed: {path}")
                    raise
                score.overall.add(judged, group.measured)
                score.groups[group.name].add(judged, group.measured)
                if group is ENVELOPE:
                    score.envelope.append(quantities_of(judged.scenario))
                picker.offer(group, judged)
                advance()
        for name, judged in picker.picked():
            score.worst.append(Worst(name, judged, str(shelf.save(as_evidence(judged), target.name, name))))
        return score


class _Picker:
    """Keeps the first runs to break each promise, and each measured group's least efficient stops."""

    def __init__(self) -> None:
        self._breaking: list[tuple[str, Judged]] = []
        self._kept: Counter[int] = Counter()
        self._least: dict[str, list[Judged]] = {}

    def offer(self, group: Group, judged: Judged) -> None:
        if any(self._kept[number] < WORST_KEPT for number in judged.broken):
            self._breaking.append((group.name, judged))
            self._kept.update(list(judged.broken))
        if group.measured:
            least = [*self._least.get(group.name, []), judged]
            self._least[group.name] = sorted(least, key=efficiency_of)[:WORST_KEPT]

    def picked(self) -> list[tuple[str, Judged]]:
        least = [(name, judged) for name, stops in self._least.items() for judged in stops]
        return list({id(run[1]): run for run in (*self._breaking, *least)}.values())
