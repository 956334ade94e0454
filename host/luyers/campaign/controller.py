"""The controller of a campaign: what is sent to the workers, and how each keeps it open between runs."""

import atexit
from dataclasses import dataclass

from luyers.campaign.model import Campaign
from luyers.controllers import HANG_S
from luyers.controllers.baselines import BASELINES
from luyers.controllers.files import ControllerFile, read_controller
from luyers.controllers.targets import BASELINE_PREFIX, open_target
from luyers.errors import InputError
from luyers.files.spelling import suggestion
from luyers_hil.targets import Target

DEFAULT_TARGET = "cpython"
# Every worker needs one to itself, which rules out a board.
_NAMES = (DEFAULT_TARGET, "checked", "micropython", *(BASELINE_PREFIX + name for name in BASELINES))


@dataclass(frozen=True)
class SentController:
    """It holds the whole file, so a worker needs none, and an edit in mid-campaign changes nothing."""

    source: str | ControllerFile = DEFAULT_TARGET
    hang_s: float = HANG_S


_opened: dict[SentController, Target] = {}


def choose_controller(
    campaign: Campaign, target: str | None, hang_s: float
) -> tuple[Campaign, SentController]:
    """`target` takes the place of the campaign's own. The campaign comes back with the file's hash."""
    name = target or campaign.target or DEFAULT_TARGET
    file = read_controller(name)
    if not file and name not in _NAMES:
        raise InputError(
            f"{name}: a campaign cannot run on it; name a .py, .c or .fmu file, or {suggestion(name, _NAMES)}"
        )
    named = {
        "target": None if name == DEFAULT_TARGET else name,
        "target_sha256": file.sha256 if file else None,
    }
    return campaign.model_copy(update=named), SentController(file or name, hang_s)


def opened(controller: SentController) -> Target:
    """This process's own, which stays open until another is asked for."""
    if controller not in _opened:
        close_opened()
        _opened[controller] = open_target(controller.source, hang_s=controller.hang_s)
    return _opened[controller]


@atexit.register
def close_opened() -> None:
    while _opened:
        _opened.popitem()[1].close()
