"""Finds Picos among the serial ports, and opens a port or says why it cannot."""

import errno
from dataclasses import dataclass
from pathlib import Path

import serial
from serial.tools import list_ports

from luyers_hil.errors import TargetError

ANY_BOARD = "board"
PICO_USB_ID = (0x2E8A, 0x0005)
READ_TIMEOUT_S = 0.05  # set once: changing it costs up to 10 ms on Windows
NO_BOARD = (
    "no Pico with MicroPython is attached; plug one in with a data cable, "
    "and if it is new, copy the file from `luyers image` onto it"
)


@dataclass(frozen=True)
class Address:
    """A port or a pyserial URL. A Pico's port can change at a reset, and its serial number cannot."""

    port: str
    serial_number: str | None = None

    def current_port(self) -> str:
        if self.serial_number is None:
            return self.port
        for board in attached_boards():
            if board.serial_number == self.serial_number:
                return board.port
        raise TargetError(f"{self.port}: the board has gone; check its cable and plug it in again")


def attached_boards() -> list[Address]:
    """Every Pico that runs MicroPython."""
    ports = sorted(port for port in list_ports.comports() if (port.vid, port.pid) == PICO_USB_ID)
    return [Address(port.device, port.serial_number) for port in ports]


def locate(name: str) -> Address:
    """`name` is a port, a URL, or `board` for the only Pico attached."""
    if "://" in name:
        return Address(name)
    boards = attached_boards()
    if name != ANY_BOARD:
        return next(
            (board for board in boards if Path(board.port).resolve() == Path(name).resolve()), Address(name)
        )
    if not boards:
        raise TargetError(NO_BOARD)
    if len(boards) > 1:
        ports = ", ".join(board.port for board in boards)
        raise TargetError(f"{len(boards)} Picos are attached ({ports}); name the port of one")
    return boards[0]


def open_port(port: str, write_timeout_s: float) -> serial.Serial:
    """Open it raw, and for this process alone."""
    try:
        return serial.serial_for_url(
            port, 115_200, timeout=READ_TIMEOUT_S, write_timeout=write_timeout_s, exclusive=True
        )
    except (OSError, ValueError) as error:
        raise TargetError(f"{port}: {_cause_and_mend(error)}") from error


def _cause_and_mend(error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial gives only text, and a busy port is "access denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in str(error):
        return "the port is busy; close the program that has it open, such as mpremote, Thonny or another run"
    if code in (errno.EACCES, errno.EPERM):
        return "no permission to open it; join its group (`sudo usermod -aG dialout $USER`) and log in again"
    if code == errno.ENOENT or "FileNotFoundError(" in str(error):
        return "no such port; `luyers boards` lists the ports, and `luyers run --help` the other targets"
    return f"it cannot be opened as a serial port ({error}); check the name against `luyers boards`"
