"""The firmware on the real interpreter, MicroPython's Unix port, behind a pseudo-terminal."""

import os
import sys
from pathlib import Path

from luyers_hil.bundle import firmware_hash
from luyers_hil.errors import TargetError
from luyers_hil.inprocess import FIRMWARE_FOLDER
from luyers_hil.targets.child import Child, ChildTarget, require_extra

_START = """
import sys
sys.path[:] = [sys.argv[1]]
try:
    from luyers_fw.board.unix import run
    run(tuple(int(word) for word in sys.argv[2:]))
except Exception as error:
    sys.print_exception(error, sys.stderr)  # left alone, it would go down the serial link
"""


class MicroPythonTarget(ChildTarget):
    def __init__(self, firmware_folder: Path = FIRMWARE_FOLDER) -> None:
        if sys.platform == "win32":
            raise TargetError("micropython: this target needs Linux or macOS; use cpython or rp2040")
        require_extra("micropython_unix", "micropython")
        import tty

        board_end, host_end = os.openpty()
        try:
            tty.setraw(host_end)
            os.set_blocking(board_end, False)
            arguments = ("-c", _START, str(firmware_folder.parent), *map(str, firmware_hash()))
            with os.fdopen(board_end, "rb", buffering=0):
                port = os.ttyname(host_end)
                child = Child("micropython_unix", *arguments, stdin=board_end, stdout=board_end)
            super().__init__("micropython", child, port)
        finally:
            os.close(host_end)
