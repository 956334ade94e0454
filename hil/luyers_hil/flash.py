"""Installs the firmware on a board that runs MicroPython, through mpremote."""

import hashlib
import io
import stat
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import PurePosixPath

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from luyers_fw.board import wiring
from luyers_hil.bundle import MAIN, OLDEST_MICROPYTHON, PACKAGE, board_files, loads_firmware
from luyers_hil.errors import TargetError
from luyers_hil.ports import PORT_ERRORS, READ_TIMEOUT_S, Address, open_port
from luyers_hil.targets.serial_port import SerialTarget, default_patience_s, last_error

# A board that was flashed by version 1.0.0 has this main.py, which is ours to replace.
_EARLIER_MAIN = b'"""Starts the board."""\n\nfrom luyers_fw.board_pico import run\n\nrun()\n'
_DRAFT = f"{PACKAGE}/main.part"
_NEW_MICROPYTHON = "hold BOOTSEL while you plug it in, and copy the file from `luyers image` onto it"

_IDENTIFY = "os.uname().machine, sys.implementation.version[:2], getattr(sys.implementation, '_mpy', 0)"
# Another program's watchdog would outlive it, and fire in the middle of the copy.
_STOP_WATCHDOG = f"machine.mem32[{wiring.WATCHDOG_CONTROL_CLEAR}] = {wiring.WATCHDOG_ENABLE}"
# So would the levels of its pins.
_APPLY_BRAKES = f"for pin in {wiring.OUTPUT_PINS}: machine.Pin(pin, machine.Pin.OUT, value=0)"
# The pause lets the REPL's acknowledgement out before the port goes.
_RESTART = "import machine, time; time.sleep_ms(50); machine.reset()"
_GOING_SHARE = 0.4  # of the patience; a port behind a serial bridge never goes


class Declined(Exception):
    """The user keeps their own main.py. Nothing on the board was changed."""


@dataclass(frozen=True)
class Installation:
    port: str  # after the restart
    copied: list[str]
    kept_main_as: str | None


def flash(
    address: Address, may_replace_main: Callable[[], bool], announce: Callable[[str], None] = lambda _: None
) -> Installation:
    """Copy what differs, verify it, restart the board and shake hands."""
    files = board_files()
    with _raw_repl(address) as board:
        main = _digest(board, MAIN)
        foreign = main not in (None, _sha256(files[MAIN]), _sha256(_EARLIER_MAIN))
        if foreign and not may_replace_main():
            _restart(board, address)
            raise Declined
        board.exec(_APPLY_BRAKES)
        # main.py goes first and comes back last, so half an installation never starts.
        kept_main_as = _set_main_aside(board) if foreign else None
        if main and not foreign:
            board.fs_rmfile(MAIN)
        copied = _copy_package(board, files, announce)
        _write(board, _DRAFT, files[MAIN])
        board.exec(f"os.rename({_DRAFT!r}, {MAIN!r})")
        announce("Restarting")
        _restart(board, address)
    with SerialTarget(address, booting=True):
        return Installation(address.current_port(), copied, kept_main_as)


@contextmanager
def _raw_repl(address: Address) -> Iterator[SerialTransport]:
    port, patience_s = address.current_port(), default_patience_s(address)
    open_port(port, patience_s).close()  # mpremote does not say why a port cannot be opened
    board = None
    mend = f"reset the board and try again. If it has no MicroPython, {_NEW_MICROPYTHON}"
    try:
        board = SerialTransport(port, timeout=patience_s)
        board.serial.write_timeout = patience_s
        with redirect_stdout(io.StringIO()):  # where mpremote prints what it could not make sense of
            board.enter_raw_repl(soft_reset=False, timeout_overall=patience_s)
            board.exec("import machine, os, sys")
            _check_interpreter(port, *board.eval(f"({_IDENTIFY})"))
            board.exec(_STOP_WATCHDOG)
            board.enter_raw_repl(soft_reset=True, timeout_overall=patience_s)
        board.exec(f"import machine, os; os.chdir('/'); {_STOP_WATCHDOG}")  # boot.py has just run again
        mend = "check the cable and the board's free space, and run `luyers flash` again"
        yield board
    except (TransportError, struct.error, *PORT_ERRORS) as error:
        raise TargetError(f"{port}: flashing failed ({last_error(str(error))}); {mend}") from error
    finally:
        if board:
            with suppress(*PORT_ERRORS):
                board.serial.close()


def _restart(board: SerialTransport, address: Address) -> None:
    """Wait until the port has gone, or it could be opened again just before the reset takes it away."""
    board.exec_raw_no_follow(_RESTART)
    deadline_s = time.monotonic() + _GOING_SHARE * default_patience_s(address)
    with suppress(*PORT_ERRORS):
        board.serial.timeout = READ_TIMEOUT_S
        while time.monotonic() < deadline_s:
            board.serial.read(1)


def _check_interpreter(port: str, machine: str, version: tuple[int, int], mpy: int) -> None:
    if "RP2040" not in machine:  # a Pico 2 has the same USB identity, and other registers
        raise TargetError(f"{port}: this board is no RP2040 but {machine!r}; use a Pico or a Pico W")
    if version < OLDEST_MICROPYTHON or not loads_firmware(mpy):
        raise TargetError(
            f"{port}: MicroPython v{version[0]}.{version[1]} cannot run this firmware; "
            f"save its files, {_NEW_MICROPYTHON}"
        )


def _set_main_aside(board: SerialTransport) -> str:
    taken = {entry.name for entry in board.fs_listdir()}
    names = (f"main.{number}.bak" for number in count(1))
    name = next(name for name in names if name not in taken)
    board.exec(f"os.rename({MAIN!r}, {name!r})")
    return name


def _copy_package(
    board: SerialTransport, files: dict[str, bytes], announce: Callable[[str], None]
) -> list[str]:
    folders = {str(folder) for name in files for folder in PurePosixPath(name).parents[:-1]}
    for folder in sorted(folders):
        if not board.fs_isdir(folder):
            board.fs_mkdir(folder)
    sizes = _clear_old_modules(board, PACKAGE, folders | files.keys())
    copied = []
    for name, contents in files.items():
        if name != MAIN and (sizes.get(name) != len(contents) or _digest(board, name) != _sha256(contents)):
            announce(f"Copying {name}")
            _write(board, name, contents)
            copied.append(name)
    return copied


def _clear_old_modules(board: SerialTransport, folder: str, wanted: set[str]) -> dict[str, int]:
    """Remove other builds' modules and the folders that this empties. Returns the size of each file left."""
    sizes: dict[str, int] = {}
    for entry in board.fs_listdir(folder):
        name = f"{folder}/{entry.name}"
        if stat.S_ISDIR(entry.st_mode):
            sizes |= _clear_old_modules(board, name, wanted)
        elif name not in wanted and name.endswith((".py", ".mpy")):
            board.fs_rmfile(name)
        else:
            sizes[name] = entry.st_size
    if not sizes and folder not in wanted:
        board.fs_rmdir(folder)
    return sizes


def _write(board: SerialTransport, name: str, contents: bytes) -> None:
    board.fs_writefile(name, contents)
    if _digest(board, name) != _sha256(contents):
        raise TransportError(f"{name} differs from what was written")


def _digest(board: SerialTransport, name: str) -> bytes | None:
    try:
        return bytes(board.fs_hashfile(name, "sha256"))
    except FileNotFoundError:
        return None


def _sha256(contents: bytes) -> bytes:
    return hashlib.sha256(contents).digest()
