"""Runs the board on a Pico: its pins, its watchdog, and a timer that drops the pins by itself."""

import gc
import os
from array import array

import machine
import micropython
from machine import ADC, WDT, Pin, Timer, mem32
from micropython import const

from ..protocol import (
    HANDLE_EMERGENCY,
    PERIOD_MS,
    RESET_BY_COMMAND,
    RESET_BY_POWER,
    RESET_BY_WATCHDOG,
)
from . import panel
from .handle import handle_position
from .repl import return_raw_repl_request
from .wiring import (
    EMERGENCY_PIN,
    HANDLE_PIN,
    LED_MACHINE,
    LED_PIN,
    OUTPUT_PINS,
    WATCHDOG_CONTROL_CLEAR,
    WATCHDOG_ENABLE,
    WATCHDOG_MS,
)

# Arming the watchdog leaves this mark in a scratch register, and a commanded reset wipes it.
_WATCHDOG_SCRATCH = 0x4005801C
_ARMED_MARK = 0x6AB73121
_BLINK_PERIODS = const(25)
_LOADING_GARBAGE_BYTES = const(16_384)


def ptr32(signals: "array[int]") -> "array[int]":
    """Viper takes this name for a cast. Only bytecode calls it."""
    return signals


@micropython.native
def _no_led(level: object) -> None:
    pass


class PicoPanel(panel.Panel):
    def __init__(self) -> None:
        super().__init__()
        self.outputs = tuple(Pin(number, Pin.OUT, value=0) for number in OUTPUT_PINS)
        self.led = Pin(LED_PIN, Pin.OUT, value=0) if os.uname().machine == LED_MACHINE else _no_led
        button, potentiometer = Pin(EMERGENCY_PIN, Pin.IN, Pin.PULL_UP), ADC(Pin(HANDLE_PIN))
        watchdog = WDT(timeout=WATCHDOG_MS)
        # The interrupt may fall inside a step, and unpacks these in the time of one look-up.
        self.guarded = (self.signals, watchdog.feed, button, potentiometer.read_u16, self.led)
        self.timer = Timer(-1, period=PERIOD_MS, callback=self._guard, hard=True)

    @micropython.viper
    def drive(self, wires: int) -> None:
        charge, apply, release = self.outputs
        charge(wires & panel.CHARGE)
        # Break before make: the two wires are never live together.
        if wires & panel.APPLY:
            release(0)
            apply(1)
        else:
            apply(0)
            release(wires & panel.CHARGE)

    @micropython.native
    def vent(self) -> None:
        for pin in self.outputs:
            pin(0)
        self.signals[panel.LEASE_PERIODS] = self.signals[panel.WIRES] = 0

    # Unlike bytecode, machine code cannot be cut short by a second Ctrl-C.
    @micropython.native
    def close(self) -> None:
        """The watchdog outlives a soft reset and has no stop call: left armed, it would cut a copy short."""
        self.vent()
        mem32[WATCHDOG_CONTROL_CLEAR] = WATCHDOG_ENABLE
        mem32[_WATCHDOG_SCRATCH] = 0
        self.timer.deinit()
        self.led(0)

    # Bytecode could take a pending Ctrl-C inside the interrupt, which would lose it and stop the timer.
    @micropython.viper
    def _guard(self, _) -> None:  # type: ignore[no-untyped-def]
        """A hard interrupt, once a period. It runs even while the loop is blocked or hung."""
        shared, feed_watchdog, button, potentiometer, led = self.guarded
        signals = ptr32(shared)
        if signals[panel.LEASE_PERIODS] == 1:
            self.vent()
            signals[panel.LAPSED] = 1
        elif signals[panel.LEASE_PERIODS]:
            signals[panel.LEASE_PERIODS] -= 1
        if signals[panel.ACTIVITY]:
            feed_watchdog()
            if signals[panel.ACTIVITY] == panel.MOVED:
                signals[panel.ACTIVITY] = panel.STILL

        if not button():
            signals[panel.HANDLE] = HANDLE_EMERGENCY + 1
        elif signals[panel.HAS_POTENTIOMETER]:
            signals[panel.POSITION] = int(handle_position(potentiometer(), signals[panel.POSITION]))
            signals[panel.HANDLE] = signals[panel.POSITION] + 1
        else:
            signals[panel.HANDLE] = 0

        signals[panel.BLINK_PERIODS] = (signals[panel.BLINK_PERIODS] + 1) % (2 * _BLINK_PERIODS)
        led(1 if signals[panel.BLINK_PERIODS] < _BLINK_PERIODS else signals[panel.WIRES] & panel.CHARGE)


def _reset_cause() -> int:
    if machine.reset_cause() != machine.WDT_RESET:
        return RESET_BY_POWER
    return RESET_BY_WATCHDOG if mem32[_WATCHDOG_SCRATCH] == _ARMED_MARK else RESET_BY_COMMAND


def run() -> None:
    """However it ends, the outputs are off and the watchdog is stopped."""
    # Garbage left between the modules would split the heap, and the controller's state needs one large block.
    gc.threshold(_LOADING_GARBAGE_BYTES)
    from .serving import Board

    gc.threshold(-1)
    with open("/luyers_fw/hash.txt") as stamp:
        firmware_hash = tuple(int(word) for word in stamp.read().split())
    reset_cause = _reset_cause()
    controls = PicoPanel()
    board = None
    try:
        board = Board(firmware_hash, reset_cause, controls)
        board.serve()
    finally:
        controls.close()
        if board:
            return_raw_repl_request(board.data)
    machine.reset()
