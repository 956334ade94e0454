"""The rig's end of the link to a controller, which runs the periods in the quickest way that is open."""

from array import array
from collections.abc import Callable
from typing import Any

import numba

from luyers.controllers.c.target import CTarget
from luyers.loop import direct, period
from luyers.loop.direct import ARRIVED, CALLBACK, SAID, SENT, TRANSCRIBED, FarEnd
from luyers.loop.trace import Trace
from luyers_fw.wire.framing import LONGEST_FRAME_BYTES
from luyers_hil.building.inprocess import address_of
from luyers_hil.link.lockstep import Link, LockstepLink
from luyers_hil.targets.cpython import CPythonTarget
from luyers_hil.targets.signals import SignalReader

MOST_PERIODS = 256  # in one call
# When a long delay ends, more may arrive at once. The last of those orders overrule the others anyway.
_HEARD_BYTES = 16 * LONGEST_FRAME_BYTES


class Connection:
    """The logbook hears what the controller `said`, and the valves hear what `arrived` of it."""

    def __init__(self, link: Link, digest: Any, parts: period.Parts, trace: Trace) -> None:
        self._link, self._digest, self._parts, self._trace = link, digest, parts, trace
        self._readings = parts[0].readings
        self.said, self.arrived = bytearray(_HEARD_BYTES), bytearray(_HEARD_BYTES)
        self._counts = array("q", [0] * direct.COUNTS)
        self.read_signals: SignalReader | None = None
        self._controller: object = None
        if not numba.config.DISABLE_JIT:
            self._by_link = self._far_end(direct.BY_LINK, (), self.said, self.arrived)
            self._by_target = self._far_end(direct.BY_TARGET, (), self.said, self.said)
            # The code is loaded before any controller waits, and no call needs to look at the types again.
            arguments = self._by_link, *parts, 0, 0.0, False
            compiled: Any = direct.run_periods
            self._run = compiled.compile(tuple(map(compiled.typeof_pyval, arguments)))

    def run_periods(self, count: int, until_m: float, begun: bool) -> bool:
        if numba.config.DISABLE_JIT:
            return period.run_periods(self, *self._parts, count, until_m, begun)
        link, target, arguments = self._link, self._link.target, (min(count, MOST_PERIODS), until_m, begun)
        if not (isinstance(link, LockstepLink) and link.is_clear):
            return self._run_in(self._by_link, self.exchange, arguments)
        if isinstance(target, CPythonTarget) and target.is_plain and not self.read_signals:
            return self._run_in(self._to_firmware(target), None, arguments)
        if isinstance(target, CTarget) and target.loaded and "exchange" not in vars(target):
            return self._run_c(target, arguments)
        return self._run_in(self._by_target, self._ask_target, arguments)

    def exchange(self, length: int | None = None) -> tuple[int, int]:
        """Carry one period's frames over the link. Compiled code has the lengths in the counts."""
        link, counts = self._link, self._counts
        said = link.step(self._readings[: length or counts[SENT]])
        self._hear(said)
        arrived = link.commands_wire.carry(said)[-_HEARD_BYTES:]
        counts[ARRIVED], self.arrived[: len(arrived)] = len(arrived), arrived
        return counts[SAID], counts[ARRIVED]

    def _ask_target(self) -> None:
        self._hear(self._link.target.exchange(self._readings[: self._counts[SENT]]))

    def _hear(self, said: bytearray) -> None:
        self._digest.update(said)
        self._counts[SAID] = self._counts[ARRIVED] = length = min(len(said), _HEARD_BYTES)
        self.said[:length] = said[-_HEARD_BYTES:]
        if self.read_signals:
            self._trace.signals.note(self._trace.rows, *self.read_signals())

    def _run_in(
        self, far_end: FarEnd, callback: Callable[[], object] | None, arguments: tuple[Any, ...]
    ) -> bool:
        counts = self._counts
        counts[CALLBACK], counts[TRANSCRIBED] = id(callback), 0
        try:
            news: bool = self._run(far_end, *self._parts, *arguments)
        finally:
            self._digest.update(far_end.transcript[: counts[TRANSCRIBED]])
        return news

    def _run_c(self, target: CTarget, arguments: tuple[Any, ...]) -> bool:
        code, first_row = target.loaded, self._trace.rows
        assert code
        if self._controller is not code:
            self._controller = code
            self._direct = self._far_end(direct.BY_C, (code.function, code.context), self.said, self.said)
        code.aim(self._readings, self.said)
        try:
            with code.watch:
                return self._run_in(self._direct, target.check, arguments)
        finally:
            if self.read_signals:
                self._trace.signals.note(first_row, *self.read_signals())

    def _to_firmware(self, target: CPythonTarget) -> FarEnd:
        if target.controller is not self._controller:  # a reset makes a new one
            self._controller = controller = target.controller
            buffers = controller.train, self._readings, *controller.buffers
            addresses = target.firmware.serve.address, *map(address_of, buffers)
            self._direct = self._far_end(direct.BY_FIRMWARE, addresses, controller.answer, controller.answer)
        return self._direct

    def _far_end(self, way: int, addresses: tuple[int, ...], said: bytearray, arrived: bytearray) -> FarEnd:
        assert len(addresses) <= direct.ADDRESSES
        addresses += (0,) * (direct.ADDRESSES - len(addresses))
        tick = self._link.tick if isinstance(self._link, LockstepLink) else array("h", [0])
        transcript = bytearray(MOST_PERIODS * LONGEST_FRAME_BYTES * (way > direct.BY_TARGET))
        return FarEnd(way, addresses, self._counts, said, arrived, tick, transcript)
