"""Parameters, signals and tracebacks."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import luyers as library
from luyers import Commands


class Opener:
    opening = 0.5
    wagons = 2
    _hidden, switch, label = 1.0, True, "text"

    def __init__(self):
        self.valves = [self.opening] * self.wagons

    def step(self, readings):
        return Commands(valves=self.valves, signals={"opening": self.valves[0], "own": self.opening})


@dataclass(frozen=True, slots=True)
class Frozen:
    opening: float = 0.5

    def step(self, readings):
        return Commands(signals={"own": self.opening})


def first(stop, target, name, **params):
    return library.run(library.revise(stop, {"duration_s": 0.1}), target, params=params).trace[
        f"signal.{name}"
    ][0]


def test_a_class_has_its_parameters_from_its_init_on_and_is_left_as_it_was(stop):
    assert first(stop, Opener, "opening", opening=0.2, wagons=2.0) == 0.2
    assert first(stop, Frozen, "own", opening=0.2) == 0.2
    assert first(stop, Opener, "opening") == Opener.opening == 0.5


def test_an_object_and_an_open_target_have_them_for_one_run(stop):
    controller = Opener()
    assert first(stop, controller, "own", opening=0.2) == 0.2 and controller.opening == 0.5
    with library.open_target(Opener, params={"opening": 0.3}) as target:
        assert [first(stop, target, "own", opening=0.2), first(stop, target, "own")] == [0.2, 0.3]


def test_a_wrong_parameter_is_bad_input(stop, failure):
    with pytest.raises(library.InputError, match=r"no parameter 'switch'; Opener has opening, wagons$"):
        library.run(stop, Opener, params={"switch": 0})
    assert "cpython has none" in failure("cpython", 2, "--param gain=3")
    assert "give a finite number" in failure("baseline:dump", 2, "--param vent_slip=nan")
    for setting in ("vent_slip", "vent_slip=much", "=3", "3"):
        assert "write a name and a number" in failure("baseline:dump", 2, f"--param {setting}")


@pytest.mark.parametrize("name", ["mine.py", "mine.c"])
def test_a_starters_parameter_does_what_an_edit_does_and_its_signal_is_traced(
    luyers, answer, failure, stop, name
):
    luyers(f"new {name}")
    assert f"{name} has wanted_slip, gain" in failure(name, 2, "--param gian=3")
    given = answer(
        f"run stop.toml --target {name} --param gain=3 --trace t.csv --report r.html --record r.jsonl"
    )
    assert given["notes"] == [f"{name} ran with gain = 3"]
    assert answer(f"replay r.jsonl --target {name} --param gain=3")["identical"]
    Path(name).write_text(Path(name).read_text().replace(" 6.0", " 3.0"))
    assert answer(f"run stop.toml --target {name}")["output_sha256"] == given["output_sha256"]
    with Path("t.csv").open() as file:
        rows = list(csv.DictReader(file))
    true_slips = [float(row["w2_slip_kmh"]) / float(row["speed_kmh"]) for row in rows[:150]]
    assert [float(row["signal.slip.w2"]) for row in rows[:150]] == pytest.approx(true_slips, abs=0.05)
    assert rows[-1]["signal.slip.w1"] == "nan"


def test_compare_gives_a_parameter_to_those_that_have_it(stop, answer, digest):
    runs = answer("compare stop.toml --target baseline:none --target baseline:dump --param vent_slip=0.3")[
        "runs"
    ]
    alone = [
        digest("baseline:none"),
        digest("baseline:dump", "--param vent_slip=0.3"),
        digest("baseline:dump"),
    ]
    assert [run["output_sha256"] for run in runs] == [each[0] for each in alone[:2]] and alone[1] != alone[2]


def test_a_campaign_sets_sweeps_and_varies_parameters(stop, luyers, answer):
    luyers("new mine.py")
    head = 'scenario = "stop.toml"\ntarget = "mine.py"\ncontroller.wanted_slip = 0.05\n'
    Path("c.toml").write_text(head + "[sweep]\ncontroller.gain = [2]\n")
    Path("d.toml").write_text(head + "[vary]\ncontroller.gain = { min = 1, max = 2 }\n")
    for name in "cd":
        answer(f"campaign {name}.toml")
        with Path(f"{name}-results/runs.csv").open(encoding="utf-8-sig") as file:
            [row] = csv.DictReader(file)
        [worst] = Path(f"{name}-results/worst").iterdir()
        options = f"--param wanted_slip=0.05 --param gain={row['controller.gain']}"
        assert options in worst.read_text()
        assert answer(f"run {worst} --target mine.py {options}")["output_sha256"] == row["output_sha256"]
    for wrong, told in ("gian = [2]", "has wanted_slip, gain"), ('gain = ["high"]', "is no number"):
        Path("e.toml").write_text(f"{head}[sweep]\ncontroller.{wrong}\n")
        status, _, errors = luyers("campaign e.toml")
        assert status == 2 and told in errors


def test_a_signal_is_in_the_rows_in_which_it_was_given_however_late_it_begins(stop):
    class Late:
        def step(self, readings):
            late = {"late": [readings.t_s, -1]} if 11 <= readings.t_s < 22 else {}
            return Commands(signals={"t": readings.t_s, **late})

    events = [{"at_s": 10, "fault": "controller_reset"}]
    trace = library.run(library.revise(stop, {"duration_s": 25, "events": events}), Late).trace
    t_s = trace["t_s"]
    stepped = (t_s < 10) | (t_s > 11)
    assert list(trace)[-3:] == ["signal.t", "signal.late.w1", "signal.late.w2"]
    np.testing.assert_array_equal(trace["signal.t"], np.where(stepped, t_s, np.nan))
    np.testing.assert_array_equal(trace["signal.late.w1"], np.where((t_s > 11) & (t_s < 22), t_s, np.nan))
    np.testing.assert_array_equal(np.vstack(list(trace.blocks())).T, list(trace.values()))


@pytest.mark.parametrize(
    ("signals", "told"),
    [
        ("[1]", "signals is not a dictionary"),
        ("{'a,b': 1}", "cannot be named 'a,b'"),
        ("{'a': 'text'}", "not a number or a list"),
        ("{'a': [1, 2, 3]}", "one for each of 2 wagons"),
        ("{'a': [1, 2] if readings.t_s > 0.3 else 1}", "keep to one"),
        ("{f'a{round(100 * readings.t_s)}': 1}", "over 64 signals"),
    ],
)
def test_a_bad_signal_is_told_where_a_trace_is_kept(in_python, failure, signals, told):
    body = f"return luyers.Commands(charge=False, signals={signals})"
    assert told in failure(in_python(body), 3, "--trace t.csv")


@pytest.mark.parametrize(
    ("call", "told"),
    [('"a", LUYERS_WAGON(2)', "a place that the train lacks"), ('"a b", LUYERS_TRAIN', "'a b'")],
)
def test_a_bad_signal_in_c_is_told(in_c, failure, call, told):
    assert told in failure(in_c(f"c->charge = 0; luyers_signal({call}, 1);"), 3, "--trace t.csv")


def test_a_traceback_has_the_users_calls_and_none_of_ours(in_python, luyers):
    in_python("def inner(): return {}['key']\ninner()")
    status, _, errors = luyers("run stop.toml --target mine.py --traceback")
    assert status == 3 and "line 7, in step" in errors and "line 6, in inner" in errors
    assert "python.py" not in errors


def test_a_crash_in_c_has_a_traceback_too_and_the_compilers_warnings_are_shown(in_c, luyers):
    text = Path(in_c("int spare; inner();")).read_text()
    Path("mine.c").write_text(text.replace("\nvoid", "\nstatic void inner(void) { abort(); } void"))
    errors = luyers("run stop.toml --target mine.c --traceback")[2]
    assert "mine.c: line 6\nmine.c: line 4\nerror: mine.c: line 4" in errors
    assert "warning: unused variable 'spare'" in errors
