"""One control period of the whole train."""

from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.couplings import pull_couplings
from luyers.simulator.cylinders import recharge, work_cylinder
from luyers.simulator.line import feel_line
from luyers.simulator.orders import deliver_order, locomotive_demand
from luyers.simulator.outcome import follow_ideal, watch_extremes, watch_stop
from luyers.simulator.pipe import flow_pipe, work_drivers_valve
from luyers.simulator.sensors import read_sensors
from luyers.simulator.shoes import age_shoes, interpolate
from luyers.simulator.state import PERIOD_S
from luyers.simulator.wheels import roll


@compiled
def _work_locomotive(train: Record, locomotive: Record, order: Record, effort: Records) -> None:
    """Any brake demand shuts off steam. The effort is held to what the rail can take."""
    demand = locomotive_demand(train, locomotive, order)
    wanted_n = demand * locomotive.steam_brake_n
    per_s = train.fill_per_s if wanted_n > locomotive.shoe_n else train.vent_per_s
    locomotive.shoe_n += (wanted_n - locomotive.shoe_n) * per_s * PERIOD_S
    if wanted_n == 0.0 and locomotive.shoe_n < 0.01 * locomotive.steam_brake_n:
        locomotive.shoe_n = 0.0
    effort_n = (
        0.0 if demand else train.throttle * interpolate(abs(locomotive.speed_m_s), effort[0], effort[1])
    )
    locomotive.traction_n = min(effort_n, max(locomotive.grip_n, locomotive.sanded_grip_n))


@compiled
def observe(
    trains: Records, outcomes: Records, vehicles: Records, parts: Records, sensors: Records, draws: Records
) -> None:
    """Bring the figures and the sensors up to the present."""
    train, outcome = trains[0], outcomes[0]
    watch_stop(train, outcome, vehicles, parts)
    read_sensors(train, vehicles, sensors, draws[train.period % len(draws)])


@compiled
def advance(
    trains: Records,
    outcomes: Records,
    vehicles: Records,
    line: Records,
    effort: Records,
    orders: Records,
    settings: Records,
) -> None:
    train, outcome = trains[0], outcomes[0]
    feel_line(train, vehicles, line)
    order = orders[deliver_order(train, vehicles, orders, settings)]
    if train.first_wagon:
        _work_locomotive(train, vehicles[0], order, effort)
    for substep in range(train.substeps):
        work_drivers_valve(train, vehicles[0], order)
        flow_pipe(train, vehicles, order)
        pull_couplings(train, vehicles)
        ahead_n = 0.0
        for vehicle in vehicles:
            if vehicle.cylinders:
                recharge(train, vehicle)
                work_cylinder(train, vehicle, order, 10 * substep / train.substeps)
            roll(train, vehicle, ahead_n - vehicle.coupler_n)
            ahead_n = vehicle.coupler_n
            outcome.max_coupler_n = max(outcome.max_coupler_n, abs(ahead_n))
    for vehicle in vehicles:
        age_shoes(train, vehicle)
    watch_extremes(outcome, vehicles, line)
    follow_ideal(train, outcome, line)
    train.period += 1
