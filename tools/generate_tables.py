"""Writes the firmware's fixed-point tables from the friction data: `make tables`."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from luyers.railway.equipment import FORCE_RATIO_PER_POSITION, POSITIONS
from luyers.railway.friction import FADE, FRICTION, KARWATZKI, RUBBING_KMH, RUBBING_S, block_friction
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.apparatus import Brake

OUTPUT = Path(__file__).parents[1] / "firmware" / "luyers_fw" / "tables.py"
ONE = 1 << 14
SPEEDS_KMH = range(0, 201, 10)
PULLEY_RATIOS = range(1, 5)
STEP_S = 0.005
# A block's tables have a row for each 256 counts of the protocol's force and speed.
BLOCK_FORCES_KN = 2.56 * np.arange(65)
BLOCK_SPEEDS_KMH = 5.12 * np.arange(50)
ROW_WORDS = 17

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


def tables() -> Iterator[tuple[str, str, Iterable[int]]]:
    """The name of a table, what this part of it holds, and its words."""
    friction = np.interp(range(0, 111, 10), RUBBING_KMH, FRICTION)
    yield "SHOE_BY_SPEED", "Luyers' shoes, at rubbing speeds of 0, 10, ... 110 km/h.", _fixed(friction)
    fade = np.interp(range(0, 31, 10), RUBBING_S, FADE)
    yield "SHOE_BY_TIME", "The share that is left after rubbing for 0, 10, 20 and 30 s.", _fixed(fade)
    for kind, k in enumerate(KARWATZKI):
        by_force = block_friction(k, BLOCK_FORCES_KN, 0.0)
        by_speed = block_friction(k, 0.0, BLOCK_SPEEDS_KMH) / by_force[0]
        yield "BLOCK_BY_FORCE", f"Kind {kind} at rest, for each 2.56 kN on a block.", _fixed(by_force)
        yield "BLOCK_BY_SPEED", f"The share that kind {kind} has left, for each 5.12 km/h.", _fixed(by_speed)
    speeds_kmh = np.array(SPEEDS_KMH, dtype=float)[:, np.newaxis]
    force_ratios = FORCE_RATIO_PER_POSITION * np.arange(1.0, POSITIONS + 1)
    for ratio in PULLEY_RATIOS:
        needed = adhesion_needed(speeds_kmh, force_ratios, ratio, Brake().fill_s)
        yield (
            "ADHESION_NEEDED",
            f"At pulley ratio {ratio}: a column a position, a row for each 10 km/h.",
            [math.ceil(round(10_000 * value, 3)) for value in needed.flat],
        )


def _fixed(values: Floats) -> list[int]:
    return [round(ONE * value) for value in values]


def source() -> str:
    lines: dict[str, list[str]] = defaultdict(list)
    for name, meaning, values in tables():
        words = [f"{value:5}," for value in values]
        lines[name].append(f"    # {meaning}")
        lines[name] += ["   " + "".join(words[at : at + ROW_WORDS]) for at in range(0, len(words), ROW_WORDS)]
    arrays = "".join("\n".join([f'{name} = array("h", (', *rows, "))\n"]) for name, rows in lines.items())
    return f'''"""Generated from the friction data by `make tables`. Do not edit."""

from array import array

BLOCK_FORCE_ROWS = {len(BLOCK_FORCES_KN)}  # for each kind of block
BLOCK_SPEED_ROWS = {len(BLOCK_SPEEDS_KMH)}

# Friction is in 2^-14, and adhesion in 10,000ths.
# fmt: off
{arrays}'''


if __name__ == "__main__":
    OUTPUT.write_text(source(), encoding="utf-8")
