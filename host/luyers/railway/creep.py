"""Polach's creep curves for dry and wet rail (Wear 258, 2005, as others quote it)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Creep = Literal["parabola", "polach-dry", "polach-wet"]
Floats = NDArray[np.float64]

SHEAR_MODULUS_PA = 84e9
CONTACT_RADIUS_M = 0.006
KALKER_C11 = 4.12
CONTACT_STIFFNESS_N = SHEAR_MODULUS_PA * np.pi * CONTACT_RADIUS_M**2 * KALKER_C11 / 4


@dataclass(frozen=True)
class Polach:
    sticking_factor: float  # his kA
    slipping_factor: float  # kS
    static_friction: float  # f0
    sliding_floor: float  # A
    decay_s_m: float  # B

    def force_ratio(self, sliding_m_s: Floats, stiffness_s_m: Floats) -> Floats:
        """Force over load. The stiffness is the contact's, over the wheel's load and the vehicle's speed."""
        fall = (1 - self.sliding_floor) * np.exp(-self.decay_s_m * sliding_m_s) + self.sliding_floor
        friction = self.static_friction * fall
        strain = stiffness_s_m * sliding_m_s / friction
        sticking = self.sticking_factor * strain
        return (
            2 * friction / np.pi * (sticking / (1 + sticking**2) + np.arctan(self.slipping_factor * strain))
        )


POLACH_DRY = Polach(1.0, 0.4, 0.55, 0.4, 0.6)
POLACH_WET = Polach(0.3, 0.1, 0.3, 0.4, 0.2)
