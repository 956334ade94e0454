"""One control period of the whole train."""

from luyers.simulator.compiled import Records, compiled
from luyers.simulator.couplings import pull_couplings
from luyers.simulator.cylinders import leak_cylinder, recharge, work_cylinder
from luyers.simulator.line import feel_line
from luyers.simulator.locomotive import work_locomotive
from luyers.simulator.orders import deliver_order
from luyers.simulator.outcome import follow_ideal, watch_extremes, watch_stop
from luyers.simulator.pipe import flow_pipe, work_drivers_valve
from luyers.simulator.sensors import read_sensors
from luyers.simulator.shoes import age_shoes
from luyers.simulator.wheels import roll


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
        work_locomotive(train, vehicles[0], order, effort)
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
        leak_cylinder(train, vehicle)
    watch_extremes(outcome, vehicles, line)
    follow_ideal(train, outcome, line)
    train.period += 1
