"""Adds up judged runs: their efficiencies, their extremes and how often each promise was broken."""

from collections import Counter
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from luyers.scoring.judging import Judged
from luyers.scoring.promises import PROMISES

NOT_APPLICABLE, NOT_TESTED = "not applicable", "not tested"


def efficiency_of(judged: Judged) -> float:
    """A stop that never ends scores 0."""
    return judged.summary.efficiency or 0.0


@dataclass
class Tally:
    stops: int = 0
    applicable: set[int] = field(default_factory=set)
    tested: Counter[int] = field(default_factory=Counter)
    broken: Counter[int] = field(default_factory=Counter)
    # Of the measured stops only.
    efficiencies: list[float] = field(default_factory=list)
    airs_l: list[float] = field(default_factory=list)
    max_lock_s: float = 0.0
    max_slide_kmh: float = 0.0

    def add(self, judged: Judged, measured: bool) -> None:
        """A stop is `measured` where the train is healthy and is asked for all that the rail allows."""
        self.stops += 1
        self.applicable |= judged.applicable
        self.tested.update(judged.tested)
        self.broken.update(list(judged.broken))
        if measured:
            summary = judged.summary
            self.efficiencies.append(efficiency_of(judged))
            self.airs_l.append(summary.air_used_l)
            self.max_lock_s = max(self.max_lock_s, summary.max_lock_s)
            self.max_slide_kmh = max(self.max_slide_kmh, summary.max_slide_kmh)

    def as_dict(self) -> dict[str, Any]:
        """Where no stop was measured, the figures are None."""
        efficiencies = self.efficiencies or [0.0]
        figures = {
            "efficiency_mean": round(fmean(efficiencies), 4),
            "efficiency_p5": float(np.quantile(efficiencies, 0.05, method="inverted_cdf")),
            "efficiency_min": min(efficiencies),
            "max_lock_s": self.max_lock_s,
            "max_slide_kmh": self.max_slide_kmh,
            "air_used_l": round(fmean(self.airs_l or [0.0]), 1),
        }
        promises = [
            {
                "number": promise.number,
                "title": promise.title,
                "status": self._status(promise.number),
                "runs": self.tested[promise.number],
                "broken": self.broken[promise.number],
            }
            for promise in PROMISES
        ]
        return {
            "stops": self.stops,
            **(figures if self.efficiencies else dict.fromkeys(figures)),
            "promises": promises,
        }

    def _status(self, number: int) -> str:
        if number not in self.applicable:
            return NOT_APPLICABLE
        return "broken" if self.broken[number] else "kept" if self.tested[number] else NOT_TESTED
