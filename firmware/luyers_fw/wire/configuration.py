"""Takes the frames that describe a train into the records, and refuses a train that cannot be braked."""

from .. import faults, protocol
from ..equipment.kinds import KIND_COUNT, equipment_of
from ..memory.sensor import FROZEN
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..sensing.learning import start_learning, weigh
from ..shim import ptr16, stage
from ..units import ROUND_PERIODS, bar, load_tonnes, seconds, tonnes

# The bounds within which the tests find no arithmetic that overflows.
_HEAVIEST = tonnes(161)
_MOST_CYLINDERS = 15
_MOST_CELLS = 127
_MOST_PER_CYLINDER = tonnes(50)
_MOST_PULLEY_RATIO = 4
_LEAST_PIPE, _MOST_PIPE = bar(3), bar(10)
_QUICKEST_VALVE, _SLOWEST_VALVE = seconds(0.1), seconds(60)
_LEAST_FULL, _MOST_FULL_DROP, _MOST_FULL_CYLINDER = bar(0.5), bar(2.5), bar(6)

_CELL_MASS, _CELL_LOAD = tonnes(1), load_tonnes(1)
_TIME_CONSTANTS = 3  # to 95 %
_STALE_REPEATS = 21  # with 2 counts of noise, chance repeats so long once in 10^15 readings
_LOW_AIR = bar(3)  # it can just hold a full wagon with faded shoes on the steepest descent
# The far end of a long pipe is slow to show that it is recharging.
_PIPE_TIME, _PIPE_TIME_PER_WAGON = seconds(1), seconds(0.25)


@stage
def greet(train: Train) -> None:
    """A new host: forget the last one's train."""
    _forget(train)
    train.interrupted = False


@stage
def configure(train: Train, kind: int, frame: ptr16, count: int, reset_cause: int) -> int:
    """Take CONFIGURE or EQUIP, and return the verdict. A frame that is refused leaves no train."""
    if kind == protocol.EQUIP:
        accepted = _take_equipment(train, frame, count)
    else:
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
    accepted = True
    for index in range(train.wagon_count):
        wagon = train.wagon_slots[index]
        wagon.place = index + 1
        _take_wagon(train, wagon, frame, protocol.CONFIG_WAGONS + index * protocol.WAGON_WORDS)
        accepted = accepted and _can_brake(wagon)
    start_learning(train)
    return accepted


def _take_apparatus(train: Train, frame: ptr16) -> bool:
    fill_time, vent_time = frame[protocol.CONFIG_FILL_PERIODS], frame[protocol.CONFIG_VENT_PERIODS]
    train.mode = frame[protocol.CONFIG_MODE]
    train.flags = frame[protocol.CONFIG_FLAGS]
    train.pulley_ratio = frame[protocol.CONFIG_PULLEY_RATIO]
    train.running_pressure = frame[protocol.CONFIG_PIPE_MBAR]
    train.full_drop = protocol.ATMOSPHERE_MBAR
    train.low_air = min(_LOW_AIR, train.running_pressure * 3 // 5)
    train.fill_constant = fill_time * protocol.PERIOD_MS // _TIME_CONSTANTS
    train.vent_constant = vent_time * protocol.PERIOD_MS // _TIME_CONSTANTS
    train.magnet_deadline = train.distributor_deadline = _deadline(fill_time, vent_time)
    train.cylinder_deadline = train.magnet_deadline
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
    if wagon.cylinders:
        train.braked_count += 1
        if not train.lightest_place or wagon.mass < train.wagon(train.lightest_place).mass:
            train.lightest_place = wagon.place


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
    train.distributor_deadline = _deadline(fill_time, vent_time)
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
