"""Vehicles whose axles each have a speed, a cylinder and a dump valve, and the rail that sliding cleans.

A train that has neither has None for its `Axles`. numba then drops what follows `if axles is None`, so
such a train neither compiles nor runs any of this.
"""

from typing import NamedTuple

from luyers.railway.units import GRAVITY_M_S2
from luyers.simulator.cleaning import cleaned_adhesion
from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.cylinders import leak_cylinder, work_dump_valve
from luyers.simulator.line import adhesion_of, find_stretch
from luyers.simulator.orders import take_pulse
from luyers.simulator.outcome import watch_wheel
from luyers.simulator.polach import choose_curve
from luyers.simulator.sensors import read_axles
from luyers.simulator.shoes import rim_force_n
from luyers.simulator.state import FULL_PULSE, PARABOLA, POLACH_WET, VALVE_SOUND
from luyers.simulator.wheels import roll_on_axles

# Above the rail.
CENTRE_OF_GRAVITY_M = 1.7
COUPLING_M = 1.05
PIVOT_M = 0.6  # where a bogie pushes on the body
SUSPENSION_S = 0.2  # the lag with which the weight moves
MOST_UNLOADED = 0.9  # no jerk lifts an axle


class Axles(NamedTuple):
    records: Records
    settings: Records  # each one's share of the orders on their way
    sensors: Records  # its speed and its pressure
    draws: Records
    rail: Records  # a ring of cells under the train


@compiled
def _own(vehicle: Record) -> slice:
    return slice(vehicle.first_axle, vehicle.first_axle + vehicle.valved_axles)


@compiled
def _shift_n(vehicle: Record, axle: Record) -> float:
    shift_n: float = vehicle.body_pitch_n_m * axle.body_per_m + vehicle.bogie_pitch_n_m * axle.bogie_per_m
    return shift_n


@compiled
def feel_rail(train: Record, vehicles: Records, line: Records, axles: Axles | None) -> None:
    """Give each axle its load and the rail under it. A vehicle's grip is the sum of its axles'."""
    if axles is None:
        return
    for vehicle in vehicles:
        if not vehicle.valved_axles:
            continue
        even_n = vehicle.mass_kg * GRAVITY_M_S2 * line[vehicle.stretch].cosine / vehicle.valved_axles
        lightest_n = -MOST_UNLOADED * even_n
        for axle in axles.records[_own(vehicle)]:
            lightest_n = min(lightest_n, _shift_n(vehicle, axle))
        vehicle.grip_n = 0.0
        for axle in axles.records[_own(vehicle)]:
            axle.stretch = find_stretch(line, axle.stretch, vehicle.centre_m + vehicle.moved_m + axle.ahead_m)
            stretch = line[axle.stretch]
            axle.load_n = even_n - _shift_n(vehicle, axle) * MOST_UNLOADED * even_n / lightest_n
            axle.wheel_load_n = 0.5 * axle.load_n
            axle.adhesion = adhesion_of(train, stretch)
            axle.grip_n = axle.adhesion * axle.load_n
            axle.peak_slip = train.peak_slip_override if train.peak_slip_override else stretch.peak_slip
            vehicle.grip_n += axle.grip_n


@compiled
def _clean(train: Record, rail: Records, vehicle: Record, wheel: Record, ahead_m: float) -> None:
    if train.cleaned_adhesion:
        at_m = vehicle.centre_m + vehicle.moved_m + ahead_m
        wheel.grip_n *= cleaned_adhesion(rail, wheel, at_m, train.cleaned_adhesion) / wheel.adhesion


@compiled
def prepare_axles(
    train: Record, vehicles: Records, line: Records, creep: Records, axles: Axles | None
) -> None:
    """At the start of a period, once the order has been delivered."""
    if axles is None:
        return
    feel_rail(train, vehicles, line, axles)
    settings = axles.settings
    newest = train.period % len(settings)
    for vehicle in vehicles:
        if not vehicle.valved_axles:
            _clean(train, axles.rail, vehicle, vehicle, 0.0)
        for index in range(vehicle.first_axle, vehicle.first_axle + vehicle.valved_axles):
            axle = axles.records[index]
            _clean(train, axles.rail, vehicle, axle, axle.ahead_m)
            if train.creep != PARABOLA:
                choose_curve(creep, axle, vehicle.speed_m_s, train.creep == POLACH_WET)
            # While orders fail to come, a valve that was not passing holds.
            lapped = train.silent_periods and axle.ordered_setting < FULL_PULSE
            settings[newest, index] = 0 if lapped else axle.ordered_setting
            if vehicle.commanded:
                take_pulse(train, axle, settings, index, vehicle.cylinders > 0)
            else:
                axle.pulse_tenths = FULL_PULSE


@compiled
def step_axles(
    train: Record, vehicles: Records, creep: Records, tenths_gone: float, axles: Axles | None
) -> None:
    if axles is None:
        return
    ahead_n = 0.0
    for vehicle in vehicles:
        coupler_n, ahead_n = ahead_n - vehicle.coupler_n, vehicle.coupler_n
        if not vehicle.valved_axles:
            continue
        records = axles.records[_own(vehicle)]
        if vehicle.cylinders:
            vehicle.shoe_n = vehicle.rim_n = 0.0
            for axle in records:
                work_dump_valve(train, vehicle, axle, tenths_gone)
                axle.rim_n = rim_force_n(axle)
                vehicle.shoe_n += axle.shoe_n
                vehicle.rim_n += axle.rim_n
        rail_n = roll_on_axles(train, creep, vehicle, records, coupler_n)
        body_n_m = rail_n * (CENTRE_OF_GRAVITY_M - PIVOT_M) - coupler_n * (CENTRE_OF_GRAVITY_M - COUPLING_M)
        settling = train.step_s / SUSPENSION_S
        vehicle.body_pitch_n_m += (body_n_m - vehicle.body_pitch_n_m) * settling
        vehicle.bogie_pitch_n_m += (rail_n * PIVOT_M - vehicle.bogie_pitch_n_m) * settling


@compiled
def finish_axles(
    train: Record, outcome: Record, vehicles: Records, order: Record, axles: Axles | None
) -> None:
    """At the end of a period. A vehicle shows its slowest wheel and its longest lock."""
    if axles is None:
        return
    for vehicle in vehicles:
        records = axles.records[_own(vehicle)]
        for index in range(len(records)):
            axle = records[index]
            leak_cylinder(train, axle)
            shut = axle.valve == VALVE_SOUND and axle.pulse_tenths <= 0 and vehicle.cylinders > 0
            watch_wheel(outcome, axle, vehicle.speed_m_s, order.asked, shut or vehicle.withheld != 0)
            if index == 0 or abs(axle.wheel_m_s) < abs(vehicle.wheel_m_s):
                vehicle.wheel_m_s = axle.wheel_m_s
            vehicle.locked_s = max(vehicle.locked_s, axle.locked_s) if index else axle.locked_s


@compiled
def sense_axles(train: Record, vehicles: Records, sensors: Records, axles: Axles | None) -> None:
    if axles is None:
        return
    draws = axles.draws[train.period % len(axles.draws)]
    for number in range(1, train.answering + 1):
        vehicle = vehicles[train.first_wagon + number - 1]
        if vehicle.valved_axles:
            read_axles(train, vehicle, sensors[number], axles.records, axles.sensors, draws)
