"""How the controller's orders reach the valves: late by the dead time, and not at all past a break."""

from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.cylinders import FULL_DROP_PA, turn_cock

# The valves de-energise by themselves after this many periods without an order.
HOLD_PERIODS = 6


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
    for index in range(len(vehicles)):
        # A pulse lasts one period, and is not repeated when the next order fails to come.
        lapped = order.magnets and not train.ordered
        settings[newest, index] = 0 if lapped else vehicles[index].ordered_setting
    train.ordered = 0

    order = orders[due]
    coupled = True
    for index in range(len(vehicles)):
        vehicle = vehicles[index]
        commanded = coupled and order.energised
        vehicle.on_line = commanded and train.electric and index < train.line_cut_at
        if not commanded or (order.magnets and not vehicle.on_line):
            turn_cock(vehicle, vehicle.fallback_cells)
        elif order.magnets:
            turn_cock(vehicle, vehicle.cells)
            vehicle.pulse_tenths = settings[due, index]
        else:
            turn_cock(vehicle, min(settings[due, index], vehicle.cells))
        coupled = coupled and not vehicle.parted_behind
    return int(due)


@compiled
def locomotive_demand(train: Record, locomotive: Record, order: Record) -> float:
    """The share of its brake that the locomotive applies: the controller's, or all of it on a lost pipe."""
    lost_pipe = train.running_pa - locomotive.pipe_pa > 3 * FULL_DROP_PA
    demand: float = 1.0 if lost_pipe else order.demand
    return demand
