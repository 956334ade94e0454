"""The rewriting of viper functions for the chip gives the same results as their source."""

import subprocess
import sys

from luyers_hil.building.inlining import for_micropython

SOURCE = """
@micropython.viper
def work(state: ptr32, at: int, other: int) -> None:
    state[at + 1] = state[at] + state[at + 2] + state[at + 70]
    at += 3
    state[at + 1] += state[at + 40] + state[at + 41] + state[at + 42 + state[0]]
    if other:
        at = state[at + 43] = 9
    else:
        at, other = other + 5, 2
    state[at + 2] = state[at + 31] + state[at + 32] + state[at - 1]
    for at in range(10, 40, 10):
        if at == 20:
            continue
        state[at + 1 + 2] += state[at + 44]
    state[other + 4] = state[other + 1] + state[other + 2] + state[at + 5]


def after():
    pass
"""
RUN = """
from array import array
for other in (0, 1):
    state = array("i", range(100))
    work(state, 1, other)
    print(*state)
"""


def test_a_function_with_pointers_to_its_records_does_what_its_source_does():
    rewritten = for_micropython("luyers_fw/new.py", SOURCE)
    assert rewritten.count("state[at") < SOURCE.count("state[at") / 3
    plain = "from luyers_fw.shim import *\n" + SOURCE
    on_cpython = subprocess.check_output([sys.executable, "-c", plain + RUN], text=True)
    on_micropython = [sys.executable, "-m", "micropython_unix", "-c", rewritten + RUN]
    assert subprocess.check_output(on_micropython, text=True) == on_cpython
