"""Puts a user's controller where the firmware would be, at the far end of the link.

So it gets the same readings as the firmware, suffers the same link faults, and can be recorded and replayed.
"""

from array import array
from collections.abc import Sequence

from luyers.controllers.decoding import PERIOD_S, ReadingsDecoder, decode_train, with_equipment
from luyers.controllers.encoding import CommandsEncoder
from luyers.controllers.interface import Readings, Train
from luyers.controllers.runner import Runner
from luyers_fw import protocol
from luyers_fw.protocol import WORD_MASK
from luyers_hil.errors import ControllerError
from luyers_hil.frames.codec import Codec, encode
from luyers_hil.link.lockstep import BOOT_PERIODS
from luyers_hil.targets import Target

_LINK_PERIODS = 7  # the link is down when the last command that the train has heard is older than this
_NO_HASH = (0,) * protocol.HASH_WORDS
_HALF_RANGE = WORD_MASK // 2


class ControllerTarget(Target):
    def __init__(self, name: str, runner: Runner, file_sha256: str | None) -> None:
        self._file_sha256 = file_sha256
        self.name, self._runner, self.notes = name, runner, runner.notes
        self._codec = Codec(compiled=True)
        self.greet()

    @property
    def build(self) -> str | None:
        return self._file_sha256

    def exchange(self, request: bytearray) -> bytearray:
        """A period with no new readings has no answer."""
        answer = bytearray()
        try:
            for kind, count in self._codec.decode(request):
                answer = self._take(kind, self._codec.words[:count]) or answer
        except ControllerError as error:
            error.place = error.place or self.name
            raise
        return answer

    def greet(self) -> None:
        self._period = 0  # of the run; a reset does not set it back
        self._train: Train | None = None
        self._decoder: ReadingsDecoder | None = None
        self.reports_state = self.reports_faults = False

    def reset(self) -> None:
        self._train = self._decoder = None
        self._period += BOOT_PERIODS

    def close(self) -> None:
        self._runner.close()

    def _take(self, kind: int, words: Sequence[int]) -> bytearray | None:
        if kind == protocol.HELLO:
            self.greet()
            return encode(protocol.IDENTITY, [words[0], protocol.VERSION, self.reset_cause, *_NO_HASH])
        if kind == protocol.CONFIGURE:
            self._train, self._decoder = decode_train(words), None
            return encode(protocol.VERDICT, [protocol.ACCEPTED])
        if kind == protocol.EQUIP and self._train:
            self._train = with_equipment(self._train, words)
            return encode(protocol.VERDICT, [protocol.ACCEPTED])
        if self._train and not self._decoder:
            self._start(self._train)  # only now is it known that no more of the train is to be told
        if kind == protocol.AIR and self._decoder:
            self._decoder.take_air(words)
        elif kind == protocol.SENSORS:
            self._take_sensors(words)
        elif kind == protocol.TICK:
            return self._tick(words[0])
        return None

    def _start(self, train: Train) -> None:
        self._decoder, self._encoder = ReadingsDecoder(train), CommandsEncoder(train)
        self._readings: Readings | None = None
        self._read_in_period = -1
        self._runner.start(train)

    def _take_sensors(self, words: Sequence[int]) -> None:
        """Readings that were repeated or overtaken on the way are dropped."""
        sequence = words[protocol.SENSORS_SEQUENCE]
        period = self._period + ((sequence - self._period + _HALF_RANGE) & WORD_MASK) - _HALF_RANGE
        if self._decoder and period > self._read_in_period:
            self._read_in_period, self._echo = period, words[protocol.SENSORS_ECHO]
            self._readings = self._decoder.decode(words, round(period * PERIOD_S, 2))

    def _tick(self, tick: int) -> bytearray:
        answer = bytearray()
        if not self._decoder:
            answer = encode(protocol.COMMANDS, [tick, *[0] * (protocol.COMMANDS_WAGONS - 1)])
        elif self._readings:
            answer = self._codec.encode(protocol.COMMANDS, self._command(self._readings, tick))
            self._readings = None
        self._period += 1
        return answer

    def _command(self, readings: Readings, tick: int) -> "array[int]":
        encoder = self._encoder
        if (tick - self._echo) & WORD_MASK > _LINK_PERIODS:
            encoder.de_energise()  # it must still answer, or it would never learn that the link is back
        else:
            commands = self._runner.step(readings)
            encoder.encode(commands, readings)
            self.reports_state |= commands.state is not None
            self.reports_faults |= commands.faults is not None
        encoder.words[protocol.COMMANDS_PERIOD] = tick
        encoder.words[protocol.COMMANDS_SEQUENCE] = self._read_in_period & WORD_MASK
        return encoder.words
