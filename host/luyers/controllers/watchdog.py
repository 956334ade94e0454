"""Ends a call that has taken too long. One thread watches all calls, so that a call costs almost nothing."""

import os
import threading
import time
from collections.abc import Callable

LOOK_S = 0.05


def hang(call: str, hang_s: float) -> str:
    """The cause of a failure, for a call that has not returned."""
    return f"{call} hung for {hang_s:g} s; if it is only slow, raise --hang-s, or set it to 0 for no limit"


class Watch:
    """Guards one call, as `with Watch(...)`. A limit of 0 never runs out.

    `bite` is called from the watching thread, and again for as long as the call goes on.
    """

    __slots__ = ("bite", "limit_s", "looks")

    def __init__(self, limit_s: float, bite: Callable[[], None]) -> None:
        self.limit_s, self.bite, self.looks = limit_s, bite, 0

    def __enter__(self) -> None:
        if self.limit_s:
            if not _watching:
                _watching.append(threading.Thread(target=_watch, name="luyers watchdog", daemon=True))
                _watching[0].start()
            self.looks = 0
            _calls.add(self)

    def __exit__(self, *_: object) -> None:
        _calls.discard(self)


_calls: set[Watch] = set()
_watching: list[threading.Thread] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_watching.clear)


def _watch() -> None:
    """It counts its own looks and not the clock, so a process that was suspended has not hung."""
    while True:
        time.sleep(LOOK_S)
        for call in _calls.copy():
            call.looks += 1
            if (call.looks - 1) * LOOK_S >= call.limit_s and call in _calls:
                call.bite()
