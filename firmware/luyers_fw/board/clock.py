"""The board's clock in real time. It follows the host's readings, and runs on by itself when they stop.

Each period has one step. It runs as soon as that period's readings come, or else when the wait for them ends.
The readings also pull the clock towards the host's, so the two never drift past each other.
"""

from ..protocol import PERIOD_MS
from ..shim import const, micropython, ptr32

_EARLY_US = const(4000)  # readings that come sooner than this belong to the period before
_LATE_US = const(5000)  # the wait for readings ends this long after they were expected
_MOST_PULL_US = const(250)  # a host can change the period by 2.5 %, and so cannot stretch the link's deadline
_TICKS_MASK = const(0x3FFFFFFF)  # `ticks_us` wraps here
_HALF_TICKS = const(0x20000000)

_EXPECTED_US = const(0)  # when this period's readings should come
_LENGTH_US = const(1)  # of this period; 0 until the first readings start the clock
_INFORMED = const(2)  # readings have come since the last step
_OWED = const(3)  # the last step ran without readings
CLOCK_WORDS = const(4)


@micropython.viper
def restart(clock: ptr32, now_us: int) -> None:
    """Give up the periods that have gone by. The next step is due at once."""
    clock[_EXPECTED_US] = (now_us - _LATE_US) & _TICKS_MASK


@micropython.viper
def overdue_us(clock: ptr32, now_us: int) -> int:
    """How long ago the wait for this period's readings ended. It is negative while the wait lasts."""
    if not clock[_LENGTH_US]:
        return 0 - _HALF_TICKS
    late_us = (((now_us & _TICKS_MASK) - clock[_EXPECTED_US] + _HALF_TICKS) & _TICKS_MASK) - _HALF_TICKS
    return late_us - _LATE_US


@micropython.viper
def step_is_due(clock: ptr32, now_us: int, heard: int) -> int:
    """`heard` says that readings have just come. If the answer is yes, the next period begins."""
    period_us = 1000 * PERIOD_MS
    if not clock[_LENGTH_US]:
        if not heard:
            return 0
        clock[_EXPECTED_US] = now_us & _TICKS_MASK
    late_us = (((now_us & _TICKS_MASK) - clock[_EXPECTED_US] + _HALF_TICKS) & _TICKS_MASK) - _HALF_TICKS
    due = late_us >= _LATE_US
    if heard:
        # Readings that missed their own step must not take the next one from the readings behind them.
        if late_us + _EARLY_US >= 0 and not clock[_OWED]:
            due = True
        pull_us = late_us + period_us if late_us + _LATE_US < 0 else late_us
        if pull_us > _MOST_PULL_US:
            pull_us = _MOST_PULL_US
        elif pull_us + _MOST_PULL_US < 0:
            pull_us = 0 - _MOST_PULL_US
        clock[_LENGTH_US] = period_us + pull_us
        clock[_INFORMED] = 1
        clock[_OWED] = 0
    if not due:
        return 0
    clock[_EXPECTED_US] = (clock[_EXPECTED_US] + clock[_LENGTH_US]) & _TICKS_MASK
    clock[_LENGTH_US] = period_us
    clock[_OWED] = 1 - clock[_INFORMED]
    clock[_INFORMED] = 0
    return 1
