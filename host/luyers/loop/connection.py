"""The rig's end of the link, as `run_periods` uses it."""

from luyers.loop.logbook import Logbook
from luyers_hil.link import Link


class Connection:
    """The logbook hears what the controller `said`, and the valves hear what `arrived` of it."""

    def __init__(self, link: Link, logbook: Logbook) -> None:
        self._link, self._digest = link, logbook.digest
        self.said = self.arrived = bytearray()

    def exchange(self, readings: bytearray) -> tuple[int, int]:
        self.said = self._link.step(readings)
        self._digest.update(self.said)
        self.arrived = self._link.commands_wire.carry(self.said)
        return len(self.said), len(self.arrived)
