"""What runs a user's code behind the adapter: Python, or an FMU."""

from abc import ABC, abstractmethod

from luyers.controllers.interface import Commands, Readings, Train
from luyers.controllers.own import Params


class Runner(ABC):
    """Both calls raise ControllerError for whatever goes wrong in the user's code."""

    parameters: Params  # with the controller's own values
    notes: tuple[str, ...] = ()  # for the summary
    gives_signals = False  # set before a start, if they are wanted

    @abstractmethod
    def start(self, train: Train, params: Params) -> None: ...

    @abstractmethod
    def step(self, readings: Readings) -> Commands: ...

    @abstractmethod
    def close(self) -> None: ...
