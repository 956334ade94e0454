"""Adds up judged runs: their efficiencies, their other measures and how often each promise was broken."""

import math
from collections import Counter
from collections.abc import Set
from dataclasses import dataclass, field
from statistics import fmean, stdev
from typing import Any

import numpy as np

from luyers.scoring.judging import Judged
from luyers.scoring.promises import PROMISES, Promise

NOT_APPLICABLE, NOT_TESTED = "not applicable", "not tested"
# The keys of a stop's summary of which the greatest is kept, and those of which the mean is.
GREATEST = ("max_lock_s", "max_slide_kmh", "max_release_s")
MEANS = ("air_used_l", "valve_openings_per_s")


@dataclass
class Tally:
    stops: int = 0
    failed: int = 0  # the controller itself
    applicable: set[int] = field(default_factory=set)
    tested: Counter[int] = field(default_factory=Counter)
    broken: Counter[int] = field(default_factory=Counter)
    service_errors: list[float] = field(default_factory=list)
    # Of the measured stops only.
    efficiencies: list[float] = field(default_factory=list)
    figures: dict[str, list[float]] = field(default_factory=lambda: {key: [] for key in GREATEST + MEANS})

    def add(self, judged: Judged, measured: bool) -> None:
        """A stop is `measured` where the train is healthy and is asked for all that the rail allows."""
        self.stops += 1
        self.failed += judged.failure is not None
        self.applicable |= judged.applicable
        self.tested.update(judged.tested)
        self.broken.update(list(judged.broken))
        if judged.service_error is not None:
            self.service_errors.append(judged.service_error)
        if measured:
            self.efficiencies.append(judged.efficiency)
            for key, values in self.figures.items() if judged.summary else ():
                values.append(getattr(judged.summary, key))

    def as_dict(self, applicable: Set[int] | None = None) -> dict[str, Any]:
        """A figure that no run gave is None. A part of a suite is given the whole one's `applicable`."""
        efficiencies, applicable = self.efficiencies, self.applicable if applicable is None else applicable
        return {
            "stops": self.stops,
            "failed": self.failed,
            "efficiency_mean": _mean(efficiencies, 4),
            "efficiency_standard_error": _standard_error(efficiencies),
            "efficiency_p5": _fifth_percentile(efficiencies),
            "efficiency_min": min(efficiencies, default=None),
            **{key: max(self.figures[key], default=None) for key in GREATEST},
            **{key: _mean(self.figures[key], 2) for key in MEANS},
            "service_error_percent": _mean([100 * error for error in self.service_errors], 1),
            "promises": [self._count(promise, promise.number in applicable) for promise in PROMISES],
        }

    def _count(self, promise: Promise, applies: bool) -> dict[str, Any]:
        runs, broken = applies * self.tested[promise.number], applies * self.broken[promise.number]
        status = "broken" if broken else "kept" if runs else NOT_TESTED
        if not applies and self.stops > self.failed:
            status = NOT_APPLICABLE
        return {
            "number": promise.number,
            "title": promise.title,
            "status": status,
            "runs": runs,
            "broken": broken,
        }


def _mean(values: list[float], places: int) -> float | None:
    return round(fmean(values), places) if values else None


def _standard_error(values: list[float]) -> float | None:
    return round(stdev(values) / math.sqrt(len(values)), 4) if len(values) > 1 else None


def _fifth_percentile(values: list[float]) -> float | None:
    return float(np.quantile(values, 0.05, method="inverted_cdf")) if values else None
