"""One control period of the whole train."""

from typing import NamedTuple

from luyers.simulator.axles import Axles, finish_axles, prepare_axles, sense_axles, step_axles
from luyers.simulator.compiled import Records, compiled
from luyers.simulator.couplings import pull_couplings
from luyers.simulator.cylinders import leak_cylinder, recharge, work_cylinder
from luyers.simulator.line import feel_line
from luyers.simulator.locomotive import work_locomotive
from luyers.simulator.losses import SAMPLE_PERIODS, watch_axle_losses, watch_losses
from luyers.simulator.orders import deliver_order
from luyers.simulator.outcome import watch_extremes, watch_stop
from luyers.simulator.pipe import flow_pipe, work_drivers_valve
from luyers.simulator.polach import choose_curve
from luyers.simulator.sensors import read_sensors
from luyers.simulator.shoes import age_shoes, rim_force_n
from luyers.simulator.state import PARABOLA, POLACH_WET
from luyers.simulator.wheels import roll


class Arrays(NamedTuple):
    """Everything that a period reads or writes. The records are those of `state`."""

    trains: Records  # one record
    outcomes: Records  # one record
    vehicles: Records
    parts: Records
    line: Records
    creep: Records  # Polach's table
    effort: Records
    dynamic_brake: Records
    orders: Records  # those on their way to the valves
    settings: Records  # each wagon's share of each of those orders
    sensors: Records
    draws: Records  # the sensors' noise, for a block of periods
    reservoir_draws: Records
    axles: Axles | None


@compiled
def observe(arrays: Arrays) -> None:
    """Bring the figures and the sensors up to the present."""
    train = arrays.trains[0]
    row = train.period % len(arrays.draws)
    watch_stop(train, arrays.outcomes[0], arrays.vehicles, arrays.parts)
    read_sensors(train, arrays.vehicles, arrays.sensors, arrays.draws[row], arrays.reservoir_draws[row])
    sense_axles(train, arrays.vehicles, arrays.sensors, arrays.axles)


@compiled
def run_period(arrays: Arrays) -> None:
    """Advance by one period, and observe the result."""
    train, outcome, vehicles, line = arrays.trains[0], arrays.outcomes[0], arrays.vehicles, arrays.line
    feel_line(train, vehicles, line)
    if train.creep != PARABOLA:
        for vehicle in vehicles:
            choose_curve(arrays.creep, vehicle, vehicle.speed_m_s, train.creep == POLACH_WET)
    order = arrays.orders[deliver_order(train, vehicles, arrays.orders, arrays.settings)]
    prepare_axles(train, vehicles, line, arrays.creep, arrays.axles)
    if train.first_wagon:
        work_locomotive(train, vehicles[0], order, arrays.effort, arrays.dynamic_brake)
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
            if not vehicle.valved_axles:
                roll(train, arrays.creep, vehicle, ahead_n - vehicle.coupler_n)
            ahead_n = vehicle.coupler_n
            greatest_n = max(greatest_n, abs(ahead_n))
        outcome.max_coupler_n = greatest_n
        step_axles(train, vehicles, arrays.creep, tenths_gone, arrays.axles)
    for vehicle in vehicles:
        age_shoes(train, vehicle)
        leak_cylinder(train, vehicle)
    finish_axles(train, outcome, vehicles, order, arrays.axles)
    watch_extremes(train, outcome, vehicles, line, order)
    if train.period % SAMPLE_PERIODS == 0 and not outcome.standing:
        watch_losses(train, vehicles)
        watch_axle_losses(train, vehicles, arrays.axles)
    train.period += 1
    observe(arrays)
