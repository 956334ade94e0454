"""What someone who edits the firmware is told, on `checked` and on `cpython`."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from luyers_hil.building.inprocess import FIRMWARE_FOLDER

EDITED = "luyers_fw/controller.py"
# It stands in front of the controller, so that it fails before the rest has to be compiled.
EDIT = """

@micropython.viper
def edit(length: int) -> int:
    return {}


_receive = Controller.receive
Controller.receive = lambda self, data, end: edit(end) and _receive(self, data, end)
"""


@pytest.fixture
def edited(tmp_path):
    """The errors of a run with an edited copy of the firmware, and the number of the edited line."""

    def run(expression, target):
        shutil.copytree(FIRMWARE_FOLDER, tmp_path / "luyers_fw")
        text = (tmp_path / EDITED).read_text() + "\nfrom .shim import micropython" + EDIT.format(expression)
        (tmp_path / EDITED).write_text(text)
        program = "from luyers.cli.app import main; main()"
        command = [sys.executable, "-c", program, "run", "short-stop", "--target", target]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 3 and "Traceback" not in done.stderr, done.stderr
        return done.stderr.splitlines()[-1], text.splitlines().index(f"    return {expression}") + 1

    return run


def test_checked_gives_the_bytes_of_cpython(answer):
    compiled, checked = (answer(f"run short-stop --target {name}") for name in ("cpython", "checked"))
    assert (checked["target"], checked["output_sha256"]) == ("checked", compiled["output_sha256"])


def test_checked_names_the_line_of_an_overflow(edited):
    error, line = edited("(length << 30) >> 30", "checked")
    assert re.search(rf"{re.escape(str(Path(EDITED)))}: line {line}: .*overflows the chip's 32 bits", error)


def test_an_edit_that_numba_cannot_compile_points_at_checked(edited):
    error, line = edited("lenght", "cpython")
    assert f"controller.py: line {line}: numba cannot compile" in error
    assert "lenght" in error and "--target checked" in error
