"""What keeps a command or a worker quick to start: lazy imports, and the cache of compiled code."""

import os
import subprocess
import sys

PROGRAM = """
from pathlib import Path
from constants import FACTOR
from luyers_hil.building import cache, compiler

cache.user_cache_path = Path
compiler.announce_compiling()

@compiler.Compiler(Path("installed").glob("*.py"))
def scaled(value):
    return FACTOR * value

print(scaled(7))
"""


def python(*arguments, folder=None):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True)


def test_help_loads_nothing_heavy():
    done = python("-X", "importtime", "-c", "from luyers.cli.app import main; main()", "--help")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pydantic", "rich", "plotly", "textual", "serial", "distributed"}


def test_compiling_is_announced_once_and_writes_nothing_into_the_installation(tmp_path):
    def start():
        done = python("installed/program.py", folder=tmp_path)
        return done.stdout.strip(), done.stderr.strip()

    installed, cache = tmp_path / "installed", tmp_path / "luyers"
    installed.mkdir()
    (installed / "program.py").write_text(PROGRAM)
    (installed / "constants.py").write_text("FACTOR = 2")
    compiling = "Compiling for this machine; the result is kept for later runs."
    assert start() == ("14", compiling)
    assert start() == ("14", "")
    (installed / "constants.py").write_text("FACTOR = 3")  # which numba's own cache would miss
    assert start() == ("21", compiling)
    cache.rename(tmp_path / "gone")
    cache.touch()  # a file in the way stops even root from writing there
    output, errors = start()
    assert output == "21"
    assert "every run will, until" in errors
    assert sorted(path.name for path in installed.iterdir()) == ["constants.py", "program.py"]
