"""Takes in a train's readings and runs every check on them. Only making it allocates."""

from .agreement import ROUND_PERIODS, WATCH_WORDS, check_cylinders, check_pipe, check_wheels
from .faults import ELECTRIC_LINE_CUT, LINK_LOST, PRESSURE_SENSOR
from .load_valve import ATMOSPHERE_MBAR
from .protocol import (
    CAB_ACKNOWLEDGE,
    CAB_ANSWERING_SHIFT,
    CAB_LINE_WHOLE,
    FLAG_ELECTRIC,
    FLAG_NOISY_READINGS,
    FULL_DROP,
    OUT_CHARGE,
    OUT_MAGNETS,
    SENSORS_ADHESION,
    SENSORS_CAB,
    SENSORS_ECHO,
    SENSORS_PAIRS,
    SENSORS_SEQUENCE,
    WORD_MASK,
)
from .sensors import CHANNEL_WORDS, LOAD_WORDS, forget, take_load, take_readings
from .shim import const, halfwords, micropython, ptr16, ptr32, words
from .speed import SPEED_WORDS, STANDING, STARTED, track_speed
from .supervisor import CONTINUITY_WORDS, check_continuity, forgive
from .train import Train

# With the valves' dead time of 30 ms, the pipe vents within 100 ms of the loss.
LINK_PERIODS = const(7)
_HALF_RANGE = const(0x2000)
# The far end of a long pipe is slow to show that it is recharging.
_LEAK_PERIODS = const(100)
_LEAK_PERIODS_PER_WAGON = const(25)
_PIPE_BAND_MBAR = const(500)
_FEEDING_PIPE_BAND_MBAR = const(2000)  # the reservoirs draw on the pipe while the magnets brake


class Monitor:
    def __init__(self, train: Train, wanted_mbar: ptr32) -> None:
        wagons = train.wagons
        self.train = train
        self.wanted_mbar = wanted_mbar
        self.frame_words = SENSORS_PAIRS + 2 * (wagons + 1)
        self.leak_rounds = (_LEAK_PERIODS + _LEAK_PERIODS_PER_WAGON * wagons) // ROUND_PERIODS
        self.valve_rounds = 2 * max(train.fill_periods, train.vent_periods) // ROUND_PERIODS
        self.wheels = halfwords((wagons + 1) * WATCH_WORDS)
        self.valves = halfwords(wagons + 1)
        self.pipe = halfwords(WATCH_WORDS)
        self.speed_state = words(SPEED_WORDS)
        # On the chip, a whole tuple unpacks in the time of one attribute look-up.
        self.common = (wagons, train.readings, train.faults, self.speed_state)
        self.intake = (
            halfwords(2 * (wagons + 1) * CHANNEL_WORDS),
            halfwords((wagons + 1) * LOAD_WORDS),
            halfwords(CONTINUITY_WORDS),
            train.load_100kg,
            train.cells,
            1 if train.flags & FLAG_NOISY_READINGS else 0,
            CAB_LINE_WHOLE if train.flags & FLAG_ELECTRIC else 0,
        )

        self.informed = 0  # readings have come
        self.linked = False  # and are coming still
        self.forgiven = 0
        self.turn = 0
        self.sequence = 0
        self.echo = 0
        self.cab = 0
        self.adhesion = 0
        self.answering = wagons

    @micropython.native
    def take(self, frame: ptr16, count: int) -> None:
        """Take a SENSORS frame, unless it is for another train or no newer than the last."""
        sequence = frame[SENSORS_SEQUENCE]
        if count != self.frame_words:
            return
        wagons, readings, faults, speed_state = self.common
        channels, load_history, continuity, loads, cells, stale_step, line_bit = self.intake
        if not self.linked:
            self.informed = 1
            self.linked = True
            forget(channels, len(channels))
            forget(load_history, len(load_history))
        elif (sequence - self.sequence - 1) & WORD_MASK >= _HALF_RANGE:
            return
        cab = frame[SENSORS_CAB]
        standing = speed_state[STANDING]
        # Only a fresh press counts, so a jammed button cannot release the brakes.
        if standing and cab & ~self.cab & CAB_ACKNOWLEDGE:
            self.forgiven = 1
            forgive(faults, wagons)
        answering = cab >> CAB_ANSWERING_SHIFT
        if answering > wagons:
            answering = wagons
        self.sequence = sequence
        self.echo = frame[SENSORS_ECHO]
        self.cab = cab
        self.adhesion = frame[SENSORS_ADHESION]
        self.answering = answering

        check_continuity(continuity, faults, wagons - answering, ~cab & line_bit)
        take_readings(channels, frame, readings, faults, wagons, answering, stale_step)
        if sequence % wagons < answering:
            take_load(load_history, frame, loads, cells, faults, wagons, standing)

    @micropython.native
    def watch(self, period: int, grip: int) -> int:
        """Check the link, and return the train's speed. `grip` is the mean retardation being asked."""
        _, readings, faults, speed_state = self.common
        # The host echoes the last command that it got, so this one age covers both directions and delay.
        if (period - self.echo) & WORD_MASK > LINK_PERIODS:
            self.linked = False
            speed_state[STARTED] = speed_state[STANDING] = 0
            faults[0] |= LINK_LOST
        return track_speed(speed_state, readings, faults, self.answering, grip) if self.linked else 0

    @micropython.native
    def compare(self, speed: int, flags: int, position: int, drop: int) -> None:
        """Hold the readings against each other and the command. The checks take turns, for a short step."""
        if not self.linked:
            return
        wagons, readings, faults, _ = self.common
        answering = self.answering
        self.turn = turn = (self.turn + 1) % ROUND_PERIODS
        if turn == 0:
            check_wheels(self.wheels, readings, faults, answering, speed)
        elif turn == 1:
            band_mbar = _FEEDING_PIPE_BAND_MBAR if flags & OUT_MAGNETS and position else _PIPE_BAND_MBAR
            lowest_mbar = self.train.pipe_mbar - (drop >> 1) - band_mbar if flags & OUT_CHARGE else 0
            check_pipe(self.pipe, faults, readings[1], lowest_mbar, self.leak_rounds)
        else:
            low = high = FULL_DROP
            offset_mbar = 0
            if not flags & OUT_MAGNETS:
                low, offset_mbar = 0, ATMOSPHERE_MBAR
                if answering == wagons and not faults[0] & PRESSURE_SENSOR:
                    # By air alone, a wagon feels a drop between the one commanded and the far end's.
                    far = (self.train.pipe_mbar - readings[1]) * FULL_DROP // ATMOSPHERE_MBAR
                    if far < drop:
                        wired = self.train.flags & FLAG_ELECTRIC and not faults[0] & ELECTRIC_LINE_CUT
                        low, high = drop if wired else far, drop
                    else:
                        low, high = drop, far if far < FULL_DROP else FULL_DROP
            valves, wanted_mbar = self.valves, self.wanted_mbar
            rounds, pipe_rounds = self.valve_rounds, self.leak_rounds
            check_cylinders(
                valves, readings, wanted_mbar, faults, answering, low, high, offset_mbar, rounds, pipe_rounds
            )
