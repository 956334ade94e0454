"""The same sensor bytes give the same command bytes, wherever the firmware runs."""

import pytest

import luyers
from luyers.diagnostics.bench import bench_scenario
from luyers.readers.scenarios import builtin_names
from luyers_hil.targets.micropython import MicroPythonTarget, unix_files


def assert_same_as_on_cpython(scenario, target):
    here, there = (luyers.run(scenario, name, keep_trace=False).summary for name in ("cpython", target))
    assert (there.output_sha256, there.simulated_s) == (here.output_sha256, here.simulated_s)


@pytest.fixture(scope="module")
def micropython():
    with luyers.open_target("micropython") as target:
        yield target


@pytest.mark.parametrize("name", builtin_names())
def test_every_built_in_scenario_on_micropython(name, micropython):
    assert_same_as_on_cpython(luyers.load_scenario(name), micropython)


def test_a_step_on_micropython_allocates_nothing_and_its_time_says_what_it_covers(answer):
    figures = answer("bench --target micropython --wagons 1 --wagons 100")
    assert [row["allocated_bytes"] for row in figures["rows"]] == [0, 0]
    assert "first read to the end of its write" in figures["step_covers"]


@pytest.mark.rp2040
def test_a_step_on_the_chip_is_timed_on_the_bus(answer):
    [row] = answer("bench --target rp2040 --wagons 10 --no-baseline")["rows"]
    assert row["allocated_bytes"] == 0
    # Before the firmware can read, a first packet of 64 bytes has to cross a bus of 12 Mbit/s.
    assert row["step_us_max"] > row["own_clock_step_us_max"] + 64 * 8 / 12


def test_where_micropython_makes_no_machine_code_it_runs_the_firmware_as_bytecode(monkeypatch):
    monkeypatch.setattr("platform.machine", lambda: "arm64")
    assert not any("@micropython" in text for text in unix_files().values())
    with MicroPythonTarget() as target:
        assert_same_as_on_cpython(luyers.load_scenario("short-stop"), target)


def test_a_step_that_allocates_is_stopped_by_the_heap_lock():
    files = dict(unix_files())
    files["luyers_fw/stages.py"] += "sound = step\ndef step(train):\n    return [sound(train)][0]\n"
    with MicroPythonTarget(files) as target, pytest.raises(luyers.TargetError, match="MemoryError"):
        luyers.run(luyers.load_scenario("short-stop"), target)


@pytest.mark.rp2040
@pytest.mark.parametrize("mode", ["luyers", "adaptive", "conventional"])
def test_a_whole_stop_on_the_chip(mode):
    scenario = luyers.revise(luyers.load_scenario("short-stop"), {"brake": {"mode": mode}})
    assert_same_as_on_cpython(scenario, "rp2040")


@pytest.mark.rp2040
def test_a_hundred_sliding_wagons_on_the_chip():
    scenario = luyers.revise(bench_scenario(100, "adaptive"), {"duration_s": 1.5})
    assert luyers.run(scenario).trace["w100_slip_kmh"].max() > 5
    assert_same_as_on_cpython(scenario, "rp2040")


@pytest.mark.rp2040
def test_25_sliding_coaches_on_the_chip():
    scenario = luyers.revise(bench_scenario(25, "adaptive", coaches=True), {"duration_s": 1.2})
    assert luyers.run(scenario).summary.max_slide_kmh > 3
    assert_same_as_on_cpython(scenario, "rp2040")


def test_coaches_allocate_nothing_either_and_26_are_refused(answer, luyers):
    [row] = answer("bench --target micropython --coaches --wagons 2")["rows"]
    assert row["allocated_bytes"] == 0
    status, _, errors = luyers("bench --coaches --wagons 26")
    assert status == 2 and "100" in errors


@pytest.mark.rp2040
def test_faults_on_the_chip():
    events = [
        {"at_s": 0, "handle": "auto"},
        {"at_s": 0.1, "fault": "link_noise", "rate": 0.3},
        {"at_s": 0.3, "fault": "sensor_dead", "sensor": "train_speed"},
        {"at_s": 0.8, "fault": "controller_reset"},
    ]
    changes = {"brake": {"mode": "adaptive"}, "events": events, "duration_s": 2.5}
    assert_same_as_on_cpython(luyers.revise(luyers.load_scenario("short-stop"), changes), "rp2040")
