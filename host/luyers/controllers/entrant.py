"""A controller as it is sent to other processes, each of which keeps it open from run to run."""

import atexit
from dataclasses import dataclass
from pathlib import Path

from luyers.controllers import HANG_S
from luyers.controllers.files import ControllerFile
from luyers.controllers.targets import open_target
from luyers_hil.targets import Target


@dataclass(frozen=True)
class Entrant:
    """How to open a controller. A file is read once, so an edit made meanwhile cannot reach some workers."""

    source: str | ControllerFile = "cpython"
    micropython_uf2: Path | None = None
    any_firmware: bool = False
    hang_s: float = HANG_S

    def open(self) -> Target:
        return open_target(
            self.source, self.micropython_uf2, any_firmware=self.any_firmware, hang_s=self.hang_s
        )


_opened: dict[Entrant, Target] = {}


def opened(entrant: Entrant) -> Target:
    """This process's own, which stays open until another is asked for."""
    if entrant not in _opened:
        close_opened()
        _opened[entrant] = entrant.open()
    return _opened[entrant]


@atexit.register
def close_opened() -> None:
    while _opened:
        _opened.popitem()[1].close()
