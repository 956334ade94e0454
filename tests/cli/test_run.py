"""`luyers run` and `examples`, and the Python API behind them."""

import csv
import re
from pathlib import Path

import pytest

import luyers as library

START = "[start]\nspeed_kmh = 20\n"
BRAKE = '[[events]]\nat_s = 1\nhandle = "auto"\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[wagons]]\ntare = 7\n" + START, "tare_t"),
        ('[[wagons]]\ntare_t = "heavy"\n' + START, "tare_t"),
        ("[[wagons]]\ntare_t = nan\n" + START, "tare_t"),
        ("[[wagons]]\ntare_t = -7\n" + START, "tare_t"),
        ("[[wagons]]\nload_t = 16\n" + START, "capacity"),
        ("[[wagons]]\ncount = 101\n" + START, "100"),
        ("[[wagons]]\n", "start"),
        ("[[wagons]\n", "line 1"),
        (None, "bad.toml"),
    ],
)
def test_a_bad_scenario_gets_one_line_and_status_2(luyers, text, cause):
    if text:
        Path("bad.toml").write_text(text)
    status, output, errors = luyers("run bad.toml --json")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert errors.startswith("error: bad.toml") and cause in errors


def test_the_summary_agrees_with_the_trace_and_with_the_library(answer):
    Path("s.toml").write_text("[[wagons]]\ncount = 2\n" + START + BRAKE)
    summary = answer("run s.toml --trace t.csv")
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert list(rows[0])[:8] == [
        *("t_s", "x_m", "speed_kmh", "position", "pipe_bar"),
        *("w1_cylinder_bar", "w1_wheel_kmh", "w1_cells"),
    ]
    assert len(rows) == round(100 * summary["simulated_s"])
    assert float(rows[-1]["x_m"]) - float(rows[100]["x_m"]) == pytest.approx(
        summary["stop_distance_m"], abs=0.01
    )
    result = library.run(library.load_scenario("s.toml"))
    assert result.summary.output_sha256 == summary["output_sha256"]
    assert result.trace["speed_kmh"] == pytest.approx([float(row["speed_kmh"]) for row in rows], abs=0.001)


def test_an_unmet_expectation_is_printed_with_status_1(luyers):
    Path("s.toml").write_text("[[wagons]]\n" + START + BRAKE + "[expect]\nstop_time_s = { max = 1 }")
    status, output, _ = luyers("run s.toml")
    assert status == 1 and "FAILED stop_time_s: expected at most 1, got " in output


def test_a_train_that_never_stops_has_no_distance(answer):
    Path("s.toml").write_text("duration_s = 1\n[[wagons]]\n" + START)
    summary = answer("run s.toml")
    assert (summary["stopped"], summary["stop_distance_m"], summary["efficiency"]) == (False, None, None)


@pytest.mark.parametrize("outputs", ["--trace s.toml", "--trace a --report a", "--trace missing/t.csv"])
def test_an_output_that_would_lose_something_is_refused_before_the_run(luyers, outputs):
    text = "[[wagons]]\n" + START + BRAKE
    Path("s.toml").write_text(text)
    assert luyers(f"run s.toml {outputs}")[0] == 2
    assert [path.read_text() for path in Path().iterdir()] == [text]


def test_a_printed_example_runs_as_the_built_in_one(luyers, answer):
    Path("mine.toml").write_text(luyers("examples short-stop")[1])
    assert answer("run mine.toml")["output_sha256"] == answer("run short-stop")["output_sha256"]
    assert "mixed-goods" in luyers("run mixed-good")[2]


def test_only_the_micropython_target_needs_a_posix_module():
    """pyserial, mpremote and the terminal libraries choose by platform, so only our own imports count."""
    search = "^\\s*(import|from) (fcntl|grp|pty|pwd|resource|termios|tty)\\b"
    root = Path(library.__file__).parents[2]
    users = [
        path.name
        for path in [*root.glob("host/**/*.py"), *root.glob("hil/**/*.py")]
        if re.search(search, path.read_text("utf-8"), re.MULTILINE)
    ]
    assert users == ["micropython.py"]
