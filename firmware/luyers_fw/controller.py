"""The controller as its surroundings see it: bytes and the time go in, and bytes come out."""

from . import protocol
from .faults import CONTROLLER_RESET, WATCHDOG_RESET
from .memory import train, wagon
from .sensing.learning import start_learning, weigh
from .shim import halfwords, micropython, ptr8, ptr32, words
from .step import serve, step
from .tables import TABLES
from .wire.configuration import is_valid, is_valid_equipment, take_equipment, take_train
from .wire.framing import COUNT, CRC_TABLE, KIND, OVERHEAD_BYTES, Reader, seal

_LONGEST_ANSWER_WORDS = protocol.COMMANDS_WAGONS + protocol.MAX_WAGONS


class Controller:
    """An answer stays in `answer`, and its words in `words`, until the next one is made.

    Nothing allocates but HELLO, CONFIGURE and EQUIP, and no buffer is ever replaced.
    """

    def __init__(self, firmware_hash: tuple[int, ...], reset_cause: int) -> None:
        self.firmware_hash = firmware_hash
        self.reset_cause = reset_cause
        self.state = words((protocol.MAX_WAGONS + 1) * wagon.WORDS)
        self.reader = Reader()
        self.words = halfwords(_LONGEST_ANSWER_WORDS)
        self.answer = bytearray(OVERHEAD_BYTES + 2 * _LONGEST_ANSWER_WORDS)
        self.buffers = (self.reader.state, self.reader.words, CRC_TABLE, TABLES, self.words, self.answer)
        self.unknown_kind = 0  # of the last sound frame that was not for the core, for the board to take

    @micropython.native
    def receive(self, data: ptr8, end: int) -> int:
        """Take `end` bytes. Returns the length of the last answer that they called for, or 0."""
        state = self.state
        reader, frame, crc, tables, commands, answer = self.buffers
        start = length = 0
        while start < end:
            length = serve(state, data, start, end, reader, frame, crc, tables, commands, answer) or length
            start = state[train.RESUME_AT]
            if reader[KIND]:
                length = self.attend(reader[KIND]) or length
        return length

    def attend(self, kind: int) -> int:
        """Take the frame that `serve` has left in the reader. Returns the length of its answer, or 0."""
        if kind == protocol.HELLO:
            return self._greet(self.reader.words[0])
        if kind == protocol.CONFIGURE or kind == protocol.EQUIP:
            return self._configure(kind, self.reader.state[COUNT])
        self.unknown_kind = kind
        return 0

    @micropython.native
    def tick(self, period: int) -> int:
        """Run one control period by the board's own clock. Returns the length of the answer."""
        count = step(self.state, TABLES, self.words, period)
        return seal(self.answer, CRC_TABLE, self.words, protocol.COMMANDS, count)

    def _greet(self, nonce: int) -> int:
        """A new host: forget the last one's train."""
        _forget_train(self.state)
        self.state[train.INTERRUPTED] = 0
        identity = (nonce, protocol.VERSION, self.reset_cause) + self.firmware_hash  # noqa: RUF005
        for index, word in enumerate(identity):
            self.words[index] = word
        return seal(self.answer, CRC_TABLE, self.words, protocol.IDENTITY, len(identity))

    def _configure(self, kind: int, count: int) -> int:
        """A frame that is refused leaves no train."""
        state, frame = self.state, self.reader.words
        if kind == protocol.EQUIP and is_valid_equipment(state, frame, count):
            take_equipment(state, frame)
        else:
            _forget_train(state)
            if kind == protocol.CONFIGURE and is_valid(frame, count):
                take_train(state, frame, count)
                start_learning(state)
                if state[train.INTERRUPTED]:
                    by_watchdog = self.reset_cause == protocol.RESET_BY_WATCHDOG
                    state[train.FAULTS] = WATCHDOG_RESET if by_watchdog else CONTROLLER_RESET
        for number in range(train.ROUND_PERIODS, 0, -1):  # a whole round, which leaves the turn at the first
            state[train.TURN_AT] = number * wagon.WORDS
            weigh(state, TABLES)
        self.words[0] = protocol.ACCEPTED if state[train.WAGONS] else protocol.REFUSED
        return seal(self.answer, CRC_TABLE, self.words, protocol.VERDICT, 1)


@micropython.viper
def _forget_train(state: ptr32) -> None:
    """Blank the records, but for what belongs to the board and to the link."""
    panel_handle = state[train.PANEL_HANDLE]
    interrupted = state[train.INTERRUPTED]
    for index in range((state[train.WAGONS] + 1) * wagon.WORDS):
        state[index] = 0
    state[train.PANEL_HANDLE] = panel_handle
    state[train.INTERRUPTED] = interrupted
