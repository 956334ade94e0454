"""What the line does to each vehicle, where it is: gradient, adhesion and running resistance."""

from luyers.railway import resistance
from luyers.railway.resistance import EST_GOODS_CURVE_KGF_PER_T, OWN_RESISTANCE_KMH
from luyers.railway.units import GRAVITY_M_S2, KGF_N, KMH_M_S, TONNE_KG
from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.state import EST_GREASE, FREIGHT, HARDING, NO_RESISTANCE

_harding_terms = compiled(resistance.harding_terms)
_est_terms = compiled(resistance.est_terms)
_freight_permille = compiled(resistance.freight_permille)
_curve_kgf_per_t = compiled(resistance.curve_kgf_per_t)


@compiled
def find_stretch(line: Records, index: int, position_m: float) -> int:
    """Search from where it last was, since nothing moves far in a period."""
    while index + 1 < len(line) and line[index + 1].start_m <= position_m:
        index += 1
    while index > 0 and line[index].start_m > position_m:
        index -= 1
    return index


@compiled
def speed_limit_m_s(line: Records, vehicle: Record) -> float:
    """The line's lowest limit under any part of the vehicle."""
    centre_m, half_m = vehicle.centre_m + vehicle.moved_m, 0.5 * vehicle.length_m
    first = find_stretch(line, vehicle.stretch, centre_m - half_m)
    limit_m_s: float = line[first].speed_limit_m_s
    for index in range(first + 1, find_stretch(line, vehicle.stretch, centre_m + half_m) + 1):
        limit_m_s = min(limit_m_s, line[index].speed_limit_m_s)
    return limit_m_s


@compiled
def adhesion_of(train: Record, stretch: Record) -> float:
    adhesion: float = train.adhesion_override if train.adhesion_override else stretch.adhesion
    return adhesion


@compiled
def feel_line(train: Record, vehicles: Records, line: Records) -> None:
    leads_a_part = True
    for vehicle in vehicles:
        vehicle.stretch = find_stretch(line, vehicle.stretch, vehicle.centre_m + vehicle.moved_m)
        stretch = line[vehicle.stretch]
        weight_n = vehicle.mass_kg * GRAVITY_M_S2
        vehicle.adhesion = adhesion_of(train, stretch)
        vehicle.grip_n = vehicle.adhesion * weight_n * stretch.cosine
        vehicle.peak_slip = train.peak_slip_override if train.peak_slip_override else stretch.peak_slip
        vehicle.downhill_n = -weight_n * stretch.sine
        if train.resistance != NO_RESISTANCE:
            speed_kmh = abs(vehicle.speed_m_s) / KMH_M_S
            curve_per_t = _curve_kgf_per_t(stretch.curve_radius_m) if stretch.curve_radius_m else 0.0
            if train.resistance == HARDING:
                per_t, per_m2 = _harding_terms(speed_kmh)
            elif train.resistance == FREIGHT:
                per_t, per_m2 = _freight_permille(speed_kmh), 0.0
            else:
                per_t, per_m2 = _est_terms(speed_kmh, train.resistance == EST_GREASE)
                curve_per_t = EST_GOODS_CURVE_KGF_PER_T if stretch.curve_radius_m else 0.0
            if vehicle.own_resistance:
                pace = speed_kmh / OWN_RESISTANCE_KMH
                rising = vehicle.speed_resistance_permille + vehicle.air_resistance_permille * pace
                per_t, per_m2 = vehicle.base_resistance_permille + rising * pace, 0.0
            air_kgf = per_m2 * train.frontal_m2 if leads_a_part else 0.0
            vehicle.resistance_n = KGF_N * ((per_t + curve_per_t) * vehicle.mass_kg / TONNE_KG + air_kgf)
        leads_a_part = vehicle.parted_behind != 0
