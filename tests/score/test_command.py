"""`luyers score`. The suites here are tiny, and their seed is one that draws short trains."""

import json
import multiprocessing
from pathlib import Path

import pytest

import luyers as api
from luyers.scoring.suite import GROUPS, VERSION

TINY = "score --stops 1 --seed 413 --workers 1"
ONE = f"{TINY} --group envelope"
IDLE = """
import luyers

class Idle:
    def step(self, readings):
        if readings.t_s == 0:
            print("chatter")
        return luyers.Commands(valves=[-1] * len(readings.wheel_kmh))
"""
TROUBLED = """
import luyers

class Mine:
    strength = 1.0

    def step(self, readings):
        return luyers.Commands(drop_bar=self.strength * (readings.handle != 0))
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
    assert [promise["number"] for promise in score["promises"]] == list(range(1, 11))
    assert score["groups"]["faults"]["efficiency_mean"] is None

    Path(files[0]).write_text("# edited")
    again = answer(TINY.replace("--workers 1", "--workers 2"))
    assert again | {"worst": []} == score | {"worst": []}
    poor = next(run for run in score["worst"][1:] if not run["broken"])
    assert api.load_scenario(poor["file"]).name == f"Stop {poor['seed']} of the group {poor['group']}"
    assert Path(files[0]).read_text() == "# edited" and Path(again["worst"][0]["file"]).parent.name == "2"


def test_a_controller_that_never_brakes_scores_0_beside_one_that_does(luyers):
    Path("idle.py").write_text(IDLE)
    status, output, errors = luyers(
        f"{ONE} --target idle.py --target baseline:threshold --json --report both.html"
    )
    idle, threshold = json.loads(output)["targets"]
    assert status == 0 and "chatter" in errors
    assert (idle["target"], idle["efficiency_mean"]) == ("idle.py", 0) and threshold["efficiency_min"] > 0
    assert "of baseline:threshold. Promises were broken by idle.py." in Path("both.html").read_text("utf-8")
    statuses = {promise["number"]: promise["status"] for promise in idle["promises"]}
    assert statuses[1] == "broken" and {statuses[number] for number in (2, 5, 7, 10)} == {"not applicable"}
    assert api.load_scenario(idle["worst"][0]["file"]).name.startswith("Promise 1: it runs away")


def test_the_table_and_the_report_show_a_controllers_name_as_text(luyers):
    Path("<b>&.py").write_text(IDLE)
    status, output, _ = luyers(f"{ONE} --target <b>&.py --report score.html --save kept")
    assert status == 0 and "Score of <b>&.py" in output and "n/a: not applicable" in output
    assert "envelope" in output and "changing" not in output and "overall" in output
    assert "mean efficiency of 0.000" in output and "no faults and no state, so it cannot keep" in output
    assert list(Path("kept/1").glob("b-py-envelope-*.toml"))
    page = Path("score.html").read_text("utf-8")
    assert "<b>&.py" not in page and "&lt;b&gt;&amp;.py" in page
    assert "valve dead time" in page and "it runs away" in page


def test_the_function_returns_what_the_command_prints(answer):
    Path("mine.py").write_text(TROUBLED)
    printed = answer(f"{ONE} --target mine.py --param strength=0.5")
    returned = api.score("mine.py", stops=1, seed=413, groups=["envelope"], params={"strength": 0.5})
    assert returned == printed | {"worst": [run | {"file": None} for run in printed["worst"]]}
    assert returned["suite"] == VERSION and list(returned["groups"]) == ["envelope"]
    assert api.score("mine.py", stops=1, seed=413, groups="envelope")["air_used_l"] != returned["air_used_l"]
    with pytest.raises(api.InputError, match="stops"):
        api.score(stops=0)


def troubled(error, where):
    start = f"""
    def start(self, train):
        if {where}:
            raise {error}
"""
    Path("mine.py").write_text(TROUBLED + start)


def test_a_run_in_which_the_controller_fails_is_broken_and_saved_and_the_suite_goes_on(luyers):
    troubled("ZeroDivisionError", "train.equipment == 'uic'")
    status, output, errors = luyers(f"{ONE} --group modern --group faults --target mine.py --json")
    score = json.loads(output)
    assert status == 3 and "ZeroDivisionError" in errors and "1 of 3 runs" in errors
    assert (score["stops"], score["failed"], score["complete"], score["efficiency_min"]) == (3, 1, True, 0)
    assert score["groups"]["modern"]["promises"][0]["broken"] == 1
    saved = score["worst"][0]["file"]
    assert saved in errors and luyers(f"run {saved} --target mine.py")[0] == 3


def test_the_suite_is_given_up_when_most_runs_fail(luyers):
    troubled("ZeroDivisionError", True)
    status, output, errors = luyers("score --workers 1 --target mine.py --report score.html")
    assert status == 3 and "8 of 8 runs, so the suite was given up" in errors and "cut short" in output
    assert len(list(Path("luyers-scores/1").iterdir())) == 8
    with pytest.raises(api.TargetError, match="ZeroDivisionError"):
        api.score("mine.py")


def test_ctrl_c_prints_the_score_so_far_and_keeps_its_stops(luyers):
    troubled("KeyboardInterrupt", "train.equipment == 'uic'")
    status, output, _ = luyers(
        "score --seed 413 --workers 1 --quick --target mine.py --target cpython --json"
    )
    mine, firmware = json.loads(output)["targets"]
    assert status == 130 and mine["stops"] == 2 and not mine["complete"] and firmware["stops"] == 0
    assert mine["quick"] and mine["efficiency_mean"] > 0 and Path(mine["worst"][0]["file"]).is_file()


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_workers_end_quietly_when_the_suite_is_cut_short(luyers):
    troubled("ZeroDivisionError", True)
    status, _, errors = luyers("score --workers 2 --target mine.py --group changing --stops 5000")
    assert status == 3 and "given up" in errors and not multiprocessing.active_children()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--stops 0", "--stops: 0 is out of range"),
        ("--seed -1", "--seed: -1 is out of range"),
        ("--target cpython --target baseline:dumb", "no such baseline"),
        ("--group envelop", "did you mean"),
        ("--target mine.py --param gain=1", "gain"),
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
