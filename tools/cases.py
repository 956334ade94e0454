"""Seeded scenarios on the simulator's defaults, for the sweep. The tests run the first few of each kind."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

from luyers import Scenario, Summary
from luyers.scenario.events import WAGON_SENSORS
from luyers.scoring.trial import Trial

LENGTHS = (1, 2, 3, 5, 10, 10, 10, 10, 20, 30, 50, 100)
BRAKES = (
    {"mode": "adaptive"},
    {"mode": "luyers"},
    {"mode": "adaptive"},
    {"mode": "luyers", "transmission": "pneumatic"},
    {"mode": "conventional"},
    {"mode": "conventional", "transmission": "pneumatic"},
)


def _wagons(chance: Random, lengths: tuple[int, ...]) -> list[dict[str, float]]:
    count = chance.choice(lengths)
    half = [0.0] * (count // 2) + [15.0] * (count - count // 2)
    loads = chance.choice(
        [
            [0.0] * count,
            [15.0] * count,
            half,
            half[::-1],
            chance.sample(half, count),
            [round(chance.uniform(0, 15), 1) for _ in range(count)],
        ]
    )
    return [{"load_t": load_t} for load_t in loads]


def _with_ends(chance: Random, low: float, high: float) -> float:
    """The ends of a range are its hardest cases, so half the draws fall there."""
    return chance.choice([low, high, chance.uniform(low, high), chance.uniform(low, high)])


def limit_stop(seed: int, lengths: tuple[int, ...] = LENGTHS) -> Scenario:
    """An `adaptive` stop, as hard as the rail allows."""
    chance = Random(seed)
    return Scenario.model_validate(
        {
            "seed": seed,
            "wagons": _wagons(chance, lengths),
            "brake": {"mode": "adaptive"},
            "track": {"adhesion": _with_ends(chance, 0.05, 0.20), "resistance": "none"},
            "start": {"speed_kmh": _with_ends(chance, 60, 100)},
            "events": [{"at_s": 0, "handle": "auto"}],
        }
    )


def limit_trial(seed: int) -> Trial:
    return Trial(limit_stop(seed))


@dataclass(frozen=True)
class Failure:
    """One thing that breaks. `code` is what the controller must report; None where it rides the fault out."""

    event: dict[str, Any]
    code: str | None

    def __str__(self) -> str:
        return "-".join(map(str, self.event.values()))


def _failures() -> Iterator[Failure]:
    for direction in ("both", "sensors", "commands"):
        yield Failure({"fault": "link_cut", "direction": direction}, "link_lost")
    for fault in ("link_noise", "frames_dropped"):
        yield Failure({"fault": fault, "rate": 0.05}, None)
        yield Failure({"fault": fault, "rate": 0.95}, "link_lost")
    for fault in ("frames_duplicated", "frames_reordered"):
        yield Failure({"fault": fault, "rate": 0.5}, None)
    yield Failure({"fault": "frames_delayed", "delay_s": 0.02}, None)
    yield Failure({"fault": "frames_delayed", "delay_s": 0.2}, "link_lost")
    for fault in ("controller_reset", "electric_line_cut", "pipe_leak"):
        yield Failure({"fault": fault}, fault)
    yield Failure({"fault": "train_parts"}, "train_parted")
    for sensor in ("wheel_speed", "cylinder", "load", "train_speed", "pipe"):
        for fault in ("sensor_stuck", "sensor_dead", "sensor_noisy", "sensor_off_scale"):
            yield Failure({"fault": fault, "sensor": sensor}, f"{sensor}_sensor")
    for stuck_at in ("shut", "apply", "release"):
        yield Failure({"fault": "valve_stuck", "stuck_at": stuck_at}, "valve_stuck")


FAILURES = tuple(_failures())


def faulty_run(failure: Failure, seed: int, lengths: tuple[int, ...] = LENGTHS) -> Scenario:
    """It breaks while coasting or braking. A release and a stop follow, which try every valve."""
    chance = Random(f"{failure} {seed}")
    wagons = _wagons(chance, tuple(length for length in lengths if length > 1))
    event = {"at_s": chance.uniform(0, 4), **failure.event}
    of_a_wagon = event["fault"] in ("train_parts", "valve_stuck", "pipe_leak", "electric_line_cut")
    if of_a_wagon or event.get("sensor") in WAGON_SENSORS:
        event["wagon"] = chance.randint(1, len(wagons) - (event["fault"] == "train_parts"))
    wired = [
        brake for brake in BRAKES if event["fault"] != "electric_line_cut" or "transmission" not in brake
    ]
    return Scenario.model_validate(
        {
            "seed": seed,
            "wagons": wagons,
            "brake": chance.choice(wired),
            "track": {"adhesion": chance.uniform(0.1, 0.2)},
            "start": {"speed_kmh": chance.uniform(60, 100)},
            "events": [
                {"at_s": chance.uniform(0, 3), "handle": chance.choice([0, "auto", chance.randint(1, 8)])},
                event,
                {"at_s": 5, "handle": 0},
                {"at_s": 12 + len(wagons) / 2, "handle": "auto"},
            ],
        }
    )


def misjudged(failure: Failure, scenario: Scenario, summary: Summary) -> str | None:
    """What is wrong with the end of a `faulty_run`, if anything."""
    event = next(event for event in scenario.events if event.fault)
    wagon = None if event.fault in ("pipe_leak", "electric_line_cut") else event.wagon
    wanted = {(failure.code, wagon)} if failure.code else set()
    reported = {(fault.code, fault.wagon) for fault in summary.faults}
    if event.fault == "valve_stuck" and event.stuck_at != "release":  # its wheels may truly slide for good
        reported.discard(("slide_timeout", wagon))
    if not summary.stopped:
        return f"still at {summary.final_speed_kmh} km/h"
    if reported != wanted:
        return f"reported {sorted(reported, key=str)[:4]}"
    return None
