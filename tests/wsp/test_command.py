"""`luyers wsp-test`: each limit fails the controller or the vehicle that breaks it."""

import json
from pathlib import Path

import numpy as np
import pytest

import luyers as library
from tests.report.pages import MARKUP, charts, words

SLOW = "--set wagons.speed_limit_kmh=60"  # which keeps a Python controller's stops short
SPOILT = '''
import numpy as np
import luyers


class Spoilt:
    """Once the brake is on, it vents its first axle for some spells, or for good if its sensor is dead."""

    from_s = 7.0
    vent_s = 0.0
    spells = 1
    trusting = 0
    coasts = 0

    def step(self, readings):
        spell, since_s = divmod(readings.t_s - self.from_s, self.vent_s + 2)
        valves = np.ones(4)
        if 0 <= spell < self.spells and since_s < self.vent_s:
            valves[0] = -1
        if self.trusting and not readings.axle_kmh[0] > 0 and readings.axle_kmh[1] > 0:
            valves[0] = -1
        return luyers.Commands(axle_valves=valves, charge=True if self.coasts else None)
'''


@pytest.fixture
def judged(luyers):
    Path("spoilt.py").write_text(SPOILT)

    def judge(line):
        status, output, errors = luyers(f"wsp-test {line} --json")
        assert status in (0, 1), errors
        outcome = json.loads(output)
        assert outcome["passed"] == (status == 0) == all(test["passed"] for test in outcome["tests"])
        return {test["name"]: test for test in outcome["tests"]}

    return judge


def broken(test):
    return {failure.split()[0] for failure in test["failures"]}


def test_our_firmware_passes_every_test(judged):
    tests = judged("")
    assert len(tests) == 12 and all(test["passed"] for test in tests.values())


def test_a_controller_that_does_nothing_passes_only_on_dry_rail(judged):
    tests = judged(f"--target spoilt.py {SLOW}")
    assert [name for name, test in tests.items() if test["passed"]] == ["dry-60"]
    assert broken(tests["low-60-0.05"]) == {"efficiency", "max_lock_s", "long_slide_s"}
    # Its cylinders fill once, as in the dry stop, and its locked wheels slide until the speed is 30 km/h.
    assert [test["figures"]["air_ratio"] for test in tests.values()] == pytest.approx([1] * 9, abs=0.02)
    assert 50 < tests["drag"]["figures"]["long_slide_s"] < 60


def test_a_controller_that_never_brakes_passes_nothing(judged):
    tests = judged(
        "--target spoilt.py --param coasts=1 --set wagons.speed_limit_kmh=30 --test very-low --test drag"
    )
    assert "had not stopped" in tests["very-low"]["failures"][0]
    assert broken(tests["drag"]) == {"adhesion_share"}


def test_needless_venting_is_counted_with_its_air_and_its_time(judged):
    [test] = judged("--target spoilt.py --param vent_s=1 --param spells=4 --test dry-120").values()
    assert broken(test) == {"vents", "distance_ratio"}
    # Each spell empties one cylinder of the four.
    assert (test["figures"]["vents"], test["figures"]["air_ratio"]) == (4, pytest.approx(2, abs=0.05))
    [test] = judged("--target spoilt.py --param vent_s=12 --test dry-120").values()
    assert "max_release_s" in broken(test) and test["figures"]["max_release_s"] == pytest.approx(12, abs=0.4)


def test_the_brake_must_come_back_and_stay(judged):
    def recovery_s(params):
        [test] = judged(f"--target spoilt.py --test dead-sensor {params}").values()
        assert ("recovery_s" in broken(test)) == bool(params)
        return test["figures"]["recovery_s"]

    assert recovery_s("") == 0
    # The rail dries at 10 s, the valve passes again at 15 s, and the cylinder fills in a second.
    assert recovery_s("--param from_s=14 --param vent_s=1") == pytest.approx(6, abs=0.1)
    assert recovery_s("--param trusting=1") is None


def test_the_air_does_not_last_for_a_controller_that_wastes_it(judged):
    [test] = judged("--target baseline:axle --test drag").values()
    assert {"reservoir_bar", "air_ratio"} <= broken(test)


def test_a_test_is_the_run_that_the_manual_describes(judged):
    tests = judged("--test low-120-0.05 --test cleaning")
    keys = {
        "track": {"adhesion": 0.05, "creep": "polach-wet"},
        "brake": {"stated_adhesion": 0.3},
        "events": [{"at_s": 2, "handle": "emergency"}],
    }
    found = library.revise(library.load_scenario("coach"), keys)
    cleaned = library.revise(found, {"track": {"cleaned_adhesion": 0.1}})
    before, after = (library.run(each, keep_trace=False).summary for each in (found, cleaned))
    assert tests["low-120-0.05"]["figures"]["efficiency"] == pytest.approx(before.efficiency, abs=1e-3)
    gain = before.stop_distance_m / after.stop_distance_m - 1
    assert 0 < tests["cleaning"]["figures"]["cleaning_gain"] == pytest.approx(gain, abs=0.01)


def test_the_limits_are_a_file_that_can_be_copied_and_changed(luyers, judged):
    copy = luyers("wsp-test --print-limits")[1]
    Path("copy.toml").write_text(copy)
    assert "second-hand" in copy and judged("--test stretch --limits copy.toml") == judged("--test stretch")
    Path("mine.toml").write_text("[all]\nair_ratio = {}\n[stretch]\nrecovery_s = { max = 0.1 }\n")
    status, output, _ = luyers("wsp-test --test stretch --limits mine.toml")
    assert status == 1 and "FAILED stretch: recovery_s is" in output and "no conformance" in output
    assert "max 0.1" in output and "(none)" in output and "(max 0.4)" in output


def test_a_shared_limit_that_is_broken_stands_beside_the_verdict(luyers):
    Path("mine.toml").write_text("[all]\nair_ratio = { max = 0.5 }\n")
    status, output, _ = luyers("wsp-test --test dry-120 --limits mine.toml")
    verdicts = output.partition("In every test")[0]
    assert status == 1 and "Air, in dry stops" in verdicts and "Fast slide" not in verdicts


@pytest.mark.parametrize(
    ("line", "limits", "said"),
    [
        ("", "[low]\nefficency = { min = 1 }", "did you mean 'efficiency'"),
        ("", "[low]\nefficiency = { min = 2, max = 1 }", "min is over max"),
        ("", "[dry]\nrecovery_s = {}", "dry.recovery_s: unknown key"),
        ("", "low = 3", "not a table"),
        ("--test wet", "", "very-low, stretch"),
        ("modern-leaves", "", "axle_valves = true"),
        ("--report limits.toml", "", "reads that file"),
    ],
)
def test_bad_input_is_refused(luyers, line, limits, said):
    Path("limits.toml").write_text(limits or "[all]")
    status, _, errors = luyers(f"wsp-test --limits limits.toml {line}")
    assert status == 2 and said in errors


def test_a_train_gives_only_its_protected_wagons_and_none_of_its_line(luyers, judged):
    coach = library.load_scenario("coach")
    train = {
        "locomotive": {},
        "wagons": [{"braked_weight_t": 5}, coach.wagons[0].model_dump(exclude_defaults=True)],
        "track": {"gradient_permille": -30, "sections": [{"start_m": 900, "adhesion": 0.02}]},
        "events": [{"at_s": 1, "fault": "train_parts", "wagon": 1}],
        "duration_s": 3,
    }
    Path("train.toml").write_text(library.dump_scenario(library.revise(coach, train)))
    assert judged("train.toml --test stretch") == judged("--test stretch")
    assert "leaves out" in luyers("wsp-test train.toml --test stretch")[2]


def test_the_report_draws_each_tests_axles(luyers):
    coach = library.revise(library.load_scenario("coach"), {"name": MARKUP})
    Path("mine.toml").write_text(library.dump_scenario(coach))
    assert luyers("wsp-test mine.toml --test dry-160 --test controller-stops --report r.html")[0] == 0
    page = Path("r.html").read_text("utf-8")
    assert all(part in words(page) for part in (MARKUP, "controller-stops: passed", "no conformance"))
    for chart, speed_kmh in zip(charts(page), (160, 120), strict=True):
        speeds, pressures = (
            [each["y"] for each in chart["data"] if each.get("yaxis") == y] for y in ("y", "y2")
        )
        assert np.max(speeds, axis=1) == pytest.approx([speed_kmh] * 5, abs=0.1)
        assert np.max(pressures, axis=1) == pytest.approx([3.8] * 5, abs=0.05)
