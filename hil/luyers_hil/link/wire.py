"""One direction of the link, with the faults that can be put on it."""

import random
from collections import deque
from dataclasses import dataclass

CTRL_C = 0x03


@dataclass(frozen=True)
class LinkFault:
    """`kind` is a scenario's name for it. `rate` is the share of frames hit."""

    kind: str
    rate: float = 1.0
    delay_periods: int = 0


class Wire:
    """Carries a frame a period. The same seed gives the same damage."""

    def __init__(self, seed: str) -> None:
        self.faults: list[LinkFault] = []
        self._random = random.Random(seed)
        self._period = 0
        self._under_way: deque[tuple[int, bytearray]] = deque()
        self._overtaken = bytearray()

    @property
    def is_clear(self) -> bool:
        """It has no fault, and holds nothing back from an earlier one."""
        return not (self.faults or self._under_way or self._overtaken)

    def carry(self, frame: bytearray) -> bytearray:
        """What comes out at the far end in this period: `frame` itself if nothing touched it."""
        if self.is_clear:
            return frame
        self._period += 1
        data, overtaken, self._overtaken = bytearray(frame), self._overtaken, bytearray()
        delay_periods = 0
        for fault in self.faults:
            if fault.kind == "frames_delayed":
                delay_periods += fault.delay_periods
            elif fault.kind == "link_cut":
                self._under_way.clear()
                return bytearray()
            elif self._random.random() >= fault.rate:
                continue
            elif fault.kind == "link_noise":
                data = damage(data, self._random)
            elif fault.kind == "frames_duplicated":
                data *= 2
            elif fault.kind == "frames_dropped":
                data = bytearray()
            elif not overtaken:
                data, self._overtaken = self._overtaken, data
        self._under_way.append((self._period + delay_periods, data + overtaken))
        arrived = bytearray()
        while self._under_way and self._under_way[0][0] <= self._period:
            arrived += self._under_way.popleft()[1]
        return arrived


def damage(frame: bytearray, chance: random.Random) -> bytearray:
    """Flip bits in a frame, or overwrite, add or lose a few bytes.

    Ctrl-C is left out: to a board it is no noise but the user's order to stop, which ends the run.
    """
    data = bytearray(frame)
    if not data:
        return data
    at, count = chance.randrange(len(data)), chance.randint(1, 8)
    match chance.randrange(4):
        case 0:
            for bit in chance.sample(range(8 * len(data)), count):
                data[bit // 8] ^= 1 << bit % 8
        case 1:
            data[at : at + count] = chance.randbytes(count)
        case 2:
            data[at:at] = chance.randbytes(count)
        case _:
            del data[at : at + count]
    return data.replace(bytes([CTRL_C]), b"\0")
