"""`luyers score`. The suites here are tiny, and their seed is one that draws short trains."""

import json
from pathlib import Path

import pytest

import luyers as api
from luyers.scoring.suite import GROUPS

TINY = "score --stops 1 --seed 413 --workers 1"
IDLE = """
import luyers

class Idle:
    def step(self, readings):
        if readings.t_s == 0:
            print("chatter")
        return luyers.Commands(valves=[-1] * len(readings.wheel_kmh))
"""


def test_the_figures_are_those_of_the_saved_stops_and_the_same_on_two_workers(answer):
    score = answer(TINY)
    assert score["stops"] == len(GROUPS) and [group["stops"] for group in score["groups"].values()] == [
        1
    ] * len(GROUPS)
    files = [run["file"] for run in score["worst"] if run["efficiency"] is not None]
    summaries = [api.run(api.load_scenario(file), keep_trace=False).summary for file in files]
    assert len(summaries) == sum(group.measured for group in GROUPS)
    efficiencies = [summary.efficiency for summary in summaries]
    assert score["efficiency_mean"] == pytest.approx(sum(efficiencies) / len(efficiencies), abs=1e-4)
    assert score["efficiency_min"] == score["efficiency_p5"] == min(efficiencies)
    assert score["max_lock_s"] == max(summary.max_lock_s for summary in summaries)
    assert score["max_slide_kmh"] == max(summary.max_slide_kmh for summary in summaries)
    assert score["air_used_l"] == pytest.approx(
        sum(s.air_used_l for s in summaries) / len(summaries), rel=0.05
    )
    assert [promise["number"] for promise in score["promises"]] == [1, 2, 3, 4, 5, 6, 7]
    assert score["groups"]["faults"]["efficiency_mean"] is None

    Path(files[0]).write_text("# edited")
    again = answer(TINY.replace("--workers 1", "--workers 2"))
    assert again | {"worst": []} == score | {"worst": []}
    assert Path(files[0]).read_text() == "# edited" and Path(again["worst"][0]["file"]).parent.name == "2"


def test_a_controller_that_never_brakes_scores_0_beside_one_that_does(luyers):
    Path("idle.py").write_text(IDLE)
    status, output, errors = luyers(f"{TINY} --target idle.py --target baseline:threshold --json")
    idle, threshold = json.loads(output)["targets"]
    assert status == 0 and "chatter" in errors
    assert (idle["target"], idle["efficiency_mean"]) == ("idle.py", 0) and threshold["efficiency_min"] > 0
    statuses = {promise["number"]: promise["status"] for promise in idle["promises"]}
    assert statuses[1] == "broken" and {statuses[number] for number in (2, 5, 7)} == {"not applicable"}
    assert api.load_scenario(idle["worst"][0]["file"]).name.startswith("Promise 1: it runs away")


def test_the_table_and_the_report_show_a_controllers_name_as_text(luyers):
    Path("<b>&.py").write_text(IDLE)
    status, output, _ = luyers(f"{TINY} --target <b>&.py --report score.html --save kept")
    assert status == 0 and "Score of <b>&.py" in output and "n/a: not applicable" in output
    assert all(group.name in output for group in GROUPS) and "overall" in output
    assert list(Path("kept/1").glob("b-py-envelope-*.toml"))
    page = Path("score.html").read_text("utf-8")
    assert "<b>&.py" not in page and "&lt;b&gt;&amp;.py" in page
    assert "dead time of the valves" in page and "it runs away" in page


def test_a_controller_that_fails_leaves_the_stop_in_which_it_did(luyers):
    Path("mine.py").write_text("class Mine:\n    def step(self, readings):\n        return 1 / 0\n")
    status, _, errors = luyers(f"{TINY} --target mine.py")
    assert status == 3 and "ZeroDivisionError" in errors
    (saved,) = Path("luyers-scores/1").iterdir()
    assert str(saved) in errors and luyers(f"run {saved} --target mine.py")[0] == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--stops 0", "--stops: 0 is out of range"),
        ("--seed -1", "--seed: -1 is out of range"),
        ("--target cpython --target baseline:dumb", "no such baseline"),
        ("--target absent.py", "cannot be read"),
        ("--report absent/score.html", "folder does not exist"),
        ("--save mine.py", "no stop can be saved there"),
        ("--target mine.py --report mine.py", "will not overwrite"),
    ],
)
def test_bad_input_is_refused_before_any_stop_is_run(luyers, options, cause):
    Path("mine.py").write_text(IDLE)
    status, _, errors = luyers(f"score {options}")
    assert status == 2 and cause in errors
    assert [path.name for path in Path().iterdir()] == ["mine.py"]
