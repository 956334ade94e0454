"""The link to a controller for a run, a control period at a time."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from luyers_fw.protocol import AIR_WORDS, TICK, WORD_MASK
from luyers_fw.wire.framing import OVERHEAD_BYTES
from luyers_hil.frames.codec import FLUSH, Codec
from luyers_hil.link.wire import Wire
from luyers_hil.targets import Target

BOOT_PERIODS = 100  # in lockstep, a reset takes this long on every target
_AIR_BYTES = OVERHEAD_BYTES + 2 * AIR_WORDS


@dataclass(frozen=True)
class Timing:
    """How well real time was kept. `problem` says why the run does not count as real time."""

    round_trip_ms: float | None
    jitter_ms: float | None
    missed_periods: int
    problem: str | None


class Link(ABC):
    def __init__(self, target: Target, seed: int) -> None:
        self.target = target
        self.sensors_wire = Wire(f"sensors {seed}")
        self.commands_wire = Wire(f"commands {seed}")
        # AIR suffers the faults of SENSORS by draws of its own, so that a fault hits its share of each kind.
        self._air_wire = Wire(f"air {seed}")
        self._air_wire.faults = self.sensors_wire.faults

    @abstractmethod
    def configure(self, words: Sequence[int]) -> None:
        """Describe the train. The controller's periods count from 0 again."""

    @abstractmethod
    def step(self, readings: bytearray) -> bytearray:
        """Send an AIR and a SENSORS frame, and let a period pass. Returns the controller's bytes."""

    @abstractmethod
    def reset(self) -> None:
        """Restart the controller in mid-run."""

    def timing(self) -> Timing | None:
        return None

    def _carry(self, readings: bytearray) -> bytearray:
        """What reaches the controller in this period."""
        air, sensors = readings[:_AIR_BYTES], readings[_AIR_BYTES:]
        return self._air_wire.carry(air) + self.sensors_wire.carry(sensors)


class LockstepLink(Link):
    """The host's TICK is the controller's clock. It is no part of the train, so no link fault touches it."""

    def __init__(self, target: Target, seed: int) -> None:
        super().__init__(target, seed)
        self._codec = Codec(compiled=True)
        self.tick = array("h", [0])  # the word of the next TICK
        self._booting_periods = 0

    @property
    def is_clear(self) -> bool:
        """Whether each frame would now pass untouched, and be answered."""
        wires_clear = self._air_wire.is_clear and self.sensors_wire.is_clear and self.commands_wire.is_clear
        return wires_clear and not self._booting_periods

    def configure(self, words: Sequence[int]) -> None:
        self.target.configure(words)
        self.tick[0] = 0

    def step(self, readings: bytearray) -> bytearray:
        carried = self._carry(readings)
        if self._booting_periods:
            self._booting_periods -= 1
            return bytearray()
        if carried and carried != readings:
            carried += FLUSH
        answer = self.target.exchange(carried + self._codec.encode(TICK, self.tick))
        self.tick[0] = (self.tick[0] + 1) & WORD_MASK
        return answer

    def reset(self) -> None:
        self.target.reset()
        self._booting_periods = BOOT_PERIODS
