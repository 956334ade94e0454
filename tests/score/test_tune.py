"""`luyers tune`, on a controller whose best values are known from how it is written."""

import json
from pathlib import Path

import pytest

import luyers as api
from luyers.cli import tune
from luyers.scoring.judging import Judged
from luyers.scoring.scorecard import Score
from luyers.scoring.suite import ENVELOPE, Group, Suite
from luyers.scoring.trial import Trial
from luyers.tuning.search import merit

MINE = """
import luyers

class Mine:
    wait_s = 1.5
    steps = 3
    fails_at = 9.0

    def start(self, train):
        print("chatter", [0][: self.steps])
        if self.wait_s >= self.fails_at:
            raise ZeroDivisionError

    def step(self, readings):
        return luyers.Commands(charge=readings.t_s < abs(self.wait_s))
"""
INTERRUPTED = f"""{MINE}
    def __init__(self):
        with open("runs", "a") as runs:
            if runs.write(".") and runs.tell() == 12:
                raise KeyboardInterrupt
"""
TUNE = "tune mine.py --group envelope --stops 3 --workers 1 --vary wait_s=-1.9:1.9"


@pytest.fixture(autouse=True)
def drawn(monkeypatch, tmp_path):
    """The suite's stops give way to very short ones. This lists the seeds that were asked for."""
    seeds = []

    def draw(seed):
        seeds.append(seed)
        keys = {"wagons": [{}], "brake": {"mode": "adaptive"}, "start": {"speed_kmh": 12 + seed % 3}}
        return Trial(
            api.parse_scenario(keys | {"events": [{"at_s": 0, "handle": "auto"}], "seed": seed}), 0.1
        )

    monkeypatch.setattr("luyers.scoring.suite.GROUPS", (Group("envelope", draw),))
    (tmp_path / "mine.py").write_text(MINE)
    return seeds


def test_it_finds_the_best_value_and_checks_it_on_other_stops(answer, drawn):
    tuned = answer(f"{TUNE} --trials 16 --vary steps=1:5")
    assert abs(tuned["best"]["wait_s"]) < 0.2 and type(tuned["best"]["steps"]) is int
    assert (tuned["trials"], tuned["complete"], tuned["start"]) == (16, True, {"wait_s": 1.5, "steps": 3})
    tuning, before, after = drawn[:-6], drawn[-6:-3], drawn[-3:]
    assert before == after and not set(before) & set(tuning)
    assert len(tuning) < 16 * 3  # poor trials were given up
    assert tuned["after"]["efficiency_mean"] > tuned["before"]["efficiency_mean"]
    assert tuned["before"] == api.score("mine.py", stops=3)
    assert tuned["after"] == api.score("mine.py", stops=3, params=tuned["best"])


def test_it_resumes_after_ctrl_c_to_the_same_result_unless_the_controller_has_changed(luyers, answer, drawn):
    Path("mine.py").write_text(INTERRUPTED)
    status, output, _ = luyers(f"{TUNE} --trials 10 --json")
    cut = json.loads(output)
    assert status == 130 and 0 < cut["trials"] < 10 and cut["best"] and not (cut["after"] or cut["complete"])
    drawn.clear()
    status, output, errors = luyers(f"{TUNE} --trials 10 --json")
    resumed_runs = len(drawn)
    assert status == 0 and f"going on from the {cut['trials']} trials" in errors
    drawn.clear()
    assert json.loads(output) == answer(f"{TUNE} --trials 10 --save afresh") and resumed_runs < len(drawn)
    Path("mine.py").write_text(MINE)
    assert answer(f"{TUNE} --trials 1")["trials"] == 1


def test_values_with_which_the_controller_fails_are_passed_over(luyers, answer):
    tuned = answer(f"{TUNE} --trials 5 --param fails_at=-0.1 --param wait_s=-1.8")
    assert tuned["start"] == {"wait_s": -1.8} and -1.8 <= tuned["best"]["wait_s"] < -0.1
    status, _, errors = luyers(f"{TUNE} --param fails_at=0")
    assert status == 3 and "ZeroDivisionError" in errors


def test_a_broken_promise_outweighs_any_efficiency(monkeypatch):
    def scored(efficiency, broken):
        monkeypatch.setattr(Judged, "efficiency", efficiency)
        score = Score(api.open_target("baseline:none"), Suite(0, 1, (ENVELOPE,)), None)
        score.overall.add(Judged(None, None, frozenset([6]), frozenset([6]), broken), measured=True)
        return merit(score)

    assert scored(1.05, {6: "a lock"}) < scored(0.0, {}) < scored(0.01, {})


def test_it_says_so_when_no_trial_beats_the_present_values(luyers):
    status, output, _ = luyers(f"{TUNE} --trials 1")
    assert status == 0 and "No trial did better" in output and "new values" not in output


def test_the_table_and_the_report_give_the_values_and_show_names_as_text(luyers):
    Path("<b>.py").write_text(MINE)
    line = TUNE.replace("mine.py", "<b>.py").replace("-1.9:1.9", "0.5:1")
    status, output, errors = luyers(f"{line} --trials 1 --report tuned.html --save a?b%20c")
    assert status == 0 and "--param wait_s=1" in output and "the mean efficiency went from" in output
    assert "wait_s is at an end of its range" in errors and list(Path("a?b%20c").glob("*.db"))
    page = Path("tuned.html").read_text("utf-8")
    assert "<b>.py" not in page and "Tuning of &lt;b&gt;.py" in page and "against each parameter" in page


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("mine.py", "mine.py has wait_s, steps, fails_at"),
        ("mine.py --vary wait=1:2", "mine.py has wait_s, steps, fails_at"),
        ("cpython --vary gain=1:2", "cpython has none"),
        ("mine.py --vary wait_s=1", "as in gain=1:20"),
        ("mine.py --vary 1:2", "as in gain=1:20"),
        ("mine.py --vary wait_s=2:1", "the lower one first"),
        ("mine.py --vary wait_s=0:inf", "the lower one first"),
        ("mine.py --vary wait_s=0:1 --vary wait_s=0:2", "has a range already"),
        ("mine.py --vary wait_s=0:1 --report mine.py", "will not overwrite"),
        ("mine.py --vary wait_s=0:1 --save mine.py", "cannot be kept there"),
    ],
)
def test_bad_input_is_refused_before_any_stop_is_run(luyers, drawn, options, cause):
    status, _, errors = luyers(f"tune {options}")
    assert status == 2 and cause in errors and not drawn
    assert [path.name for path in Path().iterdir()] == ["mine.py"]


def test_a_damaged_store_is_named_and_left_alone(luyers, answer):
    answer(f"{TUNE} --trials 1")
    (store,) = Path("luyers-tuning").iterdir()
    store.write_text("no database")
    status, _, errors = luyers(TUNE)
    assert status == 2 and str(store) in errors and store.read_text() == "no database"


def test_without_optuna_it_says_how_to_install_it(luyers, monkeypatch):
    monkeypatch.setattr(tune, "find_spec", lambda name: None)
    status, _, errors = luyers(TUNE)
    assert status == 2 and "pip install" in errors
