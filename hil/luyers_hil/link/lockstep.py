"""The link to a controller for a run, a control period at a time."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from luyers_fw.protocol import AXLES, SENSORS, TICK, WORD_MASK
from luyers_hil.frames.codec import FLUSH, Codec
from luyers_hil.link.wire import Wire
from luyers_hil.targets import Target

BOOT_PERIODS = 100  # in lockstep, a reset takes this long on every target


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
        # These suffer the faults of SENSORS by draws of their own, so a fault hits its share of each kind.
        self._air_wire, self._axles_wire = Wire(f"air {seed}"), Wire(f"axles {seed}")
        self._air_wire.faults = self._axles_wire.faults = self.sensors_wire.faults

    @abstractmethod
    def configure(self, words: Sequence[int]) -> None:
        """Describe the train. The controller's periods count from 0 again."""

    @abstractmethod
    def step(self, readings: bytearray) -> bytearray:
        """Send a period's readings, and let a period pass. Returns the controller's bytes."""

    @abstractmethod
    def reset(self) -> None:
        """Restart the controller in mid-run."""

    def timing(self) -> Timing | None:
        return None

    def _carry(self, readings: bytearray) -> bytearray:
        """What reaches the controller in this period. No byte within a frame can be taken for a kind."""
        sensors_at, axles_at = max(readings.find(SENSORS), 0), readings.find(AXLES)
        carried = self._air_wire.carry(readings[: sensors_at if axles_at < 0 else axles_at])
        if axles_at >= 0:
            carried += self._axles_wire.carry(readings[axles_at:sensors_at])
        return carried + self.sensors_wire.carry(readings[sensors_at:])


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
        wires = self._air_wire, self._axles_wire, self.sensors_wire, self.commands_wire
        return all(wire.is_clear for wire in wires) and not self._booting_periods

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
