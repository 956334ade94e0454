"""The locomotive: its effort, its dynamic brake, its own brake, and that brake's anti-skid valve."""

from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.orders import locomotive_demand
from luyers.simulator.shoes import interpolate
from luyers.simulator.state import PERIOD_S, STUCK_RELEASING, STUCK_SHUT, VALVE_SOUND

# The anti-skid valve acts above a slip of this speed plus this share of the locomotive's own.
SKID_M_S = 0.2
SKID_SLIP = 0.04
DEEP_SKID_SLIP = 0.3
DUMP_PER_S = 10.0
DYNAMIC_FADE_M_S = 1.0  # below this the motors generate less and less, so they hold no train at a stand


@compiled
def _brake(train: Record, locomotive: Record, wanted_n: float) -> None:
    """The anti-skid valve needs no wire. It dumps while a skid grows or is deep, and holds while it ends."""
    speed_m_s = abs(locomotive.speed_m_s)
    slip_m_s = speed_m_s - abs(locomotive.wheel_m_s)
    growing, train.skid_m_s = slip_m_s > train.skid_m_s, slip_m_s
    holds = train.anti_skid != 0 and slip_m_s > SKID_M_S + SKID_SLIP * speed_m_s
    dumps = holds and (growing or slip_m_s > DEEP_SKID_SLIP * speed_m_s)
    if locomotive.cylinders:  # it overrides the distributor, as a stuck valve does
        locomotive.valve = STUCK_RELEASING if dumps else STUCK_SHUT if holds else VALVE_SOUND
        return
    if dumps:
        locomotive.shoe_n *= 1.0 - DUMP_PER_S * PERIOD_S
    if holds:
        wanted_n = min(wanted_n, locomotive.shoe_n)
    per_s = locomotive.fill_per_s if wanted_n > locomotive.shoe_n else locomotive.vent_per_s
    locomotive.shoe_n += (wanted_n - locomotive.shoe_n) * per_s * PERIOD_S
    if wanted_n == 0.0 and locomotive.shoe_n < 0.01 * locomotive.steam_brake_n:
        locomotive.shoe_n = 0.0


@compiled
def work_locomotive(
    train: Record, locomotive: Record, order: Record, effort: Records, dynamic_brake: Records
) -> None:
    """Any brake demand shuts off steam. The dynamic brake has the adhesion that the shoes leave."""
    demand = locomotive_demand(train, locomotive, order)
    _brake(train, locomotive, demand * locomotive.steam_brake_n)
    curve = dynamic_brake if train.throttle < 0.0 else effort
    force_n = abs(train.throttle) * interpolate(abs(locomotive.speed_m_s), curve[0], curve[1])
    if train.throttle < 0.0:
        pace = max(min(locomotive.speed_m_s / DYNAMIC_FADE_M_S, 1.0), -1.0)
        locomotive.traction_n = -pace * min(force_n, max(locomotive.grip_n - locomotive.rim_n, 0.0))
    else:
        locomotive.traction_n = (
            0.0 if demand else min(force_n, max(locomotive.grip_n, locomotive.sanded_grip_n))
        )
