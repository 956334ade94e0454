"""Which of a line's gradients rules the number of brakes, and whether the last vehicle needs one."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import inf

from luyers.calculators.brake_rule import LONG_GRADIENT_M

TAIL_BRAKE_PERMILLE = 5.0


@dataclass(frozen=True)
class Slope:
    start_m: float
    end_m: float  # infinite where the line has no end
    permille: float  # positive climbs


def ruling_gradient(slopes: Sequence[Slope], stations_m: Iterable[float] = ()) -> float:
    """The steepness that rules the worst stretch between stations, up or down."""
    legs = pairwise([-inf, *sorted(stations_m), inf])
    return max(_ruling(_between(slopes, start_m, end_m)) for start_m, end_m in legs)


def needs_tail_brake(slopes: Sequence[Slope]) -> bool:
    """Whether the line rises or falls at over 5 per mille for over 1000 m on end."""

    def steep_way(slope: Slope) -> int:
        return (slope.permille > TAIL_BRAKE_PERMILLE) - (slope.permille < -TAIL_BRAKE_PERMILLE)

    return any(
        steep_way(first) and length_m > LONG_GRADIENT_M for first, length_m in _runs(slopes, steep_way)
    )


def _between(slopes: Sequence[Slope], start_m: float, end_m: float) -> list[Slope]:
    clipped = (
        Slope(max(slope.start_m, start_m), min(slope.end_m, end_m), slope.permille) for slope in slopes
    )
    return [slope for slope in clipped if slope.end_m > slope.start_m]


def _ruling(slopes: Sequence[Slope]) -> float:
    """A short steepest gradient gives way to the next steepest, which rules whatever its own length."""
    runs = [
        (abs(first.permille), length_m) for first, length_m in _runs(slopes, lambda slope: slope.permille)
    ]
    steepest, length_m = max(runs, default=(0.0, inf))
    if length_m >= LONG_GRADIENT_M:
        return steepest
    return max((permille for permille, _ in runs if permille < steepest), default=steepest)


def _runs(slopes: Sequence[Slope], key: Callable[[Slope], Hashable]) -> list[tuple[Slope, float]]:
    """The first slope and the length of each run of neighbours that are alike."""
    runs = (list(alike) for _, alike in groupby(slopes, key))
    return [(run[0], round(run[-1].end_m - run[0].start_m, 6)) for run in runs]
