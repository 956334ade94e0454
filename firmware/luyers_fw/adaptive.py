"""The `adaptive` mode: from the handle to a retardation, to pressures, to magnet pulses."""

from .friction import FULL_FADE_PERIODS, friction
from .magnets import MAGNET_WORDS, PULSES_IN_FLIGHT, clear_magnets, pulse_magnets
from .protocol import PERIOD_MS, POSITIONS
from .shim import const, halfwords, micropython, ptr16, ptr32, words
from .slide import SLIDE_WORDS, clear_slides, follow_adhesion, weigh
from .tables import FADE, FRICTION
from .train import Train

# Retardations are in 2^-14 g.
_FULL_SERVICE = const(4096)  # 0.25 g
_ANY_RAIL = const(6554)  # 0.4 g
# Over friction in 2^-14, this gives 256 times the mbar that retards 10 kg at 1 g with a pulley ratio of 1.
_GAIN = const(2_938_000)
_SUPPLY_LOSS_MBAR = const(250)
_CEILING_LOSS_MBAR = const(1000)  # a cylinder cannot pass its reservoir, which a full stop lowers by this
_TIME_CONSTANTS = const(3)  # to 95 %


class Adaptive:
    """Allocates only when made."""

    def __init__(self, train: Train, wanted_mbar: ptr32, settings: ptr16) -> None:
        self.train = train
        self.slides = words((train.wagons + 1) * SLIDE_WORDS)
        self.moved_10kg = halfwords(train.wagons + 1)
        self.inertias = halfwords(train.wagons + 1)
        self.rubbing_periods = 0
        self.slot = 0
        magnets = words((train.wagons + 1) * MAGNET_WORDS)
        pressures_mbar = words(train.wagons + 1)
        # On the chip, a whole tuple unpacks in the time of one attribute look-up.
        self.wagon_arrays = (train.readings, train.faults, wanted_mbar, pressures_mbar, settings)
        self.own_arrays = (self.slides, magnets, self.moved_10kg, self.inertias)
        self.apparatus = (
            train.pulley_ratio,
            train.pipe_mbar,
            train.fill_periods * PERIOD_MS // _TIME_CONSTANTS,
            train.vent_periods * PERIOD_MS // _TIME_CONSTANTS,
        )
        clear_slides(self.slides, wanted_mbar, train.wagons)
        clear_magnets(magnets, train.wagons)
        for wagon in range(1, train.wagons + 1):
            self.weigh(wagon)

    @micropython.native
    def weigh(self, wagon: int) -> None:
        """Take in a wagon's load."""
        train = self.train
        weigh(
            train.rated_10kg,
            train.load_100kg,
            train.rotating_10kg,
            train.cylinders,
            self.moved_10kg,
            self.inertias,
            wagon,
        )

    @micropython.native
    def step(self, wagons: int, speed: int, position: int, hardest: bool) -> int:
        """Set the magnets of the first `wagons`. Returns 1 while a slide is being corrected."""
        readings, faults, wanted_mbar, pressures_mbar, settings = self.wagon_arrays
        slides, magnets, moved_10kg, inertias = self.own_arrays
        ratio, pipe_mbar, fill_ms, vent_ms = self.apparatus
        rubbing_periods = self.rubbing_periods
        sliding = 0
        if position:
            sliding = follow_adhesion(
                slides,
                readings,
                pressures_mbar,
                faults,
                moved_10kg,
                inertias,
                wanted_mbar,
                wagons,
                speed,
                _ANY_RAIL if hardest else _FULL_SERVICE * position // POSITIONS,
                _GAIN * ratio // friction(FRICTION, FADE, speed // ratio, rubbing_periods),
                pipe_mbar - _CEILING_LOSS_MBAR,
            )
            if rubbing_periods < FULL_FADE_PERIODS:
                self.rubbing_periods = rubbing_periods + 1
        else:
            clear_slides(slides, wanted_mbar, wagons)
            if rubbing_periods:
                self.rubbing_periods = rubbing_periods - 1
        self.slot = slot = (self.slot + 1) % PULSES_IN_FLIGHT
        pulse_magnets(
            magnets,
            readings,
            wanted_mbar,
            faults,
            pressures_mbar,
            settings,
            wagons,
            slot,
            pipe_mbar - _SUPPLY_LOSS_MBAR,
            fill_ms,
            vent_ms,
        )
        return sliding
