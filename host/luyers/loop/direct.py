"""Our firmware in this process, on a sound link in lockstep: many periods then run in one compiled call.

It is `run_periods` itself that is compiled, so the frames and their bytes are those of any other target.
"""

from array import array
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from luyers.loop import logbook, period, trace, wiring
from luyers.loop.wiring import Wiring, append_frame
from luyers.simulator import compiled as simulator
from luyers_fw.protocol import TICK, WORD_MASK
from luyers_hil.building.compiler import Compiler, preload
from luyers_hil.building.inprocess import address_of, framing_sources
from luyers_hil.link.lockstep import LockstepLink
from luyers_hil.targets.cpython import CPythonTarget

MOST_PERIODS = 256  # in one call

# The firmware is called by its address, so an edit to it compiles nothing here again.
_LOOP_SOURCES = [Path(str(module.__file__)) for module in (logbook, period, trace, wiring)]
_compiled = Compiler([*simulator.SOURCES, *framing_sources(), *_LOOP_SOURCES, Path(__file__)])
_run_periods = _compiled(period.run_periods)


class _Firmware(NamedTuple):
    """In the place of a `Connection`."""

    addresses: tuple[int, ...]  # of the stage `serve`, and then of each buffer that it takes
    said: bytearray
    arrived: bytearray  # the same bytes
    tick: "array[int]"
    transcript: np.typing.NDArray[np.uint8]  # of all that was said in this call
    transcribed: np.typing.NDArray[np.int64]  # its length


def _serve_to(_: Any, addresses: Any, end: Any) -> Any:
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        function, *buffers = (builder.extract_value(arguments[0], index) for index in range(len(addresses)))
        train, data, *rest = (builder.inttoptr(buffer, pointer) for buffer in buffers)
        passed = [train, data, word(0), builder.trunc(arguments[1], word), *rest]
        kind = ir.FunctionType(word, [one.type for one in passed])
        return builder.sext(
            builder.call(builder.inttoptr(function, kind.as_pointer()), passed), function.type
        )

    return types.int64(addresses, end), call


_serve = intrinsic(_serve_to)


def _exchange(link: _Firmware, wiring: Wiring, length: int) -> tuple[int, int]:
    wiring.words[0] = link.tick[0]
    link.tick[0] = (link.tick[0] + 1) & WORD_MASK
    said = _serve(link.addresses, append_frame(wiring, length, TICK, 1))
    for index in range(said):
        link.transcript[link.transcribed[0] + index] = link.said[index]
    link.transcribed[0] += said
    return said, said


overload(period.exchange, jit_options={"_nrt": False}, strict=False)(lambda link, wiring, length: _exchange)


class DirectConnection:
    def __init__(self, link: LockstepLink, target: CPythonTarget, digest: Any, parts: period.Parts) -> None:
        self._link, self._target, self._digest, self._parts = link, target, digest, parts
        self._connect()
        preload(_run_periods, self._firmware, *parts, 0, 0.0, False)

    @property
    def is_usable(self) -> bool:
        """A link fault and a restart need Python in every period."""
        return self._link.is_clear

    def run_periods(self, count: int, until_m: float, begun: bool) -> bool:
        if self._target.controller is not self._controller:  # it has been reset
            self._connect()
        firmware = self._firmware
        news = _run_periods(firmware, *self._parts, min(count, MOST_PERIODS), until_m, begun)
        self._digest.update(firmware.transcript[: firmware.transcribed[0]])
        firmware.transcribed[0] = 0
        return news

    def _connect(self) -> None:
        self._controller = controller = self._target.controller
        transcript = np.empty(MOST_PERIODS * len(controller.answer), np.uint8)
        buffers = controller.train, self._parts[0].readings, *controller.buffers
        addresses = self._target.firmware.serve.address, *map(address_of, buffers)
        self._firmware = _Firmware(
            addresses,
            controller.answer,
            controller.answer,
            self._link.tick,
            transcript,
            np.zeros(1, np.int64),
        )
