"""Takes the frames that describe a train into the records, and refuses a train that cannot be braked."""

from .. import faults, protocol
from ..arithmetic import clamp
from ..braking.valves import UNTIMED_DELAY
from ..equipment.kinds import KIND_COUNT, equipment_of, share_weight, weigh
from ..memory.sensor import FROZEN
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..memory.wheel import Wheel
from ..sensing.estimates import FIRST_NOISE, MOST_GAIN
from ..shim import ptr16, stage
from ..units import (
    ROUND_PERIODS,
    bar,
    coefficient,
    load_tonnes,
    seconds,
    seconds_in_ms,
    seconds_in_rounds,
    tonnes,
)

# The bounds within which the tests find no arithmetic that overflows.
_HEAVIEST = tonnes(161)
_MOST_CYLINDERS = 15
_MOST_CELLS = 127
_MOST_PER_CYLINDER = tonnes(50)
_MOST_PULLEY_RATIO = 4
_LEAST_PIPE, _MOST_PIPE = bar(3), bar(10)
_QUICKEST_VALVE, _SLOWEST_VALVE = seconds(0.1), seconds(60)
_QUICKEST_DUMP_VALVE = seconds(0.03)
_LONGEST_MIN_PULSE = seconds_in_ms(0.2)
_LEAST_FULL, _MOST_FULL_DROP, _MOST_FULL_CYLINDER = bar(0.5), bar(2.5), bar(6)

_FIRST_FRICTION = coefficient(0.2)  # until the speed is known
_CELL_MASS, _CELL_LOAD = tonnes(1), load_tonnes(1)
_TIME_CONSTANTS = 3  # to 95 %
_EMPTYING_CONSTANTS = 4  # leave so little in a cylinder that the worst rail turns its wheel
_TURNING_TIME = seconds(0.4)  # for the link to settle, the valve to act and the wheel to show it
_LONGEST_DOUBT = seconds(3)  # a standing train would roll too far
_STALE_REPEATS = 21  # with 2 counts of noise, chance repeats so long once in 10^15 readings
_DISTRIBUTOR_DEADLINE = seconds_in_rounds(1.6)
_LEAK_TIME_PER_WAGON = seconds_in_rounds(0.16)  # a leak applies the brakes near it before the tail shows it
_LOW_AIR = bar(3)  # it can just hold a full wagon with faded shoes on the steepest descent
# The far end of a long pipe is slow to show that it is recharging.
_PIPE_TIME, _PIPE_TIME_PER_WAGON = seconds(1), seconds(0.25)


@stage
def greet(train: Train) -> None:
    """A new host: forget the last one's train."""
    _forget(train)
    train.interrupted = False


@stage
def take_parts(train: Train, frame: ptr16, count: int) -> None:
    """It begins the description of a train, which CONFIGURE then completes."""
    _forget(train)
    wagon_count = (count - protocol.PARTS_WAGONS) // protocol.PART_WORDS
    if not 0 < wagon_count <= protocol.MAX_WAGONS:
        return
    train.parts_count = wagon_count
    train.part_flags = frame[protocol.PARTS_FLAGS]
    train.still_word = protocol.LIVE_ZERO if train.part_flags & protocol.PARTS_TOOTHED else 0
    train.min_pulse = min((frame[protocol.PARTS_MIN_PULSE_100US] + 9) // 10, _LONGEST_MIN_PULSE)
    for index in range(wagon_count):
        fittings = frame[protocol.PARTS_WAGONS + index * protocol.PART_WORDS + protocol.PART_FITTINGS]
        wagon = train.wagon_slots[index]
        wagon.has_discs = fittings & protocol.FITTED_DISCS
        wagon.axle_count = fittings & protocol.FITTED_AXLES_MASK
    fill_time = clamp(frame[protocol.PARTS_DUMP_FILL_PERIODS], _QUICKEST_DUMP_VALVE, _SLOWEST_VALVE)
    vent_time = clamp(frame[protocol.PARTS_DUMP_VENT_PERIODS], _QUICKEST_DUMP_VALVE, _SLOWEST_VALVE)
    train.dump_deadline = _deadline(fill_time, vent_time)
    for axle in train.axle_slots:
        _fit_valve(axle, fill_time, vent_time)
        axle.passing = axle.is_axle = True


@stage
def configure(train: Train, kind: int, frame: ptr16, count: int, reset_cause: int) -> int:
    """Take CONFIGURE or EQUIP, and return the verdict. A frame that is refused leaves no train."""
    if kind == protocol.EQUIP:
        accepted = _take_equipment(train, frame, count)
    else:
        if train.wagon_count:  # else the records hold only what PARTS has just told
            _forget(train)
        accepted = _take_train(train, frame, count)
        if train.interrupted:
            by_watchdog = reset_cause == protocol.RESET_BY_WATCHDOG
            train.faults = faults.WATCHDOG_RESET if by_watchdog else faults.CONTROLLER_RESET
    if not accepted:
        _forget(train)
        return protocol.REFUSED
    for wagon in train.answering_wagons:
        weigh(train, wagon)
        for axle in train.axles_of(wagon):
            share_weight(wagon, axle)
    return protocol.ACCEPTED


def _forget(train: Train) -> None:
    """Blank the records, but for what belongs to the board and to the link."""
    panel_handle, interrupted = train.panel_handle, train.interrupted
    train.clear()
    train.panel_handle, train.interrupted = panel_handle, interrupted


def _take_train(train: Train, frame: ptr16, count: int) -> bool:
    wagon_words = count - protocol.CONFIG_WAGONS
    if wagon_words <= 0 or wagon_words % protocol.WAGON_WORDS or not _take_apparatus(train, frame):
        return False
    train.wagon_count = train.answering = wagon_words // protocol.WAGON_WORDS
    train.state = protocol.STATE_STARTING
    train.pipe_deadline = (_PIPE_TIME + _PIPE_TIME_PER_WAGON * train.wagon_count) // ROUND_PERIODS
    accepted, wheel_count = train.parts_count in (0, train.wagon_count), 0
    for index in range(train.wagon_count):
        wagon = train.wagon_slots[index]
        wagon.place = index + 1
        _take_wagon(train, wagon, frame, protocol.CONFIG_WAGONS + index * protocol.WAGON_WORDS)
        wheel_count += wagon.axle_count or 1
        accepted = accepted and _can_brake(wagon) and wheel_count <= protocol.MAX_WHEELS
        wagon.axles_before = train.axle_count
        train.axle_count += wagon.axle_count if accepted else 0
        for axle in train.axle_slots[wagon.axles_before : train.axle_count]:
            axle.place = wagon.place
    train.friction = _FIRST_FRICTION
    if train.axle_count:
        train.emptying_time = _emptying_time(train.axle_slots[0])
    if train.mode == protocol.MODE_ADAPTIVE and wheel_count > train.axle_count:
        train.emptying_time = max(train.emptying_time, _emptying_time(train.wagon(1)))
    return accepted


def _take_apparatus(train: Train, frame: ptr16) -> bool:
    fill_time, vent_time = frame[protocol.CONFIG_FILL_PERIODS], frame[protocol.CONFIG_VENT_PERIODS]
    train.mode = frame[protocol.CONFIG_MODE]
    train.flags = frame[protocol.CONFIG_FLAGS]
    train.pulley_ratio = frame[protocol.CONFIG_PULLEY_RATIO]
    train.running_pressure = train.pipe_floor = frame[protocol.CONFIG_PIPE_MBAR]
    train.full_drop = protocol.ATMOSPHERE_MBAR
    train.low_air = min(_LOW_AIR, train.running_pressure * 3 // 5)
    train.magnet_deadline = train.distributor_deadline = _deadline(fill_time, vent_time)
    train.cylinder_deadline = train.magnet_deadline
    train.drop_rise = train.drop_fall = train.quickest_rise = train.quickest_fall = protocol.FULL_DROP
    train.stale_repeats = _STALE_REPEATS if train.flags & protocol.FLAG_NOISY_READINGS else FROZEN
    return (
        train.mode <= protocol.MODE_CONVENTIONAL
        and (train.mode != protocol.MODE_ADAPTIVE or train.flags & protocol.FLAG_ELECTRIC != 0)
        and 1 <= train.pulley_ratio <= _MOST_PULLEY_RATIO
        and _LEAST_PIPE <= train.running_pressure <= _MOST_PIPE
        and _are_valve_times(fill_time, vent_time)
    )


def _take_wagon(train: Train, wagon: Wagon, frame: ptr16, first: int) -> None:
    wagon.rated_mass = frame[first + protocol.WAGON_RATED_10KG]
    wagon.rotating_mass = frame[first + protocol.WAGON_ROTATING_10KG]
    wagon.cylinders = frame[first + protocol.WAGON_CYLINDERS]
    wagon.cells = frame[first + protocol.WAGON_CELLS]
    wagon.load = frame[first + protocol.WAGON_LOAD_100KG]
    wagon.supply = train.running_pressure
    _fit_valve(wagon, frame[protocol.CONFIG_FILL_PERIODS], frame[protocol.CONFIG_VENT_PERIODS])
    if wagon.cylinders:
        train.braked_count += 1


def _fit_valve(wheel: Wheel, fill_time: int, vent_time: int) -> None:
    """With what is believed of a wheel before any reading."""
    wheel.fill_constant = fill_time * protocol.PERIOD_MS // _TIME_CONSTANTS
    wheel.vent_constant = vent_time * protocol.PERIOD_MS // _TIME_CONSTANTS
    wheel.delay = UNTIMED_DELAY
    wheel.noise = FIRST_NOISE
    wheel.slip_gain = MOST_GAIN // 2


def _emptying_time(wheel: Wheel) -> int:
    return min(
        _EMPTYING_CONSTANTS * wheel.vent_constant // protocol.PERIOD_MS + _TURNING_TIME, _LONGEST_DOUBT
    )


def _can_brake(wagon: Wagon) -> bool:
    heaviest = wagon.rated_mass + _CELL_MASS * (wagon.cells + 1)
    return (
        wagon.rated_mass > 0
        and heaviest <= _HEAVIEST
        and wagon.cells <= _MOST_CELLS
        and wagon.load < _CELL_LOAD * (wagon.cells + 1)
        and wagon.cylinders <= _MOST_CYLINDERS
        and (not wagon.cylinders or heaviest + wagon.rotating_mass <= wagon.cylinders * _MOST_PER_CYLINDER)
    )


def _take_equipment(train: Train, frame: ptr16, count: int) -> bool:
    """It must fit the train just configured."""
    if (
        train.state != protocol.STATE_STARTING
        or count != protocol.EQUIP_WAGONS + protocol.BLOCK_WORDS * train.wagon_count
        or frame[protocol.EQUIP_KIND] >= KIND_COUNT
    ):
        return False
    fill_time, vent_time = frame[protocol.EQUIP_FILL_PERIODS], frame[protocol.EQUIP_RELEASE_PERIODS]
    train.equipment = frame[protocol.EQUIP_KIND]
    train.full_drop = frame[protocol.EQUIP_FULL_DROP_MBAR]
    train.full_cylinder = frame[protocol.EQUIP_FULL_CYLINDER_MBAR]
    # A distributor moves at a steady rate, so the checks can follow it, and need not wait for it to end.
    train.distributor_deadline = _DISTRIBUTOR_DEADLINE + _LEAK_TIME_PER_WAGON * train.wagon_count
    train.drop_rise = protocol.FULL_DROP * ROUND_PERIODS // max(fill_time, 1) + 1
    train.drop_fall = protocol.FULL_DROP * ROUND_PERIODS // max(2 * vent_time, 1) + 1
    if not train.part_flags & protocol.PARTS_MIXED_REGIMES:
        train.quickest_rise = 2 * train.drop_rise
        train.quickest_fall = protocol.FULL_DROP * ROUND_PERIODS * 3 // max(2 * vent_time, 1) + 1
    accepted = (
        _LEAST_FULL <= train.full_drop <= _MOST_FULL_DROP
        and _LEAST_FULL <= train.full_cylinder <= _MOST_FULL_CYLINDER
        and _are_valve_times(fill_time, vent_time)
    )
    for wagon in train.wagons:
        first = protocol.EQUIP_WAGONS + (wagon.place - 1) * protocol.BLOCK_WORDS
        wagon.block_kind = frame[first + protocol.BLOCK_KIND]
        wagon.blocks = frame[first + protocol.BLOCK_COUNT]
        wagon.block_force = frame[first + protocol.BLOCK_FORCE_10N]
        accepted = accepted and equipment_of(train).fits(wagon)
    return accepted


def _are_valve_times(fill_time: int, vent_time: int) -> bool:
    return min(fill_time, vent_time) >= _QUICKEST_VALVE and max(fill_time, vent_time) <= _SLOWEST_VALVE


def _deadline(fill_time: int, vent_time: int) -> int:
    """A cylinder has twice the slower valve's time to follow."""
    return 2 * max(fill_time, vent_time) // ROUND_PERIODS
