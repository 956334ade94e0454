"""Makes the runs that a campaign still lacks, and stores each as it finishes."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager
from functools import cache
from importlib.metadata import version
from itertools import islice

from luyers.campaign.exports import export_run
from luyers.campaign.model import Campaign
from luyers.campaign.pools import Pool
from luyers.campaign.record import Record, RunFailed, make_run
from luyers.campaign.store import Store
from luyers.controllers.entrant import Entrant, close_opened
from luyers.errors import InputError
from luyers_hil.errors import TargetError

WAKE_S = 0.5  # on Windows, Ctrl-C does not break into an endless wait


def runs_stored(store: Store) -> int:
    return sum(store.count(case) for case in range(1, len(store.campaign.cases) + 1))


def runs_wanted(campaign: Campaign) -> int:
    return len(campaign.cases) * campaign.runs


def conduct(
    store: Store,
    controller: Entrant,
    pool: AbstractContextManager[Pool],
    progress: Callable[[int], None],
) -> None:
    """`pool` is opened only if there is work for it. `progress` is told how many runs are stored."""
    try:
        _make_first_run(store, controller)
        _make_other_runs(store, controller, pool, progress)
    except RunFailed as failure:
        _, case, run = failure.args
        path = export_run(store, case, run, f"failed/case-{case}-run-{run}.toml", "the controller failed")
        failure.add_note(f"That run is saved as {path}.")
        raise
    finally:
        close_opened()


def _make_other_runs(
    store: Store,
    controller: Entrant,
    pool: AbstractContextManager[Pool],
    progress: Callable[[int], None],
) -> None:
    campaign = store.campaign
    stored = runs_stored(store)
    progress(stored)
    if stored == runs_wanted(campaign):
        return
    missing, release = _missing(store), _own_release()
    under_way: set[Future[Record]] = set()
    with pool as opened:
        while True:
            for case, run in islice(missing, opened.width - len(under_way)):
                under_way.add(opened.executor.submit(_make_run_as, release, campaign, controller, case, run))
            if not under_way:
                return
            finished, under_way = wait(under_way, WAKE_S, FIRST_COMPLETED)
            sound = {future for future in finished if not (future.cancelled() or future.exception())}
            store.add(future.result() for future in sound)
            stored += len(sound)
            progress(stored)
            for failed in finished - sound:
                failed.result()


def _make_first_run(store: Store, controller: Entrant) -> None:
    """It is made here, which compiles once for all the workers and shows whether stored runs still repeat."""
    fresh, stored = make_run(store.campaign, controller, 1, 1), store.get(1, 1)
    if stored is None:
        store.add([fresh])
    elif _fingerprint(stored) != _fingerprint(fresh):
        raise InputError(
            f"{store.folder}: its runs came from a release, a machine or a controller that computes "
            f"otherwise; read them with `luyers campaign {store.folder}`, or name a new --results"
        )


def _fingerprint(record: Record) -> tuple[object, ...]:
    return record.stop_distance_m, record.details["output_sha256"]


def _missing(store: Store) -> Iterator[tuple[int, int]]:
    """The cases advance together, so an interrupted campaign says something of each."""
    cases = range(1, len(store.campaign.cases) + 1)
    for run in range(1, store.campaign.runs + 1):
        yield from ((case, run) for case in cases if store.get(case, run) is None)


def _make_run_as(release: str, campaign: Campaign, controller: Entrant, case: int, run: int) -> Record:
    if (own := _own_release()) != release:
        raise TargetError(f"a worker has luyers {own}, and this is {release}; install the same on all")
    return make_run(campaign, controller, case, run)


@cache
def _own_release() -> str:
    return version("luyers")
