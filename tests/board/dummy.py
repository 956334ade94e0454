"""A UF2 file with MicroPython's banner and no code, for where the real image is not to be had."""

import struct


def uf2_of(pages):
    """A file with these pages of flash, by their number."""
    return b"".join(
        struct.pack(
            "<8I476sI",
            *(0x0A324655, 0x9E5D5157, 0x2000, 0x10000000 + 256 * page, 256, block, len(pages), 0xE48BFF56),
            *(data, 0x0AB16F30),
        )
        for block, (page, data) in enumerate(pages.items())
    )


def dummy_pages(mpy=0x1306):
    """Four pages that name their end as the Pico SDK does, and hold a `sys.implementation`."""
    machine = struct.pack("<4I", 0, 0, 29, 0x10000000 + 21)  # a string: its type, hash, length and text
    implementation = struct.pack("<2I", 0x10000100, mpy << 1 | 1)
    end = struct.pack("<H2s2I", 5, b"RP", 0x68F465DE, 0x10000400)
    return {
        0: b"MicroPython v1.28.0; Raspberry Pi Pico with RP2040",
        1: machine + implementation + end,
        2: b"",
        3: b"",
    }


def dummy_micropython(name="MicroPython v1.28.0", board="Pico", family=0xE48BFF56):
    banner = f"{name}; Raspberry Pi {board} with RP2040".encode()
    head = (0x0A324655, 0x9E5D5157, 0x2000, 0x10000000, 256, 0, 1, family)
    return struct.pack("<8I476sI", *head, banner, 0x0AB16F30)


# The files that version 1.0.0 put on a board. Only main.py has its true contents.
_MODULES = """__init__ adaptive agreement board board_handle board_panel board_pico board_protocol board_repl
board_wiring brake controller faults framing friction load_valve magnets monitor protocol regulator sensors
shim slide speed supervisor tables train"""
FIRST_RELEASE = {f"luyers_fw/{name}.mpy": b"old" for name in _MODULES.split()} | {
    "luyers_fw/hash.txt": b"1 2 3 4",
    "main.py": b'"""Starts the board."""\n\nfrom luyers_fw.board_pico import run\n\nrun()\n',
}
