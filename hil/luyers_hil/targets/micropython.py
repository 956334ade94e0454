"""The firmware on the real interpreter, MicroPython's Unix port, behind a pseudo-terminal."""

import os
import platform
import struct
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from luyers_hil.building.bundle import firmware_hash
from luyers_hil.building.inprocess import PACKAGE
from luyers_hil.building.shipping import shipped
from luyers_hil.errors import TargetError
from luyers_hil.extras import require_extra
from luyers_hil.targets.child import Child, ChildTarget

_START = """
import sys
sys.path[:] = [sys.argv[1]]
try:
    from luyers_fw.board.unix import run
    run(tuple(int(word) for word in sys.argv[2:]))
except Exception as error:
    sys.print_exception(error, sys.stderr)  # left alone, it would go down the serial link
"""
# The Unix port makes no machine code for 64-bit ARM, and refuses a viper function there.
_WITHOUT_EMITTER = ("arm64", "aarch64")


def _has_wheel() -> bool:
    return (sys.platform, platform.machine()) in (("linux", "x86_64"), ("darwin", "arm64"))


def unix_files() -> dict[str, str]:
    """The firmware for this machine's MicroPython."""
    bytecode = platform.machine() in _WITHOUT_EMITTER
    return shipped(f"{PACKAGE}.board.unix", None if bytecode else 8 * struct.calcsize("P"))


class MicroPythonTarget(ChildTarget):
    def __init__(self, files: dict[str, str] | None = None) -> None:
        """`files` are by default `unix_files()`."""
        if sys.platform == "win32" or not (_has_wheel() or find_spec("micropython_unix")):
            raise TargetError(
                "micropython: this target needs x86-64 Linux or Apple Silicon; use cpython or rp2040"
            )
        require_extra("micropython_unix", "micropython")
        with tempfile.TemporaryDirectory() as folder:  # the firmware is loaded once it has shaken hands
            for name, text in (files or unix_files()).items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_text(text, "utf-8")
            self._start(Path(folder))

    def _start(self, search_path: Path) -> None:
        import tty

        board_end, host_end = os.openpty()
        try:
            tty.setraw(host_end)
            os.set_blocking(board_end, False)
            arguments = ("-c", _START, str(search_path), *map(str, firmware_hash()))
            with os.fdopen(board_end, "rb", buffering=0):
                port = os.ttyname(host_end)
                child = Child("micropython_unix", *arguments, stdin=board_end, stdout=board_end)
            super().__init__("micropython", child, port)
        finally:
            os.close(host_end)
