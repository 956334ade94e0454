"""Runs the board on a Pico: its pins, its watchdog, and a timer that drops the pins by itself."""

import gc
import os

import machine
import micropython
from machine import ADC, WDT, Pin, Timer, mem32
from micropython import const

from ..protocol import (
    COMMANDS_FLAGS,
    COMMANDS_POSITION,
    HANDLE_EMERGENCY,
    OUT_CHARGE,
    PERIOD_MS,
    RESET_BY_COMMAND,
    RESET_BY_POWER,
    RESET_BY_WATCHDOG,
)
from ..shim import ptr16, ptr32
from .handle import handle_position
from .panel import ACTIVITY, HANDLE, HAS_POTENTIOMETER, LAPSED, LEASE_PERIODS, MOVED, STILL, Panel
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


@micropython.native
def _no_led(level: object) -> None:
    pass


class PicoPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.outputs = tuple(Pin(number, Pin.OUT, value=0) for number in OUTPUT_PINS)
        self.led = Pin(LED_PIN, Pin.OUT, value=0) if os.uname().machine == LED_MACHINE else _no_led
        self.button = Pin(EMERGENCY_PIN, Pin.IN, Pin.PULL_UP)
        self.potentiometer = ADC(Pin(HANDLE_PIN))
        self.position = 0
        self.blink_periods = 0
        self.watchdog = WDT(timeout=WATCHDOG_MS)
        self.timer = Timer(-1, period=PERIOD_MS, callback=self._guard, hard=True)

    @micropython.viper
    def drive(self, signals: ptr32, commands: ptr16, lease_periods: int) -> None:
        signals[LEASE_PERIODS] = lease_periods  # first, so that no pin is ever high without one
        charge, apply, release = self.outputs
        charged = commands[COMMANDS_FLAGS] & OUT_CHARGE
        charge(charged)
        # Break before make: the two wires are never live together.
        if commands[COMMANDS_POSITION]:
            release(0)
            apply(1)
        else:
            apply(0)
            release(charged)

    @micropython.native
    def vent(self) -> None:
        for pin in self.outputs:
            pin(0)
        self.signals[LEASE_PERIODS] = 0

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
    @micropython.native
    def _guard(self, _: Timer) -> None:
        """A hard interrupt, once a period. It runs even while the loop is blocked or hung."""
        signals = self.signals
        lease_periods = signals[LEASE_PERIODS]
        if lease_periods == 1:
            self.vent()
            signals[LAPSED] = 1
        elif lease_periods:
            signals[LEASE_PERIODS] = lease_periods - 1
        activity = signals[ACTIVITY]
        if activity:
            self.watchdog.feed()
            if activity == MOVED:
                signals[ACTIVITY] = STILL

        if not self.button():
            signals[HANDLE] = HANDLE_EMERGENCY + 1
        elif signals[HAS_POTENTIOMETER]:
            self.position = handle_position(self.potentiometer.read_u16(), self.position)
            signals[HANDLE] = self.position + 1
        else:
            signals[HANDLE] = 0

        self.blink_periods = blink_periods = (self.blink_periods + 1) % (2 * _BLINK_PERIODS)
        self.led(blink_periods < _BLINK_PERIODS or self.outputs[0]())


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
    panel = PicoPanel()
    board = None
    try:
        board = Board(firmware_hash, reset_cause, panel)
        board.serve()
    finally:
        panel.close()
        if board:
            return_raw_repl_request(board.data)
    machine.reset()
