"""Small sums in whole numbers. A division by a constant power of two costs only a shift."""

from .shim import ptr16
from .units import WHOLE


def clamp(value: int, least: int, most: int) -> int:
    return least if value < least else most if value > most else value


def scaled(value: int, share: int) -> int:
    return value * share // WHOLE


def rounded(value: int, divisor: int) -> int:
    """The nearest whole quotient, for a filter that would creep if it always rounded down."""
    return (value + divisor // 2) // divisor


def interpolate(table: ptr16, first_row: int, value: int, step: int) -> int:
    """Between rows that are `step` apart. A table has a row beyond the greatest value that it serves."""
    row = first_row + value // step
    return table[row] - (table[row] - table[row + 1]) * (value % step) // step
