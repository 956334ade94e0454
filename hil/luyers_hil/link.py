"""The link to a controller for a run, a control period at a time."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from luyers_fw.protocol import TICK, WORD_MASK
from luyers_hil.frames import FLUSH, Codec
from luyers_hil.link_faults import Wire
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

    @abstractmethod
    def configure(self, words: Sequence[int]) -> None:
        """Describe the train. The controller's periods count from 0 again."""

    @abstractmethod
    def step(self, sensors: bytearray) -> bytearray:
        """Send a SENSORS frame over `sensors_wire` and let a period pass. Returns the controller's bytes."""

    @abstractmethod
    def reset(self) -> None:
        """Restart the controller in mid-run."""

    def timing(self) -> Timing | None:
        return None


class LockstepLink(Link):
    """The host's TICK is the controller's clock. It is no part of the train, so no link fault touches it."""

    def __init__(self, target: Target, seed: int) -> None:
        super().__init__(target, seed)
        self._codec = Codec(compiled=True)
        self._period = array("h", [0])
        self._booting_periods = 0

    def configure(self, words: Sequence[int]) -> None:
        self.target.configure(words)
        self._period[0] = 0

    def step(self, sensors: bytearray) -> bytearray:
        carried = self.sensors_wire.carry(sensors)
        if self._booting_periods:
            self._booting_periods -= 1
            return bytearray()
        if carried and carried != sensors:
            carried += FLUSH
        period = self._period
        answer = self.target.exchange(carried + self._codec.encode(TICK, period))
        period[0] = (period[0] + 1) & WORD_MASK
        return answer

    def reset(self) -> None:
        self.target.reset()
        self._booting_periods = BOOT_PERIODS
