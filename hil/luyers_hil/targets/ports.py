"""Finds RP2040 boards among the serial ports, and opens a port or says why it cannot."""

import errno
import re
import sys
from collections import Counter
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from luyers_hil.errors import TargetError
from luyers_hil.targets import rp2350
from luyers_hil.targets.usb_identities import BOARD_NAMES

# What a port that has gone can raise. pyserial lets the terminal driver's own error through.
PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
if termios := sys.modules.get("termios"):  # pyserial has loaded it, on the systems that have one
    PORT_ERRORS += (termios.error,)
_OPEN_ERRORS: tuple[type[Exception], ...] = (*PORT_ERRORS, ValueError)

ANY_BOARD = "board"
READ_TIMEOUT_S = 0.05  # set once: changing it costs up to 10 ms on Windows
_WINDOWS_BUSY = (5, 32)  # access denied, and a sharing violation
_NO_BOARD = (
    "no Pico with MicroPython is attached; plug one in with a data cable, "
    "and if it is new, copy the file from `luyers image` onto it. A Pico 2 is not supported"
)


@dataclass(frozen=True)
class Address:
    """A port or a pyserial URL. A board's port can change at a reset; its serial number and socket cannot."""

    port: str
    serial_number: str | None = None
    location: str | None = None  # its USB socket, kept only if another board has the same serial number
    name: str | None = None

    def current_port(self) -> str:
        if self.serial_number is None:
            return self.port
        ports = [
            port.device
            for port in _listed()
            if port.serial_number == self.serial_number
            and (not self.location or port.location == self.location)
        ]
        if not ports:
            raise TargetError(f"{self.port}: the board has gone; check its cable and plug it in again")
        if len(ports) > 1:
            raise TargetError(
                f"{', '.join(ports)}: these boards have the same serial number and cannot be told apart; "
                "unplug all but one"
            )
        return ports[0]


def _listed() -> list[ListPortInfo]:
    return sorted(port for port in list_ports.comports() if (port.vid, port.pid) in BOARD_NAMES)


def attached_boards() -> list[Address]:
    """Every RP2040 board that runs MicroPython."""
    ports = _listed()
    counts = Counter(port.serial_number for port in ports)
    return [
        Address(
            port.device,
            port.serial_number,
            port.location if counts[port.serial_number] > 1 else None,
            BOARD_NAMES[port.vid or 0, port.pid or 0],
        )
        for port in ports
    ]


def _rp2350_ports() -> list[str]:
    return [port.device for port in list_ports.comports() if (port.vid, port.pid) in rp2350.USB_IDENTITIES]


def unsupported_board() -> str | None:
    """What to say of an attached board with an RP2350, if its port or its drive gives it away."""
    place = next(chain(_rp2350_ports(), rp2350.drives()), None)
    return f"{place} is {rp2350.UNSUPPORTED}" if place else None


def why_no_board() -> str:
    return unsupported_board() or _NO_BOARD


def locate(name: str) -> Address:
    """`name` is a port, a URL, or `board` for the only board attached."""
    if "://" in name:
        return Address(name)
    boards = attached_boards()
    if name != ANY_BOARD:
        return next(
            (board for board in boards if Path(board.port).resolve() == Path(name).resolve()), Address(name)
        )
    if not boards:
        raise TargetError(why_no_board())
    if len(boards) > 1:
        ports = ", ".join(board.port for board in boards)
        raise TargetError(f"{len(boards)} boards are attached ({ports}); name the port of one")
    return boards[0]


def open_port(port: str, write_timeout_s: float) -> serial.Serial:
    """Open it raw, and for this process alone."""
    try:
        return serial.serial_for_url(
            port, 115_200, timeout=READ_TIMEOUT_S, write_timeout=write_timeout_s, exclusive=True
        )
    except _OPEN_ERRORS as error:
        raise TargetError(f"{port}: {_cause_and_mend(error)}") from error


def _cause_and_mend(error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial gives only text. Python calls both a busy port and a failed device PermissionError.
    windows = re.search(r"PermissionError\(.*, (\d+)\)", str(error))
    if windows and int(windows[1]) not in _WINDOWS_BUSY:
        return (
            f"the device is not working (Windows error {windows[1]}); unplug the board and plug it in again, "
            "or try another cable or USB socket"
        )
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in str(error):
        return "the port is busy; close the program that has it open, such as mpremote, Thonny or another run"
    if code in (errno.EACCES, errno.EPERM):
        return "no permission to open it; join its group (`sudo usermod -aG dialout $USER`) and log in again"
    if code == errno.ENOENT or "FileNotFoundError(" in str(error):
        return "no such port; `luyers boards` lists the ports, and `luyers run --help` the other targets"
    if code in (errno.EIO, errno.ENXIO, errno.ENODEV) or not isinstance(error, OSError | ValueError):
        return "the device does not respond; unplug the board and plug it in again"
    return f"it cannot be opened as a serial port ({error}); check the name against `luyers boards`"
