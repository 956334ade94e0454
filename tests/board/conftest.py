"""Stand-ins for a board and a clock, and the emulated chip for the tests marked `rp2040`."""

import os
from types import SimpleNamespace

import pytest
import serial

from luyers_hil.building.bundle import board_files
from luyers_hil.flashing import repl
from luyers_hil.flashing.image import IMAGE_VARIABLE, load_micropython
from luyers_hil.link import realtime
from luyers_hil.targets.rp2040 import start_emulator
from tests.board.stand_in import Board


def pytest_runtest_setup(item):
    if item.get_closest_marker("rp2040") and not os.environ.get(IMAGE_VARIABLE):
        pytest.skip(f"set {IMAGE_VARIABLE} to a MicroPython image for the Pico")


@pytest.fixture(scope="session")
def uf2():
    return load_micropython().with_files(board_files())


@pytest.fixture
def plug_in():
    """Starts a chip that holds these files, and gives the URL of its port."""
    children = []

    def start(files):
        child, url = start_emulator(load_micropython().with_files(files))
        children.append(child)
        return url

    yield start
    for child in children:
        child.end()


@pytest.fixture
def clock(monkeypatch):
    fake = SimpleNamespace(now_s=0.0, perf_counter=lambda: fake.now_s)
    fake.sleep = lambda span_s: setattr(fake, "now_s", fake.now_s + span_s)
    monkeypatch.setattr(realtime, "time", fake)
    return fake


@pytest.fixture
def board(tmp_path, monkeypatch):
    """What any port leads to."""
    stand_in = Board(tmp_path)
    monkeypatch.setattr(serial, "serial_for_url", stand_in.open)
    monkeypatch.setattr(repl, "SerialTransport", stand_in.open)
    return stand_in
