"""`run_periods` compiled whole, so that many periods run in one call, with the controller called from inside.

The frames and their bytes are the same, whichever way leads to the controller.
"""

from array import array
from pathlib import Path
from typing import NamedTuple

from numba.extending import overload

from luyers.loop import calls, columns, logbook, period, wiring
from luyers.loop.calls import call_c, call_firmware, call_python
from luyers.loop.wiring import Wiring, append_frame
from luyers.simulator import compiled as simulator
from luyers_fw.protocol import TICK, WORD_MASK
from luyers_hil.building.compiler import Compiler
from luyers_hil.building.inprocess import framing_sources

# The firmware is called by its address, so an edit to it compiles nothing here again.
_LOOP_SOURCES = [Path(str(module.__file__)) for module in (calls, columns, logbook, period, wiring)]
_compiled = Compiler([*simulator.SOURCES, *framing_sources(), *_LOOP_SOURCES, Path(__file__)])
run_periods = _compiled(period.run_periods)

# The ways to a controller. In the first two, Python carries the frames.
BY_LINK, BY_TARGET, BY_FIRMWARE, BY_C = range(4)
ADDRESSES = 8  # that the firmware needs. The other ways have as many, so that one compilation serves all.
# The counts. The callback is the id of what carries the frames, or of what tells why a user's C has failed.
CALLBACK, SENT, SAID, ARRIVED, TRANSCRIBED, COUNTS = range(6)


class FarEnd(NamedTuple):
    way: int
    addresses: tuple[int, ...]
    counts: "array[int]"
    said: bytearray
    arrived: bytearray
    tick: "array[int]"
    transcript: bytearray  # of all that machine code has said in this call


def _exchange(link: FarEnd, wiring: Wiring, length: int) -> tuple[int, int]:
    counts, end = link.counts, length
    if link.way != BY_LINK:
        wiring.words[0] = link.tick[0]
        link.tick[0] = (link.tick[0] + 1) & WORD_MASK
        end = append_frame(wiring, length, TICK, 1)
    if link.way <= BY_TARGET:
        counts[SENT] = end
        call_python(counts[CALLBACK])
        return counts[SAID], counts[ARRIVED]
    if link.way == BY_FIRMWARE:
        said = call_firmware(link.addresses, end)
    else:
        said = call_c(link.addresses[0], link.addresses[1], end)
        if said < 0:
            call_python(counts[CALLBACK])
    for index in range(said):
        link.transcript[counts[TRANSCRIBED] + index] = link.said[index]
    counts[TRANSCRIBED] += said
    return said, said


overload(period.exchange, jit_options={"_nrt": False}, strict=False)(lambda link, wiring, length: _exchange)
