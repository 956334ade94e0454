"""Controllers as FMUs, which the tests build."""

from pathlib import Path

import pytest

import luyers as library
from tests.controllers.fmus import build_fmu


@pytest.mark.parametrize("version", [2, 3])
def test_the_same_rule_gives_the_same_stop_as_in_python(stop, luyers, version):
    luyers("new mine.py")
    with library.open_target(build_fmu("mine.fmu", version)) as target:
        for scenario in (stop, library.revise(stop, {"wagons": [{"count": 3}]})):
            fmu, python = (library.run(scenario, each).summary for each in (target, "mine.py"))
            assert fmu.stopped and fmu.stop_distance_m == python.stop_distance_m
            assert fmu.output_sha256 == python.output_sha256


@pytest.mark.parametrize(
    ("build", "told"),
    [
        ({"later": "*(volatile int *)64 = 1;"}, "mine.fmu: at 0.25 s, step crashed (Segmentation fault)"),
        ({"later": "for (;;);"}, "at 0.25 s, step hung for 1 s"),
        ({"later": "return 3;"}, "at 0.25 s, step failed: fmi2DoStep failed"),
        ({"later": "commands.valves[1] = NAN;"}, "at 0.25 s, valves[1] is NaN"),
        ({"length": 1}, "valves has length 1, and the train has 2 wagons"),
        ({"edit": lambda text: text.replace("speed_kmh", "speed_kph")}, "did you mean 'speed_kmh'?"),
        ({"edit": lambda text: text.replace("valves", "out")}, "no output that works the brake"),
        (
            {"edit": lambda text: text.replace("CoSimulation", "ModelExchange")},
            "not an FMU for co-simulation",
        ),
    ],
)
def test_a_failure_ends_the_run_with_status_3(stop, failure, build, told):
    assert told in failure(build_fmu("mine.fmu", 2, **build), 3, "--hang-s 1")


def test_a_file_that_is_no_fmu_is_told(stop, failure):
    Path("mine.fmu").write_text("<html>")
    assert "not a ZIP archive" in failure("mine.fmu")


@pytest.mark.parametrize("version", [2, 3])
def test_its_other_parameters_can_be_set_and_its_other_outputs_are_signals(stop, luyers, version):
    luyers("new mine.py")
    with library.open_target(build_fmu("mine.fmu", version), params={"gain": 3}) as target:
        result = library.run(stop, target)
        with pytest.raises(library.InputError, match=r"mine\.fmu has gain$"):
            library.run(stop, target, params={"wagons": 3})
    assert (
        result.summary.output_sha256 == library.run(stop, "mine.py", params={"gain": 3}).summary.output_sha256
    )
    trace = result.trace
    assert list(trace)[-3:] == ["signal.seen_speed", "signal.wheel.w1", "signal.wheel.w2"]
    assert trace["signal.seen_speed"] == pytest.approx(trace["speed_kmh"], abs=0.5)
    assert trace["signal.wheel.w2"] == pytest.approx(trace["w2_wheel_kmh"], abs=0.5)


def test_a_model_that_knows_no_axles_keeps_its_own_parameter_of_that_name(stop):
    path = build_fmu("mine.fmu", 2, edit=lambda text: text.replace('"gain"', '"axles"'))
    assert library.run(stop, path, params={"axles": 6}).summary.efficiency > 0.5
