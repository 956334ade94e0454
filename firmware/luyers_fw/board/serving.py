"""Serves the controller on standard input and output, on the host's ticks or on its own clock."""

import select
import sys
from time import ticks_us

import micropython
from micropython import const, heap_lock, heap_unlock

from ..controller import Controller
from ..memory.train import Train
from ..protocol import (
    AIR,
    AIR_WORDS,
    COMMANDS,
    COMMANDS_FLAGS,
    COMMANDS_POSITION,
    FLAG_PANEL_HANDLE,
    FLAG_REALTIME,
    OUT_CHARGE,
    PERIOD_MS,
    SENSORS,
    SENSORS_PAIRS,
    WORD_MASK,
)
from ..shim import ptr8, ptr16, ptr32, words
from ..step import serve
from ..supervising.supervisor import LINK_TIME
from ..wire.framing import KIND, LONGEST_FRAME_BYTES, OVERHEAD_BYTES, READ_TO, SHORTEST_FRAME_BYTES, WANTED
from . import panel
from .clock import CLOCK_WORDS, overdue_us, restart, step_is_due
from .meter import Meter
from .protocol import LOCKSTEP_LEASE_PERIODS, MEASURE, REBOOT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PERIOD_US = 1000 * PERIOD_MS
_AIR_BYTES = const(OVERHEAD_BYTES + 2 * AIR_WORDS)
_AIR_HEADER = const(AIR << 16 | 0x8080 | AIR_WORDS)  # its first three bytes, as a number
_NOT_STARTED = const(-1)
_FOREVER = const(-1)
_NO_SEQUENCE = const(-1)

# How the loop runs for the train now configured.
_REALTIME = const(0)
_LONGEST_READ = const(1)
_SENSORS_HEADER = const(2)  # the first three bytes of this train's SENSORS, as a number
_SENSORS_REST = const(3)  # the bytes that are sure to follow its first read
_LEAVING = const(4)
_PLAN_WORDS = const(5)
_NO_HEADER = const(1 << 24)


class Board(Controller):
    """Only making it, and `attend`, allocate: the heap is locked for the rest."""

    def __init__(self, firmware_hash: tuple[int, ...], reset_cause: int, controls: panel.Panel) -> None:
        super().__init__(firmware_hash, reset_cause)
        self.panel = controls
        self.data = bytearray(LONGEST_FRAME_BYTES)
        self.plan = words(_PLAN_WORDS)
        self.meter = Meter()
        self.period = self.lease_periods = 0
        self.clock = words(CLOCK_WORDS)
        self.sequence = _NO_SEQUENCE  # of the last readings that the clock was told of
        # The stubs lack `readinto`, and the length that `write` takes.
        stdin: Any = sys.stdin.buffer
        stdout: Any = sys.stdout.buffer
        poller = select.poll()
        poller.register(sys.stdin, select.POLLIN)
        poller.ipoll(0)  # its first call allocates
        rest = memoryview(self.data)[SHORTEST_FRAME_BYTES:]
        self.tools: Any = (
            poller.ipoll,
            stdin.readinto,
            stdout.write,
            controls.drive,
            self.data,
            rest,
            rest[_AIR_BYTES:],
        )
        self._begin()

    def serve(self) -> None:
        """Returns when the host asks for a restart."""
        heap_lock()
        try:
            self._loop(
                self.plan,
                self.panel.signals,
                self.train,
                self.reader.state,
                self.data,
                self.answer,
                self.words,
            )
        finally:
            self.panel.vent()
            heap_unlock()

    @micropython.viper
    def _loop(
        self,
        plan: ptr32,
        signals: ptr32,
        train: Train,
        reader: ptr32,
        head: ptr8,
        answer: ptr8,
        commands: ptr16,
    ) -> None:
        """It does the work of `receive` itself, from locals, since a look-up or a call takes some 5 µs."""
        ipoll, read, write, drive, data, rest, rest_after_air = self.tools
        _, frame, crc, _, reply = self.buffers
        take_frames, clock_us = serve, ticks_us
        started_us = _NOT_STARTED
        while not plan[_LEAVING]:
            count = length = start = 0
            signals[panel.ACTIVITY] = panel.WAITING
            for _ in ipoll(int(self._spare_ms()) if plan[_REALTIME] else _FOREVER):
                if started_us == _NOT_STARTED:
                    started_us = int(clock_us())  # type: ignore[call-overload]
                # On the chip these block on half a frame, and the panel's lease then drops the pins.
                wanted = reader[WANTED] if reader[WANTED] < plan[_LONGEST_READ] else plan[_LONGEST_READ]
                if taken := read(data, wanted):
                    count = int(taken)
                at = 0
                if count == SHORTEST_FRAME_BYTES and head[0] << 16 | head[1] << 8 | head[2] == _AIR_HEADER:
                    if taken := read(rest, _AIR_BYTES):  # its end, and the start of the next frame
                        count += int(taken)
                    at = _AIR_BYTES
                header = head[at] << 16 | head[at + 1] << 8 | head[at + 2]
                if count == at + SHORTEST_FRAME_BYTES and header == plan[_SENSORS_HEADER]:
                    taken = read(rest_after_air if at else rest, plan[_SENSORS_REST])
                    count += int(taken) if taken else 0
            signals[panel.ACTIVITY] = panel.MOVED
            train.panel_handle = signals[panel.HANDLE]

            while start < count:
                answered = int(take_frames(train, data, start, count, reader, frame, crc, commands, reply))
                start = reader[READ_TO]
                length = answered or length
                if reader[KIND]:
                    length = int(self.attend(reader[KIND])) or length
                    started_us = _NOT_STARTED
            lease_periods = LOCKSTEP_LEASE_PERIODS
            if plan[_REALTIME] and not length and self._step_is_due():
                lease_periods = int(self.lease_periods)
                length = int(self.tick(self.period))
                self.period = (int(self.period) + 1) & WORD_MASK

            if length:
                if answer[0] == COMMANDS:
                    signals[panel.LEASE_PERIODS] = lease_periods  # first, so no pin is ever high without one
                    wires = panel.CHARGE if commands[COMMANDS_FLAGS] & OUT_CHARGE else 0
                    if commands[COMMANDS_POSITION]:
                        wires |= panel.APPLY
                    if wires != signals[panel.WIRES]:
                        signals[panel.WIRES] = wires
                        drive(wires)
                signals[panel.ACTIVITY] = panel.WAITING
                write(reply, length)
                signals[panel.ACTIVITY] = panel.MOVED
                if started_us != _NOT_STARTED:
                    self.meter.note_step(started_us)
                started_us = _NOT_STARTED

    def attend(self, kind: int) -> int:
        if kind == REBOOT:
            self.plan[_LEAVING] = 1
            return 0
        if kind == MEASURE:
            self.meter.weigh_heap()  # first, since with the heap unlocked even a call may allocate
        heap_unlock()
        try:
            length = 0
            if kind == MEASURE:
                self._write_figures()
            elif length := super().attend(kind):
                self._begin()
            if length or kind == MEASURE:
                self.meter.start()
            return length
        finally:
            heap_lock()

    def _write_figures(self) -> None:
        figures = self.meter.figures()
        self.panel.signals[panel.ACTIVITY] = panel.WAITING
        sys.stdout.buffer.write(figures)

    @micropython.native
    def _spare_ms(self) -> int:
        """How long the loop can wait for the host, in real time."""
        late_us = overdue_us(self.clock, ticks_us())  # type: ignore[arg-type]
        return -late_us // 1000 if late_us < 0 else 0

    @micropython.native
    def _step_is_due(self) -> int:
        """In real time. The clock starts with the first readings."""
        train, clock, signals = self.train, self.clock, self.panel.signals
        if not train.informed:
            return 0
        now_us: Any = ticks_us()
        if signals[panel.LAPSED] or overdue_us(clock, now_us) > LINK_TIME * _PERIOD_US:
            # The clock may have wrapped meanwhile. Skip just enough periods for the core to see the loss.
            signals[panel.LAPSED] = 0
            self.period = (self.period + LINK_TIME + 1) & WORD_MASK
            restart(clock, now_us)
        heard = train.sequence != self.sequence
        self.sequence = train.sequence
        if not step_is_due(clock, now_us, heard):
            return 0
        # The lease ends just after the core would itself give up on the host.
        age = min((self.period - train.echo) & WORD_MASK, LINK_TIME)
        self.lease_periods = LINK_TIME + 2 - age
        return 1

    def _begin(self) -> None:
        """Start afresh with the train just configured, or with none."""
        train, plan, signals = self.train, self.plan, self.panel.signals
        flags, wagons = train.flags, train.wagon_count
        self.panel.vent()
        signals[panel.LAPSED] = 0
        signals[panel.HAS_POTENTIOMETER] = flags & FLAG_PANEL_HANDLE
        plan[_REALTIME] = flags & FLAG_REALTIME
        plan[_LONGEST_READ] = LONGEST_FRAME_BYTES
        plan[_SENSORS_HEADER] = _NO_HEADER
        if wagons:
            count = SENSORS_PAIRS + 2 * (wagons + 1)
            length = OVERHEAD_BYTES + 2 * count
            plan[_SENSORS_HEADER] = SENSORS << 16 | 0x8080 | count >> 7 << 8 | count & 0x7F
            # In lockstep a TICK follows, which is as long as the first read.
            plan[_SENSORS_REST] = length
            if plan[_REALTIME]:
                # A damaged length must not hold the loop for longer than one frame takes to come.
                plan[_SENSORS_REST] = plan[_LONGEST_READ] = length - SHORTEST_FRAME_BYTES
        self.period = 0
        self.clock = words(CLOCK_WORDS)
        self.sequence = _NO_SEQUENCE
