"""Today's brake: the distributor, the blocks or pads, and the braked weight.

The figures are second-hand. They come from open teaching material that quotes the UIC leaflets.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from luyers.railway.creep import Floats
from luyers.railway.friction import COMPOSITE, PAD, block_friction
from luyers.railway.resistance import freight_permille
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S

Regime = Literal["P", "G"]
Blocks = Literal["Bg", "Bgu", "composite"]
Lining = Literal[Blocks, "pads"]  # the force on a pad is reckoned as if it acted at the rim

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
SUPPLY_L_PER_AXLE = 75.0  # the reservoir of a vehicle with slide protection of its own
DISC_CYLINDER_L_PER_AXLE = 2.5
DISCS_KG_PER_AXLE = 240.0
DUMP_FILL_S = 1.0
MAX_AXLE_T = 22.5
PIPE_WAVE_M_S = 290.0  # the speed of sound in air that keeps its temperature
BLOCKS_PER_AXLE = 4
BLOCK_CM2: dict[Lining, float] = {"Bg": 256.0, "Bgu": 400.0, "composite": 256.0, "pads": 400.0}
FRICTION_LAW: dict[Lining, int] = {"Bg": 0, "Bgu": 0, "composite": 1, "pads": 2}  # in `FRICTION_LAWS`
ASSUMED_BRAKED_PERCENT = 70.0

# Past these forces the cast-iron blocks' braked weight soon stops rising.
MAX_BLOCK_KN: dict[Lining, float] = {"Bg": 40.0, "Bgu": 55.0, "composite": 60.0, "pads": 60.0}
# Past these, the friction law can stop a wagon over a tenth shorter than its braked weight promises.
AGREED_BLOCK_KN: dict[Blocks, float] = {"Bg": 30.0, "Bgu": 50.0}
_RATING: dict[Blocks, tuple[float, ...]] = {
    "Bg": (2.145, -5.38e-2, 7.8e-4, -5.36e-6),
    "Bgu": (2.137, -5.14e-2, 8.32e-4, -6.04e-6),
}
# C and D, by the speed in km/h.
_CURVE = {100: (52_840.0, 10.0), 120: (83_634.0, 19.0), 140: (119_179.0, 19.0), 160: (161_280.0, 19.0)}
USUAL_RATING_KMH = 120.0
FASTEST_RATING_KMH = max(_CURVE)


class Trial(NamedTuple):
    """The stop by which a vehicle gets its braked weight, where no formula gives one."""

    mass_t: float
    speed_kmh: float = USUAL_RATING_KMH  # these three count for pads alone
    rotating_share: float = 0.04
    lag_s: float = 0.0  # of the cylinders behind the distributor


def curve_distance_m(speed_kmh: int, braked_percent: float) -> float:
    """The stop of a single vehicle in regime P on level, dry rail."""
    c, d = _CURVE[speed_kmh]
    return c / (braked_percent + d)


def braked_weight_t(blocks: Lining, count: int, force_kn: float, trial: Trial) -> float:
    """Of so many blocks with this force on each."""
    return max(float(_braked_weights_t(blocks, count, np.array([force_kn]), trial)[0]), 0.0)


@lru_cache(1024)
def block_force_kn(blocks: Lining, count: int, weight_t: float, trial: Trial) -> float:
    """The force on each block that gives this braked weight, or the most that it may bear."""
    forces_kn = MAX_BLOCK_KN[blocks] * np.linspace(0, 1, 400) ** 2
    return float(np.interp(weight_t, _braked_weights_t(blocks, count, forces_kn, trial), forces_kn))


def _braked_weights_t(blocks: Lining, count: int, forces_kn: Floats, trial: Trial) -> Floats:
    """Cast iron has a formula. For the others, the curve is read backwards."""

    def percents(law: tuple[float, ...], kmh: int, stop: Trial) -> Floats:
        c, d = _CURVE[kmh]
        return c / _stop_m(law, count, forces_kn, stop._replace(speed_kmh=kmh)) - d

    weights_t: Floats
    if blocks == "composite":  # the speed that rates the wagon lower counts
        both = [percents(COMPOSITE, kmh, Trial(trial.mass_t)) for kmh in (100, 120)]
        weights_t = np.min(both, axis=0) * trial.mass_t / 100
    elif blocks == "pads":
        # No one force at one friction fits the curve at all its speeds, so the trial's speed counts.
        shares = [np.interp(trial.speed_kmh, list(_CURVE), row) for row in np.eye(len(_CURVE))]
        rated = [
            share * percents(PAD, kmh, trial) for kmh, share in zip(_CURVE, shares, strict=True) if share
        ]
        weights_t = np.sum(rated, axis=0) * trial.mass_t / 100
    else:
        weights_t = np.polyval(_RATING[blocks][::-1], forces_kn) * count * forces_kn / 9.81
    return weights_t


def _stop_m(law: tuple[float, ...], count: int, forces_kn: Floats, trial: Trial) -> Floats:
    """Of a point mass: in steps of time while the cylinder fills evenly, and then in steps of speed."""

    def slowing_m_s2(force_kn: Floats, speed_m_s: Floats) -> Floats:
        kmh = speed_m_s / KMH_M_S
        braking_m_s2 = count * force_kn * block_friction(law, force_kn, kmh) / trial.mass_t
        total_m_s2: Floats = braking_m_s2 + GRAVITY_M_S2 * freight_permille(kmh) / 1000
        return total_m_s2 / (1 + trial.rotating_share)

    middles = (np.arange(20) + 0.5) / 20
    step_s = FILL_S["P"] / len(middles)
    speed_m_s = np.full_like(forces_kn, trial.speed_kmh * KMH_M_S)
    gone_m = speed_m_s * trial.lag_s
    for filled in middles:
        next_m_s = np.maximum(speed_m_s - slowing_m_s2(filled * forces_kn, speed_m_s) * step_s, 0.0)
        gone_m, speed_m_s = gone_m + (speed_m_s + next_m_s) / 2 * step_s, next_m_s
    speeds_m_s = np.outer(middles, speed_m_s)
    stop_m: Floats = gone_m + speed_m_s * (speeds_m_s / slowing_m_s2(forces_kn, speeds_m_s)).mean(axis=0)
    return stop_m
