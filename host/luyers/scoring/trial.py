"""One run to be judged: a scenario, and what its driver does once the train stands."""

from dataclasses import dataclass

from luyers.scenario.events import Event, Handle
from luyers.scenario.model import Scenario

# A service drop takes this long to settle at the tail, on top of the cylinder's own time.
PIPE_S = 3.0
PIPE_S_PER_M = 0.025


@dataclass(frozen=True)
class Trial:
    """The scenario has at most one fault, and gives every event's moment in seconds."""

    scenario: Scenario
    hold_s: float = 0.5  # how long the train is watched once it stands
    release_to: Handle | None = None  # then the driver moves the handle here, and acknowledges any emergency
    impatient_s: float | None = None  # the driver also acknowledges this often while the train moves
    followed: bool = True  # to its stop, even where no verdict depends on that


def start_s(event: Event) -> float:
    return event.at_s or 0.0


def is_full(handle: Handle | None, scenario: Scenario) -> bool:
    """Whether it asks for the shortest stop. Outside `adaptive`, "auto" stands for a position."""
    return handle == "emergency" or (handle == "auto" and scenario.brake.mode == "adaptive")


def pipe_time_s(scenario: Scenario) -> float:
    """The time that the pipe is given to act."""
    length_m = sum(wagon.count * wagon.length_m for wagon in scenario.wagons)
    fill_s, _ = scenario.slowest_brake.model_copy(update={"mode": "luyers"}).valve_times_s  # with no magnets
    return PIPE_S + PIPE_S_PER_M * length_m + fill_s


def with_events(scenario: Scenario, events: list[Event]) -> Scenario:
    return scenario.model_copy(update={"events": events})
