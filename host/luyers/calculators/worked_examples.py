"""The worked examples of the historical sources, computed by the calculators."""

from luyers.calculators.brake_rule import Service, share_by_formula
from luyers.calculators.haulage import Haulage, haul, steepest_climb_permille
from luyers.railway import equipment
from luyers.railway.figure import Figure


def worked_examples() -> list[Figure]:
    passenger = share_by_formula(Service("passenger", speed_kmh=50), gradient_permille=50 / 3)
    goods = share_by_formula(Service("goods", speed_kmh=30), gradient_permille=50 / 3)
    reservoir_l = equipment.equip(tare_t=7, capacity_t=15).main_reservoir_l
    # The source's 0.104 cm² a kg, at 25 kgf/cm², bear 2.6 times the weight: position 13.
    shoes_cm2 = equipment.shoe_area_cm2(mass_t=8, position=13)
    return [
        Figure("Braked share, passenger train at 50 km/h on 16⅔ per mille", "", 0.3074, passenger),
        Figure("Braked share, goods train at 30 km/h on 16⅔ per mille", "", 0.2305, goods),
        Figure("Light railway, whole train at 15 km/h", "t", 133, _light_railway(15).train_t),
        Figure("Light railway, hauled at 15 km/h", "t", 112, _light_railway(15).hauled_t),
        Figure("Light railway, hauled at 20 km/h", "t", 108, _light_railway(20).hauled_t),
        Figure("Steepest climb at adhesion 1/7", "per mille", 141, steepest_climb_permille(1 / 7)),
        Figure("Reservoir for a 7 t tare", "l", 9.40, reservoir_l),
        Figure("Shoe area for an 8 t axle at adhesion 0.20", "cm²", 832, shoes_cm2),
    ]


def _light_railway(speed_kmh: float) -> Haulage:
    return haul(1890, speed_kmh, engine_t=21, gradient_permille=6, curve_kgf_per_t=4, frontal_area_m2=5)
