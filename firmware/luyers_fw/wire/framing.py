"""Turns words into bytes and back: kind, length, words, CRC-24.

Each word is two bytes of seven bits with the top bit set, the high part first. Only a frame's kind has
its top bit clear, so a reader finds its place at the next frame and Ctrl-C never appears on the wire.
A frame's length is always odd, so it is never the 64 bytes on which USB writes can stall.
"""

from ..protocol import MAX_WORDS
from ..shim import halfwords, ptr8, ptr16, ptr32, stage, words

IDLE = 0x00  # ends any open frame
OVERHEAD_BYTES = 7
SHORTEST_FRAME_BYTES = OVERHEAD_BYTES + 2
LONGEST_FRAME_BYTES = OVERHEAD_BYTES + 2 * MAX_WORDS

_FIRST_KIND = 0x41
_CRC_BYTES = 4
_CRC_START = 0xB704CE  # CRC-24/OPENPGP
_CRC_POLYNOMIAL = 0x1864CFB

# The reader's state is a buffer and not a record, since the host compiles `scan` and `seal` as they stand.
_STATE_WORDS = 9
(
    KIND,  # of the frame just completed, else 0
    COUNT,  # of its words
    WANTED,  # bytes that can be awaited without passing the end of the next whole frame
    READ_TO,  # the byte at which the last scan stopped
    _OPEN_KIND,
    _BYTES,  # taken since the kind
    _CRC,
    _CRC_END,  # the checksum starts after this many bytes
    _WORD,  # the last 28 bits taken
) = range(_STATE_WORDS)


def _crc_table() -> ptr32:
    table = words(256)
    for byte in range(256):
        crc = byte << 16
        for _ in range(8):
            crc = (crc << 1) ^ (_CRC_POLYNOMIAL if crc & 0x800000 else 0)
        table[byte] = crc
    return table


CRC_TABLE = _crc_table()


@stage
def seal(frame: ptr8, table: ptr32, source: ptr16, kind: int, count: int) -> int:
    """Write a frame of `count` words from `source`. Returns its length in bytes."""
    frame[0] = kind
    end = 1
    index = 0
    word = count
    crc = ((_CRC_START & 0xFFFF) << 8) ^ table[(_CRC_START >> 16) ^ kind]
    while True:
        frame[end] = high = 0x80 | (word >> 7)
        frame[end + 1] = low = 0x80 | (word & 0x7F)
        end += 2
        crc = ((crc & 0xFFFF) << 8) ^ table[(crc >> 16) ^ high]
        crc = ((crc & 0xFFFF) << 8) ^ table[(crc >> 16) ^ low]
        if index == count:
            break
        word = source[index]
        index += 1
    frame[end] = 0x80 | (crc >> 21)
    frame[end + 1] = 0x80 | ((crc >> 14) & 0x7F)
    frame[end + 2] = 0x80 | ((crc >> 7) & 0x7F)
    frame[end + 3] = 0x80 | (crc & 0x7F)
    return end + _CRC_BYTES


@stage
def scan(data: ptr8, table: ptr32, found: ptr16, state: ptr32, start: int, end: int) -> int:
    """Read words into `found` until a sound frame ends or the data does. Returns where it stopped."""
    kind = state[_OPEN_KIND]
    taken = state[_BYTES]
    crc = state[_CRC]
    crc_end = state[_CRC_END]
    word = state[_WORD]
    state[KIND] = 0
    while start < end:
        byte = data[start]
        start += 1
        if byte < 0x80:
            kind = byte if byte >= _FIRST_KIND else 0
            taken = 0
            crc_end = 2
            crc = ((_CRC_START & 0xFFFF) << 8) ^ table[(_CRC_START >> 16) ^ byte]
        elif kind:
            taken += 1
            word = ((word & 0x1FFFFF) << 7) | (byte & 0x7F)
            if taken <= crc_end:
                crc = ((crc & 0xFFFF) << 8) ^ table[(crc >> 16) ^ byte]
                if taken > 2:
                    found[(taken - 3) >> 1] = word & 0x3FFF
                elif taken == 2:
                    count = word & 0x3FFF
                    state[COUNT] = count
                    crc_end = 2 + 2 * count
                    if count == 0 or count > MAX_WORDS:
                        kind = 0
                if kind and not taken & 1:
                    # Most bytes go this way, a word at a time, at half the cost.
                    index = (taken >> 1) - 1
                    last = (crc_end if crc_end < taken + end - start else taken + end - start) >> 1
                    last -= 1
                    while index < last:
                        high = data[start]
                        low = data[start + 1]
                        if high & low < 0x80:
                            break
                        start += 2
                        crc = ((crc & 0xFFFF) << 8) ^ table[(crc >> 16) ^ high]
                        crc = ((crc & 0xFFFF) << 8) ^ table[(crc >> 16) ^ low]
                        found[index] = ((high - 0x80) << 7) + low - 0x80
                        index += 1
                    taken = 2 * index + 2
            elif taken == crc_end + _CRC_BYTES:
                if word == crc:
                    state[KIND] = kind
                    end = start
                kind = 0
    state[_OPEN_KIND] = kind
    state[_BYTES] = taken
    state[_CRC] = crc
    state[_CRC_END] = crc_end
    state[_WORD] = word
    state[WANTED] = crc_end + _CRC_BYTES - taken if kind else SHORTEST_FRAME_BYTES
    state[READ_TO] = start
    return start


class Reader:
    """The buffers for `scan`. A frame's words hold until the next scan, which may fill them with anything."""

    def __init__(self) -> None:
        self.words = halfwords(MAX_WORDS)
        self.state = words(_STATE_WORDS)
        self.state[WANTED] = SHORTEST_FRAME_BYTES
