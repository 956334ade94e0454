"""Seeded stops of a healthy train on level track, over which the efficiency is measured."""

import math
from random import Random
from typing import Any

from luyers.scenario.model import Scenario
from luyers.scenario.train import MAX_WAGONS
from luyers.scoring.trial import Trial

Keys = dict[str, Any]

ADHESION = (0.05, 0.20)
# On better rail today's brake limits the stop, and the controller has nothing to show.
POOR_ADHESION = (0.05, 0.08)
CAPACITY_T = 15
FREE_ROLLING_S = 2


def evenly(chance: Random, low: float, high: float) -> float:
    """Rounded, so that a saved scenario can be read."""
    return float(f"{chance.uniform(low, high):.4g}")


def evenly_in_logarithm(chance: Random, low: float, high: float) -> float:
    return float(f"{math.exp(chance.uniform(math.log(low), math.log(high))):.4g}")


def mostly_short(chance: Random, longest: int = MAX_WAGONS) -> int:
    """A number of wagons, even in the logarithm, since a long train costs far more to run."""
    return min(int(evenly_in_logarithm(chance, 1, longest + 1)), longest)


def wagon_errors(chance: Random) -> Keys:
    """What the controller is not told of a wagon."""
    return {"friction_factor": evenly(chance, 0.8, 1.2), "wheel_error_percent": evenly(chance, -3, 3)}


def grip(chance: Random, creep: str) -> Keys:
    """Polach's curves have a peak of their own."""
    peak = {"peak_slip": evenly_in_logarithm(chance, 0.01, 0.10)} if creep == "parabola" else {}
    return {"adhesion": evenly(chance, *ADHESION), **peak}


def envelope_keys(chance: Random, wagons: list[Keys]) -> Keys:
    creep = chance.choice(["parabola", "parabola", "polach-dry", "polach-wet"])
    return {
        "wagons": [wagon | wagon_errors(chance) for wagon in wagons],
        "brake": {"mode": "adaptive", "dead_time_s": chance.choice([0.03, 0.05, 0.1])},
        "sensors": {
            "speed_noise_kmh": evenly(chance, 0.05, 0.3),
            "train_speed_delay_s": evenly(chance, 0, 0.05),
        },
        "track": {"creep": creep, "resistance": "none", **grip(chance, creep)},
        "start": {"speed_kmh": evenly(chance, 60, 100)},
        "events": [{"at_s": FREE_ROLLING_S, "handle": "auto"}],
    }


def change_rail(chance: Random, keys: Keys, from_s: float, within_s: float) -> None:
    """One to three times: everywhere at once, as when rain starts, or at places that each wagon reaches."""
    track, speed_m_s = keys["track"], keys["start"]["speed_kmh"] / 3.6
    # Rising moments at least 0.1 s apart, so that no two sections start together.
    tenths = sorted(chance.sample(range(1, max(round(10 * within_s), 4)), chance.randint(1, 3)))
    changes = [(round(from_s + tenth / 10, 2), grip(chance, track["creep"])) for tenth in tenths]
    if chance.random() < 0.5 or not speed_m_s:
        keys["events"] += [{"at_s": at_s, **rail} for at_s, rail in changes]
    else:
        # While it brakes, a train goes at half its first speed on average.
        places = [{"start_m": round((from_s + at_s) / 2 * speed_m_s, 1), **rail} for at_s, rail in changes]
        track["sections"] = [{"start_m": 0}, *places]


def shortest_stop_s(keys: Keys) -> float:
    stop_s: float = keys["start"]["speed_kmh"] / 3.6 / (9.81 * keys["track"]["adhesion"])
    return stop_s


def any_loads(chance: Random, count: int) -> list[Keys]:
    return [{"load_t": round(chance.uniform(0, CAPACITY_T), 1)} for _ in range(count)]


def envelope_stop(seed: int) -> Trial:
    """Every quantity is drawn evenly and by itself."""
    chance = Random(f"envelope {seed}")
    keys = envelope_keys(chance, any_loads(chance, chance.randint(1, MAX_WAGONS)))
    return Trial(Scenario.model_validate(keys | {"seed": seed}))


def changing_rail_stop(seed: int) -> Trial:
    """A stop of the envelope, on rail whose adhesion and peak change as the train brakes."""
    chance = Random(f"changing rail {seed}")
    keys = envelope_keys(chance, any_loads(chance, mostly_short(chance)))
    change_rail(chance, keys, FREE_ROLLING_S, 0.8 * shortest_stop_s(keys))
    return Trial(Scenario.model_validate(keys | {"seed": seed}))


def quantities_of(scenario: Scenario) -> dict[str, float | str | None]:
    """What a stop of the envelope drew, by the label of its axis."""
    track, sensors = scenario.track, scenario.sensors
    return {
        "adhesion": track.adhesion,
        "speed, km/h": scenario.start.speed_kmh,
        "creep curve": track.creep,
        "parabola's peak slip, %": round(100 * track.peak_slip, 3) if track.creep == "parabola" else None,
        "wagons": len(scenario.consist),
        "speed noise, km/h": sensors.speed_noise_kmh,
        "train speed delay, s": sensors.train_speed_delay_s,
        "valve dead time, s": scenario.brake.dead_time_s,
    }


def wagon_quantities_of(scenario: Scenario) -> dict[str, list[float]]:
    """What each of its wagons drew. A train's mean of these is always near the middle of the range."""
    wagons = scenario.consist
    return {
        "load, t": [wagon.load_t for wagon in wagons],
        "shoe friction factor": [wagon.mean("friction_factor") for wagon in wagons],
        "wheel speed error, %": [wagon.mean("wheel_error_percent") for wagon in wagons],
    }
