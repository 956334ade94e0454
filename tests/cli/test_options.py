"""`--version`, `--set`, the help, and what the terminal says of a run."""

import sys
import time
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from luyers import load_scenario
from luyers.cli import progress
from luyers.cli.app import app

STOP = 'start.speed_kmh = 10\nevents = [{ at_s = 0, handle = "auto" }]\n'
PROJECT = Path(__file__).parents[2] / "pyproject.toml"


def test_the_version_is_the_projects(luyers):
    version = tomllib.loads(PROJECT.read_text("utf-8"))["project"]["version"]
    assert luyers("--version")[:2] == (0, f"luyers {version}\n")


def test_the_help_lists_every_command_and_cuts_none_short(luyers):
    listing = " ".join(luyers("--help")[1].partition("Options:")[2].split())
    for name, command in get_command(app).commands.items():
        assert f" {name} {command.help.splitlines()[0]}" in listing


@pytest.mark.parametrize("line", ["examples", "run no-such-scenario-has-a-name-that-is-as-long-as-this-one"])
def test_a_terminal_gets_lines_that_fit_it(luyers, monkeypatch, line):
    unbroken = "".join(luyers(line)[1:])
    monkeypatch.setenv("COLUMNS", "80")
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    shown = "".join(luyers(line)[1:])
    assert max(map(len, shown.splitlines())) < 80 < max(map(len, unbroken.splitlines()))
    assert shown.split() == unbroken.split()


def test_set_changes_a_run_and_a_comparison(answer):
    changes = "--set start.speed_kmh=12 --set duration_s=0.1 --set expect="
    assert answer(f"run short-stop {changes}")["max_speed_kmh"] == pytest.approx(12, abs=0.01)
    assert [run["simulated_s"] for run in answer(f"compare short-stop {changes}")["runs"]] == [0.1] * 3


def test_set_reaches_lists_text_and_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("train.csv").write_text("tare_t,capacity_t,load_t\n7,15,15\n8,15,15\n")
    Path("line.csv").write_text("start_m,gradient_permille\n0,-5\n")
    settings = ["wagons.load_t=3", "wagons=train.csv", "wagons.2.load_t = 4", "brake.mode=adaptive"]
    scenario = load_scenario("wet-rail", [*settings, "track.path=line.csv", "events.1.handle=5"])
    assert [wagon.gross_t for wagon in scenario.consist] == [10, 12]
    assert (scenario.brake.mode, scenario.events[0].handle) == ("adaptive", 5)
    assert [section.gradient_permille for section in scenario.track.sections] == [-5]


@pytest.mark.parametrize("command", ["run", "compare", "drive"])
@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("start.speed=60", "did you mean 'speed_kmh'?"),
        ("track.adhesion=2", "with --set: track.adhesion: 2 is too high"),
        ("start.speed_kmh=fast", "'fast' is not a number"),
        ("events.9.handle=1", "names no value of the scenario"),
        ("track.adhesoin=", "is not set"),
        ("60", "is not key=value"),
    ],
)
def test_a_wrong_setting_is_refused(luyers, command, setting, words):
    status, _, errors = luyers(f"{command} short-stop --set {setting}")
    assert status == 2 and words in errors


def test_notes_are_shown_and_are_no_warnings(luyers, answer):
    Path("s.toml").write_text(f'assumptions = ["Dry rail."]\nwagons = [{{}}]\n{STOP}expect.warnings = []')
    status, output, errors = luyers("run s.toml")
    assert (status, errors) == (0, "note: Dry rail.\n") and "The expectation was met." in output
    summary = answer('run s.toml --set expect.warnings=["Dry"] --set expect.notes=["rail"]')
    assert (summary["notes"], summary["warnings"]) == (["Dry rail."], [])
    assert luyers("run s.toml --set expect.notes=[]")[0] == 1
    assert "expectation" not in luyers("run s.toml --set expect=")[1]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal_and_is_cleared(capsys, monkeypatch, terminal):
    monkeypatch.setattr(progress, "QUIET_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    asked = []
    with progress.showing_progress(lambda: asked.append(1) or "halfway"):
        while terminal and not asked:
            time.sleep(0.01)
    errors = capsys.readouterr().err
    assert ("halfway" in errors and errors.endswith(" \r")) if terminal else errors == ""
