"""Takes in a train's readings and runs every check on them. Only making it allocates."""

from .agreement import WATCH_WORDS, check_wheels, pipe_leaks
from .faults import LINK_LOST, PIPE_LEAK, PRESSURE_SENSOR
from .protocol import (
    CAB_ACKNOWLEDGE,
    CAB_ANSWERING_SHIFT,
    CAB_HANDLE_MASK,
    CAB_LINE_WHOLE,
    FLAG_ELECTRIC,
    FLAG_NOISY_READINGS,
    SENSORS_ADHESION,
    SENSORS_CAB,
    SENSORS_ECHO,
    SENSORS_PAIRS,
    SENSORS_SEQUENCE,
    WORD_MASK,
)
from .sensors import CHANNEL_WORDS, LOAD_WORDS, take_load, take_readings
from .shim import const, halfwords, micropython, ptr16, words
from .speed import SPEED_WORDS, STANDING, STARTED, track_speed
from .supervisor import CONTINUITY_WORDS, check_continuity, forgive
from .train import Train

# With the valves' dead time of 30 ms, the pipe vents within 100 ms of the loss.
LINK_PERIODS = const(7)
_HALF_RANGE = const(0x2000)
# The far end of a long pipe is slow to show that it is recharging.
_LEAK_PERIODS = const(100)
_LEAK_PERIODS_PER_WAGON = const(25)


class Monitor:
    def __init__(self, train: Train) -> None:
        wagons = train.wagons
        self.train = train
        self.frame_words = SENSORS_PAIRS + 2 * (wagons + 1)
        self.stale_step = 1 if train.flags & FLAG_NOISY_READINGS else 0
        self.line_bit = CAB_LINE_WHOLE if train.flags & FLAG_ELECTRIC else 0
        self.leak_periods = _LEAK_PERIODS + _LEAK_PERIODS_PER_WAGON * wagons
        self.channels = halfwords(2 * (wagons + 1) * CHANNEL_WORDS)
        self.loads = halfwords((wagons + 1) * LOAD_WORDS)
        self.wheels = halfwords((wagons + 1) * WATCH_WORDS)
        self.pipe = halfwords(WATCH_WORDS)
        self.continuity = halfwords(CONTINUITY_WORDS)
        self.speed_state = words(SPEED_WORDS)

        self.informed = 0
        self.linked = False
        self.forgiven = 0
        self.sequence = 0
        self.echo = 0
        self.cab = 0
        self.handle = 0
        self.adhesion = 0
        self.answering = wagons

    @micropython.native
    def take(self, frame: ptr16, count: int) -> None:
        """Take a SENSORS frame, unless it is for another train or no newer than the last."""
        sequence = frame[SENSORS_SEQUENCE]
        if count != self.frame_words:
            return
        if self.linked and (sequence - self.sequence - 1) & WORD_MASK >= _HALF_RANGE:
            return
        train = self.train
        faults = train.faults
        wagons = train.wagons
        cab = frame[SENSORS_CAB]
        standing = self.speed_state[STANDING]
        # Only a fresh press counts, so a jammed button cannot release the brakes.
        if standing and cab & ~self.cab & CAB_ACKNOWLEDGE:
            self.forgiven = 1
            forgive(faults, wagons)
        answering = cab >> CAB_ANSWERING_SHIFT
        if answering > wagons:
            answering = wagons
        self.informed = 1
        self.linked = True
        self.sequence = sequence
        self.echo = frame[SENSORS_ECHO]
        self.cab = cab
        self.handle = cab & CAB_HANDLE_MASK
        self.adhesion = frame[SENSORS_ADHESION]
        self.answering = answering

        check_continuity(self.continuity, faults, wagons - answering, ~cab & self.line_bit)
        take_readings(self.channels, frame, train.readings, faults, wagons, answering, self.stale_step)
        if sequence % wagons < answering:
            take_load(self.loads, frame, train.load_100kg, train.cells, faults, wagons, standing)

    @micropython.native
    def watch(self, period: int, grip: int, lowest_pipe_mbar: int) -> int:
        """Run the checks that count time. Returns the train's speed."""
        train = self.train
        faults = train.faults
        readings = train.readings
        answering = self.answering
        # The host echoes the last command that it got, so this one age covers both directions and delay.
        if (period - self.echo) & WORD_MASK > LINK_PERIODS:
            self.linked = False
            self.speed_state[STARTED] = self.speed_state[STANDING] = 0
            faults[0] |= LINK_LOST
        if not self.linked:
            return 0
        speed = track_speed(self.speed_state, readings, faults, answering, grip)
        check_wheels(self.wheels, readings, faults, answering, speed)
        if pipe_leaks(self.pipe, readings[1], lowest_pipe_mbar, self.leak_periods) and not (
            faults[0] & PRESSURE_SENSOR
        ):
            faults[0] |= PIPE_LEAK
        return speed
