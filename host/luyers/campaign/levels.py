"""Which of a sample's sorted values give a quantile and its confidence interval.

The number of runs that fall below a true quantile is binomial, whatever the distribution of the distances.
So the interval assumes no shape, and a run that never stops is simply the last in order.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

LEVELS_PERCENT = (50.0, 90.0, 99.0, 99.9)
CONFIDENCE_PERCENT = 95

_TAIL = (1 - CONFIDENCE_PERCENT / 100) / 2
_REACH_SD = 12  # the binomial has nothing that a float can hold beyond this


@dataclass(frozen=True)
class Ranks:
    """Places in the sample, from 1 for the shortest."""

    low: int
    estimate: int
    high: int


def runs_needed(percent: float) -> int:
    """With fewer, even the longest run of all may well lie under the quantile."""
    return math.ceil(math.log(_TAIL) / math.log(max(percent, 100 - percent) / 100))


@cache
def ranks(runs: int, percent: float) -> Ranks | None:
    """None where the sample cannot support the level."""
    if runs < runs_needed(percent):
        return None
    share = percent / 100
    reach = _REACH_SD * (math.sqrt(runs * share * (1 - share)) + 1)
    low, at_most = 0, 0.0
    for below in range(max(0, int(runs * share - reach)), runs):
        at_most += _binomial(runs, below, share)
        if at_most <= _TAIL:
            low = below + 1
        if at_most >= 1 - _TAIL:
            break
    return Ranks(low, math.ceil(runs * Fraction(str(percent)) / 100), below + 1)


def _binomial(runs: int, below: int, share: float) -> float:
    ways = math.lgamma(runs + 1) - math.lgamma(below + 1) - math.lgamma(runs - below + 1)
    return math.exp(ways + below * math.log(share) + (runs - below) * math.log1p(-share))
