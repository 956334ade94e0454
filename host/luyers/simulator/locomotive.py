"""The locomotive: its effort, its own brake, and that brake's anti-skid valve."""

from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.orders import locomotive_demand
from luyers.simulator.shoes import interpolate
from luyers.simulator.state import PERIOD_S

# The anti-skid valve acts above a slip of this speed plus this share of the locomotive's own.
SKID_M_S = 0.2
SKID_SLIP = 0.04
DEEP_SKID_SLIP = 0.3
DUMP_PER_S = 10.0


@compiled
def _brake(train: Record, locomotive: Record, wanted_n: float) -> None:
    """The anti-skid valve needs no wire. It dumps while a skid grows or is deep, and holds while it ends."""
    speed_m_s = abs(locomotive.speed_m_s)
    slip_m_s = speed_m_s - abs(locomotive.wheel_m_s)
    growing, train.skid_m_s = slip_m_s > train.skid_m_s, slip_m_s
    if train.anti_skid and slip_m_s > SKID_M_S + SKID_SLIP * speed_m_s:
        if growing or slip_m_s > DEEP_SKID_SLIP * speed_m_s:
            locomotive.shoe_n *= 1.0 - DUMP_PER_S * PERIOD_S
        wanted_n = min(wanted_n, locomotive.shoe_n)
    per_s = train.fill_per_s if wanted_n > locomotive.shoe_n else train.vent_per_s
    locomotive.shoe_n += (wanted_n - locomotive.shoe_n) * per_s * PERIOD_S
    if wanted_n == 0.0 and locomotive.shoe_n < 0.01 * locomotive.steam_brake_n:
        locomotive.shoe_n = 0.0


@compiled
def work_locomotive(train: Record, locomotive: Record, order: Record, effort: Records) -> None:
    """Any brake demand shuts off steam. The effort is held to what the rail can take."""
    demand = locomotive_demand(train, locomotive, order)
    _brake(train, locomotive, demand * locomotive.steam_brake_n)
    effort_n = (
        0.0 if demand else train.throttle * interpolate(abs(locomotive.speed_m_s), effort[0], effort[1])
    )
    locomotive.traction_n = min(effort_n, max(locomotive.grip_n, locomotive.sanded_grip_n))
