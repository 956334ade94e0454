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
from luyers.scoring.tally import efficiency_of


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

    def save(self, scenario: Scenario, target: str, group: str) -> Path:
        stem = "-".join([*re.findall(r"\w+", Path(target).name[:60]), group, str(scenario.seed)])
        names = (f"{stem}{f'-{number}' if number > 1 else ''}.toml" for number in count(1))
        path = next(self.folder / name for name in names if not (self.folder / name).exists())
        with replacing(path) as draft:
            draft.write_text(dump_scenario(scenario), encoding="utf-8")
        return path


def as_evidence(judged: Judged) -> Scenario:
    """Its name says what went wrong. A stop that was only poor is left to run to its own end."""
    if not judged.broken:
        name = f"A stop with an efficiency of {efficiency_of(judged):.3f}"
        return judged.scenario.model_copy(update={"name": name, "duration_s": None})
    name = ". ".join(f"Promise {number}: {seen}" for number, seen in judged.broken.items())
    return judged.scenario.model_copy(update={"name": name})
