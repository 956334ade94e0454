"""Says why bytes from a controller made no sound frame, for someone who is writing its firmware."""

import re
from array import array
from dataclasses import dataclass

from luyers_fw.protocol import MAX_WORDS
from luyers_fw.wire.framing import OVERHEAD_BYTES
from luyers_hil.frames.codec import Codec, decode, shown

# A kind, and at least the two bytes of a length. Text that the firmware prints has no such run.
_FRAME = re.compile(rb"[\x00-\x7f][\x80-\xff]{2,}")
_CRC_BYTES = 4


@dataclass(frozen=True)
class Dropped:
    reason: str
    frame: bytes
    unfinished: bool = False  # more bytes might yet make it whole

    def __str__(self) -> str:
        return f"{self.reason}: {shown(self.frame)}"


def wrong_kind(frame: bytes | bytearray, wanted: int) -> Dropped:
    reason = f"a frame was dropped for its kind, {chr(frame[0])!r} where {chr(wanted)!r} is due"
    return Dropped(reason, bytes(frame))


def why_dropped(heard: bytes | bytearray, wanted_kind: int) -> Dropped | None:
    """Of the last frame that is wrong, preferring one that is whole. None if no frame is wrong."""
    frames = _FRAME.findall(bytes(heard))
    if not frames and heard.strip(b"\0"):
        return Dropped("it sent bytes that are no frame", bytes(heard), unfinished=True)
    wrong = [dropped for frame in reversed(frames) if (dropped := _judge(frame, wanted_kind))]
    return min(wrong, key=lambda dropped: dropped.unfinished, default=None)


def count_wrong(heard: bytes | bytearray, kind: int) -> int:
    """How many frames of a kind have come that are wrong, whatever may follow them."""
    judged = (_judge(frame, kind) for frame in _FRAME.findall(bytes(heard)) if frame[0] == kind)
    return sum(not dropped.unfinished for dropped in judged if dropped)


def _judge(frame: bytes, wanted_kind: int) -> Dropped | None:
    count, *words = [
        (high & 0x7F) << 7 | low & 0x7F for high, low in zip(frame[1::2], frame[2::2], strict=False)
    ]
    due_bytes = OVERHEAD_BYTES + 2 * count
    if decode(frame):
        return None
    if not chr(frame[0]).isalpha():
        return wrong_kind(frame, wanted_kind)
    if not 1 <= count <= MAX_WORDS:
        return Dropped(f"a frame was dropped for its length, {count} words, not 1 to {MAX_WORDS}", frame)
    if len(frame) != due_bytes:
        reason = (
            f"a frame was dropped for its length, {len(frame)} bytes where {count} words take {due_bytes}"
        )
        return Dropped(reason, frame, unfinished=len(frame) < due_bytes)
    checksum = Codec().encode(frame[0], array("h", words[:count]))[-_CRC_BYTES:]
    return Dropped(f"a frame was dropped for its checksum, which should be {checksum.hex(' ')}", frame)
