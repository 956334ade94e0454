"""What every target does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

from luyers_fw import protocol
from luyers_hil.errors import TargetError
from luyers_hil.frames.codec import decode, encode
from luyers_hil.frames.dropped import wrong_kind
from luyers_hil.targets.signals import SignalReader


class LinkLost(TargetError):
    """The port has gone: its cable is out, or its board is restarting."""


class Configuration(list[int]):
    """The words of CONFIGURE. Those of PARTS travel with them, through whatever stands before a target."""

    def __init__(self, words: Sequence[int], parts: Sequence[int]) -> None:
        super().__init__(words)
        self.parts = parts


def hash_text(words: Sequence[int]) -> str:
    """The hash of a handshake, as it is shown and recorded."""
    return "".join(f"{word:04x}" for word in words)


class Target(ABC):
    """A running controller. If it cannot be reached, every method raises TargetError in a bounded time."""

    name: str
    reset_cause = protocol.RESET_BY_POWER  # as its last handshake gave it
    reports_state = reports_faults = True  # a user's controller may have given neither since the handshake
    notes: tuple[str, ...] = ()  # for the summary

    @property
    def warnings(self) -> tuple[str, ...]:
        """What casts doubt on its results."""
        return ()

    @property
    def build(self) -> str | None:
        """A hash of the controller's source, if it has one. By default that of our firmware."""
        from luyers_hil.building.bundle import firmware_hash

        return hash_text(firmware_hash())

    @abstractmethod
    def exchange(self, request: bytearray) -> bytearray:
        """Send bytes whose last frame calls for an answer, and wait for that answer: one whole frame."""

    @abstractmethod
    def greet(self) -> None:
        """Shake hands. The controller forgets its train and its faults."""

    @abstractmethod
    def reset(self) -> None:
        """Restart the controller as a reset would, and shake hands again."""

    @abstractmethod
    def close(self) -> None:
        """Let go of it. Its brakes apply, and any process started for it ends."""

    def watch_signals(self, fields: Sequence[str]) -> SignalReader | None:
        """Until the next handshake, keep these fields and the signals that it gives unasked, if any."""
        if fields:
            raise TargetError(
                f"{self.name}: its memory cannot be read for {fields[0]}; use the target cpython"
            )
        return None

    def configure(self, words: Sequence[int]) -> None:
        """Describe the train."""
        parts = encode(protocol.PARTS, words.parts) if isinstance(words, Configuration) else bytearray()
        self._describe(parts + encode(protocol.CONFIGURE, words))

    def equip(self, words: Sequence[int]) -> None:
        """Go on to describe its brakes, if they are not Luyers'."""
        try:
            self._describe(encode(protocol.EQUIP, words))
        except TargetError as error:
            error.add_note("A train with the UIC equipment needs a controller that accepts the frame E.")
            raise

    def _describe(self, request: bytearray) -> None:
        answer = self.exchange(request)
        if answer and answer[0] != protocol.VERDICT:
            raise TargetError(
                f"{self.name}: no verdict came on the train; {wrong_kind(answer, protocol.VERDICT)}"
            )
        if decode(answer) != [(protocol.VERDICT, [protocol.ACCEPTED])]:
            raise TargetError(f"{self.name}: the controller refused the train; check it against the protocol")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
