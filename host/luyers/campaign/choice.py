"""Chooses the controller of a campaign."""

from luyers.campaign.model import Campaign
from luyers.controllers.baselines import BASELINES
from luyers.controllers.entrant import Entrant
from luyers.controllers.files import read_controller
from luyers.controllers.targets import BASELINE_PREFIX
from luyers.errors import InputError

DEFAULT_TARGET = "cpython"
# Every worker needs one to itself, which rules out a board.
_NAMES = (DEFAULT_TARGET, "checked", "micropython", *(BASELINE_PREFIX + name for name in BASELINES))


def choose_controller(campaign: Campaign, target: str | None, hang_s: float) -> tuple[Campaign, Entrant]:
    """`target` takes the place of the campaign's own. The campaign comes back with the file's hash."""
    name = target or campaign.target or DEFAULT_TARGET
    file = read_controller(name)
    if not file and name not in _NAMES:
        raise InputError(
            f"{name}: a campaign cannot run on it; name a .py, .c or .fmu file, or one of "
            + ", ".join(_NAMES)
        )
    named = {
        "target": None if name == DEFAULT_TARGET else name,
        "target_sha256": file.sha256 if file else None,
    }
    return campaign.model_copy(update=named), Entrant(file or name, hang_s=hang_s)
