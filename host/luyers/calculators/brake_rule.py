"""What share of a train must be braked: by the German railway union's rule, and by Maristany's formula."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from luyers.railway.resistance import (
    EST_GOODS_CURVE_KGF_PER_T,
    EST_PASSENGER_CURVE_KGF_PER_T,
    Lubricant,
    est_terms,
)
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S

Kind = Literal["goods", "passenger", "mixed"]

STOP_WITHIN_M = 800.0
LONG_GRADIENT_M = 1000.0
PASSENGER_SPEED_KMH = 45.0  # ours: the rule does not say above what speed a mixed train runs as passenger

_SLIDING_FRICTION = 0.08
_EXTRA_BRAKE_KMH = 75.0
_SLOW_GOODS_KMH = 18.0
_SLOW_GOODS_AXLES = 80
# The steepest gradient in per mille, then one brake in so many: passenger, goods and slow goods.
_TABLE = (
    (2, 8, 12, 12),
    (10 / 3, 6, 10, 10),
    (5, 5, 8, 8),
    (10, 4, 7, 7),
    (50 / 3, 3, 5, 6),
    (25, 2, 4, 5),
)
_ROUNDING_PERMILLE = 0.005  # so that 16.67 stands for 16⅔


@dataclass(frozen=True)
class Service:
    """What the rule and the formula need to know of a train. The defaults are those of Maristany's cases."""

    kind: Kind
    speed_kmh: float
    axles: int | None = None
    speed_indicator: bool = False
    passenger_speed_kmh: float = PASSENGER_SPEED_KMH
    train_t: float = 150.0
    frontal_area_m2: float = 13.0
    lubricant: Lubricant = "grease"

    @property
    def runs_as_passenger(self) -> bool:
        fast_mixed = self.kind == "mixed" and self.speed_kmh > self.passenger_speed_kmh
        return self.kind == "passenger" or fast_mixed

    @property
    def is_slow_goods(self) -> bool:
        short = self.axles is not None and self.axles <= _SLOW_GOODS_AXLES
        return (
            not self.runs_as_passenger
            and short
            and self.speed_indicator
            and self.speed_kmh <= _SLOW_GOODS_KMH
        )

    @property
    def resistance_kgf_per_t(self) -> float:
        """By the Est formulas, with their allowance for curves."""
        rolling, air_per_m2 = est_terms(self.speed_kmh, self.lubricant == "grease")
        curves = EST_PASSENGER_CURVE_KGF_PER_T if self.runs_as_passenger else EST_GOODS_CURVE_KGF_PER_T
        return rolling + air_per_m2 * self.frontal_area_m2 / self.train_t + curves


@dataclass(frozen=True)
class Requirement:
    gradient_permille: float
    by_rule: Fraction | None  # None where the table does not apply
    by_formula: float
    extra_brakes: int
    clauses: list[str]  # those of the rule that came into play
    warnings: list[str]

    @property
    def share(self) -> Fraction:
        """The rule's share, or beyond its table the formula's."""
        return self.by_rule or Fraction(min(self.by_formula, 1.0))


def share_by_formula(service: Service, gradient_permille: float) -> float:
    """The share of the weight that must slide to stop in 800 m downhill, counting on half the resistance."""
    energy = (service.speed_kmh * KMH_M_S) ** 2 / (2 * GRAVITY_M_S2 * STOP_WITHIN_M)
    return (
        max(energy + gradient_permille / 1000 - service.resistance_kgf_per_t / 2000, 0.0) / _SLIDING_FRICTION
    )


def require(service: Service, gradient_permille: float) -> Requirement:
    """`gradient_permille` is the steepness of the ruling gradient, with no sign."""
    clauses, warnings = [], []
    if service.kind == "mixed":
        side, kind = ("over", "passenger") if service.runs_as_passenger else ("up to", "goods")
        clauses.append(f"At {side} {service.passenger_speed_kmh:g} km/h, a mixed train is a {kind} train.")
    extra_brakes = int(service.runs_as_passenger and service.speed_kmh >= _EXTRA_BRAKE_KMH)
    if extra_brakes:
        clauses.append(f"A passenger train at {_EXTRA_BRAKE_KMH:g} km/h or more needs one brake more.")

    by_rule = None
    row = next((row for row in _TABLE if gradient_permille <= row[0] + _ROUNDING_PERMILLE), None)
    if row is None:
        warnings.append(
            f"above {_TABLE[-1][0]} per mille the rule's table does not apply; only the formula does"
        )
    else:
        _, passenger, goods, slow_goods = row
        if service.is_slow_goods and slow_goods != goods:
            goods = slow_goods
            clauses.append(
                f"At up to {_SLOW_GOODS_KMH:g} km/h, with up to {_SLOW_GOODS_AXLES} axles and a speed "
                f"indicator, a goods train may go down to 1/{goods}."
            )
        by_rule = Fraction(1, passenger if service.runs_as_passenger else goods)

    by_formula = share_by_formula(service, gradient_permille)
    if by_formula > 1:
        warnings.append(f"by the formula, braking every wagon does not stop the train in {STOP_WITHIN_M:g} m")
    return Requirement(gradient_permille, by_rule, by_formula, extra_brakes, clauses, warnings)
