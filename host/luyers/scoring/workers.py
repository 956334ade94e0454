"""Judges many seeded runs, on all cores."""

from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import TypeVar

from luyers.campaign.pools import local_pool
from luyers.controllers.entrant import Entrant, opened
from luyers.scoring.judging import Draw, Judged, judge
from luyers_hil.targets import Target
from luyers_hil.targets.child import ChildTarget
from luyers_hil.targets.serial_port import SerialTarget

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
SeededRun = tuple[Draw, int]


def judge_all(
    runs: Sequence[SeededRun], entrant: Entrant | None, target: Target, workers: int
) -> Generator[Judged, None, None]:
    """`target` is the entrant, open in this process. An object, a board or a port can serve no other."""
    if not entrant or (isinstance(target, SerialTarget) and not isinstance(target, ChildTarget)):
        return spread(partial(_judge, target), runs, 1)
    return spread(partial(_judge, target), runs, workers, partial(_judge_in_worker, entrant))


def spread(
    work: Callable[[Job], Outcome],
    jobs: Sequence[Job],
    workers: int,
    work_in_worker: Callable[[Job], Outcome] | None = None,
) -> Generator[Outcome, None, None]:
    """In the jobs' order. The first is done in this process, which compiles once for all the workers."""
    here = len(jobs) if workers == 1 else 1
    yield from map(work, jobs[:here])
    if jobs[here:]:
        with local_pool(min(workers, len(jobs) - here)) as pool:
            yield from pool.executor.map(work_in_worker or work, jobs[here:])


def _judge(target: Target, run: SeededRun) -> Judged:
    draw, seed = run
    return judge(draw(seed), target)


def _judge_in_worker(entrant: Entrant, run: SeededRun) -> Judged:
    return _judge(opened(entrant), run)
