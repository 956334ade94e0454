"""The firmware's units. It counts in whole numbers, so each unit says how many counts make one of it.

A constant is written as `kmh(2)`, which the build works out, and a field is declared as `Field(kmh, ...)`.
"""

from .protocol import COUNTS_PER_BAR, COUNTS_PER_KMH, FULL_DROP, PERIOD_MS

ROUND_PERIODS = 8  # the slow checks and estimates run once in a round, with a few wagons in each period
WHOLE = 256  # a share of 1

_PERIODS_PER_S = 1000 / PERIOD_MS
_WHOLE_RATE = 1 << 20


class Unit:
    def __init__(self, symbol: str, counts: float) -> None:
        self.symbol, self.counts = symbol, counts

    def __call__(self, amount: float) -> int:
        return round(amount * self.counts)


# The finer units have so many counts to one of the plain unit.
FINE_PER_SPEED = 256
SLIP_PER_SPEED = 128
FINE_PER_PRESSURE = 16
FINE_PER_GRIP = 256

number = Unit("", 1)  # also a flag, a mask or a word of the protocol
share = Unit("", WHOLE)
seconds = Unit("s", _PERIODS_PER_S)
seconds_in_rounds = Unit("s", _PERIODS_PER_S / ROUND_PERIODS)
seconds_in_ms = Unit("s", 1000)

kmh = Unit("km/h", COUNTS_PER_KMH)
fine_kmh = Unit("km/h", FINE_PER_SPEED * COUNTS_PER_KMH)
slip_kmh = Unit("km/h", SLIP_PER_SPEED * COUNTS_PER_KMH)
# Accelerations are the change of one of those speeds in a period.
fine_m_s2 = Unit("m/s²", 3.6 * fine_kmh.counts / _PERIODS_PER_S)
slip_m_s2 = Unit("m/s²", 3.6 * slip_kmh.counts / _PERIODS_PER_S)

bar = Unit("bar", COUNTS_PER_BAR)
fine_bar = Unit("bar", FINE_PER_PRESSURE * COUNTS_PER_BAR)
bar_per_g = Unit("bar/g", COUNTS_PER_BAR)
full_drops = Unit("full applications", FULL_DROP)

# A *grip* is a force at the rail, given as the deceleration that it causes.
g = Unit("g", 65_536)
fine_g = Unit("g", FINE_PER_GRIP * g.counts)
coefficient = Unit("", 16_384)  # of friction

per_second = Unit("1/s", _WHOLE_RATE / _PERIODS_PER_S)  # a growth, as a share

tonnes = Unit("t", 100)
load_tonnes = Unit("t", 10)
kgf = Unit("kgf", 1)
kn = Unit("kN", 100)


def grown(value: int, rate: int) -> int:
    """By how much a value grows in a period, at a rate `per_second`. It is cut down first, to fit."""
    return value // 256 * rate // (_WHOLE_RATE // 256)
