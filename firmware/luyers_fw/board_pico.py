"""Runs the board on a Pico: its pins, its watchdog, and the timer that drops the pins whatever the loop does."""

import machine
import micropython
from machine import ADC, WDT, Pin, Timer, mem32
from micropython import const

from .board import Board, Panel
from .board_handle import handle_position
from .board_wiring import (
    APPLY_PIN,
    CHARGE_PIN,
    EMERGENCY_PIN,
    HANDLE_PIN,
    LED_PIN,
    RELEASE_PIN,
    WATCHDOG_CONTROL_CLEAR,
    WATCHDOG_ENABLE,
    WATCHDOG_MS,
)
from .brake import NO_HANDLE
from .protocol import (
    COMMANDS_FLAGS,
    COMMANDS_POSITION,
    HANDLE_EMERGENCY,
    OUT_CHARGE,
    PERIOD_MS,
    RESET_BY_COMMAND,
    RESET_BY_POWER,
    RESET_BY_WATCHDOG,
)
from .shim import ptr16

# Arming the watchdog leaves this mark in a scratch register, and a commanded reset wipes it.
_WATCHDOG_SCRATCH = 0x4005801C
_ARMED_MARK = 0x6AB73121
_BLINK_PERIODS = const(25)


class PicoPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.charge = Pin(CHARGE_PIN, Pin.OUT, value=0)
        self.apply = Pin(APPLY_PIN, Pin.OUT, value=0)
        self.release = Pin(RELEASE_PIN, Pin.OUT, value=0)
        self.led = Pin(LED_PIN, Pin.OUT, value=0)
        self.button = Pin(EMERGENCY_PIN, Pin.IN, Pin.PULL_UP)
        self.potentiometer = ADC(Pin(HANDLE_PIN))
        self.position = 0
        self.lease_periods = 0
        self.blink_periods = 0
        self.watchdog = WDT(timeout=WATCHDOG_MS)
        self.timer = Timer(period=PERIOD_MS, callback=self._guard, hard=True)

    @micropython.native
    def drive(self, commands: ptr16, lease_periods: int) -> None:
        self.lease_periods = lease_periods  # first, so that no pin is ever high without one
        charged = commands[COMMANDS_FLAGS] & OUT_CHARGE
        position = commands[COMMANDS_POSITION]
        self.charge(charged)
        # Break before make: the two wires are never live together.
        if position:
            self.release(0)
            self.apply(1)
        else:
            self.apply(0)
            self.release(charged)
        self.watchdog.feed()

    @micropython.native
    def vent(self) -> None:
        self.charge(0)
        self.apply(0)
        self.release(0)
        self.lease_periods = 0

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
        if self.lease_periods == 1:
            self.vent()
            self.lapsed = True
        elif self.lease_periods:
            self.lease_periods -= 1
        if self.waiting:
            self.watchdog.feed()

        if not self.button():
            self.handle = HANDLE_EMERGENCY
        elif self.has_potentiometer:
            self.handle = self.position = handle_position(self.potentiometer.read_u16(), self.position)
        else:
            self.handle = NO_HANDLE

        self.blink_periods = (self.blink_periods + 1) % (2 * _BLINK_PERIODS)
        self.led(self.charge() or self.blink_periods < _BLINK_PERIODS)


def _reset_cause() -> int:
    if machine.reset_cause() != machine.WDT_RESET:
        return RESET_BY_POWER
    return RESET_BY_WATCHDOG if mem32[_WATCHDOG_SCRATCH] == _ARMED_MARK else RESET_BY_COMMAND


def run() -> None:
    """However it ends, the outputs are off. An install writes the hash last, so half of one never starts."""
    reset_cause = _reset_cause()
    panel = PicoPanel()
    try:
        with open("luyers_fw/hash.txt") as stamp:
            firmware_hash = tuple(int(word) for word in stamp.read().split())
        Board(firmware_hash, reset_cause, panel).serve()
    finally:
        panel.close()
    machine.reset()
