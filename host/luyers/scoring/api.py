"""`luyers.score`, which is the command `luyers score` for a program or a test."""

import os
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from luyers.controllers import HANG_S
from luyers.controllers.entrant import Entrant
from luyers.controllers.files import read_controller
from luyers.controllers.own import Params
from luyers.controllers.targets import Source, connect
from luyers.errors import InputError
from luyers.scoring.saving import Shelf
from luyers.scoring.scorecard import Score
from luyers.scoring.suite import choose_suite
from luyers.scoring.workers import Workers
from luyers_hil.targets import Target


def score(
    target: Source | Target = "cpython",
    *,
    stops: int | None = None,
    seed: int = 0,
    groups: Iterable[str] | str | None = None,
    quick: bool = False,
    params: Params | None = None,
    save: str | os.PathLike[str] | None = None,
    workers: int = 1,
    micropython_uf2: Path | None = None,
    any_firmware: bool = False,
    hang_s: float = HANG_S,
) -> dict[str, Any]:
    """Score a controller, and return what `luyers score --json` prints.

    No stop is saved unless `save` names a folder. Only a target that is given by its name can use several
    workers. If the controller fails in most runs, this raises `TargetError`.
    """
    suite = choose_suite(seed, stops, groups, quick)
    if type(workers) is not int or workers < 1:
        raise InputError(f"workers: {workers!r} is out of range; use a whole number from 1")
    entrant = None
    with ExitStack() as stack:
        if isinstance(target, str | os.PathLike):
            name = os.fspath(target)
            entrant = Entrant(
                read_controller(name) or name, micropython_uf2, any_firmware, hang_s, params or {}
            )
        controller = stack.enter_context(
            entrant.open() if entrant else connect(target, hang_s=hang_s, params=params)
        )
        shelf = None if save is None else stack.enter_context(closing(Shelf(Path(save))))
        result = Score(controller, suite, shelf)
        result.run(entrant, stack.enter_context(Workers(workers)))
    if result.given_up and (failure := result.failure()):
        raise failure
    return result.as_dict()
