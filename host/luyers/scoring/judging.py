"""Judges one run against every promise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from luyers.controllers.targets import Source, connect
from luyers.scenario.model import Scenario
from luyers.scoring.faults import fault_of
from luyers.scoring.measures import adhesion_used, service_error
from luyers.scoring.promises import PROMISES
from luyers.scoring.references import References
from luyers.scoring.trial import Trial
from luyers.scoring.watch import Watch
from luyers.verdict.summary import Summary
from luyers_hil.errors import TargetError
from luyers_hil.targets import Target

Draw = Callable[[int], Trial]


@dataclass(frozen=True)
class Judged:
    """Promises are given by their numbers.

    Every promise is judged, even one that needs what the controller did not report in this run. It may do so
    in another, and then its silence here counts.
    """

    scenario: Scenario  # it repeats the run, with all that the driver did
    summary: Summary | None  # None if the controller failed
    applicable: frozenset[int]  # the controller reported what these need
    tested: frozenset[int]  # the run met the conditions of these
    broken: dict[int, str]  # what was seen
    service_error: float | None = None
    adhesion_used: Sequence[float] = ()
    failure: str | None = None

    @property
    def efficiency(self) -> float:
        """A stop that never ends scores 0."""
        return (self.summary and self.summary.efficiency) or 0.0


def judge(trial: Trial, target: Target) -> Judged:
    watch = None
    try:
        watch = Watch(trial, target)
        seen = watch.observe()
        summary, references = watch.rig.result().summary, References(seen, target)
        verdicts = {promise.number: promise.judge(seen, references) for promise in PROMISES}
    except TargetError as error:
        return _failed(watch.played if watch else trial.scenario, str(error))
    return Judged(
        seen.scenario,
        summary,
        applicable=frozenset(promise.number for promise in PROMISES if promise.applies_to(seen)),
        tested=frozenset(number for number, verdict in verdicts.items() if verdict is not None),
        broken={number: verdict for number, verdict in verdicts.items() if verdict},
        service_error=service_error(seen),
        adhesion_used=adhesion_used(seen),
    )


def _failed(scenario: Scenario, failure: str) -> Judged:
    """A controller that fails has not stopped its train."""
    number = 3 if fault_of(scenario) else 1
    only = frozenset([number])
    return Judged(scenario, None, only, only, {number: f"the controller failed: {failure}"}, failure=failure)


def judge_seed(draw: Draw, seed: int, target: Source | Target = "cpython") -> Judged:
    with connect(target) as controller:
        return judge(draw(seed), controller)
