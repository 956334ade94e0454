"""Running resistance by Harding's formula, by the Est railway's and by today's, in kgf a tonne.

Plain functions of numbers: the calculators call them, and the simulator compiles them.
"""

from typing import Any, Literal

Lubricant = Literal["oil", "grease"]

EST_PASSENGER_CURVE_KGF_PER_T = 1.0
EST_GOODS_CURVE_KGF_PER_T = 1.5
OWN_RESISTANCE_KMH = 100.0  # the speed at which a vehicle states its own resistance


def harding_terms(speed_kmh: float) -> tuple[float, float]:
    """The rolling term in kgf a tonne, and the air term in kgf a square metre of frontal area."""
    return 2.72 + 0.094 * speed_kmh, 0.00484 * speed_kmh**2


def est_terms(speed_kmh: float, grease: bool) -> tuple[float, float]:
    """As `harding_terms`. A speed outside the formulas' bands takes the nearest band."""
    if speed_kmh < 32:
        return (2.30 if grease else 1.65) + 0.05 * speed_kmh, 0.0
    if speed_kmh <= 50:
        return 1.80 + 0.08 * speed_kmh, 0.009 * speed_kmh**2
    if speed_kmh <= 67.5:
        return 1.80 + 0.08 * speed_kmh, 0.006 * speed_kmh**2
    return 1.80 + 0.14 * speed_kmh, 0.004 * speed_kmh**2


def freight_permille(speed_kmh: Any) -> Any:
    """Of a modern goods wagon, with its air drag. It takes a number or an array."""
    return 1.6 + 5.7 * (speed_kmh / 100) ** 2


def curve_kgf_per_t(radius_m: float) -> float:
    """Inverse in the radius, through the light railway's 4 kgf a tonne at 150 m."""
    return 4.0 * 150.0 / radius_m
