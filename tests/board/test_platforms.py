"""What is installed on each kind of computer. `make platform-check` shows that the wheels exist."""

import subprocess
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from tools import check_python

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def chosen(lines, system, machine):
    wanted = [Requirement(line) for line in lines if not line.startswith("#")]
    there = {"sys_platform": system, "platform_machine": machine}
    return {one.name: one.specifier for one in wanted if not one.marker or one.marker.evaluate(there)}


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [
        ("linux", "x86_64", True),
        ("darwin", "arm64", True),
        ("linux", "aarch64", False),
        ("darwin", "x86_64", False),
        ("win32", "AMD64", False),
    ],
)
def test_micropython_is_asked_for_only_where_it_has_a_wheel(system, machine, has_wheel):
    assert bool(chosen(PROJECT["optional-dependencies"]["micropython"], system, machine)) == has_wheel


def test_an_intel_mac_gets_the_last_numba_that_has_a_wheel_for_it():
    for lines in (PROJECT["dependencies"], (ROOT / "constraints.txt").read_text().splitlines()):
        numba = chosen(lines, "darwin", "x86_64")["numba"]
        assert "0.62.1" in numba and "0.63.0" not in numba


def test_pip_and_make_accept_the_same_pythons():
    versions = [f"3.{minor}" for minor in range(8, 20)]
    accepted = SpecifierSet(PROJECT["requires-python"]).filter(versions)
    assert list(accepted) == check_python.pythons("Linux", "x86_64")


@pytest.mark.parametrize(
    ("system", "version", "message"),
    [("Linux", (3, 15), "too new.*python3.14"), ("Darwin", (3, 14), "too new"), ("Linux", (3, 9), "too old")],
)
def test_a_python_that_cannot_work_is_refused_at_once(monkeypatch, system, version, message):
    monkeypatch.setattr(
        check_python, "platform", SimpleNamespace(system=lambda: system, machine=lambda: "x86_64")
    )
    monkeypatch.setattr(
        check_python, "sys", SimpleNamespace(version_info=version, exit=check_python.sys.exit)
    )
    with pytest.raises(SystemExit, match=f"(?s){message}"):
        check_python.main()


@pytest.mark.parametrize(
    ("goal", "extras"),
    [
        ("demo", []),
        ("flash", []),
        ("hil TARGET=board", ["pytest"]),
        ("hil TARGET=socket://localhost:1", ["pytest"]),
        ("bench TARGET=rp2040", ["rp2040"]),
    ],
)
def test_make_installs_only_what_a_command_needs(goal, extras):
    command = ["make", "--dry-run", "--always-make", *goal.split()]
    plan = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert [part.partition("]")[0] for part in plan.split("'.[")[1:]] == extras
    assert plan.index("check_python.py") < plan.index("-m venv")
