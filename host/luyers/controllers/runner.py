"""What runs a user's code, whatever it is written in, and how it says that the code has failed."""

from abc import ABC, abstractmethod
from pathlib import Path

from luyers.controllers.interface import Commands, Readings, Train


class Failure(Exception):
    """A controller has gone wrong. `place` is its file and line, where they are known."""

    def __init__(self, cause: str, place: str | None = None) -> None:
        super().__init__(cause)
        self.place = place


def file_and_line(file: str, line: int) -> str:
    """The place of a failure."""
    path = Path(file)
    return f"{path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path}: line {line}"


def hang(call: str, hang_s: float) -> str:
    """The cause of a failure, for a call that has not returned."""
    return f"{call} hung for {hang_s:g} s; if it is only slow, raise --hang-s, or set it to 0 for no limit"


class Runner(ABC):
    """Both calls raise Failure for whatever goes wrong in the user's code."""

    notes: tuple[str, ...] = ()  # for the summary

    @abstractmethod
    def start(self, train: Train) -> None: ...

    @abstractmethod
    def step(self, readings: Readings) -> Commands: ...

    @abstractmethod
    def close(self) -> None: ...
