"""The rail that sliding wheels clean. It remembers the work done on each cell of it, as the train passes."""

import math

from luyers.simulator.compiled import Record, Records, compiled

CELL_M = 0.25
CLEANING_J_M = 3000.0  # the work that wins 63 % of the gain
_LEAST_TRAVEL_M = 1e-4


@compiled
def _spread(rail: Records, from_m: float, to_m: float, work_j_m: float) -> None:
    for number in range(math.floor(from_m / CELL_M), math.floor(to_m / CELL_M) + 1):
        cell = rail[number % len(rail)]
        if cell.number != number:  # the ring has come round
            cell.number, cell.work_j_m = number, 0.0
        cell.work_j_m += work_j_m * (min(to_m / CELL_M, number + 1.0) - max(from_m / CELL_M, number + 0.0))


@compiled
def cleaned_adhesion(rail: Records, wheel: Record, at_m: float, cleaned: float) -> float:
    """Leave a wheel's last work on the rail. It meets that of the wheels ahead, and half of its own."""
    travel_m = at_m - wheel.cleaned_to_m
    if abs(travel_m) > _LEAST_TRAVEL_M:
        own_j_m = max(wheel.rail_heat_j - wheel.cleaning_j, 0.0) / abs(travel_m)
        _spread(rail, min(at_m, wheel.cleaned_to_m), max(at_m, wheel.cleaned_to_m), own_j_m)
        number = math.floor(at_m / CELL_M) + (1 if travel_m > 0.0 else -1)  # which it has yet to touch
        cell = rail[number % len(rail)]
        wheel.met_j_m = 0.5 * own_j_m + (cell.work_j_m if cell.number == number else 0.0)
        wheel.cleaned_to_m, wheel.cleaning_j = at_m, wheel.rail_heat_j
    found: float = wheel.adhesion
    return found + max(cleaned - found, 0.0) * (1.0 - math.exp(-wheel.met_j_m / CLEANING_J_M))
