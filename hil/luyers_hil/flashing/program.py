"""Reads what a MicroPython build for the RP2040 says about itself, from its bytes in flash."""

import re
import struct
from itertools import count, takewhile

from luyers_hil.flashing.uf2 import FLASH_START, PAGE_BYTES, Pages

# The Pico SDK records where a program ends: an integer entry, with Raspberry Pi's tag and this number.
_END_RECORD = re.compile(re.escape(struct.pack("<H2sI", 5, b"RP", 0x68F465DE)) + b"(....)", re.DOTALL)
_STRING_DATA_OFFSET = 12  # in a string object, after its type, hash and length


def whole_program(pages: Pages) -> bytes:
    """The bytes from the start of the flash to the first gap. Raises ValueError if the program goes on."""
    program = b"".join(pages[at] for at in takewhile(pages.__contains__, count(FLASH_START, PAGE_BYTES)))
    record = _END_RECORD.search(b"".join(page for _, page in sorted(pages.items())))
    end = int.from_bytes(record[1], "little") if record else max(pages) + PAGE_BYTES
    if FLASH_START + len(program) < end:
        raise ValueError("part of its program is missing")
    return program


def mpy_word(program: bytes, machine: str) -> int | None:
    """The value of `sys.implementation._mpy`. It is the small integer after `_machine` in that tuple."""
    for text in _addresses(program, machine.encode() + b"\0"):
        for pointer in _addresses(program, struct.pack("<I", text)):
            for field in _addresses(program, struct.pack("<I", pointer - _STRING_DATA_OFFSET)):
                at = field - FLASH_START + 4
                following = int.from_bytes(program[at : at + 4], "little")
                if following & 1:  # MicroPython's mark of a small integer
                    return following >> 1
    return None


def _addresses(program: bytes, wanted: bytes) -> list[int]:
    return [FLASH_START + match.start() for match in re.finditer(re.escape(wanted), program)]
