"""Judges one run against every promise."""

from collections.abc import Callable
from dataclasses import dataclass

from luyers.controllers.targets import Source, connect
from luyers.scenario.events import Event
from luyers.scenario.model import Scenario
from luyers.scoring.observation import Observation
from luyers.scoring.promises import PROMISES
from luyers.scoring.trial import Trial, with_events
from luyers.scoring.watch import Watch
from luyers.verdict.summary import Summary
from luyers_hil.targets import Target

Draw = Callable[[int], Trial]


@dataclass(frozen=True)
class Judged:
    """Promises are given by their numbers."""

    scenario: Scenario  # it repeats the run, with all that the driver did
    summary: Summary
    applicable: frozenset[int]  # the controller reported what these need
    tested: frozenset[int]  # the run met the conditions of these
    broken: dict[int, str]  # what was seen


def judge(trial: Trial, target: Target) -> Judged:
    def rerun(events: list[Event], until_s: float | None = None) -> Observation:
        reference = Trial(with_events(trial.scenario, events), trial.hold_s, followed=True)
        return Watch(reference, target, until_s).observe()

    watch = Watch(trial, target)
    seen = watch.observe()
    summary = watch.rig.result().summary
    verdicts = {
        promise.number: promise.judge(seen, rerun) for promise in PROMISES if promise.applies_to(seen)
    }
    tested = frozenset(number for number, verdict in verdicts.items() if verdict is not None)
    broken = {number: verdict for number, verdict in verdicts.items() if verdict}
    return Judged(seen.scenario, summary, frozenset(verdicts), tested, broken)


def judge_seed(draw: Draw, seed: int, target: Source | Target = "cpython") -> Judged:
    with connect(target) as controller:
        return judge(draw(seed), controller)
