"""Measures the firmware over thousands of seeded runs. It fails if a run misses what the manual promises."""

import argparse
import statistics
import sys
from concurrent.futures import Executor, ProcessPoolExecutor

import luyers
from luyers import Scenario, Summary
from tools import cases

LEAST_EFFICIENCY = 0.85
MEAN_EFFICIENCY = 0.90
LONGEST_LOCK_S = 0.4


def _summary(scenario: Scenario) -> Summary:
    return luyers.run(scenario, keep_trace=False).summary


def _describe(scenario: Scenario) -> str:
    brake = scenario.brake
    return f"seed {scenario.seed}, {len(scenario.consist)} wagons, {brake.mode}, {brake.transmission}"


def efficiency(pool: Executor, runs: int) -> bool:
    scenarios = [cases.limit_stop(seed) for seed in range(runs)]
    summaries = list(pool.map(_summary, scenarios))
    figures = [summary.efficiency or 0.0 for summary in summaries]
    lock_s = max(summary.max_lock_s for summary in summaries)
    print(
        f"{runs} adaptive stops: efficiency at least {min(figures):.3f}, mean {statistics.mean(figures):.3f}"
    )
    print(f"  the worst: {_describe(scenarios[figures.index(min(figures))])}")
    print(f"  longest lock {lock_s} s; lowest reservoir {min(s.min_reservoir_bar for s in summaries)} bar")
    return (
        min(figures) >= LEAST_EFFICIENCY
        and statistics.mean(figures) >= MEAN_EFFICIENCY
        and lock_s <= LONGEST_LOCK_S
    )


def healthy(pool: Executor, runs: int) -> bool:
    scenarios = [cases.healthy_run(seed) for seed in range(runs)]
    false = broken = 0
    for scenario, summary in zip(scenarios, pool.map(_summary, scenarios), strict=True):
        if summary.parted:  # rough driving broke a coupling, so its faults are true
            broken += 1
        elif summary.faults:
            false += 1
            print(f"  {_describe(scenario)}: {summary.faults[:2]}")
    print(f"{runs - broken} healthy runs: {false} with a false fault. In {broken} more a coupling broke.")
    return not false


def faults(pool: Executor, runs: int) -> bool:
    each = max(runs // len(cases.FAILURES), 1)
    wrong = 0
    for failure in cases.FAILURES:
        scenarios = [cases.faulty_run(failure, seed) for seed in range(each)]
        for scenario, summary in zip(scenarios, pool.map(_summary, scenarios), strict=True):
            if complaint := cases.misjudged(failure, scenario, summary):
                wrong += 1
                print(f"  {failure}, {_describe(scenario)}: {complaint}")
    print(f"{len(cases.FAILURES)} single faults at {each} moments each: {wrong} ended wrongly")
    return not wrong


def main() -> None:
    studies = {study.__name__: study for study in (efficiency, healthy, faults)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=studies)
    parser.add_argument("--runs", type=int, default=1200, help="in each study")
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        passed = [studies[name](pool, options.runs) for name in studies if options.only in (None, name)]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
