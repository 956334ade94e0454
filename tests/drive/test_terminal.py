"""The `drive` command itself."""

import os
import select
import subprocess
import sys

import pytest

DRIVE = [sys.executable, "-c", "from luyers.cli.app import main; main()", "drive", "short-stop"]
GIVE_UP_S = 300


def test_keys_typed_in_a_terminal_work_the_real_interpreter():
    keyboard, terminal = pytest.importorskip("pty").openpty()
    seen = bytearray()

    def wait_for(text):
        while text not in seen:
            assert select.select([keyboard], [], [], GIVE_UP_S)[0]
            seen.extend(os.read(keyboard, 65536))
            assert len(seen) < 5_000_000, f"{text} never showed"

    size = {"COLUMNS": "80", "LINES": "24", "TERM": "xterm"}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with subprocess.Popen([*DRIVE, "--target", "micropython"], env=os.environ | size, **streams) as cab:
        os.close(terminal)
        try:
            wait_for(b"luyers brake on micropython")
            os.write(keyboard, b"e")
            wait_for(b"position 17")
            os.write(keyboard, b"q")
            wait_for(b"\x1b[?1049l")  # the terminal is given back
            assert cab.wait(GIVE_UP_S) == 0
        finally:
            cab.kill()
            os.close(keyboard)


def test_with_no_terminal_it_says_so(luyers):
    status, output, errors = luyers("drive short-stop")
    assert (status, output) == (2, "")
    assert errors.startswith("error: drive needs a terminal")
