"""Adds up judged runs: their efficiencies, their extremes and how often each promise was broken."""

from collections import Counter
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from luyers.score.judging import Judged


@dataclass
class Tally:
    stops: int = 0
    tested: Counter[int] = field(default_factory=Counter)
    broken: Counter[int] = field(default_factory=Counter)
    efficiencies: list[float] = field(default_factory=list)
    airs_l: list[float] = field(default_factory=list)
    max_lock_s: float = 0.0

    def add(self, judged: Judged, measured: bool) -> None:
        """A stop is `measured` where the rail alone should limit it. One that never ends scores 0."""
        self.stops += 1
        self.tested.update(judged.tested)
        self.broken.update(list(judged.broken))
        if measured:
            summary = judged.summary
            self.efficiencies.append(summary.efficiency or 0.0)
            self.airs_l.append(summary.air_used_l)
            self.max_lock_s = max(self.max_lock_s, summary.max_lock_s)

    @property
    def efficiency_mean(self) -> float:
        return fmean(self.efficiencies)

    @property
    def efficiency_p5(self) -> float:
        """What 95 % of the stops reach."""
        return float(np.quantile(self.efficiencies, 0.05, method="inverted_cdf"))
