"""Reads and writes UF2 files for the RP2040, as flash pages by their address."""

import struct

from luyers_hil.targets import rp2350

RP2040_FAMILY = 0xE48BFF56
FLASH_START = 0x1000_0000
FLASH_BYTES = 2 * 1024 * 1024
PAGE_BYTES = 256
SECTOR_BYTES = 4096
ERASED_PAGE = b"\xff" * PAGE_BYTES

Pages = dict[int, bytes]

_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_HAS_FAMILY = 0x2000


def read_uf2(data: bytes) -> Pages:
    """Raises ValueError, with the cause, unless it is whole and for the RP2040."""
    if not data.startswith(struct.pack("<2I", *_MAGIC[:2])):
        raise ValueError("it is not a UF2 file")
    if len(data) % _BLOCK.size:
        raise ValueError("it is cut short")
    pages, numbers = {}, set()
    for first, second, flags, address, size, number, count, family, payload, last in _BLOCK.iter_unpack(data):
        if flags & _HAS_FAMILY and family in rp2350.UF2_FAMILIES:
            raise ValueError(f"it is for {rp2350.UNSUPPORTED}")
        if not flags & _HAS_FAMILY or family != RP2040_FAMILY:
            raise ValueError("it is for another chip than the RP2040")
        if count > len(data) // _BLOCK.size:
            raise ValueError("it is cut short")
        in_flash = FLASH_START <= address < FLASH_START + FLASH_BYTES and address % PAGE_BYTES == 0
        if (first, second, last) != _MAGIC or size != PAGE_BYTES or not in_flash:
            raise ValueError("it is damaged")
        pages[address] = payload[:PAGE_BYTES]
        numbers.add(number)
    if not numbers.issuperset(range(count)):
        raise ValueError("some of its blocks are missing")
    return pages


def write_uf2(pages: Pages) -> bytes:
    """The boot ROM works out what to erase from the blocks' numbers: so one sequence, and whole sectors."""
    sectors = sorted({address - address % SECTOR_BYTES for address in pages})
    addresses = [sector + offset for sector in sectors for offset in range(0, SECTOR_BYTES, PAGE_BYTES)]
    first, second, last = _MAGIC
    return b"".join(
        _BLOCK.pack(
            *(first, second, _HAS_FAMILY, address, PAGE_BYTES, number, len(addresses), RP2040_FAMILY),
            *(pages.get(address, ERASED_PAGE), last),
        )
        for number, address in enumerate(addresses)
    )
