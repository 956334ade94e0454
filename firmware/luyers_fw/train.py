"""The train as configured. Arrays are indexed by wagon from 1; index 0 is the train's own, or unused."""

from . import protocol
from .shim import const, halfwords, ptr16

# The bounds within which the tests prove that no arithmetic overflows.
_MAX_GROSS_10KG = const(16_100)
_MAX_CYLINDERS = const(15)
_MAX_CELLS = const(127)
_MAX_CYLINDER_LOAD_10KG = const(5000)
_MIN_PIPE_MBAR = const(3000)
_MAX_PIPE_MBAR = const(10_000)
_MIN_VALVE_PERIODS = const(10)
_MAX_VALVE_PERIODS = const(6000)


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


class Train:
    """Allocates."""

    def __init__(self, config: ptr16, count: int) -> None:
        self.wagons = (count - protocol.CONFIG_WAGONS) // protocol.WAGON_WORDS
        self.mode = config[protocol.CONFIG_MODE]
        self.flags = config[protocol.CONFIG_FLAGS]
        self.pulley_ratio = config[protocol.CONFIG_PULLEY_RATIO]
        self.pipe_mbar = config[protocol.CONFIG_PIPE_MBAR]
        self.fill_periods = config[protocol.CONFIG_FILL_PERIODS]
        self.vent_periods = config[protocol.CONFIG_VENT_PERIODS]

        def column(word: int) -> ptr16:
            values = halfwords(self.wagons + 1)
            for index in range(self.wagons):
                values[index + 1] = config[protocol.CONFIG_WAGONS + index * protocol.WAGON_WORDS + word]
            return values

        self.rated_10kg = column(protocol.WAGON_RATED_10KG)
        self.rotating_10kg = column(protocol.WAGON_ROTATING_10KG)
        self.cylinders = column(protocol.WAGON_CYLINDERS)
        self.cells = column(protocol.WAGON_CELLS)
        self.load_100kg = column(protocol.WAGON_LOAD_100KG)
        self.faults = halfwords(self.wagons + 1)
        # A pair a vehicle: speed in counts, then pressure in mbar. The train's are its speed and its pipe.
        self.readings = halfwords(2 * (self.wagons + 1))
