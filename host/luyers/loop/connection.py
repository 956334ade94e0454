"""The rig's end of the link to any controller, with the periods run from Python."""

from collections.abc import Callable
from typing import Any

from luyers.loop.logbook import note_commands
from luyers.loop.period import Parts, run_periods
from luyers.loop.trace import write_row
from luyers.loop.wiring import obey_commands, send_readings
from luyers.simulator.period import run_period
from luyers_hil.building.compiler import preload
from luyers_hil.link.lockstep import Link


class Connection:
    """The logbook hears what the controller `said`, and the valves hear what `arrived` of it."""

    def __init__(self, link: Link, digest: Any, parts: Parts) -> None:
        self._link, self._digest, self._parts = link, digest, parts
        self.said = self.arrived = bytearray()
        self.note_signals: Callable[[], None] | None = None  # in each period, if there are any to keep

    def load(self) -> None:
        """Have the stages' code ready, so that no controller has to wait for it in its first period."""
        wiring, log, rows, train = self._parts
        preload(send_readings, wiring, train)
        preload(note_commands, log, self.said, 0)
        preload(obey_commands, wiring, self.arrived, 0, train)
        preload(write_row, rows, 0, train)
        preload(run_period, train)

    def run_periods(self, count: int, until_m: float, begun: bool) -> bool:
        return run_periods(self, *self._parts, count, until_m, begun)

    def exchange(self, readings: bytearray) -> tuple[int, int]:
        self.said = self._link.step(readings)
        self._digest.update(self.said)
        if self.note_signals:
            self.note_signals()
        self.arrived = self._link.commands_wire.carry(self.said)
        return len(self.said), len(self.arrived)
