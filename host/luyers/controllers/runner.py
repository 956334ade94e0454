"""What runs a user's code behind the adapter: Python, or an FMU."""

from abc import ABC, abstractmethod

from luyers.controllers.interface import Commands, Readings, Train
from luyers.controllers.own import Params


class Runner(ABC):
    """Both calls raise ControllerError for whatever goes wrong in the user's code."""

    parameters: Params  # with the controller's own values
    notes: tuple[str, ...] = ()  # for the summary of the present run
    warnings: tuple[str, ...] = ()
    gives_signals = False  # set before a start, if they are wanted

    @abstractmethod
    def start(self, train: Train, params: Params) -> None: ...

    @abstractmethod
    def step(self, readings: Readings) -> Commands: ...

    def explain(self, readings: Readings) -> str | None:
        """What in these readings may have made the step fail."""
        return None

    @abstractmethod
    def close(self) -> None: ...
