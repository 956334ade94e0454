"""MicroPython's prompt on a board, reached through mpremote."""

import io
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from luyers_fw.board import wiring
from luyers_hil.building.bundle import OLDEST_MICROPYTHON, loads_firmware
from luyers_hil.errors import TargetError
from luyers_hil.targets import rp2350
from luyers_hil.targets.ports import PORT_ERRORS, READ_TIMEOUT_S, Address, open_port
from luyers_hil.targets.serial_port import default_patience_s, last_error

_ERRORS: tuple[type[Exception], ...] = (TransportError, struct.error, *PORT_ERRORS)
_NEW_MICROPYTHON = "hold BOOTSEL while you plug it in, and copy the file from `luyers image` onto it"

_IDENTIFY = "os.uname().machine, sys.implementation.version[:2], getattr(sys.implementation, '_mpy', 0)"
# Another program's watchdog would outlive it, and fire in the middle of the work.
_STOP_WATCHDOG = f"machine.mem32[{wiring.WATCHDOG_CONTROL_CLEAR}] = {wiring.WATCHDOG_ENABLE}"
# The pause lets the prompt's acknowledgement out before the port goes.
_RESTART = "import machine, time; time.sleep_ms(50); machine.reset()"
_GOING_SHARE = 0.4  # of the patience; a port behind a serial bridge never goes
_SPIN = "import time\nt = time.ticks_ms()\nwhile time.ticks_diff(time.ticks_ms(), t) < {}: pass"
_SPIN_MS = 50
_SLOWEST_REAL_CHIP = 5  # times the wall clock, to allow for the link's delays; the emulator takes some 40


@contextmanager
def raw_repl(address: Address, work: str, advice: str) -> Iterator[SerialTransport]:
    """Stop the board's program, and check its MicroPython. `work` and `advice` word a later failure."""
    port, patience_s = address.current_port(), default_patience_s(address)
    open_port(port, patience_s).close()  # mpremote does not say why a port cannot be opened
    board = None
    fix = f"reset the board and try again. If it has no MicroPython and is not a Pico 2, {_NEW_MICROPYTHON}"
    try:
        board = SerialTransport(port, timeout=patience_s)
        board.serial.write_timeout = patience_s
        with redirect_stdout(io.StringIO()):  # where mpremote prints what it could not make sense of
            board.enter_raw_repl(soft_reset=False, timeout_overall=patience_s)
            board.exec("import machine, os, sys")
            if refusal := _refusal(*board.eval(f"({_IDENTIFY})")):
                restart(board, address)  # so that its own program runs again
                raise TargetError(f"{port}: {refusal}")
            board.exec(_STOP_WATCHDOG)
            board.enter_raw_repl(soft_reset=True, timeout_overall=patience_s)
        board.exec(f"import machine, os; os.chdir('/'); {_STOP_WATCHDOG}")  # boot.py has just run again
        fix = advice
        yield board
    except _ERRORS as error:
        raise TargetError(f"{port}: {work} failed ({last_error(str(error))}); {fix}") from error
    finally:
        if board:
            with suppress(*PORT_ERRORS):
                board.serial.close()


def restart(board: SerialTransport, address: Address) -> None:
    """Wait until the port has gone, or it could be opened again just before the reset takes it away."""
    board.exec_raw_no_follow(_RESTART)
    deadline_s = time.monotonic() + _GOING_SHARE * default_patience_s(address)
    with suppress(*PORT_ERRORS):
        board.serial.timeout = READ_TIMEOUT_S
        while time.monotonic() < deadline_s:
            board.serial.read(1)


def describe(board: SerialTransport) -> str:
    """Its MicroPython's version, and the board that it was built for."""
    version, machine = board.eval("(os.uname().release, os.uname().machine)")
    return f"MicroPython v{version} on {machine}"


def is_emulated(board: SerialTransport) -> bool:
    """An emulated chip gives itself away by its clock, which falls far behind the wall's when it is busy."""

    def wall_s(spin_ms: int) -> float:
        started_s = time.monotonic()
        board.exec(_SPIN.format(spin_ms))
        return time.monotonic() - started_s

    return wall_s(_SPIN_MS) - min(wall_s(0), wall_s(0)) > _SLOWEST_REAL_CHIP * _SPIN_MS / 1000


def _refusal(machine: str, version: tuple[int, int], mpy: int) -> str | None:
    chip = machine.rpartition(" with ")[2]
    if chip.startswith(rp2350.CHIP):  # a Pico 2 has the Pico's USB identity, and other registers
        return f"this board, {machine!r}, is {rp2350.UNSUPPORTED}"
    if chip != "RP2040":
        return f"this board is no RP2040 but {machine!r}; use a Pico, or another board with an RP2040"
    if version < OLDEST_MICROPYTHON or not loads_firmware(mpy):
        name = f"MicroPython v{version[0]}.{version[1]}"
        return f"{name} cannot run this firmware; save its files, {_NEW_MICROPYTHON}"
    return None
