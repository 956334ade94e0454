"""Programs that were written against the releases. They use none of today's constants, so none can move."""

import importlib
import inspect
import json
from pathlib import Path
from typing import get_args

import pytest
import typer

import luyers
from luyers.cli.app import app

NAMES = json.loads(Path(__file__).with_name("names.json").read_text())
LATER_NAMES = json.loads(Path(__file__).with_name("names-1.1.json").read_text())
RUNNING, CHARGE, MAGNETS, SHUT = 2, 1, 2, 10


def released(kind):
    both = {"1.0": NAMES[kind], "1.1": LATER_NAMES[kind]}
    return [
        pytest.param(*each, id=f"{release} {each[0]}")
        for release, own in both.items()
        for each in own.items()
    ]


@pytest.mark.parametrize(("command", "flags"), released("commands"))
def test_each_command_keeps_its_flags(command, flags):
    options = typer.main.get_command(app).commands[command].params
    assert set(flags) <= {flag for option in options for flag in option.opts + option.secondary_opts}


@pytest.mark.parametrize(("name", "arguments"), released("arguments"))
def test_each_function_keeps_its_arguments_in_order_and_requires_no_more(name, arguments):
    parameters = list(inspect.signature(getattr(luyers, name)).parameters.values())
    assert [parameter.name for parameter in parameters[: len(arguments)]] == arguments
    assert all(parameter.default is not parameter.empty for parameter in parameters[len(arguments) :])


@pytest.mark.parametrize(("module", "names"), LATER_NAMES["modules"].items(), ids=LATER_NAMES["modules"])
def test_each_module_keeps_the_names_that_it_offered(module, names):
    assert [name for name in names if not hasattr(importlib.import_module(module), name)] == []


def test_a_scenario_keeps_its_keys():
    def keys(kind, prefix):
        for name, field in getattr(kind, "model_fields", {}).items():
            yield prefix + name
            yield from keys(field.annotation, f"{prefix}{name}.")
        for inner in get_args(kind):
            yield from keys(inner, prefix)

    assert set(LATER_NAMES["keys"]) - set(keys(luyers.Scenario, "")) == set()


def test_a_program_revises_runs_and_reads_a_scenario(tmp_path):
    scenario = luyers.revise(luyers.load_scenario("short-stop"), {"start": {"speed_kmh": 12}})
    (tmp_path / "mine.toml").write_text(luyers.dump_scenario(scenario))
    assert luyers.load_scenario(tmp_path / "mine.toml") == scenario
    result = luyers.run(scenario, target="cpython", realtime=False, micropython_uf2=None, keep_trace=True)
    assert isinstance(result, luyers.Result) and isinstance(result.summary, luyers.Summary)
    assert set(NAMES["summary"]) <= set(result.summary.as_dict())
    assert list(result.trace)[: len(NAMES["trace"])] == NAMES["trace"]
    assert result.trace["speed_kmh"].max() == pytest.approx(12, abs=0.01)
    assert result.scenario == scenario and [event for _, event in result.events] == scenario.events


def test_a_program_works_the_cab_of_a_rig():
    with luyers.open_target("cpython") as target:
        rig = luyers.Rig(luyers.parse_scenario({"wagons": [{}], "start": {"speed_kmh": 10}}), target)
        rig.cab.handle = "emergency"
        while not rig.finished:
            rig.step()
        rig.cab.handle = 0
        rig.run(1)
        assert rig.result().summary.final_state == "emergency"
        rig.cab.acknowledge()
        rig.run(duration_s=1)
        assert rig.result().summary.final_state == "running"


def test_a_program_catches_the_two_errors(tmp_path):
    with pytest.raises(luyers.InputError):
        luyers.parse_scenario({"wagons": []})
    with pytest.raises(luyers.TargetError):
        luyers.open_target(str(tmp_path / "no-such-port"))


def sevens(value, count):
    return bytes(0x80 | value >> 7 * place & 0x7F for place in reversed(range(count)))


def frame(kind, *words):
    body = kind.encode() + b"".join(sevens(word, 2) for word in (len(words), *words))
    crc = 0xB704CE
    for byte in body:
        crc ^= byte << 16
        for _ in range(8):
            crc = crc << 1 ^ (0x1864CFB if crc & 0x800000 else 0)
    return body + sevens(crc, 4)


def brake_one_wagon(controller, mode):
    """The commands of half a second at position 9 and 80 km/h, asked for in the release's frames alone."""

    def ask(request):
        answer = controller.exchange(bytearray(request))
        words = [
            (high & 0x7F) << 7 | low & 0x7F for high, low in zip(answer[3:-4:2], answer[4:-4:2], strict=True)
        ]
        assert answer == frame(chr(answer[0]), *words)
        return words

    identity = ask(frame("H", 42))
    assert identity[:2] == [42, 1] and len(identity) == 7
    assert ask(frame("C", mode, 1, 3, 7000, 150, 90, 700, 50, 1, 15, 0)) == [0]
    cab = 9 | 1 << 6 | 1 << 7
    commands = []
    for period in range(50):
        load = 1000 + period % 8
        sensors = frame("S", period, max(period - 1, 0), cab, 180, load, 5000, 8000, 5000, 1000)
        commands.append(ask(sensors + frame("T", period)))
    return commands


@pytest.mark.parametrize("mode", [0, 2], ids=["luyers", "conventional"])
def test_a_protocol_client_gets_a_drop_in_the_pipe(controller, mode):
    for period, words in enumerate(brake_one_wagon(controller, mode)):
        *head, drop, faults, answering, _ = words
        assert head == [period, period, RUNNING, CHARGE, 9] and drop > 0 and (faults, answering) == (0, 1)


def test_a_protocol_client_that_reads_no_reservoir_gets_its_cylinder_filled(controller):
    commands = brake_one_wagon(controller, mode=1)
    for _, _, state, flags, position, _, faults, _, wagon in commands:
        assert (state, flags & (CHARGE | MAGNETS), position) == (RUNNING, CHARGE | MAGNETS, 9)
        assert faults == 0 and wagon >> 7 == 0
    assert sum(words[-1] - SHUT for words in commands) > 0
