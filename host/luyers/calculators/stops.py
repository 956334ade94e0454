"""Simulates the stops that the rule is to secure: the train's, and that of each part that breaks away."""

from collections.abc import Iterator
from dataclasses import dataclass

from luyers.calculators.brake_rule import STOP_WITHIN_M
from luyers.calculators.stopping import on_plain_track, run_within
from luyers.readers.scenarios import revise
from luyers.scenario.model import Scenario
from luyers.scenario.table import MIN_ADHESION
from luyers_hil.targets import open_target


@dataclass(frozen=True)
class Stop:
    first_wagon: int | None  # of the part that broke away; None for the whole train
    stop_distance_m: float | None  # None where it does not stop within the distance


def simulate_stops(scenario: Scenario, speed_kmh: float, gradient_permille: float) -> Iterator[Stop]:
    """Each runs down the gradient from this speed, on straight track with the line's worst adhesion."""
    train = on_plain_track(scenario, speed_kmh, -gradient_permille, "auto")
    yield Stop(None, _stop_distance_m(train))
    for first in range(1 if train.locomotive else 2, len(train.consist) + 1):
        yield Stop(first, _stop_distance_m(_broken_away(train, first)))


def _broken_away(train: Scenario, first: int) -> Scenario:
    """The part has lost the controller and the electric line. Its vented pipe alone applies the brake."""
    wagons = [wagon.model_copy(update={"count": 1}) for wagon in train.consist[first - 1 :]]
    brake: dict[str, object] = {"transmission": "pneumatic", "mode": "luyers"}
    if train.brake.mode == "conventional":
        # The force is sized from the train's lightest wagon, which may no longer be in this part.
        lighter = train.lightest_t / revise(train, {"wagons": wagons}).lightest_t
        stated_adhesion = max(train.stated_adhesion * min(lighter, 1.0), MIN_ADHESION)
        brake |= {"mode": "conventional", "stated_adhesion": stated_adhesion}
    events = [{"at_s": 0, "handle": "emergency"}]
    return revise(train, {"wagons": wagons, "locomotive": None, "brake": brake, "events": events})


def _stop_distance_m(scenario: Scenario) -> float | None:
    with open_target("cpython") as target:
        distance_m, _ = run_within(scenario, target, STOP_WITHIN_M)
    return None if distance_m is None else round(distance_m, 1)
