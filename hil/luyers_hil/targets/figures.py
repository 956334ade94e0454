"""Asks a board how long its steps took, and what they did to its heap."""

from dataclasses import dataclass

from luyers_fw.board import protocol as board_protocol
from luyers_hil.frames.codec import decode, encode
from luyers_hil.targets import Target
from luyers_hil.targets.rp2040 import RP2040Target


@dataclass(frozen=True)
class Figures:
    steps_us: list[int]
    allocated_bytes: int | None = None
    free_bytes: int | None = None
    own_clock_steps_us: list[int] | None = None  # where `steps_us` was timed from outside the firmware


def ask_figures(target: Target) -> Figures:
    """They cover the time since the last asking, or since CONFIGURE. Only a MicroPython target has them."""
    exchanges_us = target.exchanges_us() if isinstance(target, RP2040Target) else None
    [(_, words)] = decode(target.exchange(encode(board_protocol.MEASURE, [0])))
    numbers = [
        high << board_protocol.WORD_BITS | low for high, low in zip(words[::2], words[1::2], strict=True)
    ]
    steps_us = numbers[board_protocol.FIGURES_STEPS_US :]
    return Figures(
        exchanges_us[len(exchanges_us) - len(steps_us) :] if exchanges_us else steps_us,
        numbers[board_protocol.FIGURES_ALLOCATED_BYTES],
        numbers[board_protocol.FIGURES_FREE_BYTES],
        steps_us if exchanges_us else None,
    )
