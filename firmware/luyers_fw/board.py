"""Serves the controller on standard input and output, on the host's ticks or on its own clock."""

import gc
import select
import sys
from time import ticks_add, ticks_diff, ticks_us

import micropython
from micropython import const, heap_lock, heap_unlock

from .board_protocol import FIGURES, MAX_TIMED_STEPS, MEASURE, REBOOT, WORD_BITS
from .brake import NO_HANDLE
from .controller import Controller
from .framing import CRC_TABLE, LONGEST_FRAME_BYTES, WANTED, seal
from .monitor import LINK_PERIODS
from .protocol import COMMANDS, FLAG_PANEL_HANDLE, FLAG_REALTIME, MAX_WORDS, PERIOD_MS, WORD_MASK
from .shim import halfwords, ptr16, words

LOCKSTEP_LEASE_PERIODS = const(200)  # the host may pause for this long before the pins drop
_PERIOD_US = 1000 * PERIOD_MS
_FIRST_TICK_US = const(2500)  # after the first readings, so that later ones can be this late
_FOREVER = const(-1)


class Panel:
    """What is wired to the controller. This one has nothing: no pins, no controls and no watchdog."""

    def __init__(self) -> None:
        self.handle = NO_HANDLE
        self.has_potentiometer = False
        self.waiting = False  # the loop waits for the host, so it has not hung
        self.lapsed = False  # a lease ran out

    def drive(self, commands: ptr16, lease_periods: int) -> None:
        """Show a COMMANDS frame on the pins, for no longer than the lease."""

    def vent(self) -> None:
        """De-energise every output."""


class Board(Controller):
    """Only making it, HELLO, CONFIGURE and MEASURE allocate: the heap is locked for the rest."""

    def __init__(self, firmware_hash: tuple[int, ...], reset_cause: int, panel: Panel) -> None:
        super().__init__(firmware_hash, reset_cause)
        self.panel = panel
        self.data = bytearray(LONGEST_FRAME_BYTES)
        self.read = sys.stdin.buffer.readinto
        self.write = sys.stdout.buffer.write
        poller = select.poll()
        poller.register(sys.stdin, select.POLLIN)
        self.ipoll = poller.ipoll
        self.ipoll(0)  # its first call allocates
        self.steps_us = words(MAX_TIMED_STEPS)
        self.figures = halfwords(MAX_WORDS)
        self._begin()

    def serve(self) -> None:
        """Returns when the host asks for a restart."""
        heap_lock()
        try:
            self._loop()
        finally:
            self.panel.vent()
            heap_unlock()

    @micropython.native
    def _loop(self) -> None:
        panel = self.panel
        data = self.data
        state = self.reader.state
        started_us = -1
        while True:
            wait_ms = self._keep_time() if self.realtime else _FOREVER
            panel.waiting = True
            for _ in self.ipoll(wait_ms):
                if started_us < 0:
                    started_us = ticks_us()
                # This blocks on half a frame, and the panel's lease then drops the pins.
                count = self.read(data, min(state[WANTED], self.longest_read)) or 0
                panel.waiting = False
                self.panel_handle = panel.handle
                length = self.receive(data, count)
                if length:
                    self._answer(length, LOCKSTEP_LEASE_PERIODS)
                    if self.timed_steps < MAX_TIMED_STEPS and self.answer[0] == COMMANDS:
                        self.steps_us[self.timed_steps] = ticks_diff(ticks_us(), started_us)
                        self.timed_steps += 1
                    started_us = -1
                elif self.unknown_kind:
                    if self.unknown_kind == REBOOT:
                        return
                    if self.unknown_kind == MEASURE:
                        self._report()
                    self.unknown_kind = 0
                    started_us = -1
            panel.waiting = False

    @micropython.native
    def _keep_time(self) -> int:
        """Run the period that is due, if one is. Returns how many milliseconds can be spent waiting."""
        brake = self.brake
        if not brake or not brake.monitor.informed:
            return _FOREVER
        panel = self.panel
        now_us = ticks_us()
        if self.due_us < 0:
            self.due_us = ticks_add(now_us, _FIRST_TICK_US)
        late_us = ticks_diff(now_us, self.due_us)
        if panel.lapsed or late_us > LINK_PERIODS * _PERIOD_US:
            # The clock may have wrapped meanwhile. Skip just enough periods for the core to see the loss.
            panel.lapsed = False
            self.period = (self.period + LINK_PERIODS + 1) & WORD_MASK
            self.due_us = now_us
        elif late_us < 0:
            return -late_us // 1000
        period = self.period
        self.period = (period + 1) & WORD_MASK
        self.due_us = ticks_add(self.due_us, _PERIOD_US)
        self.panel_handle = panel.handle
        # The lease ends just after the core would itself give up on the host.
        age = min((period - brake.monitor.echo) & WORD_MASK, LINK_PERIODS)
        self._answer(self.tick(period), LINK_PERIODS + 2 - age)
        return 0

    @micropython.native
    def _answer(self, length: int, lease_periods: int) -> None:
        panel = self.panel
        if self.answer[0] == COMMANDS:
            panel.drive(self.words, lease_periods)
        panel.waiting = True
        self.write(self.answer, length)
        panel.waiting = False

    def _greet(self, nonce: int) -> int:
        heap_unlock()
        length = super()._greet(nonce)
        self._begin()
        heap_lock()
        return length

    def _configure(self, count: int) -> int:
        heap_unlock()
        length = super()._configure(count)
        self._begin()
        heap_lock()
        return length

    def _begin(self) -> None:
        """Start afresh with the train just configured, or with none."""
        brake, panel = self.brake, self.panel
        flags = brake.train.flags if brake else 0
        panel.vent()
        panel.lapsed = False
        panel.has_potentiometer = bool(flags & FLAG_PANEL_HANDLE)
        self.realtime = bool(flags & FLAG_REALTIME)
        # In real time, a damaged length must not hold the loop for longer than one frame takes to come.
        self.longest_read = 2 * brake.monitor.frame_words if brake and self.realtime else LONGEST_FRAME_BYTES
        self.period = 0
        self.due_us = -1
        self._start_measuring()

    def _start_measuring(self) -> None:
        self.timed_steps = 0
        self.used_bytes = 0  # the attribute itself may take memory
        gc.collect()
        self.used_bytes = gc.mem_alloc()

    def _report(self) -> None:
        allocated_bytes = gc.mem_alloc() - self.used_bytes
        free_bytes = gc.mem_free()
        heap_unlock()
        figures = [allocated_bytes, free_bytes]
        figures.extend(self.steps_us[: self.timed_steps])
        for index, figure in enumerate(figures):
            self.figures[2 * index] = (figure >> WORD_BITS) & WORD_MASK
            self.figures[2 * index + 1] = figure & WORD_MASK
        length = seal(self.data, CRC_TABLE, self.figures, FIGURES, 2 * len(figures))
        self._start_measuring()
        heap_lock()
        self.panel.waiting = True
        self.write(self.data, length)
