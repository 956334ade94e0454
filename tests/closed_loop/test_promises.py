"""The start of each search in `make sweep`, without its long trains."""

from itertools import count, islice

import pytest

from luyers.scoring.draws.envelope import changing_rail_stop, envelope_stop
from luyers.scoring.draws.modern import modern_stop, searched_modern_run
from luyers.scoring.draws.search import searched_run
from luyers.scoring.judging import judge

LONGEST_TRAIN = 10


def short_runs(draw, runs, controller):
    trials = (trial for trial in map(draw, count()) if len(trial.scenario.consist) <= LONGEST_TRAIN)
    return [judge(trial, controller) for trial in islice(trials, runs)]


@pytest.mark.parametrize(("draw", "runs"), [(searched_run, 60), (searched_modern_run, 30)])
def test_the_search_tests_every_promise_and_breaks_none(controller, draw, runs):
    judged = short_runs(draw, runs, controller)
    assert {run.scenario.seed: run.broken for run in judged if run.broken} == {}
    assert set().union(*(run.tested for run in judged)) == set(range(1, 11))


@pytest.mark.parametrize("draw", [changing_rail_stop, modern_stop])
def test_stops_on_changing_rail_and_of_modern_trains_break_no_promise(controller, draw):
    assert {run.scenario.seed: run.broken for run in short_runs(draw, 6, controller) if run.broken} == {}


def test_each_stop_of_the_envelope_is_short_and_has_no_long_lock_and_no_fault(controller):
    for run in short_runs(envelope_stop, 10, controller):
        summary = run.summary
        assert summary.efficiency >= 0.6 and summary.max_lock_s <= 0.6 and not summary.faults, (
            run.scenario.seed
        )
