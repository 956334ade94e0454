"""Runs the command in this process."""

import json
import signal
import sys

import pytest

from luyers.cli.app import main

# A shell starts a background job with Ctrl-C ignored, and the tests that send it would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def luyers(monkeypatch, capsys, tmp_path):
    """Gives the exit status, the output and the errors of a command line, run in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["luyers", *line.split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        return (stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def answer(luyers):
    def ask(line):
        status, output, errors = luyers(f"{line} --json")
        assert status == 0, errors
        return json.loads(output)

    return ask
