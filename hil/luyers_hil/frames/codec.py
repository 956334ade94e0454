"""Frames on the host's side, made and read by the firmware's own code."""

from array import array
from collections.abc import Iterator, Sequence

from luyers_fw.protocol import MAX_WORDS, WORD_MASK
from luyers_fw.wire.framing import COUNT, CRC_TABLE, IDLE, KIND, LONGEST_FRAME_BYTES, Reader, scan, seal

# Ends any half frame, however long, on which the controller may be waiting.
FLUSH = bytes([IDLE]) * LONGEST_FRAME_BYTES
_SHOWN_END_BYTES = 16


class Codec:
    """One end of a link. `compiled` costs half a second at first and makes each frame far quicker."""

    def __init__(self, compiled: bool = False) -> None:
        self._scan, self._seal = scan, seal
        if compiled:
            from luyers_hil.building.inprocess import compiled_framing

            framing = compiled_framing()
            self._scan, self._seal = framing.scan, framing.seal
        self._reader = Reader()
        self._frame = bytearray(LONGEST_FRAME_BYTES)
        self.words = self._reader.words
        if compiled:  # its code is loaded now, and not in the first period of a run
            list(self.decode(self.encode(IDLE, self.words[:1])))

    def encode(self, kind: int, words: "array[int]") -> bytearray:
        return self._frame[: self._seal(self._frame, CRC_TABLE, words, kind, len(words))]

    def decode(self, data: bytearray) -> Iterator[tuple[int, int]]:
        """The kind and word count of each sound frame. Its words stay in `words` until the next."""
        state = self._reader.state
        start, end = 0, len(data)
        while start < end:
            start = self._scan(data, CRC_TABLE, self.words, state, start, end)
            if state[KIND]:
                yield state[KIND], state[COUNT]


def shown(data: bytes | bytearray) -> str:
    """Bytes for a message, with the middle of a long frame left out."""
    if len(data) <= 2 * _SHOWN_END_BYTES:
        return data.hex(" ")
    return f"{data[:_SHOWN_END_BYTES].hex(' ')} ... {data[-_SHOWN_END_BYTES:].hex(' ')} ({len(data)} bytes)"


def encode(kind: int, words: Sequence[int]) -> bytearray:
    """One frame."""
    if not 1 <= len(words) <= MAX_WORDS or not all(0 <= word <= WORD_MASK for word in words):
        raise ValueError(f"a frame holds 1 to {MAX_WORDS} words, each from 0 to {WORD_MASK}")
    return Codec().encode(kind, array("h", words))


def decode(data: bytes | bytearray) -> list[tuple[int, list[int]]]:
    """The kind and the words of every sound frame in `data`."""
    codec = Codec()
    return [(kind, codec.words[:count].tolist()) for kind, count in codec.decode(bytearray(data))]
