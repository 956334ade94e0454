"""Writes the firmware's fixed-point tables from the friction data: `make tables`."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from luyers.railway.equipment import FORCE_RATIO_PER_POSITION, POSITIONS
from luyers.railway.friction import FADE, FRICTION, RUBBING_KMH, RUBBING_S
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.train import Brake

TABLES = Path(__file__).parents[1] / "firmware" / "luyers_fw" / "tables.py"
ONE = 1 << 14
SPEEDS_KMH = range(0, 201, 10)
PULLEY_RATIOS = range(1, 5)
STEP_S = 0.005

Floats = NDArray[np.float64]


def adhesion_needed(speed_kmh: Floats, force_ratio: Floats, pulley_ratio: int, fill_s: float) -> Floats:
    """The most adhesion asked at any moment of a stop on the level, with no resistance."""
    speed_m_s = speed_kmh * KMH_M_S + np.zeros_like(force_ratio)
    needed = np.zeros_like(speed_m_s)
    moving = np.ones_like(speed_m_s, dtype=bool)
    time_s = 0.0
    # Past full fade, only the rise of friction towards rest is still to come.
    while time_s < RUBBING_S[-1]:
        filled = 1 - math.exp(-3 * time_s / fill_s) if fill_s else 1.0
        shoe = np.interp(speed_m_s / KMH_M_S / pulley_ratio, RUBBING_KMH, FRICTION)
        asked = shoe * np.interp(time_s, RUBBING_S, FADE) * force_ratio / pulley_ratio
        # A stop too short to fill the cylinder still ends with the full force, which must not slide.
        needed = np.where(moving, np.maximum(needed, asked * np.where(speed_m_s > 0, filled, 1.0)), needed)
        moving = speed_m_s > 0
        speed_m_s = np.maximum(speed_m_s - asked * filled * GRAVITY_M_S2 * STEP_S, 0.0)
        time_s += STEP_S
    at_rest = FRICTION[0] * FADE[-1] * force_ratio / pulley_ratio
    return np.where(moving, np.maximum(needed, at_rest), needed)


def source() -> str:
    friction = [round(ONE * np.interp(speed, RUBBING_KMH, FRICTION)) for speed in range(0, 111, 10)]
    fade = [round(ONE * np.interp(time_s, RUBBING_S, FADE)) for time_s in range(0, 31, 10)]
    speeds_kmh = np.array(SPEEDS_KMH, dtype=float)[:, np.newaxis]
    force_ratios = FORCE_RATIO_PER_POSITION * np.arange(1.0, POSITIONS + 1)
    rows = []
    for ratio in PULLEY_RATIOS:
        rows.append(f"    # pulley ratio {ratio}")
        for needed in adhesion_needed(speeds_kmh, force_ratios, ratio, Brake().fill_s):
            rows.append("   " + "".join(f"{math.ceil(round(10_000 * value, 3)):5}," for value in needed))
    body = "\n".join(rows)
    return f'''"""Generated from the friction data by `make tables`. Do not edit."""

from array import array

# fmt: off
# In 2^-14, at rubbing speeds of 0, 10, ... 110 km/h.
FRICTION = array("h", {tuple(friction)})

# In 2^-14, after rubbing for 0, 10, 20 and 30 s.
FADE = array("h", {tuple(fade)})

# The adhesion, in 10,000ths, that a stop needs: a column a position, a row for 0, 10, ... 200 km/h.
ADHESION_NEEDED = array("h", (
{body}
))
'''


if __name__ == "__main__":
    TABLES.write_text(source(), encoding="utf-8")
