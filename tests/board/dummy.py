"""A UF2 file with MicroPython's banner and no code, for where the real image is not to be had."""

import struct


def dummy_micropython(name="MicroPython v1.28.0", board="Pico", family=0xE48BFF56):
    banner = f"{name}; Raspberry Pi {board} with RP2040".encode()
    head = (0x0A324655, 0x9E5D5157, 0x2000, 0x10000000, 256, 0, 1, family)
    return struct.pack("<8I476sI", *head, banner, 0x0AB16F30)
