"""One configured train's brake: each period, from the readings to the commands. Only making it allocates."""

from .adaptive import Adaptive
from .agreement import check_cylinders
from .faults import CONTROLLER_RESET, ELECTRIC_LINE_CUT, LINK_LOST, PRESSURE_SENSOR, WATCHDOG_RESET
from .load_valve import ATMOSPHERE_MBAR, choose_cells, choose_drop
from .monitor import Monitor
from .protocol import (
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
from .speed import STANDING
from .supervisor import next_state
from .tables import ADHESION_NEEDED
from .train import Train

NO_HANDLE = const(-1)

# Safe means de-energised: after these the magnets stay off, and the pipe alone brakes.
_MAGNETS_BARRED = ELECTRIC_LINE_CUT | LINK_LOST | CONTROLLER_RESET | WATCHDOG_RESET
_PIPE_BAND_MBAR = const(500)
_FEEDING_PIPE_BAND_MBAR = const(2000)  # the reservoirs draw on the pipe while the magnets brake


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
        self.monitor = Monitor(train)
        self.settings = halfwords(train.wagons + 1)
        self.wanted_mbar = words(train.wagons + 1)
        self.late_periods = halfwords(train.wagons + 1)
        self.valve_deadline = 2 * max(train.fill_periods, train.vent_periods)
        self.adaptive = Adaptive(train, self.wanted_mbar, self.settings)
        self.state = STATE_STARTING
        self.auto_position = 0
        self.lowest_pipe_mbar = 0

    @micropython.native
    def step(self, period: int, panel_handle: int, commands: ptr16) -> int:
        """Write this period's COMMANDS. A `panel_handle` other than NO_HANDLE overrides a service position."""
        train = self.train
        monitor = self.monitor
        faults = train.faults
        speed = monitor.watch(period, self.adaptive.slides[MEAN_GRIP], self.lowest_pipe_mbar)
        auto = HANDLE_AUTO
        handle = monitor.handle
        if panel_handle >= 0 and handle <= auto:
            handle = panel_handle
        self.state = state = next_state(
            faults, train.wagons, self.state, monitor.informed, handle > auto, monitor.forgiven
        )
        monitor.forgiven = 0

        charged = state != STATE_EMERGENCY and state != STATE_STARTING
        by_magnets = train.mode == MODE_ADAPTIVE and monitor.informed and not faults[0] & _MAGNETS_BARRED
        hardest = handle == auto or not charged
        if not hardest:
            position = handle
            self.auto_position = 0
        elif by_magnets or not charged or train.mode == MODE_CONVENTIONAL:
            position = POSITIONS
        else:
            position = self._held_position(speed)

        if by_magnets:
            drop = 0 if charged else FULL_DROP
            flags = self._by_magnets(period, speed, position, hardest)
        else:
            drop = choose_drop(train.rated_10kg, train.load_100kg, train.cylinders, train.wagons, position)
            flags = self._by_pipe(position, drop)
        if charged:
            flags |= OUT_CHARGE
        else:
            self.lowest_pipe_mbar = 0
        return write_commands(
            commands,
            self.settings,
            faults,
            train.wagons,
            period,
            monitor.sequence,
            state,
            flags,
            position,
            drop,
            monitor.answering,
        )

    @micropython.native
    def _held_position(self, speed: int) -> int:
        """As Luyers' driver does, pick a position as the stop begins and hold it."""
        if not self.auto_position:
            self.auto_position = select_position(
                ADHESION_NEEDED, self.train.pulley_ratio, speed, self.monitor.adhesion
            )
        return self.auto_position

    @micropython.native
    def _by_magnets(self, period: int, speed: int, position: int, hardest: bool) -> int:
        train = self.train
        monitor = self.monitor
        answering = monitor.answering
        if monitor.speed_state[STANDING]:
            self.adaptive.weigh(period % train.wagons + 1)
        sliding = self.adaptive.step(answering, speed, position, hardest)
        whole = FULL_DROP
        check_cylinders(
            self.late_periods,
            train.readings,
            self.wanted_mbar,
            train.faults,
            answering,
            whole,
            whole,
            0,
            self.valve_deadline,
        )
        self.lowest_pipe_mbar = train.pipe_mbar - (_FEEDING_PIPE_BAND_MBAR if position else _PIPE_BAND_MBAR)
        return OUT_MAGNETS | LIMIT_SLIDE if sliding else OUT_MAGNETS

    @micropython.native
    def _by_pipe(self, position: int, drop: int) -> int:
        train = self.train
        monitor = self.monitor
        faults = train.faults
        wagons = train.wagons
        too_few = choose_cells(
            train.rated_10kg,
            train.load_100kg,
            train.cylinders,
            train.cells,
            self.settings,
            self.wanted_mbar,
            wagons,
            position,
            drop,
        )
        if monitor.linked:
            # Each wagon feels a drop between the one commanded and the one at the far end of the pipe.
            full = FULL_DROP
            low, high = 0, full
            if monitor.answering == wagons and not faults[0] & PRESSURE_SENSOR:
                far = min(full, (train.pipe_mbar - train.readings[1]) * full // ATMOSPHERE_MBAR)
                low, high = min(drop, far), max(drop, far)
            check_cylinders(
                self.late_periods,
                train.readings,
                self.wanted_mbar,
                faults,
                monitor.answering,
                low,
                high,
                ATMOSPHERE_MBAR,
                self.valve_deadline,
            )
        self.lowest_pipe_mbar = train.pipe_mbar - (drop >> 1) - _PIPE_BAND_MBAR
        return LIMIT_CELLS if too_few else 0
