"""Steps a train by the clock, in a thread of its own, so that a busy screen never starves a board."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Self

from luyers.simulator.state import PERIOD_S

CATCH_UP_S = 0.1  # time lost beyond this is let go, not raced after
PACE_PERIODS = 100


class Pacer:
    """Runs within a `with`, which ends by raising whatever stopped it."""

    def __init__(self, step: Callable[[], None]) -> None:
        self._step = step
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._stepped_at_s: deque[float] = deque(maxlen=PACE_PERIODS)
        self.slowness = 1.0  # seconds of the clock for one of the train's
        self.failure: Exception | None = None

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving.set()
        self._thread.join()
        if self.failure:
            raise self.failure

    def _run(self) -> None:
        due_s, stepped_at_s = time.monotonic(), self._stepped_at_s
        while not self._leaving.wait(max(due_s - time.monotonic(), 0)):
            try:
                self._step()
            except Exception as failure:
                self.failure = failure
                return
            now_s = time.monotonic()
            due_s = max(due_s + PERIOD_S, now_s - CATCH_UP_S)
            if stepped_at_s:
                self.slowness = (now_s - stepped_at_s[0]) / (len(stepped_at_s) * PERIOD_S)
            stepped_at_s.append(now_s)
