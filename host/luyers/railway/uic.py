"""Today's freight brake: the distributor, the blocks and the braked weight.

The figures are second-hand. They come from open teaching material that quotes the UIC leaflets.
"""

from functools import lru_cache
from typing import Literal

import numpy as np

from luyers.railway.creep import Floats
from luyers.railway.friction import COMPOSITE, block_friction
from luyers.railway.resistance import freight_permille
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S

Regime = Literal["P", "G"]
Blocks = Literal["Bg", "Bgu", "composite"]

PIPE_BAR = 5.0
FULL_DROP_BAR = 1.5
FULL_CYLINDER_BAR = 3.8
# The middles of the quoted ranges: to 95 % of the full pressure, and from it down to 5 %.
FILL_S: dict[Regime, float] = {"P": 4.0, "G": 24.0}
RELEASE_S: dict[Regime, float] = {"P": 17.5, "G": 52.5}

# These sizes are ours. They give a bogie wagon its reservoir of 100 litres.
RESERVOIR_L_PER_AXLE = 25.0
CYLINDER_L_PER_AXLE = 3.5
WHEELS_KG_PER_AXLE = 600.0
PIPE_WAVE_M_S = 290.0  # the speed of sound in air that keeps its temperature
BLOCKS_PER_AXLE = 4
BLOCK_CM2: dict[Blocks, float] = {"Bg": 256.0, "Bgu": 400.0, "composite": 256.0}
FRICTION_LAW: dict[Blocks, int] = {"Bg": 0, "Bgu": 0, "composite": 1}  # its place in `KARWATZKI`
ASSUMED_BRAKED_PERCENT = 70.0

# Past these forces the cast-iron blocks' braked weight soon stops rising.
MAX_BLOCK_KN: dict[Blocks, float] = {"Bg": 40.0, "Bgu": 55.0, "composite": 60.0}
# Past these, the friction law can stop a wagon over a tenth shorter than its braked weight promises.
AGREED_BLOCK_KN: dict[Blocks, float] = {"Bg": 30.0, "Bgu": 50.0}
_RATING: dict[Blocks, tuple[float, ...]] = {
    "Bg": (2.145, -5.38e-2, 7.8e-4, -5.36e-6),
    "Bgu": (2.137, -5.14e-2, 8.32e-4, -6.04e-6),
}
_CURVE = {100: (52_840.0, 10.0), 120: (83_634.0, 19.0)}  # C and D, by the speed in km/h
_ROTATING_SHARE = 0.04


def curve_distance_m(speed_kmh: int, braked_percent: float) -> float:
    """The stop of a single vehicle in regime P on level, dry rail."""
    c, d = _CURVE[speed_kmh]
    return c / (braked_percent + d)


def braked_weight_t(blocks: Blocks, count: int, force_kn: float, mass_t: float) -> float:
    """Of so many blocks with this force on each. Only composite blocks need the wagon's mass."""
    return max(float(_braked_weights_t(blocks, count, np.array([force_kn]), mass_t)[0]), 0.0)


@lru_cache(1024)
def block_force_kn(blocks: Blocks, count: int, weight_t: float, mass_t: float) -> float:
    """The force on each block that gives this braked weight, or the most that it may bear."""
    forces_kn = MAX_BLOCK_KN[blocks] * np.linspace(0, 1, 400) ** 2
    return float(np.interp(weight_t, _braked_weights_t(blocks, count, forces_kn, mass_t), forces_kn))


def _braked_weights_t(blocks: Blocks, count: int, forces_kn: Floats, mass_t: float) -> Floats:
    if blocks != "composite":
        weights_t: Floats = np.polyval(_RATING[blocks][::-1], forces_kn) * count * forces_kn / 9.81
    else:  # the curve is read backwards, and the speed that rates the wagon lower counts
        percents = [
            c / _composite_stop_m(kmh, count, forces_kn, mass_t) - d for kmh, (c, d) in _CURVE.items()
        ]
        weights_t = np.min(percents, axis=0) * mass_t / 100
    return weights_t


def _composite_stop_m(speed_kmh: float, count: int, forces_kn: Floats, mass_t: float) -> Floats:
    """Of a point mass: in steps of time while the cylinder fills evenly, and then in steps of speed."""

    def slowing_m_s2(force_kn: Floats, speed_m_s: Floats) -> Floats:
        kmh = speed_m_s / KMH_M_S
        braking_m_s2 = count * force_kn * block_friction(COMPOSITE, force_kn, kmh) / mass_t
        total_m_s2: Floats = braking_m_s2 + GRAVITY_M_S2 * freight_permille(kmh) / 1000
        return total_m_s2 / (1 + _ROTATING_SHARE)

    middles = (np.arange(20) + 0.5) / 20
    step_s = FILL_S["P"] / len(middles)
    speed_m_s, gone_m = np.full_like(forces_kn, speed_kmh * KMH_M_S), np.zeros_like(forces_kn)
    for filled in middles:
        next_m_s = np.maximum(speed_m_s - slowing_m_s2(filled * forces_kn, speed_m_s) * step_s, 0.0)
        gone_m, speed_m_s = gone_m + (speed_m_s + next_m_s) / 2 * step_s, next_m_s
    speeds_m_s = np.outer(middles, speed_m_s)
    stop_m: Floats = gone_m + speed_m_s * (speeds_m_s / slowing_m_s2(forces_kn, speeds_m_s)).mean(axis=0)
    return stop_m
