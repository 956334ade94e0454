"""What someone who edits the firmware is told, on `checked` and on `cpython`."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from luyers_hil.building.inprocess import FIRMWARE_FOLDER

EDITED = "luyers_fw/step.py"
SOUND_LINE = "    train.period = period"


@pytest.fixture
def edited(tmp_path):
    """A run with an edited copy of the firmware, and the number of the edited line."""

    def run(statement, target):
        shutil.copytree(FIRMWARE_FOLDER, tmp_path / "luyers_fw")
        lines = (tmp_path / EDITED).read_text().splitlines()
        line = lines.index(SOUND_LINE) + 1
        lines[line - 1] += f"; {statement}"
        (tmp_path / EDITED).write_text("\n".join(lines))
        program = "from luyers.cli.app import main; main()"
        command = [sys.executable, "-c", program, "run", "short-stop", "--target", target]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done, line

    return run


def test_checked_gives_the_bytes_of_cpython(answer):
    compiled, checked = (answer(f"run short-stop --target {name}") for name in ("cpython", "checked"))
    assert (checked["target"], checked["output_sha256"]) == ("checked", compiled["output_sha256"])


def test_checked_names_the_line_of_an_overflow(edited):
    done, line = edited("train.echo = (period << 30) >> 30", "checked")
    place = re.escape(f"{Path(EDITED)}: line {line}")
    assert done.returncode == 3 and re.search(rf"{place}: .*overflows the chip's 32 bits", done.stderr)


@pytest.mark.parametrize("target", ["cpython", "micropython"])
def test_an_edit_that_cannot_be_built_is_refused_with_its_line(edited, target):
    done, line = edited("train.peroid = 0", target)
    assert done.returncode == 3
    assert f"step.py: line {line}: the firmware cannot be built: Train has no field `peroid`" in done.stderr


def test_an_edit_takes_effect_without_compiling_the_simulator_again(edited, answer):
    assert answer("run short-stop")["faults"] == []
    done, _ = edited("train.faults |= 2", "cpython")
    assert "pipe_sensor" in done.stdout and "Compiling" not in done.stderr


def test_with_numbas_compiler_off_a_run_is_plain_python_and_gives_the_same_bytes(answer):
    line = "run short-stop --set start.speed_kmh=2"
    command = [sys.executable, "-c", "from luyers.cli.app import main; main()", *line.split(), "--json"]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert done.stderr == ""
    assert json.loads(done.stdout)["output_sha256"] == answer(line)["output_sha256"]
