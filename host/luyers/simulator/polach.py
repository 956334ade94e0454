"""The rail's force on Polach's curves, from a table.

Against the sliding speed, a curve depends on the wheel's load and the vehicle's speed only through their
product. So one table serves every vehicle: a row for each product, and a column for each sliding speed.
It is passed to the compiled code as `shares`, since numba would copy a constant into every caller.
"""

import math

import numpy as np

from luyers.railway.creep import CONTACT_STIFFNESS_N, POLACH_DRY, POLACH_WET
from luyers.simulator.compiled import Record, Records, compiled

SLOWEST_M_S = 0.1  # slip has no meaning at a stand, so the curve keeps this speed's shape below it
LOG_STEP = 0.14  # between rows and between columns; straight lines then miss the curve by under 0.3 %
ROWS, COLUMNS = 120, 104
LEAST_STIFFNESS_S_M = 0.04
SLIDING_M_S = np.append(0.0, 1e-4 * np.exp(LOG_STEP * np.arange(COLUMNS - 1)))

_STIFFNESS_S_M = LEAST_STIFFNESS_S_M * np.exp(LOG_STEP * np.arange(ROWS))
_FORCES = np.vstack(
    [rail.force_ratio(SLIDING_M_S, _STIFFNESS_S_M[:, None]) for rail in (POLACH_DRY, POLACH_WET)]
)
SHARES = _FORCES / _FORCES.max(axis=1, keepdims=True)  # the dry rail's rows, then the wet rail's
PEAK_M_S = SLIDING_M_S[SHARES.argmax(axis=1)]


@compiled
def _share(shares: Records, wheel: Record, column: int) -> float:
    lower, upper = shares[wheel.creep_row, column], shares[wheel.creep_row + 1, column]
    share: float = lower + wheel.creep_row_part * (upper - lower)
    return share


@compiled
def _share_at(shares: Records, wheel: Record, sliding_m_s: float) -> float:
    column = min(int(math.log(sliding_m_s / SLIDING_M_S[1]) / LOG_STEP) + 1, COLUMNS - 2)
    part = min((sliding_m_s - SLIDING_M_S[column]) / (SLIDING_M_S[column + 1] - SLIDING_M_S[column]), 1.0)
    share: float = (1.0 - part) * _share(shares, wheel, column) + part * _share(shares, wheel, column + 1)
    return share


@compiled
def choose_curve(shares: Records, wheel: Record, speed_m_s: float, wet: bool) -> None:
    """Once a period, find the wheel's place between the rows."""
    speed_m_s = max(abs(speed_m_s), SLOWEST_M_S)
    stiffness_s_m = CONTACT_STIFFNESS_N / (wheel.wheel_load_n * speed_m_s)
    place = min(max(math.log(stiffness_s_m / LEAST_STIFFNESS_S_M) / LOG_STEP, 0.0), ROWS - 1.001)
    wheel.creep_row = int(place) + ROWS * wet
    wheel.creep_row_part = place - int(place)
    # At a crawl even a locked wheel slides too slowly to reach the row's peak, and is itself the peak.
    crawling = speed_m_s < PEAK_M_S[wheel.creep_row]
    wheel.creep_scale = 1.0 / _share_at(shares, wheel, speed_m_s) if crawling else 1.0


@compiled
def locked_share(shares: Records, wheel: Record, speed_m_s: float) -> float:
    """The share of peak adhesion that a locked wheel gets."""
    share: float = min(wheel.creep_scale * _share_at(shares, wheel, max(speed_m_s, SLOWEST_M_S)), 1.0)
    return share


@compiled
def rolling_share(shares: Records, wheel: Record, free_slip_m_s: float, taken_m_s: float) -> float:
    """The share of peak adhesion at which the slip, `free_slip - taken * share`, lies on the curve."""
    taken_m_s *= wheel.creep_scale
    column = wheel.creep_column  # the search starts where the last step ended
    low, high = _share(shares, wheel, column), _share(shares, wheel, column + 1)
    while column < COLUMNS - 2 and SLIDING_M_S[column + 1] + taken_m_s * high <= free_slip_m_s:
        column += 1
        low, high = high, _share(shares, wheel, column + 1)
    while SLIDING_M_S[column] + taken_m_s * low > free_slip_m_s:
        column -= 1
        low, high = _share(shares, wheel, column), low
    wheel.creep_column = column
    low_m_s, high_m_s = SLIDING_M_S[column] + taken_m_s * low, SLIDING_M_S[column + 1] + taken_m_s * high
    part = min((free_slip_m_s - low_m_s) / (high_m_s - low_m_s), 1.0)
    share: float = min(wheel.creep_scale * (low + part * (high - low)), 1.0)
    return share
