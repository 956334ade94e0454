"""What an engine can haul, and how steeply it can climb. Efforts are in kgf, as in the source."""

import math
from dataclasses import dataclass
from typing import Literal

from luyers.railway.resistance import Lubricant, est_terms, harding_terms
from luyers.railway.units import TONNE_KG

Formula = Literal["harding", "est"]

DEFAULT_ADHESION = 1 / 7


@dataclass(frozen=True)
class Haulage:
    train_t: float  # with the engine
    hauled_t: float
    resistance_kgf_per_t: float  # of all that grows with the weight: rolling, gradient and curve
    air_kgf: float
    adhesion_limit_kgf: float
    steepest_climb_permille: float
    warnings: list[str]


def steepest_climb_permille(adhesion: float) -> float:
    """For an engine alone, with all its axles coupled."""
    return 1000 * adhesion / math.hypot(1, adhesion)


def haul(
    effort_kgf: float,
    speed_kmh: float,
    *,
    engine_t: float,
    gradient_permille: float = 0.0,
    curve_kgf_per_t: float = 0.0,
    frontal_area_m2: float = 5.0,
    formula: Formula = "harding",
    lubricant: Lubricant = "oil",
    adhesion: float = DEFAULT_ADHESION,
) -> Haulage:
    """The weight at which the train's resistance equals the engine's effort."""
    if formula == "harding":
        rolling_kgf_per_t, air_kgf_per_m2 = harding_terms(speed_kmh)
    else:
        rolling_kgf_per_t, air_kgf_per_m2 = est_terms(speed_kmh, lubricant == "grease")
    resistance_kgf_per_t = rolling_kgf_per_t + gradient_permille + curve_kgf_per_t
    air_kgf = air_kgf_per_m2 * frontal_area_m2
    train_t = max(effort_kgf - air_kgf, 0.0) / resistance_kgf_per_t
    limit_kgf = adhesion * engine_t * TONNE_KG
    steepest_permille = steepest_climb_permille(adhesion)

    warnings = []
    if train_t < engine_t:
        warnings.append("the engine cannot keep even its own weight at this speed")
    if effort_kgf > limit_kgf:
        warnings.append(
            f"the engine's wheels would slip: its weight bears only {limit_kgf:.0f} kgf of effort"
        )
    if gradient_permille > steepest_permille:
        warnings.append(f"no engine climbs more than {steepest_permille:.0f} per mille at this adhesion")
    hauled_t = max(train_t - engine_t, 0.0)
    return Haulage(train_t, hauled_t, resistance_kgf_per_t, air_kgf, limit_kgf, steepest_permille, warnings)
