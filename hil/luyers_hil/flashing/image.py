"""MicroPython and the firmware in one UF2 file."""

import os
import re
import urllib.request
from collections.abc import Mapping
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path, PurePosixPath

from littlefs import LittleFS
from platformdirs import user_cache_path

from luyers_hil.building.bundle import MPY_FORMAT_NAME, OLDEST_MICROPYTHON, loads_firmware
from luyers_hil.errors import TargetError
from luyers_hil.flashing.program import mpy_word, whole_program
from luyers_hil.flashing.uf2 import (
    ERASED_PAGE,
    FLASH_BYTES,
    FLASH_START,
    PAGE_BYTES,
    SECTOR_BYTES,
    Pages,
    read_uf2,
    write_uf2,
)

IMAGE_VARIABLE = "LUYERS_MICROPYTHON_UF2"
OFFICIAL_URL = "https://micropython.org/resources/firmware/RPI_PICO-20260406-v1.28.0.uf2"
# The filesystem runs from here to the end of the flash.
FILESYSTEM_STARTS = {"Raspberry Pi Pico": 0x100A_0000, "Raspberry Pi Pico W": 0x1012_C000}

_NEWEST_KNOWN = (1, 29)  # up to here the .mpy format is known, should an image not show its own
_DOWNLOAD_TIMEOUT_S = 20
_LONGEST_UF2_BYTES = 2 * FLASH_BYTES
_LITTLEFS_2_0 = 0x0002_0000  # every MicroPython mounts it, and one that cannot mount formats in silence
_MEND = f"name the file from {OFFICIAL_URL} with --micropython-uf2 or {IMAGE_VARIABLE}"


@dataclass(frozen=True)
class MicroPython:
    """An image of the interpreter, with no files."""

    board: str
    version: str
    pages: Pages

    def with_files(self, files: Mapping[str, bytes]) -> bytes:
        """A UF2 file that installs the interpreter, and replaces a board's filesystem by one with `files`."""
        start = FILESYSTEM_STARTS[self.board]
        disk = _filesystem(files, (FLASH_START + FLASH_BYTES - start) // SECTOR_BYTES)
        pages = {start + at: disk[at : at + PAGE_BYTES] for at in range(0, len(disk), PAGE_BYTES)}
        # Both copies of the root are written, since littlefs would trust a newer one left on the board.
        needed = {
            address: page
            for address, page in pages.items()
            if page != ERASED_PAGE or address < start + 2 * SECTOR_BYTES
        }
        return write_uf2(self.pages | needed)


def load_micropython(path: Path | None = None) -> MicroPython:
    """The image at `path`, or else the one in the environment, or else the official one."""
    path = path or Path(os.environ.get(IMAGE_VARIABLE) or _official_image())
    try:
        with path.open("rb") as file:
            return _parse(file.read(_LONGEST_UF2_BYTES))
    except OSError as error:
        raise TargetError(
            f"{path}: the MicroPython image cannot be read ({error.strerror}); {_MEND}"
        ) from error
    except ValueError as error:
        raise TargetError(f"{path}: wrong image, as {error}; {_MEND}") from error


def _parse(data: bytes) -> MicroPython:
    pages = read_uf2(data)
    program = whole_program(pages)
    banner = re.search(rb"MicroPython (v(\d+)\.(\d+)\.\d+)", program)
    if not banner:
        raise ValueError("it is not MicroPython")
    version, release = banner[1].decode(), (int(banner[2]), int(banner[3]))
    if release < OLDEST_MICROPYTHON:
        raise ValueError(f"MicroPython {version} is too old for the firmware")
    board = next((name for name in FILESYSTEM_STARTS if f"{name} with RP2040".encode() in program), None)
    if board is None:
        raise ValueError("it is for another board than the Pico or the Pico W")
    mpy = mpy_word(program, f"{board} with RP2040")
    if not (release <= _NEWEST_KNOWN if mpy is None else loads_firmware(mpy)):
        raise ValueError(f"MicroPython {version} does not load .mpy files of format {MPY_FORMAT_NAME}")
    return MicroPython(
        board, version, {at: page for at, page in pages.items() if at < FILESYSTEM_STARTS[board]}
    )


def _official_image() -> Path:
    """Downloads it once. Only a sound image is kept."""
    path = user_cache_path("luyers") / PurePosixPath(OFFICIAL_URL).name
    if path.exists():
        return path
    draft = path.with_suffix(f".{os.getpid()}.part")
    try:
        with urllib.request.urlopen(OFFICIAL_URL, timeout=_DOWNLOAD_TIMEOUT_S) as response:
            data = response.read(_LONGEST_UF2_BYTES)
        _parse(data)
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, HTTPException, ValueError) as error:
        raise TargetError(f"the MicroPython image could not be downloaded ({error}); {_MEND}") from error
    return path


def _filesystem(files: Mapping[str, bytes], blocks: int) -> bytes:
    disk = LittleFS(
        block_size=SECTOR_BYTES, block_count=blocks, prog_size=PAGE_BYTES, disk_version=_LITTLEFS_2_0
    )
    for name, contents in files.items():
        if folder := name.rpartition("/")[0]:
            disk.makedirs(folder, exist_ok=True)
        with disk.open(name, "wb") as file:
            file.write(contents)
    disk.unmount()
    return bytes(disk.context.buffer)
