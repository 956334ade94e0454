"""Feeds the firmware's frame parser damaged frames, and fails if it takes one: `make fuzz`."""

import argparse
import sys
from array import array
from random import Random

from luyers_fw import protocol
from luyers_hil.frames.codec import Codec
from luyers_hil.link.wire import damage

KINDS = (protocol.SENSORS, protocol.TICK, protocol.CONFIGURE, protocol.HELLO)
COUNTS = (1, 9, 27, 207, protocol.MAX_WORDS)
DAMAGES_A_FRAME = 100


def fuzz(frames: int, seed: int) -> tuple[int, int]:
    """How many damaged frames were taken, and how many sound ones after them were missed."""
    chance, sender, parser = Random(seed), Codec(compiled=True), Codec(compiled=True)
    marker = (protocol.TICK, array("h", [1]))
    marker_frame = sender.encode(*marker)
    taken = missed = 0
    for _ in range(frames // DAMAGES_A_FRAME):
        words = chance.choices(range(protocol.WORD_MASK + 1), k=chance.choice(COUNTS))
        sent = (chance.choice(KINDS), array("h", words))
        frame = sender.encode(*sent)
        for _ in range(DAMAGES_A_FRAME):
            data = damage(frame, chance)
            if chance.random() < 0.3:
                data = damage(data, chance)
            found = [(kind, parser.words[:count]) for kind, count in parser.decode(data + marker_frame)]
            missed += found[-1:] != [marker]
            # Bytes added before or after a frame leave it whole.
            taken += any(other != sent for other in found[:-1])
    return taken, missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=10_000_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    taken, missed = fuzz(options.frames, options.seed)
    print(f"{options.frames:,} damaged frames: {taken} taken, and {missed} sound frames missed after them")
    sys.exit(bool(taken or missed))


if __name__ == "__main__":
    main()
