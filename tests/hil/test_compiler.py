"""Compiled code is kept in the user's cache, and still runs where nothing can be kept."""

import subprocess
import sys

import pytest

PROGRAM = """
from pathlib import Path
from luyers_hil.building import cache, compiler

cache.user_cache_path = Path("cache").resolve().joinpath
compiler.announce_compiling()
compiled = compiler.Compiler([Path(__file__)])
double = compiled(lambda number: 2 * number)
print(compiled(lambda number: double(number + 1))(20))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)

    def errors():
        done = subprocess.run([sys.executable, "program.py"], cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout == "42\n", done.stderr
        return done.stderr

    return errors


def test_only_the_first_run_compiles_and_nothing_is_written_beside_the_source(run, tmp_path):
    assert "Compiling" in run()
    assert run() == ""
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cache", "program.py"]


def test_a_cache_file_that_a_power_cut_has_spoilt_is_compiled_again(run, tmp_path):
    run()
    [file] = (tmp_path / "cache").glob("*/*/*/*")
    whole = file.read_bytes()
    for spoilt in (b"", whole[:99] + bytes(len(whole) - 99)):
        file.write_bytes(spoilt)
        assert "Compiling" in run()


def test_a_cache_that_cannot_be_written_costs_only_time(run, tmp_path):
    (tmp_path / "cache").touch()
    assert "every run will" in run()
