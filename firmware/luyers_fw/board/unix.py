"""Runs the board on MicroPython's Unix port, which has no pins. Its input and output must not block."""

from ..protocol import RESET_BY_COMMAND, RESET_BY_POWER
from .panel import Panel
from .serving import Board


def run(firmware_hash: tuple[int, ...]) -> None:
    """Ends with OSError when the host closes the terminal."""
    reset_cause = RESET_BY_POWER
    while True:
        Board(firmware_hash, reset_cause, Panel()).serve()
        reset_cause = RESET_BY_COMMAND
