"""Judges many seeded runs, on all cores."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack
from functools import partial
from typing import TypeVar

from luyers.campaign.pools import Pool, local_pool
from luyers.controllers.entrant import Entrant, opened
from luyers.scoring.judging import Draw, Judged, judge
from luyers_hil.targets import Target
from luyers_hil.targets.child import ChildTarget
from luyers_hil.targets.serial_port import SerialTarget

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
SeededRun = tuple[Draw, int]


class Workers(ExitStack):
    """A process takes seconds to start, so the same ones serve until the `with` ends."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self._count = count
        self._pool: Pool | None = None

    def judge(
        self, runs: Sequence[SeededRun], entrant: Entrant | None, target: Target
    ) -> Generator[Judged, None, None]:
        """`target` is the entrant, open in this process. An object, a board or a port can serve no other."""
        if not entrant or (isinstance(target, SerialTarget) and not isinstance(target, ChildTarget)):
            return (_judge(target, run) for run in runs)
        return self.spread(partial(_judge, target), runs, partial(_judge_in_worker, entrant))

    def spread(
        self,
        work: Callable[[Job], Outcome],
        jobs: Sequence[Job],
        work_in_worker: Callable[[Job], Outcome] | None = None,
    ) -> Generator[Outcome, None, None]:
        """In the jobs' order. The very first is done in this process, which compiles once for all."""
        here = len(jobs) if self._count == 1 else 0 if self._pool else 1
        yield from map(work, jobs[:here])
        if jobs[here:]:
            self._pool = self._pool or self.enter_context(local_pool(min(self._count, len(jobs) - here)))
            yield from _in_order(self._pool.executor, work_in_worker or work, jobs[here:], self._count + 1)


def _in_order(
    executor: Executor, work: Callable[[Job], Outcome], jobs: Sequence[Job], most_busy: int
) -> Iterator[Outcome]:
    """Few jobs are handed out ahead, so none need be cancelled. Python 3.11's pool may crash on those."""
    begun: deque[Future[Outcome]] = deque()
    for job in jobs:
        if len(busy := [future for future in begun if not future.done()]) >= most_busy:
            wait(busy, return_when=FIRST_COMPLETED)
        begun.append(executor.submit(work, job))
        while begun and begun[0].done():
            yield begun.popleft().result()
    yield from (future.result() for future in begun)


def _judge(target: Target, run: SeededRun) -> Judged:
    draw, seed = run
    return judge(draw(seed), target)


def _judge_in_worker(entrant: Entrant, run: SeededRun) -> Judged:
    return _judge(opened(entrant), run)
