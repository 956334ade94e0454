"""The shoes and their pulley, or the blocks and their wheels: friction, fade, heat and wear."""

import numpy as np

from luyers.railway.equipment import LEVER_RATIO
from luyers.railway.friction import FADE, FRICTION, FRICTION_LAWS, RUBBING_KMH, RUBBING_S, block_friction
from luyers.railway.units import KMH_M_S
from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.state import PERIOD_S

AMBIENT_C = 20.0
STILL_AIR_W_M2_K = 10.0
DRAUGHT_W_M2_K_PER_M_S = 2.5

# A tuple indexed by a variable compiles to a chain of jumps, and an array to one load.
_RUBBING_KMH, _FRICTION, _RUBBING_S, _FADE = map(np.array, (RUBBING_KMH, FRICTION, RUBBING_S, FADE))
_block_friction = compiled(block_friction)


@compiled
def interpolate(x: float, xs: Records, ys: Records) -> float:
    """Linear between the points, and level beyond them."""
    if x <= xs[0]:
        return float(ys[0])
    for index in range(1, len(xs)):
        if x < xs[index]:
            share = (x - xs[index - 1]) / (xs[index] - xs[index - 1])
            return float(ys[index - 1] + share * (ys[index] - ys[index - 1]))
    return float(ys[len(ys) - 1])


@compiled
def shoe_friction(rubbing_m_s: float) -> float:
    """Before any fade."""
    return interpolate(rubbing_m_s / KMH_M_S, _RUBBING_KMH, _FRICTION)


@compiled
def rim_force_n(vehicle: Record) -> float:
    """The most that the shoes can oppose at the wheel's rim."""
    if vehicle.shoe_n == 0.0:
        return 0.0
    if vehicle.blocks:
        block_kn, speed_kmh = vehicle.shoe_n / (1e3 * vehicle.blocks), abs(vehicle.wheel_m_s) / KMH_M_S
        friction = _block_friction(FRICTION_LAWS[vehicle.block_kind], block_kn, speed_kmh)
    else:
        friction = shoe_friction(abs(vehicle.wheel_m_s) / vehicle.pulley_ratio) * vehicle.fade
    force_n: float = friction * vehicle.friction_factor * vehicle.shoe_n / vehicle.pulley_ratio
    return force_n


@compiled
def age_shoes(train: Record, vehicle: Record) -> None:
    """One period's fade, warming and wear, from the heat that it made."""
    heat_j, vehicle.shoe_heat_j = vehicle.shoe_heat_j, 0.0
    train.shoe_heat_j += heat_j
    step_s = PERIOD_S if vehicle.shoe_n > 0.0 else -PERIOD_S
    vehicle.rubbing_s = min(max(vehicle.rubbing_s + step_s, 0.0), RUBBING_S[-1])
    vehicle.fade = interpolate(vehicle.rubbing_s, _RUBBING_S, _FADE)
    if vehicle.cylinders:
        film_w_m2_k = STILL_AIR_W_M2_K + DRAUGHT_W_M2_K_PER_M_S * abs(vehicle.speed_m_s)
        cooling_j = film_w_m2_k * vehicle.pulley_m2 * (vehicle.pulley_c - AMBIENT_C) * PERIOD_S
        vehicle.pulley_c += (heat_j - cooling_j) / vehicle.pulley_j_k
        vehicle.shoe_wear_m += heat_j * train.wear_m3_j / vehicle.shoe_m2
        if not train.slack_adjuster:
            extra_stroke_m = LEVER_RATIO * vehicle.shoe_wear_m
            vehicle.swept_m3 = (
                vehicle.new_swept_m3 + vehicle.cylinders * train.slack_piston_m2 * extra_stroke_m
            )
