"""Installs the firmware on a board that runs MicroPython, through mpremote."""

import hashlib
import stat
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import PurePosixPath

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from luyers_fw.board import wiring
from luyers_hil.building.bundle import MAIN, board_files
from luyers_hil.building.inprocess import PACKAGE
from luyers_hil.flashing.repl import raw_repl, restart
from luyers_hil.targets.ports import Address
from luyers_hil.targets.serial_port import SerialTarget

# A board that was flashed by version 1.0.0 has this main.py, which is ours to replace.
_EARLIER_MAIN = b'"""Starts the board."""\n\nfrom luyers_fw.board_pico import run\n\nrun()\n'
_DRAFT = f"{PACKAGE}/main.part"
# The levels of another program's pins would outlive it.
_APPLY_BRAKES = f"for pin in {wiring.OUTPUT_PINS}: machine.Pin(pin, machine.Pin.OUT, value=0)"
_ADVICE = "check the cable and the board's free space, and run `luyers flash` again"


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
    with raw_repl(address, "flashing", _ADVICE) as board:
        main = _digest(board, MAIN)
        foreign = main not in (None, _sha256(files[MAIN]), _sha256(_EARLIER_MAIN))
        if foreign and not may_replace_main():
            restart(board, address)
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
        restart(board, address)
    with SerialTarget(address, booting=True):
        return Installation(address.current_port(), copied, kept_main_as)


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
