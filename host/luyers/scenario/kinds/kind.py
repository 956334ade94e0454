"""What every kind of brake equipment has to say of itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from luyers.scenario.apparatus import Brake
    from luyers.scenario.model import Scenario
    from luyers.scenario.train import Mode, Vehicle

Fields = dict[str, float]  # of one of the simulator's records, in SI units

STEEL_J_KG_K = 460.0


@dataclass(frozen=True)
class Description:
    """What a controller is told of its equipment, beyond the train."""

    number: int  # the protocol's
    full_drop_bar: float
    full_cylinder_bar: float
    fill_s: float
    release_s: float
    blocks: list[tuple[int, int, float]]  # each wagon's kind of block, their number, and the kN on one


class Kind(ABC):
    modes: Mapping[str, "Mode"]  # the brakes that it can be, from the oldest
    defaults: Mapping[str, Mapping[str, Any]] = {}  # by table, where they differ from the table's own
    foreign_keys: Mapping[str, str]  # of [brake], which it lacks, each with what to do instead
    takes_block_keys = False
    line_only_with_magnets = False

    @abstractmethod
    def title(self, brake: "Brake") -> str:
        """A few words that name this brake to a reader."""

    def valve_times_s(self, brake: "Brake") -> tuple[float, float]:
        """To fill and to vent a cylinder, by the valves that the controller works."""
        return brake.fill_s, brake.vent_s

    def pulley_ratio(self, brake: "Brake") -> int:
        return 1

    def tells_rotating_mass(self, brake: "Brake") -> bool:
        """Whether it is among the words that configure the controller."""
        return True

    def notes(self, scenario: "Scenario") -> Iterable[str]:
        """What a user should know of this train."""
        return ()

    def describe(self, scenario: "Scenario") -> Description | None:
        return None

    @abstractmethod
    def fit_train(self, scenario: "Scenario") -> Fields:
        """The full drop, the driver's valve's flow over its error, the vents' bite and the pipe's damping."""

    @abstractmethod
    def fit(self, scenario: "Scenario", vehicle: "Vehicle") -> Fields:
        """The brake of one vehicle."""
