"""Knows the Pico 2 and its kin, so that their owners are told that the firmware cannot run on them."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from string import ascii_uppercase

CHIP = "RP2350"  # in MicroPython's name for the machine, and the name of the boot loader's drive
UNSUPPORTED = (
    f"a Pico 2 or another board with an {CHIP}, which is not supported; "
    "use a Pico, a Pico W or another board with an RP2040"
)
# Those of SparkFun's boards in MicroPython v1.28. The others have the Pico's.
USB_IDENTITIES = {(0x1B4F, product) for product in (0x0038, 0x0039, 0x0044, 0x0046, 0x0047)}
# The Pico SDK's absolute family, which leads such a file, and then those of its Arm and RISC-V cores.
UF2_FAMILIES = (0xE48BFF57, 0xE48BFF59, 0xE48BFF5A, 0xE48BFF5B)

_ROOT = Path("/")
# The last is there on Linux even if nothing has mounted the drive.
_DRIVE_FOLDERS = ("Volumes", "media", "media/*", "run/media/*", "dev/disk/by-label")


def is_drive(folder: Path) -> bool:
    """Whether it is the drive that such a board shows while it waits for an image."""
    try:
        return f"Board-ID: {CHIP}".encode() in (folder / "INFO_UF2.TXT").read_bytes()
    except OSError:
        return False


def drives() -> Iterator[Path]:
    if sys.platform == "win32":
        yield from filter(is_drive, (Path(f"{letter}:/") for letter in ascii_uppercase[2:]))
    for folder in _DRIVE_FOLDERS:
        with suppress(OSError):
            yield from (
                path for path in _ROOT.glob(f"{folder}/{CHIP}*") if is_drive(path) or path.is_symlink()
            )
