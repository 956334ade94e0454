"""One vehicle's body and wheels for one step, with the rail between them.

Friction is solved for the end of the step. That keeps the stiff creep stable at any speed, and lets a
brake hold a wheel, and the rail a body, at exactly zero.
"""

import math

from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.polach import locked_share, rolling_share
from luyers.simulator.state import PARABOLA

SLIDING_FLOOR = 0.4
SLIDING_DECAY_S_M = 0.4
# Bearings stick: without this an unbraked vehicle would rattle in its slack for ever.
STICKING_M_S = 0.002
STICKING_M_S2 = 0.0005


@compiled
def adhesion_share(slip_m_s: float, speed_m_s: float, peak_slip: float) -> float:
    """The share of peak adhesion at this slip: a parabola up to the peak, then falling with sliding speed."""
    peak_m_s = peak_slip * speed_m_s
    if slip_m_s < peak_m_s:
        return 1.0 - (1.0 - slip_m_s / peak_m_s) ** 2
    sliding_m_s = (slip_m_s - peak_m_s) / (1.0 - peak_slip)  # the whole speed, for a locked wheel
    return SLIDING_FLOOR + (1.0 - SLIDING_FLOOR) * math.exp(-SLIDING_DECAY_S_M * sliding_m_s)


@compiled
def _rail_force_n(
    free_slip_m_s: float, give_m_s_n: float, speed_m_s: float, peak_slip: float, grip_n: float
) -> float:
    """The force at which the slip, `free_slip - give * force`, lies on the adhesion curve."""
    slip_m_s = abs(free_slip_m_s)
    peak_m_s = peak_slip * speed_m_s
    taken_m_s = give_m_s_n * grip_n
    if slip_m_s >= peak_m_s + taken_m_s:
        force_n = grip_n * adhesion_share(slip_m_s - taken_m_s, speed_m_s, peak_slip)
    else:
        # The smaller root of peak * x + taken * x * (2 - x) = slip, in the form that stays exact near 0.
        linear_m_s = peak_m_s + 2.0 * taken_m_s
        x = 2.0 * slip_m_s / (linear_m_s + math.sqrt(max(linear_m_s**2 - 4.0 * taken_m_s * slip_m_s, 0.0)))
        force_n = grip_n * x * (2.0 - x)
    return math.copysign(force_n, free_slip_m_s)


@compiled
def _run_free(train: Record, vehicle: Record, coupler_n: float) -> tuple[float, float, float, bool]:
    """The step with no rail: its direction, the speed at its end, the resistance, and if the bearings stick.

    The motion is mirrored, so that from here on it is forwards.
    """
    per_body = vehicle.body_m_s_n
    pull_n = coupler_n + vehicle.downhill_n + vehicle.traction_n
    pulled_m_s = vehicle.speed_m_s + pull_n * per_body
    sign = 1.0 if pulled_m_s >= 0.0 else -1.0
    free_m_s = max(sign * pulled_m_s - vehicle.resistance_n * per_body, 0.0)
    resistance_n = vehicle.resistance_n if free_m_s else sign * pulled_m_s / per_body
    return sign, free_m_s, resistance_n, abs(pull_n) < STICKING_M_S2 * vehicle.mass_kg


@compiled
def _meet_rail(
    train: Record, creep: Records, wheel: Record, before_m_s: float, free_m_s: float, per_body: float
) -> tuple[float, float, float, float]:
    """The speeds of the body and of the wheel at the step's end, and the forces of the rail and the brake."""
    brake_n, per_wheel = wheel.rim_n, wheel.wheel_m_s_n
    braked_m_s = before_m_s - brake_n * per_wheel
    free_slip_m_s, give_m_s_n, grip_n = free_m_s - braked_m_s, per_body + per_wheel, wheel.grip_n
    if train.creep != PARABOLA:
        share = rolling_share(creep, wheel, abs(free_slip_m_s), give_m_s_n * grip_n)
        rail_n = math.copysign(grip_n * share, free_slip_m_s)
    elif braked_m_s + grip_n * per_wheel < 0.0:
        rail_n = 0.0  # not even the peak could turn the wheel, which saves solving for the force
    else:
        rail_n = _rail_force_n(free_slip_m_s, give_m_s_n, free_m_s, wheel.peak_slip, grip_n)
    wheel_m_s = braked_m_s + rail_n * per_wheel
    if wheel_m_s > 0.0:
        return free_m_s - rail_n * per_body, wheel_m_s, rail_n, brake_n

    # The shoes hold the wheel, and the body slides on it or is held too.
    stopping_n = before_m_s / per_wheel
    if train.creep == PARABOLA:
        sliding_n = grip_n * adhesion_share(free_m_s, free_m_s, wheel.peak_slip)
    else:
        sliding_n = grip_n * locked_share(creep, wheel, free_m_s)
    rail_n = max(min(sliding_n, brake_n - stopping_n), 0.0)
    if rail_n * per_body >= free_m_s:
        rail_n, speed_m_s = free_m_s / per_body, 0.0
    else:
        speed_m_s = free_m_s - rail_n * per_body
    return speed_m_s, 0.0, rail_n, rail_n + stopping_n


@compiled
def _move(
    train: Record, vehicle: Record, sign: float, speed_m_s: float, coupler_n: float, resistance_n: float
) -> float:
    """Bring the body to this speed, and book the work done on it. Returns how far it went."""
    travel_m: float = 0.5 * (sign * vehicle.speed_m_s + speed_m_s) * train.step_s
    train.resistance_work_j += resistance_n * travel_m
    train.coupler_work_j -= sign * coupler_n * travel_m
    train.traction_work_j += sign * vehicle.traction_n * travel_m
    vehicle.speed_m_s = sign * speed_m_s + 0.0  # adding zero clears the sign of a zero
    vehicle.moved_m += sign * travel_m
    return travel_m


@compiled
def roll(train: Record, creep: Records, vehicle: Record, coupler_n: float) -> None:
    """Advance one step under the couplings' net pull."""
    sign, free_m_s, resistance_n, sticks = _run_free(train, vehicle, coupler_n)
    before_m_s = sign * vehicle.wheel_m_s
    speed_m_s, wheel_m_s, rail_n, brake_n = _meet_rail(
        train, creep, vehicle, before_m_s, free_m_s, vehicle.body_m_s_n
    )
    if speed_m_s < STICKING_M_S and sticks and wheel_m_s:
        speed_m_s = wheel_m_s = 0.0
    travel_m = _move(train, vehicle, sign, speed_m_s, coupler_n, resistance_n)
    rim_travel_m = 0.5 * (before_m_s + wheel_m_s) * train.step_s
    vehicle.shoe_heat_j += brake_n * rim_travel_m
    vehicle.rail_heat_j += rail_n * (travel_m - rim_travel_m)
    vehicle.rail_n, vehicle.wheel_m_s = sign * rail_n, sign * wheel_m_s + 0.0


@compiled
def roll_on_axles(train: Record, creep: Records, vehicle: Record, axles: Records, coupler_n: float) -> float:
    """As `roll`. Each axle meets the rail in turn, with the others' latest forces. Returns their sum."""
    sign, free_m_s, resistance_n, sticks = _run_free(train, vehicle, coupler_n)
    per_body, total_n, speed_m_s, held = vehicle.body_m_s_n, 0.0, 0.0, False
    for axle in axles:
        total_n += sign * axle.rail_n
    for axle in axles:
        others_n, before_m_s = total_n - sign * axle.rail_n, sign * axle.wheel_m_s
        speed_m_s, wheel_m_s, rail_n, brake_n = _meet_rail(
            train, creep, axle, before_m_s, max(free_m_s - others_n * per_body, 0.0), per_body
        )
        total_n, held = others_n + rail_n, held or speed_m_s <= 0.0
        rim_travel_m = 0.5 * (before_m_s + wheel_m_s) * train.step_s
        vehicle.shoe_heat_j += brake_n * rim_travel_m
        axle.rail_heat_j -= rail_n * rim_travel_m
        axle.rail_n, axle.wheel_m_s = sign * rail_n, sign * wheel_m_s + 0.0
    held = held or (speed_m_s < STICKING_M_S and sticks)
    travel_m = _move(train, vehicle, sign, 0.0 if held else speed_m_s, coupler_n, resistance_n)
    for axle in axles:
        axle.rail_heat_j += sign * axle.rail_n * travel_m
        if held:
            axle.wheel_m_s = 0.0
    return sign * total_n
