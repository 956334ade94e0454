"""Where the runs are made: in processes on this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from luyers.controllers.entrant import close_opened
from luyers.errors import InputError
from luyers.scenario.checking import quoted
from luyers_hil.errors import TargetError
from luyers_hil.extras import install_advice

RUNS_AHEAD = 4  # for each worker, so that none waits
DASK_LEAST_WORKERS = 16  # a cluster may grow after the campaign has begun
DASK_CONNECT_S = 10
RESUME = "run the same command to resume"

_ADDRESS = re.compile(r"(\w+://)?[^\s/]+:\d{1,5}")
_ADDRESS_MEND = "write it like tcp://127.0.0.1:8786"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Pool:
    """At most `width` runs are handed out at a time, which keeps memory flat."""

    executor: Executor
    width: int


def usable_cores() -> int:
    allowed: Callable[[int], set[int]] | None = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Each worker holds one end of a pipe, and ends when this process closes the other end or dies."""
    context = multiprocessing.get_context("spawn")  # the only way on Windows, so the one way everywhere
    lifeline, held_end = context.Pipe(duplex=False)
    workers = min(workers, 61) if os.name == "nt" else workers  # the most that Windows can wait on
    with lifeline, ProcessPoolExecutor(workers, context, _start_worker, (lifeline,)) as executor:
        try:
            with _interrupts_ignored():
                started = [executor.submit(os.getpid) for _ in range(workers)]
            started[0].result()
            yield Pool(executor, RUNS_AHEAD * workers)
        except BrokenExecutor:
            raise TargetError(f"a worker was ended from outside, or ran out of memory; {RESUME}") from None
        finally:
            held_end.close()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """A process started meanwhile inherits this, so Ctrl-C cannot end it with a traceback as it loads."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _start_worker(lifeline: Any) -> None:
    def end_with_the_campaign() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        try:
            close_opened()
        finally:
            os._exit(0)

    sys.stdout = sys.stderr  # what a controller prints must not mix with the findings
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_campaign, daemon=True).start()


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """The cluster is the user's, and stays up. Leaving it withdraws the runs not yet made."""
    # Dask would fill in a missing host or port by itself, and wait there for an answer.
    if not _ADDRESS.fullmatch(address):
        raise InputError(f"--scheduler: {quoted(address)} is no host and port; {_ADDRESS_MEND}")
    try:
        import distributed
    except ImportError:
        raise InputError(f"--scheduler needs Dask; run `{install_advice('dask')}`") from None
    library: Any = distributed
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # its failures are told in one line
    try:
        client = library.Client(address, timeout=DASK_CONNECT_S, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: {error}; {_ADDRESS_MEND}") from None
    except OSError:
        raise TargetError(f"{address}: no Dask scheduler answers; start one, or check the address") from None
    with client:
        try:
            workers = sum(client.nthreads().values())
            if not workers:
                _log.warning("warning: %s has no workers yet; the campaign waits for them", address)
            yield Pool(client.get_executor(pure=False), RUNS_AHEAD * max(workers, DASK_LEAST_WORKERS))
        except (InputError, TargetError):
            raise
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                raise TargetError(
                    f"{address}: the scheduler went away; start it again, and {RESUME}"
                ) from None
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
            raise TargetError(
                f"{address}: a run failed ({cause}); install this luyers on the whole cluster, and {RESUME}"
            ) from None
