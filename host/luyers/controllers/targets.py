"""Opens any controller, from its name, its file or its object."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from luyers.controllers import HANG_S
from luyers.controllers.baselines import BASELINES
from luyers.controllers.files import ControllerFile, read_controller
from luyers.controllers.interface import Controller
from luyers.controllers.own import OwnTarget, Params, set_params
from luyers.errors import InputError
from luyers.files.spelling import suggestion
from luyers_hil import targets as firmware
from luyers_hil.errors import ControllerError
from luyers_hil.targets import Target

if TYPE_CHECKING:
    from typing_extensions import TypeIs

BASELINE_PREFIX = "baseline:"

Source = str | os.PathLike[str] | ControllerFile | Controller | type[Controller]


def open_target(
    name: Source,
    micropython_uf2: Path | None = None,
    *,
    any_firmware: bool = False,
    hang_s: float = HANG_S,
    params: Params | None = None,
) -> Target:
    """Start or find a controller: the firmware, a baseline, or your own. Close it, or use it in a `with`."""
    with ExitStack() as stack:
        target = stack.enter_context(_open(name, micropython_uf2, any_firmware, hang_s))
        set_params(target, params or {})
        stack.pop_all()
    return target


def _open(source: Source, micropython_uf2: Path | None, any_firmware: bool, hang_s: float) -> Target:
    if not 0 <= hang_s < math.inf:
        raise InputError(f"hang_s: {hang_s} is out of range; give a time in seconds, or 0 for no limit")
    if isinstance(source, str | os.PathLike):
        label = os.fspath(source)
        own = _baseline(label) or read_controller(label)
        if not own and Path(label).suffix and Path(label).is_file():
            raise InputError(f"{label}: the name of a controller's file must end in .py, .c or .fmu")
        if not own:
            return firmware.open_target(label, micropython_uf2, any_firmware)
        source = own
    elif isinstance(source, ControllerFile):
        label = source.name
    elif callable(getattr(source, "step", None)):
        label = (source if isinstance(source, type) else type(source)).__name__
    else:
        raise InputError(f"target: a {type(source).__name__} is not a controller; give it a method `step`")
    try:
        return _own_target(label, source, hang_s)
    except ControllerError as error:
        error.place = error.place or label
        raise


@contextmanager
def connect(
    target: Source | Target,
    micropython_uf2: Path | None = None,
    *,
    any_firmware: bool = False,
    hang_s: float = HANG_S,
    params: Params | None = None,
) -> Iterator[Target]:
    """Open a target, and close it after. One that is open already stays open, and gets its values back."""
    with ExitStack() as stack:
        if not is_open(target):
            target = stack.enter_context(_open(target, micropython_uf2, any_firmware, hang_s))
        if params:
            before = target.params if isinstance(target, OwnTarget) else {}
            set_params(target, {**before, **params})
            stack.callback(set_params, target, before)
        yield target


def is_open(target: Source | Target) -> "TypeIs[Target]":
    """By its methods, so that a user's wrapper around a target counts as one."""
    return hasattr(target, "exchange")


def _baseline(name: str) -> type[Controller] | None:
    if not name.startswith(BASELINE_PREFIX):
        return None
    known = {BASELINE_PREFIX + rule: baseline for rule, baseline in BASELINES.items()}
    if name not in known:
        raise InputError(f"{name}: there is no such baseline; {suggestion(name, known)}")
    return known[name]


def _own_target(label: str, source: ControllerFile | Controller | type[Controller], hang_s: float) -> Target:
    file = source if isinstance(source, ControllerFile) else None
    if file and file.path.suffix.lower() == ".c":
        from luyers.controllers.c.target import CTarget

        return CTarget(file, hang_s)
    from luyers.controllers.adapter import ControllerTarget

    if file and file.path.suffix.lower() == ".fmu":
        from luyers.controllers.fmu import FmuRunner

        return ControllerTarget(label, FmuRunner(file, hang_s), file.sha256)
    from luyers.controllers.python import PythonRunner

    return ControllerTarget(label, PythonRunner(source, hang_s), file.sha256 if file else None)
