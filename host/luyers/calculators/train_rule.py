"""Takes from a scenario what the rule of 1884 asks about: the train's speed and size, and the line."""

import math
from fractions import Fraction

from luyers.calculators.brake_rule import Kind, Service
from luyers.calculators.gradients import Slope
from luyers.calculators.placement import Counting, counted_axles
from luyers.scenario.model import Scenario


def service_of(scenario: Scenario, kind: Kind) -> Service:
    consist = scenario.consist
    engine_t = scenario.locomotive.mass_t if scenario.locomotive else 0.0
    return Service(
        kind=kind,
        speed_kmh=scenario.running_kmh,
        axles=sum(wagon.axles for wagon in consist),
        train_t=engine_t + sum(wagon.gross_t for wagon in consist),
        frontal_area_m2=scenario.track.frontal_area_m2,
        lubricant=scenario.track.lubricant,
    )


def slopes_of(scenario: Scenario) -> list[Slope]:
    profile = scenario.track.profile()
    end_m = scenario.track.end_m
    if end_m is None or end_m <= profile[0].start_m:
        end_m = math.inf
    ends_m = [*(stretch.start_m for stretch in profile[1:]), end_m]
    return [Slope(s.start_m, end_m, s.gradient_permille) for s, end_m in zip(profile, ends_m, strict=True)]


def sizes_of(scenario: Scenario, counting: Counting) -> list[Fraction]:
    """What each wagon counts for. The locomotive counts for nothing."""
    if counting == "weight":
        return [Fraction(f"{wagon.gross_t:.3f}") for wagon in scenario.consist]
    return [counted_axles(wagon.axles, wagon.load_t) for wagon in scenario.consist]
