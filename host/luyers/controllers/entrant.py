"""A controller as it is sent to other processes, each of which keeps it open from run to run."""

import atexit
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

from luyers.controllers import HANG_S
from luyers.controllers.files import ControllerFile
from luyers.controllers.own import Params, set_params, share_params
from luyers.controllers.targets import open_target
from luyers_hil.targets import Target


@dataclass(frozen=True)
class Entrant:
    """How to open a controller. A file is read once, so an edit made meanwhile cannot reach some workers."""

    source: str | ControllerFile = "cpython"
    micropython_uf2: Path | None = None
    any_firmware: bool = False
    hang_s: float = HANG_S
    params: Params = field(default_factory=dict, hash=False)

    def open(self) -> Target:
        return open_target(
            self.source,
            self.micropython_uf2,
            any_firmware=self.any_firmware,
            hang_s=self.hang_s,
            params=self.params,
        )


def open_all(stack: ExitStack, entrants: Sequence[Entrant], params: Params) -> list[tuple[Entrant, Target]]:
    """Each gets those of the parameters that it has. They stay open as long as `stack`."""
    targets = [stack.enter_context(entrant.open()) for entrant in entrants]
    shares = zip(entrants, share_params(targets, params), targets, strict=True)
    return [(replace(entrant, params=share), target) for entrant, share, target in shares]


_opened: dict[Entrant, Target] = {}


def opened(entrant: Entrant) -> Target:
    """This process's own, which stays open until another is asked for. Other parameters need no other."""
    controller = replace(entrant, params={})
    if controller not in _opened:
        close_opened()
        _opened[controller] = controller.open()
    set_params(_opened[controller], entrant.params)
    return _opened[controller]


@atexit.register
def close_opened() -> None:
    while _opened:
        _opened.popitem()[1].close()
