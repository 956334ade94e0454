"""Puts a controller in Python, or an FMU, where the firmware would be, at the far end of the link.

So it gets the same readings as the firmware, suffers the same link faults, and can be recorded and replayed.
"""

from collections.abc import Sequence

from luyers.controllers.decoding import cells_on_the_wire, decode_train, with_equipment
from luyers.controllers.encoding import CommandsEncoder
from luyers.controllers.intake import Intake
from luyers.controllers.interface import Readings, Train
from luyers.controllers.own import OwnTarget
from luyers.controllers.runner import Runner
from luyers.controllers.signals import GivenSignals
from luyers_fw import protocol
from luyers_hil.errors import ControllerError
from luyers_hil.frames.codec import encode
from luyers_hil.link.lockstep import BOOT_PERIODS
from luyers_hil.targets.signals import SignalReader

_NO_HASH = (0,) * protocol.HASH_WORDS


class ControllerTarget(OwnTarget):
    def __init__(self, name: str, runner: Runner, file_sha256: str | None) -> None:
        super().__init__(name, file_sha256, runner.parameters, ())
        self._runner, self._intake = runner, Intake()
        self.greet()

    @property
    def notes(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*self._runner.notes, *super().notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._runner.warnings

    def exchange(self, request: bytearray) -> bytearray:
        """A period with no new readings has no answer."""
        intake, answer, start = self._intake, None, 0
        try:
            while start < len(request):
                start, kind = intake.take(request, start)
                if kind == protocol.TICK:
                    answer = self._tick(intake.words[0]) or answer
                elif kind:
                    answer = self._attend(kind, intake.words[: intake.count]) or answer
        except ControllerError as error:
            error.place = error.place or self.name
            raise
        return answer or bytearray()

    def greet(self) -> None:
        self._begin(None)
        self._intake.period = 0
        self._signals: GivenSignals | None = None
        self.reports_state = self.reports_faults = self._runner.gives_signals = False

    def reset(self) -> None:
        self._begin(None)
        self._intake.period += BOOT_PERIODS

    def close(self) -> None:
        self._runner.close()

    def _signal_reader(self) -> SignalReader:
        self._signals, self._runner.gives_signals = GivenSignals(), True
        return self._signals.read

    def _begin(self, train: Train | None) -> None:
        self._train = train
        self._parts: Sequence[int] | None = None
        self._encoder: CommandsEncoder | None = None
        self._intake.listen_to(train)

    def _attend(self, kind: int, words: Sequence[int]) -> bytearray | None:
        if kind == protocol.HELLO:
            self.greet()
            return encode(protocol.IDENTITY, [words[0], protocol.VERSION, self.reset_cause, *_NO_HASH])
        if kind == protocol.PARTS:
            self._begin(None)
            self._parts = words
            return None
        if kind == protocol.CONFIGURE:
            self._begin(decode_train(words, self._parts))
            self._most_cells = cells_on_the_wire(words)
        elif kind == protocol.EQUIP:
            self._begin(self._train and with_equipment(self._train, words))
            if self._train:
                self._most_cells = self._train.cells
        else:
            return None
        return encode(protocol.VERDICT, [protocol.ACCEPTED if self._train else protocol.REFUSED])

    def _start(self, train: Train) -> CommandsEncoder:
        """Only at the first tick is it known that no more of the train is to be told."""
        self._encoder = CommandsEncoder(train, self._most_cells)
        if self._signals:
            self._signals.fit(train)
        self._runner.start(train, self.params)
        return self._encoder

    def _tick(self, tick: int) -> bytearray | None:
        sequence = self._intake.tick()
        if self._train is None:
            return encode(protocol.COMMANDS, [tick, *[0] * (protocol.COMMANDS_WAGONS - 1)])
        encoder = self._encoder or self._start(self._train)
        if sequence is None:
            return None
        readings = self._intake.readings(tick)
        if readings is None:
            encoder.de_energise()  # it must still answer, or it would never learn that the link is back
            return encoder.frame(tick, sequence)
        try:
            self._step(encoder, readings)
            return encoder.frame(tick, sequence)
        except ControllerError as error:
            if reason := self._runner.explain(readings):  # it takes the place of the general advice
                error.args = (f"{error.args[0].partition('; ')[0].rstrip('.')}; {reason}",)
            raise

    def _step(self, encoder: CommandsEncoder, readings: Readings) -> None:
        commands = self._runner.step(readings)
        encoder.take(commands, readings.handle, readings.answering)
        if commands.state is not None:
            self.reports_state = True
        if commands.faults is not None:
            self.reports_faults = True
        if self._signals and commands.signals is not None:
            self._signals.take(commands.signals)
