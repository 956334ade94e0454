"""Drives seeded journeys with every kind of brake, and counts the limits and the marks that are missed.

python -m tools.journeys [--first 0] [--count 300] [--wagons 40]
"""

import argparse
import random
import sys
from dataclasses import dataclass
from typing import Any

from luyers import Rig, Summary, open_target, parse_scenario, run
from luyers_hil.targets import Target

MOST_OVER_KMH, MOST_MISS_M = 0.5, 2.0
BRAKES: list[dict[str, Any]] = [
    {"mode": "luyers"},
    {"mode": "luyers", "transmission": "pneumatic"},
    {"mode": "conventional"},
    {"mode": "conventional", "transmission": "pneumatic"},
    {"mode": "adaptive"},
    *({"equipment": "uic", "regime": regime} for regime in "PGPG"),
    *({"equipment": "uic", "regime": regime, "mode": "adaptive"} for regime in "PG"),
]


@dataclass(frozen=True)
class Outcome:
    over_kmh: float
    miss_m: float
    forewarnings: list[str]
    impossible: bool  # shown without the driver, where the driver warned

    @property
    def kept(self) -> bool:
        return self.over_kmh <= MOST_OVER_KMH and abs(self.miss_m) <= MOST_MISS_M

    @property
    def right(self) -> bool:
        return self.impossible and not self.kept if self.forewarnings else self.kept


def journey(seed: int, longest_m: float = 4000, most_wagons: int = 40) -> dict[str, Any]:
    """Up to half of the brakes are cut out, and nothing sees to it that the journey can be made."""
    luck, brake = random.Random(seed), BRAKES[seed % len(BRAKES)]
    modern = "equipment" in brake
    count = round(most_wagons ** luck.random())
    cut_out = luck.sample(range(count), luck.randint(0, count // 2))
    kinds = [_modern_wagon(luck) if modern else {"load_t": luck.uniform(0, 15)} for _ in range(2)]
    wagons = [luck.choice(kinds) | {"braked": index not in cut_out} for index in range(count)]
    train_t = sum(wagon.get("tare_t", 7) + wagon["load_t"] for wagon in wagons)
    mass_t = min(max(train_t * luck.uniform(0.1, 0.25), 80 if modern else 25), 400)
    locomotive = {"mass_t": mass_t, "axles": 4, "length_m": 19, "braked": luck.random() < 0.7}
    locomotive["tractive_effort_kn"] = mass_t * luck.uniform(2, 3)
    if modern and locomotive["braked"] and luck.random() < 0.6:
        locomotive["braked_weight_t"] = mass_t * luck.uniform(0.6, 1.3)
    if luck.random() < 0.3:
        locomotive["dynamic_brake_kn"] = mass_t * luck.uniform(0.8, 1.8)
    end_m = luck.uniform(0.25, 1) * longest_m
    sections = [
        {
            "start_m": start_m,
            "gradient_permille": luck.choice([0, -25, 25, luck.uniform(-25, 25), luck.uniform(-25, 25)]),
            "speed_limit_kmh": luck.choice([20, 30, 40, 60, 80, 100]),
        }
        for start_m in [0, *sorted(luck.uniform(100, end_m) for _ in range(luck.randint(1, 5)))]
    ]
    if modern and luck.random() < 0.2:  # as a heavy train runs
        wagons[:5] = [wagon | {"regime": "G"} for wagon in wagons[:5]]
    return {
        "wagons": wagons,
        "locomotive": locomotive,
        "brake": brake,
        "track": {"sections": sections, "end_m": end_m, "adhesion": luck.uniform(0.15, 0.3)},
        "start": {"speed_kmh": luck.choice([0, luck.uniform(0.3, 0.9)]) * sections[0]["speed_limit_kmh"]},
        "driver": {},
    }


def _modern_wagon(luck: random.Random) -> dict[str, Any]:
    if luck.random() < 0.15:
        coach = {"tare_t": 42, "load_t": 4, "length_m": 26.4, "braked_weight_t": luck.uniform(50, 70)}
        return coach | {"axles": 4, "disc_brake": True}
    return {
        "tare_t": 21,
        "capacity_t": 60,
        "load_t": luck.choice([0, 60, luck.uniform(0, 60)]),
        "axles": 4,
        "length_m": 14,
        "blocks": luck.choice(["Bgu", "Bgu", "composite"]),
        "braked_weight_t": 56,
        "empty_braked_weight_t": 22,
    }


def drive(data: dict[str, Any], target: Target) -> Outcome:
    rig = Rig(parse_scenario(data), target, keep_trace=False)
    rig.run()
    summary = rig.result().summary
    miss_m = summary.final_position_m - data["track"]["end_m"] if summary.stopped else float("inf")
    warned = rig.driver.forewarnings if rig.driver else []
    impossible = bool(warned) and _is_impossible(data, summary.final_position_m, target)
    return Outcome(summary.max_overspeed_kmh, miss_m, warned, impossible)


def _is_impossible(data: dict[str, Any], ended_m: float, target: Target) -> bool:
    """By the simulator, with the controls held still."""
    track, dynamic = data["track"], -float("dynamic_brake_kn" in data["locomotive"])

    def held(handle: int, throttle: float, duration_s: float, **tables: Any) -> Summary:
        events = [{"at_s": 0, "handle": handle, "throttle": throttle}]
        changes = {"driver": None, "events": events, "duration_s": duration_s} | tables
        return run(parse_scenario(data | changes), target, keep_trace=False).summary

    def overruns(stop: Summary) -> bool:
        return stop.max_overspeed_kmh > MOST_OVER_KMH or stop.final_position_m > track["end_m"] + MOST_MISS_M

    handles = 17, 13, 9  # the highest may lock the wheels
    gradients = [section["gradient_permille"] for section in track["sections"]]
    steepest = min(*gradients, -gradients[-1])  # from a mark on a climb it must not roll back
    descent = {
        "track": {"gradient_permille": steepest, "adhesion": track["adhesion"]},
        "start": {"speed_kmh": 5},
    }
    restart = {"speed_kmh": 0, "position_m": ended_m + 10}  # it has rolled back
    return (
        held(0, 1, 30, start=restart).final_speed_kmh <= 0
        or all(overruns(held(handle, dynamic, 200)) for handle in handles)
        or not any(held(handle, dynamic, 200, **descent).stopped for handle in handles)
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--wagons", type=int, default=40)
    options = parser.parse_args()
    outcomes = []
    with open_target("cpython") as target:
        for seed in range(options.first, options.first + options.count):
            outcomes.append(outcome := drive(journey(seed, most_wagons=options.wagons), target))
            if outcome.forewarnings or not outcome.kept:
                print(seed, "right" if outcome.right else "wrong", outcome, flush=True)
    unwarned = [outcome for outcome in outcomes if not outcome.forewarnings]
    failed = sum(not outcome.kept for outcome in unwarned)
    needless = sum(not outcome.right for outcome in outcomes if outcome.forewarnings)
    print(f"{len(unwarned)} journeys had no warning, and {failed} of them missed a limit or the mark.")
    print(f"They were at most {max((each.over_kmh for each in unwarned), default=0):.2f} km/h over a limit,")
    print(f"and at most {max((abs(each.miss_m) for each in unwarned), default=0):.2f} m from the mark.")
    print(f"{len(outcomes) - len(unwarned)} had a warning, and {needless} were not proved impossible.")
    return int(failed + needless > 0)


if __name__ == "__main__":
    sys.exit(main())
