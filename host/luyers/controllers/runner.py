"""What runs a user's code, whatever it is written in."""

from abc import ABC, abstractmethod

from luyers.controllers.interface import Commands, Readings, Train


def hang(call: str, hang_s: float) -> str:
    """The cause of a failure, for a call that has not returned."""
    return f"{call} hung for {hang_s:g} s; if it is only slow, raise --hang-s, or set it to 0 for no limit"


class Runner(ABC):
    """Both calls raise ControllerError for whatever goes wrong in the user's code."""

    notes: tuple[str, ...] = ()  # for the summary

    @abstractmethod
    def start(self, train: Train) -> None: ...

    @abstractmethod
    def step(self, readings: Readings) -> Commands: ...

    @abstractmethod
    def close(self) -> None: ...
