"""Fits the three unknowns of the train trials, by a pattern search on the mean error: `make fit`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from statistics import fmean

from luyers.readers.trials import read_trials
from luyers.validation.stops import HISTORICAL_TRIALS, Fit, error_percent, predict_m

FIRST_GUESS = Fit(locomotive_mass_t=60.0, locomotive_shoe_force_ratio=0.5, delay_s=2.0)
# What a train of 1901 could have been, and the finest step worth taking.
RANGES = {
    "locomotive_mass_t": (20.0, 120.0, 5.0),
    "locomotive_shoe_force_ratio": (0.1, 1.5, 0.05),
    "delay_s": (0.0, 5.0, 0.25),
}


@cache
def mean_error_percent(fit: Fit) -> float:
    trains = [trial for trial in read_trials(HISTORICAL_TRIALS) if trial.vehicles > 1]
    return fmean(abs(error_percent(trial, predict_m(trial, fit))) for trial in trains)


def neighbours(fit: Fit, stride: int) -> Iterator[Fit]:
    """Diagonals too, since a longer delay and a stronger brake nearly cancel."""
    for moves in product((-stride, 0, stride), repeat=len(RANGES)):
        changes = {
            name: min(max(round(getattr(fit, name) + move * step, 6), low), high)
            for move, (name, (low, high, step)) in zip(moves, RANGES.items(), strict=True)
        }
        yield replace(fit, **changes)


def search() -> Fit:
    fit = FIRST_GUESS
    for stride in (4, 1):
        while mean_error_percent(
            best := min(neighbours(fit, stride), key=mean_error_percent)
        ) < mean_error_percent(fit):
            fit = best
    return fit


if __name__ == "__main__":
    found = search()
    print(f"FIT = {found}  # mean error {mean_error_percent(found):.2f} %")
