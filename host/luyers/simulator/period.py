"""One control period of the whole train."""

from typing import NamedTuple

from luyers.simulator.compiled import Records, compiled
from luyers.simulator.couplings import pull_couplings
from luyers.simulator.cylinders import leak_cylinder, recharge, work_cylinder
from luyers.simulator.line import feel_line
from luyers.simulator.locomotive import work_locomotive
from luyers.simulator.orders import deliver_order
from luyers.simulator.outcome import watch_extremes, watch_stop
from luyers.simulator.pipe import flow_pipe, work_drivers_valve
from luyers.simulator.sensors import read_sensors
from luyers.simulator.shoes import age_shoes, rim_force_n
from luyers.simulator.wheels import roll


class Arrays(NamedTuple):
    """Everything that a period reads or writes. The records are those of `state`."""

    trains: Records  # one record
    outcomes: Records  # one record
    vehicles: Records
    parts: Records
    line: Records
    effort: Records
    orders: Records  # those on their way to the valves
    settings: Records  # each wagon's share of each of those orders
    sensors: Records
    draws: Records  # the sensors' noise, for a block of periods


@compiled
def observe(arrays: Arrays) -> None:
    """Bring the figures and the sensors up to the present."""
    train, draws = arrays.trains[0], arrays.draws
    watch_stop(train, arrays.outcomes[0], arrays.vehicles, arrays.parts)
    read_sensors(train, arrays.vehicles, arrays.sensors, draws[train.period % len(draws)])


@compiled
def run_period(arrays: Arrays) -> None:
    """Advance by one period, and observe the result."""
    train, outcome, vehicles, line = arrays.trains[0], arrays.outcomes[0], arrays.vehicles, arrays.line
    feel_line(train, vehicles, line)
    order = arrays.orders[deliver_order(train, vehicles, arrays.orders, arrays.settings)]
    if train.first_wagon:
        work_locomotive(train, vehicles[0], order, arrays.effort)
    for substep in range(train.substeps):
        work_drivers_valve(train, vehicles[0], order)
        flow_pipe(train, vehicles, order)
        pull_couplings(train, vehicles)
        # Short loops let the processor work on several vehicles at once.
        tenths_gone = 10 * substep / train.substeps
        for vehicle in vehicles:
            if vehicle.cylinders:
                recharge(train, vehicle)
                work_cylinder(train, vehicle, order, tenths_gone)
        for vehicle in vehicles:
            vehicle.rim_n = rim_force_n(vehicle)
        ahead_n, greatest_n = 0.0, outcome.max_coupler_n
        for vehicle in vehicles:
            roll(train, vehicle, ahead_n - vehicle.coupler_n)
            ahead_n = vehicle.coupler_n
            greatest_n = max(greatest_n, abs(ahead_n))
        outcome.max_coupler_n = greatest_n
    for vehicle in vehicles:
        age_shoes(train, vehicle)
        leak_cylinder(train, vehicle)
    watch_extremes(outcome, vehicles, line)
    train.period += 1
    observe(arrays)
