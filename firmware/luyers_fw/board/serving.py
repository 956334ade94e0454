"""Serves the controller on standard input and output, on the host's ticks or on its own clock."""

import gc
import select
import sys
from time import ticks_diff, ticks_us

import micropython
from micropython import const, heap_lock, heap_unlock

from ..controller import Controller
from ..memory import train
from ..protocol import (
    AIR,
    AIR_WORDS,
    COMMANDS,
    FLAG_PANEL_HANDLE,
    FLAG_REALTIME,
    MAX_WORDS,
    PERIOD_MS,
    SENSORS,
    SENSORS_PAIRS,
    WORD_MASK,
)
from ..shim import halfwords, ptr8, ptr32, words
from ..supervising.supervisor import LINK_PERIODS
from ..wire.framing import CRC_TABLE, LONGEST_FRAME_BYTES, OVERHEAD_BYTES, SHORTEST_FRAME_BYTES, WANTED, seal
from .clock import CLOCK_WORDS, overdue_us, restart, step_is_due
from .panel import ACTIVITY, HANDLE, HAS_POTENTIOMETER, LAPSED, MOVED, WAITING, Panel
from .protocol import (
    FIGURES,
    LOCKSTEP_LEASE_PERIODS,
    MAX_TIMED_STEPS,
    MEASURE,
    REBOOT,
    WORD_BITS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PERIOD_US = 1000 * PERIOD_MS
_AIR_BYTES = OVERHEAD_BYTES + 2 * AIR_WORDS
_FOREVER = const(-1)
_NO_SEQUENCE = const(-1)

# How the loop runs for the train now configured.
_REALTIME = const(0)
_LONGEST_READ = const(1)
_SENSORS_HEADER = const(2)  # the first three bytes of this train's SENSORS, as a number
_SENSORS_REST = const(3)  # the bytes that are sure to follow its first read
_TIMED_STEPS = const(4)
_PLAN_WORDS = const(5)
_NO_HEADER = const(1 << 24)


class Board(Controller):
    """Only making it, HELLO, CONFIGURE and MEASURE allocate: the heap is locked for the rest."""

    def __init__(self, firmware_hash: tuple[int, ...], reset_cause: int, panel: Panel) -> None:
        super().__init__(firmware_hash, reset_cause)
        self.panel = panel
        self.data = bytearray(LONGEST_FRAME_BYTES)
        self.plan = words(_PLAN_WORDS)
        self.steps_us = words(MAX_TIMED_STEPS)
        self.figures = halfwords(MAX_WORDS)
        self.used_bytes = 0
        self.period = self.lease_periods = 0
        self.clock = words(CLOCK_WORDS)
        self.sequence = _NO_SEQUENCE  # of the last readings that the clock was told of
        # The stubs lack `readinto`, and the length that `write` takes.
        stdin: Any = sys.stdin.buffer
        self.write: Any = sys.stdout.buffer.write
        poller = select.poll()
        poller.register(sys.stdin, select.POLLIN)
        poller.ipoll(0)  # its first call allocates
        rest = memoryview(self.data)[SHORTEST_FRAME_BYTES:]
        self.tools = (poller.ipoll, stdin.readinto, self.receive, panel.drive, rest, rest[_AIR_BYTES:])
        self._begin()

    def serve(self) -> None:
        """Returns when the host asks for a restart."""
        heap_lock()
        try:
            self._loop(
                self.plan, self.panel.signals, self.reader.state, self.data, self.answer, self.steps_us
            )
        finally:
            self.panel.vent()
            heap_unlock()

    @micropython.viper
    def _loop(
        self, plan: ptr32, signals: ptr32, state: ptr32, head: ptr8, kind: ptr8, steps_us: ptr32
    ) -> int:
        """All that a step needs is in locals: looking up an attribute or a global takes some 7 µs."""
        ipoll, read, receive, drive, rest, rest_after_air = self.tools
        write, clock_us, difference = self.write, ticks_us, ticks_diff
        data, answer = self.data, self.answer
        commands, shared = self.words, self.panel.signals
        activity, moved, waiting = int(ACTIVITY), int(MOVED), int(WAITING)
        handle_at, wanted_at, first_read = int(HANDLE), int(WANTED), int(SHORTEST_FRAME_BYTES)
        commands_kind, lockstep_lease = int(COMMANDS), int(LOCKSTEP_LEASE_PERIODS)
        air_header, air_bytes = int(AIR) << 16 | 0x8080 | int(AIR_WORDS), int(_AIR_BYTES)
        handle = 0
        started_us = -1
        while True:
            count = length = 0
            lease_periods = lockstep_lease
            wait_ms = int(self._spare_ms()) if plan[_REALTIME] else _FOREVER
            signals[activity] = waiting
            for _ in ipoll(wait_ms):
                if started_us < 0:
                    started_us = int(clock_us())  # type: ignore[call-overload]
                wanted = state[wanted_at]
                if wanted > plan[_LONGEST_READ]:
                    wanted = plan[_LONGEST_READ]
                # On the chip these block on half a frame, and the panel's lease then drops the pins.
                if taken := read(data, wanted):
                    count = int(taken)
                at = 0
                if count == first_read and head[0] << 16 | head[1] << 8 | head[2] == air_header:
                    taken = read(rest, air_bytes)  # its end, and the start of the frame that follows
                    count += int(taken) if taken else 0
                    at = air_bytes
                header = head[at] << 16 | head[at + 1] << 8 | head[at + 2]
                if count == at + first_read and header == plan[_SENSORS_HEADER]:
                    taken = read(rest_after_air if at else rest, plan[_SENSORS_REST])
                    count += int(taken) if taken else 0
            signals[activity] = moved
            if handle != signals[handle_at]:
                handle = signals[handle_at]
                self.state[train.PANEL_HANDLE] = handle

            if count:
                length = int(receive(data, count))
            if plan[_REALTIME] and not length and self._step_is_due():
                lease_periods = int(self.lease_periods)
                length = int(self.tick(self.period))
                self.period = (int(self.period) + 1) & int(WORD_MASK)

            if length:
                if kind[0] == commands_kind:
                    drive(shared, commands, lease_periods)
                else:
                    self._start_measuring()
                signals[activity] = waiting
                write(answer, length)
                signals[activity] = moved
                if count and kind[0] == commands_kind:
                    step_us = int(difference(clock_us(), started_us))
                    if plan[_TIMED_STEPS] < int(MAX_TIMED_STEPS):
                        steps_us[plan[_TIMED_STEPS]] = step_us
                        plan[_TIMED_STEPS] += 1
                started_us = -1
            if count and self.unknown_kind:
                if int(self.unknown_kind) == int(REBOOT):
                    return 0
                if int(self.unknown_kind) == int(MEASURE):
                    self._report()
                self.unknown_kind = 0
                started_us = -1

    @micropython.native
    def _spare_ms(self) -> int:
        """How long the loop can wait for the host, in real time."""
        late_us = overdue_us(self.clock, ticks_us())  # type: ignore[arg-type]
        return -late_us // 1000 if late_us < 0 else 0

    @micropython.native
    def _step_is_due(self) -> int:
        """In real time. The clock starts with the first readings."""
        state, clock, signals = self.state, self.clock, self.panel.signals
        if not state[train.INFORMED]:
            return 0
        now_us: Any = ticks_us()
        if signals[LAPSED] or overdue_us(clock, now_us) > LINK_PERIODS * _PERIOD_US:
            # The clock may have wrapped meanwhile. Skip just enough periods for the core to see the loss.
            signals[LAPSED] = 0
            self.period = (self.period + LINK_PERIODS + 1) & WORD_MASK
            restart(clock, now_us)
        heard = state[train.SEQUENCE] != self.sequence
        self.sequence = state[train.SEQUENCE]
        if not step_is_due(clock, now_us, heard):
            return 0
        # The lease ends just after the core would itself give up on the host.
        age = min((self.period - state[train.ECHO]) & WORD_MASK, LINK_PERIODS)
        self.lease_periods = LINK_PERIODS + 2 - age
        return 1

    def _greet(self, nonce: int) -> int:
        heap_unlock()
        try:
            length = super()._greet(nonce)
            self._begin()
        finally:
            heap_lock()
        return length

    def _configure(self, kind: int, count: int) -> int:
        heap_unlock()
        try:
            length = super()._configure(kind, count)
            self._begin()
        finally:
            heap_lock()
        return length

    def _begin(self) -> None:
        """Start afresh with the train just configured, or with none."""
        plan, signals = self.plan, self.panel.signals
        flags, wagons = self.state[train.FLAGS], self.state[train.WAGONS]
        self.panel.vent()
        signals[LAPSED] = 0
        signals[HAS_POTENTIOMETER] = flags & FLAG_PANEL_HANDLE
        plan[_REALTIME] = flags & FLAG_REALTIME
        plan[_LONGEST_READ] = LONGEST_FRAME_BYTES
        plan[_SENSORS_HEADER] = _NO_HEADER
        if wagons:
            sample = bytearray(LONGEST_FRAME_BYTES)
            length = seal(sample, CRC_TABLE, self.figures, SENSORS, SENSORS_PAIRS + 2 * (wagons + 1))
            plan[_SENSORS_HEADER] = int.from_bytes(sample[:3], "big")
            # In lockstep a TICK follows, which is as long as the first read.
            plan[_SENSORS_REST] = length
            if plan[_REALTIME]:
                # A damaged length must not hold the loop for longer than one frame takes to come.
                plan[_SENSORS_REST] = plan[_LONGEST_READ] = length - SHORTEST_FRAME_BYTES
        self.period = 0
        self.clock = words(CLOCK_WORDS)
        self.sequence = _NO_SEQUENCE

    def _start_measuring(self) -> None:
        self.plan[_TIMED_STEPS] = 0
        gc.collect()
        self.used_bytes = gc.mem_alloc()

    def _report(self) -> None:
        allocated_bytes = gc.mem_alloc() - self.used_bytes
        free_bytes = gc.mem_free()
        heap_unlock()
        try:
            figures = [allocated_bytes, free_bytes]
            figures.extend(self.steps_us[: self.plan[_TIMED_STEPS]])
            for index, figure in enumerate(figures):
                self.figures[2 * index] = (figure >> WORD_BITS) & WORD_MASK
                self.figures[2 * index + 1] = figure & WORD_MASK
            length = seal(self.data, CRC_TABLE, self.figures, FIGURES, 2 * len(figures))
        finally:
            heap_lock()
        self._start_measuring()
        self.panel.signals[ACTIVITY] = WAITING
        self.write(self.data, length)
