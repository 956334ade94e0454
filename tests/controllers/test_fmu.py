"""Controllers as FMUs, which the tests build."""

import json
import re
import zipfile
from contextlib import nullcontext
from pathlib import Path

import fmpy
import pytest

import luyers as library
from luyers.controllers import fmu_archive
from luyers_hil.errors import ControllerError
from tests.controllers.fmus import build_fmu, describe

FIXED_STEP = ("<ModelVariables>", '<DefaultExperiment stepSize="STEP"/><ModelVariables>')
DEAD_WHEEL = {"at_s": 0.2, "fault": "sensor_dead", "sensor": "wheel_speed", "wagon": 2}


def renaming(*pairs):
    def edit(text):
        for old, new in pairs:
            text, count = re.subn(old, new, text)
            assert count
        return text

    return edit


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
        ({"edit": renaming((r"wheel_kmh\[2", "wheel_kmh[4"))}, "wheel_kmh lacks some of its entries"),
        ({"edit": renaming(FIXED_STEP, ("STEP", "0.004"))}, "step of 0.004 s does not divide the period"),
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


def test_buses_and_row_vectors_are_matched_and_listed(stop, luyers):
    luyers("new mine.py")
    edit = renaming(
        (r'"valves\[', '"out.valves[1,'),
        (r'"wheel_kmh\[(\d)\]', r'"readings.wagon[\1].wheel_kmh'),
        ('"speed_kmh', '"readings.speed_kmh'),
        (r'"full_cylinder_bar\[(\d)\]', r'"Parameters.full_cylinder_bar(\1)'),
        ('"seen.speed', '"debug.state'),
    )
    summary = library.run(stop, build_fmu("mine.fmu", 2, edit=edit)).summary
    assert summary.output_sha256 == library.run(stop, "mine.py").summary.output_sha256
    assert not summary.warnings and list(summary.notes) == [
        "mine.fmu is told wagons, Parameters.full_cylinder_bar, train.load_t, cylinders, period_s, "
        "has_train_speed; reads t_s, handle, readings.speed_kmh, line_whole, readings.wagon.wheel_kmh, "
        "cylinder_bar; commands out.valves"
    ]


def test_a_name_that_nearly_matches_gets_a_warning_in_a_recorded_run_too(stop, luyers):
    edit = renaming(
        ('"full_cylinder_bar', '"FullCylBar'),
        ('"cylinders', '"part.block_count'),
        ('"seen.speed', '"Drop_Bar'),
    )
    build_fmu("mine.fmu", 2, edit=edit)
    warnings = json.loads(luyers("run stop.toml --target mine.fmu --record r.jsonl --json")[1])["warnings"]
    assert [re.findall(r"its \w+ (\S+) is .*name it (\w+)", each) for each in warnings[:3]] == [
        [("FullCylBar", "full_cylinder_bar")],
        [("part.block_count", "block_count")],
        [("Drop_Bar", "drop_bar")],
    ]


@pytest.mark.parametrize(
    ("version", "edit", "steps"),
    [
        (2, renaming(FIXED_STEP, ("STEP", "0.002")), 5),
        (
            2,
            renaming(
                FIXED_STEP,
                ("STEP", "0.004"),
                ("<CoS\\w+", r'\g<0> canHandleVariableCommunicationStepSize="true"'),
            ),
            1,
        ),
        (3, renaming(("<CoSimulation", '<CoSimulation fixedInternalStepSize="0.0025"')), 4),
    ],
)
def test_it_starts_from_the_first_readings_and_takes_its_declared_step(stop, version, edit, steps):
    check = f"if (fabs(first_kmh - 15) > 0.5 || fabs(h * {steps} - 0.01) > 1e-12) return 3;"
    check += "if (fabs(t - readings.t_s - 0.0049) > 0.005) return 3;"
    assert library.run(stop, build_fmu("mine.fmu", version, check, edit=edit)).summary.stopped


@pytest.mark.parametrize("outcome", ["abort();", "commands.valves[1] = NAN;"])
def test_a_failure_with_a_dead_sensor_names_it(stop, outcome):
    path = build_fmu("mine.fmu", 2, f"if (isnan(readings.wheel_kmh[1])) {outcome}")
    with pytest.raises(library.TargetError, match=r"wheel_kmh of wagon 2 is dead.* input wheel_kmh_valid"):
        library.run(library.revise(stop, {"events": [DEAD_WHEEL]}), path)


@pytest.mark.parametrize(
    ("version", "file", "told"),
    [
        (2, "binaries/aarch64-linux/mine.so", None),
        (3, "binaries/aarch64-linux/mine.so", None),
        (3, "binaries/x86_64-linux/mine.so", "but only x86_64-linux/mine.so; export it for this machine$"),
        (2, "sources/mine.c", "aarch64-linux or linux64; export .* `fmpy compile`"),
    ],
)
def test_the_binary_for_a_raspberry_pi_is_found(tmp_path, monkeypatch, version, file, told):
    monkeypatch.setattr(fmpy, "platform_tuple", "aarch64-linux")
    with zipfile.ZipFile(path := tmp_path / "mine.fmu", "w") as archive:
        archive.writestr("modelDescription.xml", describe(version, 1))
        archive.writestr(file, "")
    with pytest.raises(ControllerError, match=told) if told else nullcontext():
        assert str(fmu_archive.find_binary(path, fmu_archive.read_description(path))) == file


@pytest.mark.parametrize(("dependencies", "kind"), [("", "notes"), ("{wheel}", "warnings")])
def test_spare_entries_are_named_and_warned_of_if_a_command_depends_on_them(stop, dependencies, kind):
    def edit(text):
        names = re.findall(r' name="(.*?)"', text)
        needs = dependencies.format(wheel=names.index("wheel_kmh[3]") + 1)
        output = f'<Unknown index="{names.index("valves[1]") + 1}" dependencies="{needs}"/>'
        structure = f"<ModelStructure><Outputs>{output}</Outputs></ModelStructure>"
        return text.replace('"wagons"', '"unused"').replace("<ModelStructure/>", structure)

    summary = library.run(
        library.revise(stop, {"duration_s": 0.1}), build_fmu("mine.fmu", 2, edit=edit)
    ).summary
    assert "wheel_kmh has 3 entries and the train has 2 wagons" in str(getattr(summary, kind))
