"""The firmware on the RP2040's own build of MicroPython, on an emulated chip."""

import os
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE

from luyers_hil.building.bundle import board_files
from luyers_hil.errors import TargetError
from luyers_hil.extras import require_extra
from luyers_hil.flashing.image import load_micropython
from luyers_hil.targets.child import Child, ChildTarget


def start_emulator(uf2: bytes) -> tuple[Child, str]:
    """The process, and the URL of the chip's serial port."""
    child = Child("luyers_hil.targets.emulator", stdin=PIPE, stdout=PIPE)
    try:
        assert child.process.stdin and child.process.stdout
        with suppress(OSError):  # it has ended, and says why below
            child.process.stdin.write(b"%d\n%b" % (len(uf2), uf2))
            child.process.stdin.flush()
        url = child.process.stdout.readline().decode().strip()
        if not url:
            raise TargetError(f"rp2040: the emulator did not start ({child.last_words()}); install it again")
    except BaseException:
        child.end()
        raise
    return child, url


class RP2040Target(ChildTarget):
    def __init__(self, micropython_uf2: Path | None = None, bytecode: bool = False) -> None:
        """`bytecode` runs the firmware with no machine code, as a baseline."""
        require_extra("rp2040py", "rp2040")
        micropython = load_micropython(micropython_uf2)
        super().__init__("rp2040", *start_emulator(micropython.with_files(board_files(bytecode))))

    def exchanges_us(self) -> list[int]:
        """The chip's time for each recent request, from its first byte on the bus to the answer's last."""
        process = self.child.process
        assert process.stdin and process.stdout
        try:
            os.write(process.stdin.fileno(), b"?")
        except OSError as error:
            raise self._lost(error) from error
        return [int(word) for word in process.stdout.readline().split()]
