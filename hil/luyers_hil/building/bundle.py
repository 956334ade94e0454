"""The firmware as a board holds it: its files, precompiled, and the hash that names them."""

import hashlib
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from luyers_fw.protocol import HASH_WORDS, WORD_MASK
from luyers_hil.building.inprocess import FIRMWARE_FOLDER, PACKAGE
from luyers_hil.errors import TargetError

MAIN = "main.py"
STAMP = f"{PACKAGE}/hash.txt"
MPY_FORMAT = (6, 3)  # of the machine code that mpy-cross makes
MPY_FORMAT_NAME = ".".join(map(str, MPY_FORMAT))
OLDEST_MICROPYTHON = (1, 28)  # the only one tried; before 2025 a Timer could not be a hard interrupt

_POINTER_BITS = 32
_NOT_FOR_A_PICO = f"{PACKAGE}/board/unix.py"


def loads_firmware(mpy: int) -> bool:
    """Whether a MicroPython with this `sys.implementation._mpy` takes our files, machine code included."""
    return (mpy & 0xFF, mpy >> 8 & 0x3) == MPY_FORMAT and mpy >> 10 & 0xF != 0


@cache
def sources() -> dict[str, str]:
    """The text of each file, by its path on a board."""
    packaged = Path(__file__).parents[1] / "board_main.py"
    checkout = FIRMWARE_FOLDER.with_name(MAIN)
    found = {path.relative_to(FIRMWARE_FOLDER).as_posix(): path for path in FIRMWARE_FOLDER.rglob("*.py")}
    paths = {f"{PACKAGE}/{name}": found[name] for name in sorted(found)}
    paths[MAIN] = packaged if packaged.exists() else checkout
    return {name: path.read_text("utf-8") for name, path in paths.items() if name != _NOT_FOR_A_PICO}


def firmware_hash() -> tuple[int, ...]:
    """The words that a board with these sources gives in its handshake."""
    digest = hashlib.sha256("".join(f"{name}\0{text}\0" for name, text in sources().items()).encode())
    return tuple(
        int.from_bytes(digest.digest()[2 * word : 2 * word + 2]) & WORD_MASK for word in range(HASH_WORDS)
    )


@cache
def board_files(bytecode: bool = False) -> dict[str, bytes]:
    """The contents of each file, by its path on a board. `bytecode` leaves out all machine code."""
    from luyers_hil.building.shipping import shipped

    texts = shipped(f"{PACKAGE}.board.pico", None if bytecode else _POINTER_BITS)
    files = {name.removesuffix(".py") + ".mpy": _precompile(name, text) for name, text in texts.items()}
    files[STAMP] = " ".join(map(str, firmware_hash())).encode()
    files[MAIN] = sources()[MAIN].encode()
    return files


def _precompile(name: str, text: str) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "source.py")
        source.write_text(text, "utf-8")
        process = mpy_cross.run("-march=armv6m", "-s", name, str(source), stderr=subprocess.PIPE, text=True)
        complaint = " ".join(process.communicate()[1].split())
        if process.returncode:
            raise TargetError(f"{name}: mpy-cross refused it ({complaint}); fix the firmware")
        return source.with_suffix(".mpy").read_bytes()
