"""Measures the firmware over thousands of seeded runs. It fails if a run misses what the manual promises.

To look into one run, use the scenario that was saved for it, or `judge_seed(searched_run, SEED)`.
"""

import argparse
import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import luyers
from luyers import Scenario
from luyers.campaign.pools import usable_cores
from luyers.controllers.entrant import Entrant
from luyers.report.wording import counted, describe_actions
from luyers.scoring.draws.coaches import coaches_stop
from luyers.scoring.draws.envelope import changing_rail_stop, envelope_stop
from luyers.scoring.draws.modern import modern_stop, searched_modern_run
from luyers.scoring.draws.parts import no_speed_stop, parts_stop
from luyers.scoring.draws.search import searched_run
from luyers.scoring.faults import fault_of
from luyers.scoring.judging import Draw
from luyers.scoring.saving import as_evidence
from luyers.scoring.tally import Tally
from luyers.scoring.workers import Workers
from tools import cases

SAVED = Path("build/sweep")
MOST_HANDLES = 7  # in the line that describes a run
MEASURES = """\
  efficiency: mean {efficiency_mean}, 95 % reach {efficiency_p5}, least {efficiency_min} (seed {worst_seed})
  longest lock {max_lock_s} s; longest release {max_release_s} s
  {valve_openings_per_s} valve openings a second; mean air used {air_used_l} litres
  {reporting} stops reported a fault"""


@dataclass(frozen=True)
class Floor:
    """What a study's stops must reach, by the keys of its figures."""

    efficiency_mean: float = 0.0
    efficiency_p5: float = 0.0
    efficiency_min: float = 0.0
    max_lock_s: float = math.inf
    valve_openings_per_s: float = math.inf

    def missed(self, figures: dict[str, Any]) -> Iterator[str]:
        for key, limit in asdict(self).items():
            value, at_least = figures[key], key.startswith("efficiency")
            if value is None or (value < limit if at_least else value > limit):
                yield f"{key} is {value}, and must be at {'least' if at_least else 'most'} {limit}"


def describe_run(scenario: Scenario) -> str:
    brake, fault = scenario.brake, fault_of(scenario)
    handles = [str(event.handle) for event in scenario.events if event.handle is not None]
    parts = [
        counted(len(scenario.consist), "wagon") + " with axle valves" * scenario.wagons[0].axle_valves,
        *["real parts"] * bool(scenario.sensors.teeth),
        *["no train speed"] * (not scenario.sensors.train_speed),
        brake.title + " pneumatic" * (brake.transmission == "pneumatic"),
        f"{scenario.start.speed_kmh:.0f} km/h",
        f"{scenario.track.gradient_permille:g} per mille",
        "handle " + " > ".join(handles if len(handles) <= MOST_HANDLES else [*handles[:MOST_HANDLES], "..."]),
    ]
    if fault:
        kind, details = describe_actions(fault)[-1]
        parts.append(f"{kind} at {fault.at_s:g} s" + f" ({details})" * bool(details))
    return ", ".join(parts)


def study(draw: Draw, floor: Floor | None, name: str, seeds: range, workers: Workers) -> bool:
    """Every run must keep the promises. The stops are measured where there is a `floor`."""
    tally, entrant, overstrained, reporting = Tally(), Entrant(), 0, 0
    SAVED.mkdir(parents=True, exist_ok=True)
    for judged in workers.judge([(draw, seed) for seed in seeds], entrant, entrant.open()):
        tally.add(judged, measured=floor is not None)
        seed, fault = judged.scenario.seed, fault_of(judged.scenario)
        if judged.summary:
            overstrained += judged.summary.parted and not (fault and fault.fault == "train_parts")
            reporting += bool(judged.summary.faults)
        for number, seen in judged.broken.items():
            print(f"  seed {seed}, promise {number}: {seen} [{describe_run(judged.scenario)}]", flush=True)
        if judged.broken:
            evidence = as_evidence(judged, judged.broken, "the firmware", name)
            (SAVED / f"{name}-{seed}.toml").write_text(luyers.dump_scenario(evidence), "utf-8")
    figures = tally.as_dict()
    print(f"{name}: {tally.stops} runs from seed {seeds[0]}; in {overstrained} a coupling broke by itself")
    for promise in figures["promises"]:
        print("  {number}. {title}: {broken}/{runs} broken/tested".format_map(promise))
    if figures["service_error_percent"] is not None:
        print(f"  error at service positions: {figures['service_error_percent']} %")
    if floor is None:
        return not tally.broken
    worst_seed = seeds[tally.efficiencies.index(figures["efficiency_min"])]
    print(MEASURES.format(**figures, worst_seed=worst_seed, reporting=reporting))
    missed = list(floor.missed(figures))
    for line in missed:
        print(f"  missed: {line}")
    return not (missed or reporting or tally.broken)


def _misjudged(seed: int) -> str | None:
    failure = cases.FAILURES[seed % len(cases.FAILURES)]
    scenario = cases.faulty_run(failure, seed // len(cases.FAILURES))
    complaint = cases.misjudged(failure, scenario, luyers.run(scenario, keep_trace=False).summary)
    return complaint and f"  seed {seed}: {complaint} [{describe_run(scenario)}]"


def diagnosis(name: str, seeds: range, workers: Workers) -> bool:
    """Each fault is made to show, and then exactly its own name must be reported."""
    wrong = [line for line in workers.spread(_misjudged, seeds) if line]
    print(*wrong, f"{name}: {len(wrong)} of {len(seeds)} single faults ended wrongly", sep="\n")
    return not wrong


# Each study, with its number of runs.
STUDIES: dict[str, tuple[Callable[[str, range, Workers], bool], int]] = {
    "search": (partial(study, searched_run, None), 20_000),
    "modern-search": (partial(study, searched_modern_run, None), 5000),
    "envelope": (partial(study, envelope_stop, Floor(0.93, 0.85, 0.70, 0.6, 5)), 1000),
    "parts": (partial(study, parts_stop, Floor(0.90, 0.80, 0.60, 1.5, 5)), 1000),
    "no-speed": (partial(study, no_speed_stop, Floor(0.85, 0.72, 0.55, 1.5, 5)), 1000),
    "coaches": (partial(study, coaches_stop, Floor(0.88, 0.80, 0.68, 0.4, 2.5)), 1000),
    "changing": (partial(study, changing_rail_stop, Floor(0.866)), 1000),
    "modern": (partial(study, modern_stop, Floor(0.859)), 1000),
    "defaults": (partial(study, cases.limit_trial, Floor(0.93, max_lock_s=0.6)), 1200),
    "diagnosis": (diagnosis, 1200),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=STUDIES, action="append", help="a study to make; repeatable")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--runs", type=int, help="in each study; by default, as many as the manual states")
    parser.add_argument("--workers", type=int, default=usable_cores())
    options = parser.parse_args()
    passed = []
    with Workers(options.workers) as workers:
        for name in options.only or STUDIES:
            make, runs = STUDIES[name]
            passed.append(make(name, range(options.first, options.first + (options.runs or runs)), workers))
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
