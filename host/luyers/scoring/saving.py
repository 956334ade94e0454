"""Saves runs as scenarios, each time in a new folder, so that none that a user has edited is lost."""

import re
from contextlib import suppress
from itertools import count
from pathlib import Path

from luyers.errors import InputError
from luyers.files.outputs import replacing
from luyers.readers.scenarios import dump_scenario
from luyers.scenario.model import Scenario
from luyers.scoring.judging import Judged


class Shelf:
    """The next numbered folder inside `parent`. It is made at once, so that no work is done in vain."""

    def __init__(self, parent: Path) -> None:
        try:
            parent.mkdir(parents=True, exist_ok=True)
            taken = [int(path.name) for path in parent.iterdir() if path.name.isdecimal()]
            for number in count(max(taken, default=0) + 1):
                self.folder = parent / str(number)
                try:
                    self.folder.mkdir()
                except FileExistsError:  # another command took it first
                    continue
                return
        except OSError as error:
            raise InputError(
                f"{parent}: no stop can be saved there ({error.strerror}); name a folder with --save"
            ) from None

    def close(self) -> None:
        """A command that was interrupted leaves no empty folder."""
        with suppress(OSError):
            self.folder.rmdir()

    def save(self, judged: Judged, broken: dict[int, str], target: str, group: str) -> Path:
        scenario = as_evidence(judged, broken, target, group)
        stem = "-".join([*re.findall(r"\w+", Path(target).name[:60]), group, str(scenario.seed)])
        names = (f"{stem}{f'-{number}' if number > 1 else ''}.toml" for number in count(1))
        path = next(self.folder / name for name in names if not (self.folder / name).exists())
        with replacing(path) as draft:
            draft.write_text(dump_scenario(scenario), encoding="utf-8", errors="replace")
        return path


def as_evidence(judged: Judged, broken: dict[int, str], target: str, group: str) -> Scenario:
    """Its name stays true whichever controller runs it. A stop that was only poor runs to its own end."""
    scenario = judged.scenario
    if not broken:
        return scenario.model_copy(
            update={"name": f"Stop {scenario.seed} of the group {group}", "duration_s": None}
        )
    name = ". ".join(f"Promise {number}: {seen}" for number, seen in broken.items())
    return scenario.model_copy(update={"name": f"{name} (when {target} ran it)"})
