"""Controllers in a Python file: how they are found, and how their failures are told."""

import io
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

import luyers as library

TWO = """
from helper import OPENING
import luyers
class Hard:
    def step(self, readings):
        return luyers.Commands(valves=[OPENING] * 2)
class Soft(Hard):
    def step(self, readings):
        return luyers.Commands(valves=[OPENING / 10] * 2)
"""


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ("1 / 0", "mine.py: line 6: at 0.25 s, step raised ZeroDivisionError: division by zero"),
        ("np.linalg.inv(np.zeros((2, 2)))", "mine.py: line 6: at 0.25 s, step raised LinAlgError"),
        ("sys.exit(0)", "mine.py: line 6: at 0.25 s, step raised SystemExit"),
        ("valves[1] = np.nan", "mine.py: at 0.25 s, valves[1] is NaN"),
        ("valves[0] = np.inf", "valves[0] is infinite"),
        ("valves = [1, 1, 1]", "at 0.25 s, valves has length 3; give it length 2"),
        ("valves = 1", "valves is a single number"),
        ("valves = ['open', 1]", "valves is not a list of numbers"),
        ("return", "step returned nothing"),
        ("return valves", "a value of type ndarray; return a luyers.Commands"),
        ("return luyers.Commands(valve=valves)", "line 6: at 0.25 s, step raised TypeError"),
        ("return luyers.Commands(drop_bar=np.nan)", "drop_bar is NaN"),
        ("return luyers.Commands(charge=valves)", "charge is of type ndarray"),
        ("return luyers.Commands(valves=valves, cells=[0, 0])", "both valves and cells"),
        ("return luyers.Commands(state='runing')", "did you mean 'running'?"),
        ("return luyers.Commands(faults=['pipe_leek'])", "did you mean 'pipe_leak'?"),
        ("return luyers.Commands(faults=[('valve_stuck', 0)])", "needs a wagon from 1 to 2"),
        ("return luyers.Commands(faults=[('valve_stuck', 1, 1)])", "which has 0 with a dump valve"),
        ("return luyers.Commands(axle_valves=[1])", "axle_valves has length 1; give it length 0"),
        ("return luyers.Commands(faults='pipe_leak')", "faults is not a list"),
        ("if", "mine.py: line 6: loading it raised SyntaxError"),
    ],
)
def test_a_failure_ends_the_run_with_status_3(in_python, failure, body, told):
    error = failure(in_python(body))
    assert told in error and error.count("\n") == 1


@pytest.mark.parametrize("body", ["while True: pass", "time.sleep(600)"])
def test_a_hang_is_ended_and_its_line_named(in_python, failure, body):
    assert "mine.py: line 6: at 0.25 s, step hung for 0.3 s" in failure(in_python(body), 3, "--hang-s 0.3")


def test_an_object_that_catches_the_interruption_has_still_hung(stop):
    class Stubborn:
        def step(self, readings):
            with suppress(BaseException):
                time.sleep(600)
            return library.Commands()

    with pytest.raises(library.TargetError, match=r"Stubborn: at 0\.00 s, step hung"):
        library.run(stop, Stubborn(), hang_s=0.2)


def test_a_hang_is_ended_in_another_thread_too(stop, in_python):
    with ThreadPoolExecutor(1) as thread, pytest.raises(library.TargetError, match="hung"):
        thread.submit(library.run, stop, in_python("while True: pass"), hang_s=0.3).result(60)


def test_a_slow_call_is_no_hang_with_the_limit_off(in_python, digest):
    digest(in_python("time.sleep(0.3 * (readings.t_s == 0.25))"), "--hang-s 0")


def test_a_pause_at_a_breakpoint_is_no_hang(stop, in_python, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("time.sleep(0.8)\ncontinue\n"))
    body = "import pdb\nif readings.t_s == 0.25: pdb.Pdb(stdout=sys.stderr, nosigint=True).set_trace()"
    assert library.run(stop, in_python(body), hang_s=0.3).summary.stopped


def test_the_caller_gets_the_original_exception(stop, in_python):
    with pytest.raises(library.TargetError) as caught:
        library.run(stop, Path(in_python("{}['key']")))
    assert isinstance(caught.value.__cause__, KeyError)


def test_what_it_prints_does_not_spoil_the_json(in_python, answer):
    assert answer(f"run stop.toml --target {in_python('print(readings.t_s)')}")["target"] == "mine.py"


def test_a_file_with_several_controllers_needs_a_name(stop, failure, digest):
    Path("two.py").write_text(TWO)
    Path("helper.py").write_text("OPENING = 1")
    assert "several controllers (Hard, Soft); name one, as in two.py:Hard" in failure("two.py", 2)
    assert "did you mean 'Soft'?" in failure("two.py:Sof", 2)
    assert digest("two.py:Hard") != digest("two.py:Soft")


def test_a_name_that_leads_to_no_controller_is_bad_input(stop, failure):
    Path("empty.py").touch()
    assert "no class with a `step` method" in failure("empty.py", 2)
    assert "none.c: cannot be read" in failure("none.c", 2)
    assert "must end in .py, .c or .fmu" in failure("stop.toml", 2)
    assert "did you mean 'baseline:dump'?" in failure("baseline:dunp", 2)
    with pytest.raises(library.InputError, match="give it a method `step`"):
        library.run(stop, object())


def test_each_run_has_a_new_object_of_the_files_class(stop, in_python):
    body = "self.steps = getattr(self, 'steps', 0) + 1; valves *= self.steps < 9"
    with library.open_target(in_python(body)) as target:
        assert len({library.run(stop, target).summary.output_sha256 for _ in range(2)}) == 1


def test_a_run_is_recorded_and_replayed(stop, answer, luyers):
    answer("run stop.toml --target baseline:dump --record dump.jsonl")
    assert answer("replay dump.jsonl --target baseline:dump")["identical"]
    assert luyers("replay dump.jsonl --target baseline:none")[0] == 1


def test_compare_sets_several_controllers_side_by_side(stop, in_python, answer, digest, luyers):
    targets = [Path(in_python("pass")).rename("<i>.py").name, "cpython", "baseline:threshold"]
    options = " ".join(f"--target {target}" for target in targets)
    runs = answer(f"compare stop.toml {options}")["runs"]
    assert [(run["target"], run["mode"]) for run in runs] == [(target, "adaptive") for target in targets]
    assert [run["output_sha256"] for run in runs] == [digest(target)[0] for target in targets]
    status, table, _ = luyers(f"compare stop.toml {options} --report page.html")
    assert status == 0 and table.splitlines()[1].split() == targets
    page = Path("page.html").read_text("utf-8")
    assert "under 3 controllers" in page and "<i>.py" not in page and "\\u003ci\\u003e.py" not in page


@pytest.mark.parametrize("target", ["mine.py", "cpython"])
def test_bench_times_any_controller_in_this_process(luyers, answer, target):
    luyers("new mine.py")
    figures = answer(f"bench --target {target} --wagons 1")
    [row] = figures["rows"]
    assert row["step_us_max"] >= max(row["step_us_median"], 1) and row["realtime_factor"] > 0
    assert row["allocated_bytes"] is None and figures["step_covers"].startswith("A step is one call")
