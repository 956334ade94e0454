"""The judge in closed loop: each spoilt controller is caught for its own fault, and the fair one is not."""

from functools import cache
from itertools import islice
from random import Random

import pytest

import luyers
from luyers.scoring.draws.envelope import envelope_keys, evenly
from luyers.scoring.draws.search import wasteful
from luyers.scoring.judging import judge
from luyers.scoring.saving import as_evidence
from luyers.scoring.trial import Trial
from tests.score import spoilt

SEEDS = range(3)
AUTO = {"at_s": 0, "handle": "auto"}
DEAD = {"at_s": 0.3, "fault": "sensor_dead", "sensor": "cylinder", "wagon": 2}
CUT = {"at_s": 0.3, "fault": "electric_line_cut"}
PULLED = [{"at_s": 0, "handle": "emergency"}, {"at_s": 0.5, "handle": 0}]
# Short trains at low speeds: the speed, the descent, the events and what the driver does at a stand.
STORIES = {
    "stop": (18, 0, [AUTO], {}),
    "long stop": (50, 0, [AUTO | {"at_s": 1}], {}),
    "fault": (22, 0, [AUTO, DEAD], {}),
    "long fault": (0, 0, [AUTO, DEAD], {"hold_s": 6}),
    "service": (40, 0, [{"at_s": 0, "handle": 4}, {"at_s": 5.5, "handle": "auto"}], {}),
    "cut": (25, 45, [{"at_s": 0, "handle": 4}, CUT, {"at_s": 9, "handle": "emergency"}], {}),
    "held": (0, 45, [AUTO], {"hold_s": 3}),
    "release": (0, 0, [AUTO], {"hold_s": 1, "release_to": 0}),
    "emergency": (15, 0, PULLED, {"hold_s": 2.5, "release_to": "auto", "impatient_s": 1}),
    "air": (0, 0, None, {"hold_s": 18}),
}


@cache
def judged(controller, story, seed):
    speed_kmh, descent_permille, events, driver = STORIES[story]
    chance = Random(f"{story} {seed}")
    keys = envelope_keys(chance, [{"capacity_t": 1, "load_t": 1}] * 3)
    keys["events"] = events or wasteful(chance, keys)
    if not events:
        keys["air"]["pipe_bar"] = 4
    keys["start"]["speed_kmh"] = speed_kmh
    keys["track"] |= {"adhesion": evenly(chance, 0.17, 0.2), "gradient_permille": -descent_permille}
    return judge(Trial(luyers.parse_scenario(keys), **driver), luyers.open_target(controller))


@pytest.mark.parametrize(
    ("controller", "story", "promise"),
    [
        (spoilt.NeverBrakes, "stop", 1),
        (spoilt.ReleasesAtAStand, "held", 1),
        (spoilt.ReportsEverything, "release", 2),
        (spoilt.GivesUp, "fault", 3),
        (spoilt.NoFallback, "cut", 4),
        (spoilt.ClearsAtSpeed, "emergency", 5),
        (spoilt.NeverClears, "emergency", 5),
        (spoilt.Locks, "stop", 6),
        (spoilt.HidesLowAir, "air", 7),
        (spoilt.Weak, "stop", 8),
        (spoilt.Late, "stop", 8),
        (spoilt.OneInThree, "stop", 8),
        (spoilt.Late, "long stop", 8),
        (spoilt.ForgetsTheLast, "long stop", 8),
        (spoilt.FifthAfterAFault, "fault", 8),
        (spoilt.NeverReleases, "release", 9),
        (spoilt.Drags, "release", 9),
        (spoilt.ReportsNothing, "long fault", 10),
        (spoilt.ReportsLate, "long fault", 10),
        (spoilt.WrongName, "long fault", 10),
        (spoilt.WrongWagon, "long fault", 10),
        (spoilt.BlamesEveryWagon, "long fault", 10),
    ],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_a_spoilt_controller_breaks_the_promise_that_names_its_fault(controller, story, promise):
    caught = (seed for seed in SEEDS if promise in judged(controller, story, seed).broken)
    most = list(islice(caught, len(SEEDS) // 2 + 1))
    assert 2 * len(most) > len(SEEDS)
    for seed in most:
        fair = judged(spoilt.Fair, story, seed)
        assert promise in fair.tested and fair.broken == {}


def test_a_brake_that_comes_on_before_it_is_asked_for_is_not_off():
    assert all(list(judged(spoilt.JumpsTheGun, "long stop", seed).broken) == [9] for seed in SEEDS)


@pytest.mark.parametrize(
    ("controller", "story", "measure"),
    [
        (spoilt.WeakInService, "service", lambda run: run.service_error),
        (spoilt.Chatters, "stop", lambda run: run.summary.valve_openings_per_s),
        (spoilt.Late, "stop", lambda run: run.summary.max_release_s),
        (spoilt.WastesAir, "service", lambda run: run.summary.air_used_l),
    ],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_a_spoilt_controller_doubles_the_measure_that_names_its_fault(controller, story, measure):
    for seed in SEEDS:
        assert measure(judged(controller, story, seed)) > 2 * measure(judged(spoilt.Fair, story, seed))


def test_three_runs_of_the_suite_test_every_promise_that_a_plain_stop_does_not():
    score = luyers.score(spoilt.SpeaksOnlyOfAir, stops=3, groups="faults")
    statuses = [promise["status"] for promise in score["promises"]]
    # Its silence in the first run counts, though only the second shows that it reports faults at all.
    assert statuses[1:] == ["kept"] * 8 + ["broken"] and score["promises"][9]["broken"] == 2
    assert score["service_error_percent"] is not None


def test_a_saved_run_repeats_with_all_that_its_driver_did(tmp_path):
    run = judged(spoilt.NeverClears, "emergency", 0)
    assert sum(event.acknowledge for event in run.scenario.events) >= 4
    (tmp_path / "saved.toml").write_text(
        luyers.dump_scenario(as_evidence(run, run.broken, "mine.py", "faults"))
    )
    saved = luyers.load_scenario(tmp_path / "saved.toml")
    assert saved.name.startswith("Promise 5: acknowledged at a stand") and "mine.py" in saved.name
    assert luyers.run(saved, spoilt.NeverClears).summary.output_sha256 == run.summary.output_sha256
