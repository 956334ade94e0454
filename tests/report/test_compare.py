"""`luyers compare`, and how commands treat the files and the text that they write."""

import io
import sys

import pytest

from luyers.errors import InputError
from luyers.files.outputs import replacing
from tests.report.pages import words

BY_AIR = """
name = "[red]Łódź\\u001b[2J"
wagons = [{ count = 2 }]
brake = { transmission = "pneumatic" }
start = { speed_kmh = 15 }
events = [{ at_s = 0, handle = 8 }]
expect = { stopped = false }
"""


def test_each_brake_gives_what_it_gives_when_run_alone(answer):
    runs = answer("compare short-stop")["runs"]
    assert [run["mode"] for run in runs] == ["conventional", "luyers", "adaptive"]
    assert len({run["output_sha256"] for run in runs}) == 3
    for run in runs:
        alone = answer(f"run short-stop --mode {run['mode']}")
        assert all(run[key] == alone[key] for key in ("output_sha256", "stop_distance_m"))


def test_the_demo_ends_by_naming_its_report_which_agrees_with_the_table(luyers, tmp_path):
    status, output, _ = luyers("compare mixed-goods --report demo.html")
    assert (status, output.splitlines()[-1]) == (0, "Report: demo.html")
    [row] = [line.split() for line in output.splitlines() if "Stopping distance" in line]
    page = words((tmp_path / "demo.html").read_text(encoding="utf-8"))
    assert " ".join(row) in page
    assert f"stops shortest, in {min(row[2::2], key=float)} m" in page


def test_what_makes_the_runs_unlike_is_said_and_no_expectation_is_judged(luyers, tmp_path):
    (tmp_path / "air.toml").write_text(BY_AIR, encoding="utf-8")
    status, output, errors = luyers("compare air.toml")
    assert status == 0
    assert output.startswith("[red]Łódź\\x1b[2J\n")
    assert "adaptive needs the electric line" in errors
    assert "a numbered position asks a different force" in errors


def test_a_name_outside_the_code_page_is_escaped(luyers, tmp_path, monkeypatch):
    (tmp_path / "air.toml").write_text(BY_AIR, encoding="utf-8")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
        assert luyers("compare air.toml")[0] == 0
    console.seek(0)
    assert console.readline().startswith("[red]\\u0141ód\\u017a")


@pytest.mark.parametrize(
    ("report", "cause"),
    [("air.toml", "will not overwrite it"), (".", "that is a folder"), ("no/r.html", "does not exist")],
)
def test_a_report_that_cannot_go_there_is_refused_before_the_runs(luyers, tmp_path, report, cause):
    (tmp_path / "air.toml").write_text(BY_AIR, encoding="utf-8")
    status, output, errors = luyers(f"compare air.toml --report {report}")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors
    assert (tmp_path / "air.toml").read_text(encoding="utf-8") == BY_AIR


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("old")
    with pytest.raises(InputError, match="No space left"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("report.html", "old")]
