"""Shows on a terminal that a long run is getting on."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_S = 2.0
REFRESH_S = 0.25


@contextmanager
def progress_bar(done: int, wanted: int, label: str = "runs") -> Iterator[Callable[[int], None]]:
    """On standard error, where that is a terminal. It yields what sets the number done."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

    console = Console(stderr=True)
    times = (TimeElapsedColumn(), "so far,", TimeRemainingColumn(), "left")
    columns = (label, BarColumn(), MofNCompleteColumn(), *times)
    with Progress(*columns, console=console, refresh_per_second=4, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=wanted, completed=done)
        yield lambda runs: bar.update(task, completed=runs)


@contextmanager
def showing_progress(describe: Callable[[], str]) -> Iterator[None]:
    """Keeps one line up to date, and clears it. A thread does it, so that the run itself pays nothing."""
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()
    thread = threading.Thread(target=_show, args=(describe, done), daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _show(describe: Callable[[], str], done: threading.Event) -> None:
    started_s, width = time.monotonic(), 0
    while not done.wait(REFRESH_S if width else QUIET_S):
        line = f"Running for {time.monotonic() - started_s:.0f} s: {describe()}"
        width = max(width, len(line))
        print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
    if width:
        print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
