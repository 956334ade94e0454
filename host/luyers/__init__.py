"""Luyers' air brake in closed loop: a train simulator around the real firmware.

The names here are the public API. Each is imported when first used, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from luyers.controllers.interface import Commands as Commands
    from luyers.controllers.interface import Readings as Readings
    from luyers.controllers.interface import Train as Train
    from luyers.controllers.targets import open_target as open_target
    from luyers.errors import InputError as InputError
    from luyers.loop.result import Result as Result
    from luyers.loop.rig import Rig as Rig
    from luyers.loop.rig import run as run
    from luyers.readers.scenarios import dump_scenario as dump_scenario
    from luyers.readers.scenarios import load_scenario as load_scenario
    from luyers.readers.scenarios import parse_scenario as parse_scenario
    from luyers.readers.scenarios import revise as revise
    from luyers.scenario.model import Scenario as Scenario
    from luyers.scoring.api import score as score
    from luyers.verdict.summary import Summary as Summary
    from luyers_hil.errors import TargetError as TargetError

_MODULES = {
    "Commands": "luyers.controllers.interface",
    "InputError": "luyers.errors",
    "Readings": "luyers.controllers.interface",
    "Result": "luyers.loop.result",
    "Rig": "luyers.loop.rig",
    "Scenario": "luyers.scenario.model",
    "Summary": "luyers.verdict.summary",
    "TargetError": "luyers_hil.errors",
    "Train": "luyers.controllers.interface",
    "dump_scenario": "luyers.readers.scenarios",
    "load_scenario": "luyers.readers.scenarios",
    "open_target": "luyers.controllers.targets",
    "parse_scenario": "luyers.readers.scenarios",
    "revise": "luyers.readers.scenarios",
    "run": "luyers.loop.rig",
    "score": "luyers.scoring.api",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'luyers' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_MODULES[name]), name)
    return value


def __dir__() -> list[str]:
    return __all__
