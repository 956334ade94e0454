"""The emulated chip, for the tests marked `rp2040`."""

import os

import pytest

from luyers_hil.bundle import board_files
from luyers_hil.image import IMAGE_VARIABLE, load_micropython
from luyers_hil.targets.rp2040 import start_emulator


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
