"""Judges one seeded run, and many of them on all cores."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

from luyers.campaign.pools import local_pool
from luyers.scenario.events import Event
from luyers.scenario.model import Scenario
from luyers.score.observation import Observation
from luyers.score.promises import PROMISES
from luyers.score.trial import Trial, with_events
from luyers.score.watch import Watch
from luyers.verdict.summary import Summary
from luyers_hil.targets import Target, open_target

Draw = Callable[[int], Trial]
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Judged:
    scenario: Scenario  # it repeats the run, with all that the driver did
    summary: Summary
    tested: frozenset[int]  # the promises whose conditions the run met
    broken: dict[int, str]  # what was seen, by promise


def judge(trial: Trial, target: Target) -> Judged:
    def rerun(events: list[Event], until_s: float | None = None) -> Observation:
        return Watch(Trial(with_events(trial.scenario, events)), target, until_s).observe()

    watch = Watch(trial, target)
    seen = watch.observe()
    summary = watch.rig.result().summary
    verdicts = {promise.number: promise.judge(seen, rerun) for promise in PROMISES}
    tested = frozenset(number for number, verdict in verdicts.items() if verdict is not None)
    return Judged(seen.scenario, summary, tested, {number: text for number, text in verdicts.items() if text})


@cache
def _opened(target: str) -> Target:
    return open_target(target)


def judge_seed(draw: Draw, seed: int, target: str = "cpython") -> Judged:
    return judge(draw(seed), _opened(target))


def judge_seeds(draw: Draw, seeds: Sequence[int], workers: int) -> Iterator[Judged]:
    return spread(partial(judge_seed, draw), seeds, workers)


def spread(work: Callable[[int], Outcome], seeds: Sequence[int], workers: int) -> Iterator[Outcome]:
    """In the seeds' order. The first is made in this process, which compiles once for all the workers."""
    here = len(seeds) if workers == 1 else 1
    yield from map(work, seeds[:here])
    if seeds[here:]:
        with local_pool(min(workers, len(seeds) - here)) as pool:
            yield from pool.executor.map(work, seeds[here:])
