"""Watches a run for its figures: the stop and the extremes."""

from luyers.railway.units import BAR_PA, KMH_M_S
from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.line import speed_limit_m_s
from luyers.simulator.state import PERIOD_S

LOCKED_WHEEL_M_S = 1 * KMH_M_S
LOCK_MATTERS_M_S = 5 * KMH_M_S
STAND_M_S = 0.005
STAND_ROCKING_M = 0.5  # a standing train may rock this far on its couplings
# A brake is off while it is under both. The grip is that which the demand asks for.
RELEASED_PA = 0.4 * BAR_PA
RELEASED_GRIP_SHARE = 0.2


@compiled
def watch_wheel(outcome: Record, wheel: Record, speed_m_s: float, asked: float, withheld: bool) -> None:
    """A release begins when a brake is off and a valve withholds its air. It ends when the brake is back."""
    locked = abs(wheel.wheel_m_s) < LOCKED_WHEEL_M_S and abs(speed_m_s) > LOCK_MATTERS_M_S
    wheel.locked_s = wheel.locked_s + PERIOD_S if locked else 0.0
    outcome.max_lock_s = max(outcome.max_lock_s, wheel.locked_s)
    outcome.max_slide_m_s = max(outcome.max_slide_m_s, abs(speed_m_s - wheel.wheel_m_s))
    off = wheel.cylinder_pa < RELEASED_PA and wheel.rim_n < RELEASED_GRIP_SHARE * asked * wheel.grip_n
    kept_off = off and (withheld or wheel.released_s > 0.0) and abs(speed_m_s) > STAND_M_S
    wheel.released_s = wheel.released_s + PERIOD_S if kept_off else 0.0
    outcome.max_release_s = max(outcome.max_release_s, wheel.released_s)


@compiled
def watch_extremes(train: Record, outcome: Record, vehicles: Records, line: Records, order: Record) -> None:
    if not outcome.standing:
        outcome.moving_periods += 1
        outcome.openings += train.openings
    for vehicle in vehicles:
        speed_m_s = abs(vehicle.speed_m_s)
        if not vehicle.valved_axles:
            watch_wheel(outcome, vehicle, vehicle.speed_m_s, order.asked, vehicle.withheld != 0)
        limit_m_s = min(vehicle.speed_limit_m_s, speed_limit_m_s(line, vehicle))
        outcome.max_overspeed_m_s = max(outcome.max_overspeed_m_s, speed_m_s - limit_m_s)
        if vehicle.shoe_n and not vehicle.blocks:
            outcome.max_rubbing_m_s = max(
                outcome.max_rubbing_m_s, abs(vehicle.wheel_m_s) / vehicle.pulley_ratio
            )
        if vehicle.cylinders:
            outcome.min_reservoir_pa = min(outcome.min_reservoir_pa, vehicle.open_pa)
            outcome.max_pulley_c = max(outcome.max_pulley_c, vehicle.pulley_c)
            outcome.max_shoe_pa = max(outcome.max_shoe_pa, vehicle.shoe_n / vehicle.shoe_m2)
            outcome.max_wear_m = max(outcome.max_wear_m, vehicle.shoe_wear_m)


@compiled
def watch_stop(train: Record, outcome: Record, vehicles: Records, parts: Records) -> None:
    """The train stands from when the centre of mass of every part has come to rest, until one moves off."""
    all_resting, any_gone, all_still = True, False, True
    first = 0
    mass_kg = momentum = moment = marked_moment = total_momentum = total_moment = 0.0
    outcome.fastest_part_m_s = 0.0
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        all_still = all_still and vehicle.speed_m_s == 0.0
        mass_kg += vehicle.mass_kg
        momentum += vehicle.mass_kg * vehicle.speed_m_s
        moment += vehicle.mass_kg * vehicle.moved_m
        marked_moment += vehicle.mass_kg * vehicle.marked_m
        if vehicle.parted_behind or index == len(vehicles) - 1:
            part, speed_m_s, moved_m = parts[first], momentum / mass_kg, moment / mass_kg
            all_resting = all_resting and (abs(speed_m_s) < STAND_M_S or speed_m_s * part.speed_m_s < 0.0)
            part.speed_m_s = speed_m_s
            if not outcome.standing:
                part.stand_m = moved_m
                outcome.furthest_m = max(outcome.furthest_m, abs(moved_m - marked_moment / mass_kg))
            any_gone = any_gone or abs(moved_m - part.stand_m) > STAND_ROCKING_M
            outcome.fastest_part_m_s = max(outcome.fastest_part_m_s, abs(speed_m_s))
            total_momentum += momentum
            total_moment += moment
            first, mass_kg, momentum, moment, marked_moment = index + 1, 0.0, 0.0, 0.0, 0.0

    outcome.position_m = train.start_m + total_moment / train.mass_kg
    outcome.speed_m_s = total_momentum / train.mass_kg
    outcome.max_speed_m_s = max(outcome.max_speed_m_s, outcome.fastest_part_m_s)
    outcome.still_s = outcome.still_s + PERIOD_S if all_still else 0.0
    if any_gone:
        outcome.standing = 0
    elif all_resting and not outcome.standing:
        outcome.standing = 1
        outcome.stand_s = train.period * PERIOD_S
