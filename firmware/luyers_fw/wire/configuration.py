"""Checks the frames that describe a train, and writes it into the records. This runs once, and allocates."""

from .. import protocol
from ..faults import PRESSURE_SENSOR, RESERVOIR_SENSOR, SPEED_SENSOR
from ..memory import sensor, train, wagon
from ..shim import const, ptr16, ptr32
from ..tables import BLOCK_TABLE_WORDS, BLOCK_TABLES

# The bounds within which the tests find no arithmetic that overflows.
_MAX_GROSS_10KG = const(16_100)
_MAX_CYLINDERS = const(15)
_MAX_CELLS = const(127)
_MAX_CYLINDER_LOAD_10KG = const(5000)
_MIN_PIPE_MBAR = const(3000)
_MAX_PIPE_MBAR = const(10_000)
_MIN_VALVE_PERIODS = const(10)
_MAX_VALVE_PERIODS = const(6000)
_MIN_FULL_MBAR = const(500)
_MAX_FULL_DROP_MBAR = const(2500)
_MAX_FULL_CYLINDER_MBAR = const(6000)
_MAX_BLOCKS = const(128)

_TIME_CONSTANTS = const(3)  # to 95 %
_STALE_REPEATS = const(21)  # with 2 counts of noise, chance repeats so long once in 10^15 readings
# Under 3 bar a reservoir can just hold a full wagon with faded shoes on the steepest descent.
_LOW_AIR_MBAR = const(3000)
# The far end of a long pipe is slow to show that it is recharging.
_PIPE_PERIODS = const(100)
_PIPE_PERIODS_PER_WAGON = const(25)


def is_valid(config: ptr16, count: int) -> bool:
    """Whether a CONFIGURE frame describes a train that the firmware can brake."""
    wagon_words = count - protocol.CONFIG_WAGONS
    return (
        wagon_words > 0
        and wagon_words % protocol.WAGON_WORDS == 0
        and config[protocol.CONFIG_MODE] <= protocol.MODE_CONVENTIONAL
        and (
            config[protocol.CONFIG_MODE] != protocol.MODE_ADAPTIVE
            or bool(config[protocol.CONFIG_FLAGS] & protocol.FLAG_ELECTRIC)
        )
        and 1 <= config[protocol.CONFIG_PULLEY_RATIO] <= 4
        and _MIN_PIPE_MBAR <= config[protocol.CONFIG_PIPE_MBAR] <= _MAX_PIPE_MBAR
        and _MIN_VALVE_PERIODS <= config[protocol.CONFIG_FILL_PERIODS] <= _MAX_VALVE_PERIODS
        and _MIN_VALVE_PERIODS <= config[protocol.CONFIG_VENT_PERIODS] <= _MAX_VALVE_PERIODS
        and all(
            _is_valid_wagon(config, at) for at in range(protocol.CONFIG_WAGONS, count, protocol.WAGON_WORDS)
        )
    )


def _is_valid_wagon(config: ptr16, at: int) -> bool:
    rated = config[at + protocol.WAGON_RATED_10KG]
    cylinders = config[at + protocol.WAGON_CYLINDERS]
    cells = config[at + protocol.WAGON_CELLS]
    gross = rated + 100 * (cells + 1)
    moved = gross + config[at + protocol.WAGON_ROTATING_10KG]
    return (
        rated > 0
        and gross <= _MAX_GROSS_10KG
        and cells <= _MAX_CELLS
        and config[at + protocol.WAGON_LOAD_100KG] < 10 * (cells + 1)
        and cylinders <= _MAX_CYLINDERS
        and (cylinders == 0 or moved <= cylinders * _MAX_CYLINDER_LOAD_10KG)
    )


def take_train(state: ptr32, config: ptr16, count: int) -> None:
    """From a valid CONFIGURE, into records that are blank."""
    wagons = (count - protocol.CONFIG_WAGONS) // protocol.WAGON_WORDS
    flags, pipe_mbar = config[protocol.CONFIG_FLAGS], config[protocol.CONFIG_PIPE_MBAR]
    fill_periods, vent_periods = config[protocol.CONFIG_FILL_PERIODS], config[protocol.CONFIG_VENT_PERIODS]
    state[train.WAGONS] = state[train.ANSWERING] = wagons
    state[train.END] = state[train.TRAIN_END] = (wagons + 1) * wagon.WORDS
    state[train.STATE] = protocol.STATE_STARTING
    state[train.MODE] = config[protocol.CONFIG_MODE]
    state[train.FLAGS] = flags
    state[train.PULLEY_RATIO] = config[protocol.CONFIG_PULLEY_RATIO]
    state[train.PIPE_MBAR] = pipe_mbar
    state[train.FULL_DROP_MBAR] = protocol.ATMOSPHERE_MBAR
    state[train.LOW_AIR_MBAR] = min(_LOW_AIR_MBAR, pipe_mbar * 3 // 5)
    state[train.FILL_MS] = fill_periods * protocol.PERIOD_MS // _TIME_CONSTANTS
    state[train.VENT_MS] = vent_periods * protocol.PERIOD_MS // _TIME_CONSTANTS
    state[train.MAGNET_ROUNDS] = state[train.DISTRIBUTOR_ROUNDS] = _valve_rounds(fill_periods, vent_periods)
    state[train.CYLINDER_DEADLINE] = state[train.MAGNET_ROUNDS]
    state[train.PIPE_ROUNDS] = (_PIPE_PERIODS + _PIPE_PERIODS_PER_WAGON * wagons) // train.ROUND_PERIODS
    state[train.STALE_REPEATS] = _STALE_REPEATS if flags & protocol.FLAG_NOISY_READINGS else sensor.FROZEN
    state[train.SPEEDOMETER + sensor.FAULT] = SPEED_SENSOR
    state[train.PIPE + sensor.FAULT] = PRESSURE_SENSOR
    for index in range(wagons):
        word = protocol.CONFIG_WAGONS + index * protocol.WAGON_WORDS
        _take_wagon(state, (index + 1) * wagon.WORDS, config, word)


def _take_wagon(state: ptr32, at: int, config: ptr16, word: int) -> None:
    state[at + wagon.RATED_10KG] = config[word + protocol.WAGON_RATED_10KG]
    state[at + wagon.ROTATING_10KG] = config[word + protocol.WAGON_ROTATING_10KG]
    state[at + wagon.CYLINDERS] = config[word + protocol.WAGON_CYLINDERS]
    state[at + wagon.CELLS] = config[word + protocol.WAGON_CELLS]
    state[at + wagon.LOAD_100KG] = config[word + protocol.WAGON_LOAD_100KG]
    state[at + wagon.WHEEL + sensor.FAULT] = SPEED_SENSOR
    state[at + wagon.CYLINDER + sensor.FAULT] = PRESSURE_SENSOR
    state[at + wagon.RESERVOIR + sensor.FAULT] = RESERVOIR_SENSOR
    state[at + wagon.SUPPLY_MBAR] = state[train.PIPE_MBAR]
    if state[at + wagon.CYLINDERS]:
        state[train.BRAKED_WAGONS] += 1
        lightest = state[train.LIGHTEST_AT]
        if not lightest or _mass_10kg(state, at) < _mass_10kg(state, lightest):
            state[train.LIGHTEST_AT] = at


def _mass_10kg(state: ptr32, at: int) -> int:
    return state[at + wagon.RATED_10KG] + 10 * state[at + wagon.LOAD_100KG]


def _valve_rounds(fill_periods: int, vent_periods: int) -> int:
    """A cylinder has twice the slower valve's time to follow."""
    return 2 * max(fill_periods, vent_periods) // train.ROUND_PERIODS


def is_valid_equipment(state: ptr32, equip: ptr16, count: int) -> bool:
    """Whether an EQUIP frame fits the train just configured."""
    return (
        state[train.STATE] == protocol.STATE_STARTING
        and count == protocol.EQUIP_WAGONS + protocol.BLOCK_WORDS * state[train.WAGONS]
        and equip[protocol.EQUIP_KIND] == protocol.EQUIPMENT_UIC
        and _MIN_FULL_MBAR <= equip[protocol.EQUIP_FULL_DROP_MBAR] <= _MAX_FULL_DROP_MBAR
        and _MIN_FULL_MBAR <= equip[protocol.EQUIP_FULL_CYLINDER_MBAR] <= _MAX_FULL_CYLINDER_MBAR
        and _MIN_VALVE_PERIODS <= equip[protocol.EQUIP_FILL_PERIODS] <= _MAX_VALVE_PERIODS
        and _MIN_VALVE_PERIODS <= equip[protocol.EQUIP_RELEASE_PERIODS] <= _MAX_VALVE_PERIODS
        and all(
            equip[at + protocol.BLOCK_KIND] <= protocol.BLOCKS_COMPOSITE
            and 1 <= equip[at + protocol.BLOCK_COUNT] <= _MAX_BLOCKS
            and equip[at + protocol.BLOCK_FORCE_10N] > 0
            for at in range(protocol.EQUIP_WAGONS, count, protocol.BLOCK_WORDS)
        )
    )


def take_equipment(state: ptr32, equip: ptr16) -> None:
    """From a valid EQUIP."""
    state[train.FULL_DROP_MBAR] = equip[protocol.EQUIP_FULL_DROP_MBAR]
    state[train.FULL_CYLINDER_MBAR] = equip[protocol.EQUIP_FULL_CYLINDER_MBAR]
    state[train.DISTRIBUTOR_ROUNDS] = _valve_rounds(
        equip[protocol.EQUIP_FILL_PERIODS], equip[protocol.EQUIP_RELEASE_PERIODS]
    )
    for index in range(state[train.WAGONS]):
        at, word = (index + 1) * wagon.WORDS, protocol.EQUIP_WAGONS + index * protocol.BLOCK_WORDS
        state[at + wagon.BLOCK_TABLES] = BLOCK_TABLES + BLOCK_TABLE_WORDS * equip[word + protocol.BLOCK_KIND]
        state[at + wagon.BLOCKS] = equip[word + protocol.BLOCK_COUNT]
        state[at + wagon.BLOCK_10N] = equip[word + protocol.BLOCK_FORCE_10N]
