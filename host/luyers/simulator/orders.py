"""How the controller's orders reach the valves: late by the dead time, and not at all past a break."""

from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.cylinders import FULL_DROP_PA, turn_cock
from luyers.simulator.state import FULL_PULSE, VALVE_SOUND

# The valves de-energise by themselves after this many periods without an order.
HOLD_PERIODS = 6


@compiled
def take_pulse(train: Record, wheel: Record, settings: Records, column: int, counted: bool) -> None:
    """Give a valve the pulse that is due, unless it begins an opening that will prove too short.

    A pulse begins with its period, so an opening goes on into the next only if it fills this one.
    """
    due = train.period + 1
    tenths = settings[due % len(settings), column]
    if tenths and not (abs(wheel.pulse_tenths) >= FULL_PULSE and wheel.pulse_tenths * tenths > 0):
        length = 0
        for ahead in range(len(settings)):
            later = settings[(due + ahead) % len(settings), column]
            if length < ahead * FULL_PULSE or later * tenths <= 0:
                break
            length += min(abs(later), FULL_PULSE)
        if length < train.least_pulse_tenths:
            tenths = 0
        elif counted and wheel.valve == VALVE_SOUND:
            train.openings += 1
    wheel.pulse_tenths = tenths


@compiled
def deliver_order(train: Record, vehicles: Records, orders: Records, settings: Records) -> int:
    """Queue this period's order, and hand the wagons the one that is due. Returns its index in `orders`."""
    newest = train.period % len(orders)
    due = (newest + 1) % len(orders)
    train.silent_periods = 0 if train.ordered else train.silent_periods + 1
    order = orders[newest]
    order.energised = train.silent_periods <= HOLD_PERIODS
    order.charge = order.energised and train.ordered_charge
    order.magnets = order.energised and train.ordered_magnets
    order.drop_pa = train.ordered_drop_pa if order.energised else 0.0
    order.demand = train.ordered_demand if order.charge else 1.0
    order.asked = max(order.demand, train.handle)
    for index in range(len(vehicles)):
        # A pulse lasts one period, and is not repeated when the next order fails to come.
        lapped = order.magnets and not train.ordered
        settings[newest, index] = 0 if lapped else vehicles[index].ordered_setting
    train.ordered = train.openings = 0

    order = orders[due]
    coupled = True
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        vehicle.commanded = coupled and order.energised
        vehicle.on_line = vehicle.commanded and train.electric and index < train.line_cut_at
        if order.magnets and vehicle.on_line:
            cells = vehicle.cells
            take_pulse(train, vehicle, settings, index, vehicle.has_magnets != 0)
            vehicle.withheld = (
                vehicle.has_magnets and vehicle.valve == VALVE_SOUND and vehicle.pulse_tenths <= 0
            )
        else:
            told = vehicle.commanded and not order.magnets
            cells = min(settings[due, index], vehicle.cells) if told else vehicle.fallback_cells
            vehicle.pulse_tenths = vehicle.withheld = 0
        turn_cock(vehicle, cells)
        coupled = coupled and not vehicle.parted_behind
    return int(due)


@compiled
def locomotive_demand(train: Record, locomotive: Record, order: Record) -> float:
    """The share of its brake that the locomotive applies: the controller's, or all of it on a lost pipe."""
    lost_pipe = train.running_pa - locomotive.pipe_pa > 3 * FULL_DROP_PA
    demand: float = 1.0 if lost_pipe else order.demand
    return demand
