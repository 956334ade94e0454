"""One configured train's brake: each period, from the readings to the commands. Only making it allocates."""

from .adaptive import Adaptive
from .faults import CONTROLLER_RESET, ELECTRIC_LINE_CUT, LINK_LOST, WATCHDOG_RESET
from .load_valve import choose_cells, choose_drop
from .monitor import Monitor
from .protocol import (
    CAB_HANDLE_MASK,
    COMMANDS_ANSWERING,
    COMMANDS_DROP,
    COMMANDS_FAULTS,
    COMMANDS_FLAGS,
    COMMANDS_PERIOD,
    COMMANDS_POSITION,
    COMMANDS_SEQUENCE,
    COMMANDS_STATE,
    COMMANDS_WAGONS,
    FULL_DROP,
    HANDLE_AUTO,
    LIMIT_CELLS,
    LIMIT_SLIDE,
    MODE_ADAPTIVE,
    MODE_CONVENTIONAL,
    OUT_CHARGE,
    OUT_MAGNETS,
    POSITIONS,
    SETTING_BITS,
    STATE_EMERGENCY,
    STATE_STARTING,
)
from .regulator import select_position
from .shim import const, halfwords, micropython, ptr16, words
from .slide import MEAN_GRIP
from .supervisor import next_state
from .tables import ADHESION_NEEDED
from .train import Train

NO_HANDLE = const(-1)

# Safe means de-energised: after these the magnets stay off, and the pipe alone brakes.
_MAGNETS_BARRED = ELECTRIC_LINE_CUT | LINK_LOST | CONTROLLER_RESET | WATCHDOG_RESET
_PIPE_GRIP = const(6554)  # 0.4 g: braked by the pipe, a train may slow as fast as any rail allows
_WEIGHING_SPEED = const(100)  # 2 km/h; loads change only at a stand


@micropython.viper
def write_commands(
    commands: ptr16,
    settings: ptr16,
    faults: ptr16,
    wagons: int,
    period: int,
    sequence: int,
    state: int,
    flags: int,
    position: int,
    drop: int,
    answering: int,
) -> int:
    """Returns the number of words."""
    commands[int(COMMANDS_PERIOD)] = period
    commands[int(COMMANDS_SEQUENCE)] = sequence
    commands[int(COMMANDS_STATE)] = state
    commands[int(COMMANDS_FLAGS)] = flags
    commands[int(COMMANDS_POSITION)] = position
    commands[int(COMMANDS_DROP)] = drop
    commands[int(COMMANDS_FAULTS)] = faults[0]
    commands[int(COMMANDS_ANSWERING)] = answering
    before = int(COMMANDS_WAGONS) - 1
    shift = int(SETTING_BITS)
    for wagon in range(1, wagons + 1):
        commands[before + wagon] = (faults[wagon] << shift) | settings[wagon]
    return before + wagons + 1


class Brake:
    def __init__(self, train: Train) -> None:
        self.train = train
        self.settings = halfwords(train.wagons + 1)
        self.wanted_mbar = words(train.wagons + 1)
        self.monitor = Monitor(train, self.wanted_mbar)
        self.adaptive = Adaptive(train, self.wanted_mbar, self.settings)
        self.state = STATE_STARTING
        self.auto_position = 0
        # On the chip, a whole tuple unpacks in the time of one attribute look-up.
        self.common = (train.wagons, train.mode, train.faults, self.settings, self.adaptive.slides)
        self.stages = (self.monitor.watch, self.adaptive.step, self.monitor.compare)

    @micropython.native
    def step(self, period: int, panel_handle: int, commands: ptr16) -> int:
        """Write this period's COMMANDS. A `panel_handle`, if any, overrides a service position."""
        wagons, mode, faults, settings, slides = self.common
        watch, adapt, compare = self.stages
        monitor = self.monitor
        informed = monitor.informed
        answering = monitor.answering
        magnets_ready = mode == MODE_ADAPTIVE and not faults[0] & _MAGNETS_BARRED
        speed = watch(period, slides[MEAN_GRIP] if magnets_ready else _PIPE_GRIP)
        handle = monitor.cab & CAB_HANDLE_MASK
        if panel_handle != NO_HANDLE and handle <= HANDLE_AUTO:
            handle = panel_handle
        state = next_state(faults, wagons, self.state, informed, handle > HANDLE_AUTO, monitor.forgiven)
        self.state = state
        monitor.forgiven = 0

        charged = state != STATE_EMERGENCY and state != STATE_STARTING
        by_magnets = magnets_ready and informed and not faults[0] & LINK_LOST
        hardest = handle == HANDLE_AUTO or not charged
        if not hardest:
            position = handle
            self.auto_position = 0
        elif by_magnets or not charged or mode == MODE_CONVENTIONAL:
            position = POSITIONS
        else:
            position = self._held_position(speed)

        flags = OUT_CHARGE if charged else 0
        if by_magnets:
            if speed < _WEIGHING_SPEED:
                self.adaptive.weigh(period % wagons + 1)
            drop = 0 if charged else FULL_DROP
            flags |= OUT_MAGNETS | LIMIT_SLIDE if adapt(answering, speed, position, hardest) else OUT_MAGNETS
        else:
            train = self.train
            rated, loads, cylinders = train.rated_10kg, train.load_100kg, train.cylinders
            drop = choose_drop(rated, loads, cylinders, wagons, position)
            cells, wanted_mbar = train.cells, self.wanted_mbar
            if choose_cells(rated, loads, cylinders, cells, settings, wanted_mbar, wagons, position, drop):
                flags |= LIMIT_CELLS
        compare(speed, flags, position, drop)
        sequence = monitor.sequence
        return write_commands(
            commands, settings, faults, wagons, period, sequence, state, flags, position, drop, answering
        )

    @micropython.native
    def _held_position(self, speed: int) -> int:
        """As Luyers' driver does, pick a position as the stop begins and hold it."""
        if not self.auto_position:
            self.auto_position = select_position(
                ADHESION_NEEDED, self.train.pulley_ratio, speed, self.monitor.adhesion
            )
        return self.auto_position
