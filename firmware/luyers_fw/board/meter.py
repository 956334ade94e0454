"""Times the board's steps and watches its heap, for the MEASURE request."""

import gc
from time import ticks_diff, ticks_us

from ..protocol import WORD_MASK
from ..shim import halfwords, words
from ..wire.framing import CRC_TABLE, OVERHEAD_BYTES, seal
from .protocol import FIGURES, MAX_TIMED_STEPS, WORD_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Meter:
    def __init__(self) -> None:
        self.steps_us = words(MAX_TIMED_STEPS)
        self.steps = self.used_bytes = self.allocated_bytes = 0

    def start(self) -> None:
        self.steps = 0
        gc.collect()
        self.used_bytes = gc.mem_alloc()

    def note_step(self, started_us: "Any") -> None:
        step_us = ticks_diff(ticks_us(), started_us)
        if self.steps < MAX_TIMED_STEPS:
            self.steps_us[self.steps] = step_us
            self.steps += 1

    def weigh_heap(self) -> None:
        self.allocated_bytes = gc.mem_alloc() - self.used_bytes

    def figures(self) -> bytearray:
        """The FIGURES frame for the time since `start`."""
        figures = [self.allocated_bytes, gc.mem_free()]
        figures.extend(self.steps_us[: self.steps])
        halves = halfwords(2 * len(figures))
        for index, figure in enumerate(figures):
            halves[2 * index] = (figure >> WORD_BITS) & WORD_MASK
            halves[2 * index + 1] = figure & WORD_MASK
        frame = bytearray(OVERHEAD_BYTES + 2 * len(halves))
        seal(frame, CRC_TABLE, halves, FIGURES, len(halves))
        return frame
