"""What the clauses of the promises share: their verdicts, and the runs that they compare a run with."""

from collections.abc import Callable
from typing import Protocol

from luyers.scenario.events import Event
from luyers.scoring.observation import Flags, Observation
from luyers.scoring.trial import is_of_the_link, start_s

# A broken clause gives a sentence on what was seen.
Verdict = str | None
KEPT = ""
UNTESTED = None  # the run did not meet the clause's conditions

# The link still serves when it loses or delays no more than this.
MILD_RATE = 0.2
MILD_DELAY_S = 0.02


class Rerun(Protocol):
    """Runs the same train with other events, to its end or for so long. It costs as much as the run did."""

    def __call__(self, events: list[Event], until_s: float | None = None) -> Observation: ...


Clause = Callable[[Observation, Rerun], Verdict]


def without_the_fault(seen: Observation) -> list[Event]:
    return [event for event in seen.scenario.events if not event.fault]


def vented_from(seen: Observation, time_s: float) -> list[Event]:
    """With its link cut the controller has no say, and the valves vent the pipe by themselves."""
    heard = [event for event in seen.scenario.events if not event.acknowledge or start_s(event) < time_s]
    return [*heard, Event(at_s=time_s, fault="link_cut")]


def link_down(seen: Observation) -> Flags:
    fault = seen.fault
    if not fault or not fault.fault or not is_of_the_link(fault):
        return seen.faulty & False
    mild = {
        "link_cut": False,
        "link_noise": fault.rate <= MILD_RATE,
        "frames_dropped": fault.rate <= MILD_RATE,
        "frames_delayed": fault.delay_s <= MILD_DELAY_S,
    }
    return seen.faulty & (not mild.get(fault.fault, True))


def line_cut(seen: Observation) -> Flags:
    return seen.faulty & bool(seen.fault and seen.fault.fault == "electric_line_cut")
