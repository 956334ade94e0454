"""The controller as its surroundings see it: bytes and the time go in, and bytes come out."""

from . import protocol
from .brake import NO_HANDLE, Brake
from .faults import CONTROLLER_RESET, WATCHDOG_RESET
from .protocol import COMMANDS, COMMANDS_PERIOD, COMMANDS_WAGONS, SENSORS, TICK
from .shim import halfwords, micropython, ptr8
from .train import Train, is_valid
from .wire.framing import COUNT, CRC_TABLE, KIND, OVERHEAD_BYTES, Reader, scan, seal

_LONGEST_ANSWER_WORDS = COMMANDS_WAGONS + protocol.MAX_WAGONS


class Controller:
    """An answer stays in `answer`, and its words in `words`, until the next one is made.

    Nothing allocates but HELLO and CONFIGURE.
    """

    def __init__(self, firmware_hash: tuple[int, ...], reset_cause: int) -> None:
        self.firmware_hash = firmware_hash
        self.reset_cause = reset_cause
        self.reader = Reader()
        self.words = halfwords(_LONGEST_ANSWER_WORDS)
        self.answer = bytearray(OVERHEAD_BYTES + 2 * _LONGEST_ANSWER_WORDS)
        self.brake: Brake | None = None
        self.interrupted = False
        self.panel_handle = NO_HANDLE  # set by the board, from its own controls
        self.unknown_kind = 0  # of the last sound frame that was not for the core, for the board to take

    @micropython.native
    def receive(self, data: ptr8, end: int) -> int:
        """Take `end` bytes. Returns the length of the last answer that they called for, or 0."""
        reader = self.reader
        frame = reader.words
        state = reader.state
        start = length = 0
        while start < end:
            start = scan(data, CRC_TABLE, frame, state, start, end)
            kind = state[KIND]
            if not kind:
                break
            if kind == SENSORS:
                brake = self.brake
                if brake is not None:
                    brake.monitor.take(frame, state[COUNT])
                else:
                    self.interrupted = True  # a host in mid-run: this controller has lost its train
            elif kind == TICK:
                length = self.tick(frame[0])
            elif kind == protocol.HELLO:
                length = self._greet(frame[0])
            elif kind == protocol.CONFIGURE:
                length = self._configure(state[COUNT])
            else:
                self.unknown_kind = kind
        return length

    @micropython.native
    def tick(self, period: int) -> int:
        """Run one control period. Returns the length of the answer."""
        words = self.words
        brake = self.brake
        if brake is not None:
            count = brake.step(period, self.panel_handle, words)
        else:
            count = COMMANDS_WAGONS
            for index in range(count):
                words[index] = 0  # unconfigured, with the pipe vented
            words[COMMANDS_PERIOD] = period
        return seal(self.answer, CRC_TABLE, words, COMMANDS, count)

    def _greet(self, nonce: int) -> int:
        """A new host: forget the last one's train."""
        self.brake = None
        self.interrupted = False
        identity = (nonce, protocol.VERSION, self.reset_cause) + self.firmware_hash  # noqa: RUF005
        for index, word in enumerate(identity):
            self.words[index] = word
        return seal(self.answer, CRC_TABLE, self.words, protocol.IDENTITY, len(identity))

    def _configure(self, count: int) -> int:
        self.brake = None
        self.words[0] = protocol.REFUSED
        if is_valid(self.reader.words, count):
            train = Train(self.reader.words, count)
            if self.interrupted:
                by_watchdog = self.reset_cause == protocol.RESET_BY_WATCHDOG
                train.faults[0] = WATCHDOG_RESET if by_watchdog else CONTROLLER_RESET
            self.brake = Brake(train)
            self.words[0] = protocol.ACCEPTED
        return seal(self.answer, CRC_TABLE, self.words, protocol.VERDICT, 1)
