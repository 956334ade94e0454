"""The controller as its surroundings see it: bytes and the time go in, and bytes come out."""

from . import protocol
from .memory.train import Train
from .shim import halfwords, micropython, ptr8
from .step import serve, tick
from .wire.configuration import configure, greet, take_parts
from .wire.framing import COUNT, CRC_TABLE, KIND, OVERHEAD_BYTES, READ_TO, Reader, seal

_LONGEST_ANSWER_WORDS = protocol.COMMANDS_WAGONS + protocol.MAX_WAGONS + protocol.MAX_WHEELS


class Controller:
    """An answer stays in `answer`, and its words in `words`, until the next one is made.

    Nothing allocates but HELLO, CONFIGURE and EQUIP, and no buffer is ever replaced.
    """

    def __init__(self, firmware_hash: tuple[int, ...], reset_cause: int) -> None:
        self.firmware_hash = firmware_hash
        self.reset_cause = reset_cause
        self.train = Train()
        self.reader = Reader()
        self.words = halfwords(_LONGEST_ANSWER_WORDS)
        self.answer = bytearray(OVERHEAD_BYTES + 2 * _LONGEST_ANSWER_WORDS)
        self.buffers = (self.reader.state, self.reader.words, CRC_TABLE, self.words, self.answer)

    @micropython.native
    def receive(self, data: ptr8, end: int) -> int:
        """Take `end` bytes. Returns the length of the last answer that they called for, or 0."""
        reader, frame, crc, commands, answer = self.buffers
        start = length = 0
        while start < end:
            length = serve(self.train, data, start, end, reader, frame, crc, commands, answer) or length
            start = reader[READ_TO]
            if reader[KIND]:
                length = self.attend(reader[KIND]) or length
        return length

    def attend(self, kind: int) -> int:
        """Take the frame that `serve` has left in the reader. Returns the length of its answer, or 0."""
        frame = self.reader.words
        if kind == protocol.HELLO:
            greet(self.train)
            identity = (frame[0], protocol.VERSION, self.reset_cause) + self.firmware_hash  # noqa: RUF005
            return self._say(protocol.IDENTITY, identity)
        if kind == protocol.PARTS:
            take_parts(self.train, frame, self.reader.state[COUNT])
        if kind in (protocol.CONFIGURE, protocol.EQUIP):
            verdict = configure(self.train, kind, frame, self.reader.state[COUNT], self.reset_cause)
            return self._say(protocol.VERDICT, (verdict,))
        return 0

    @micropython.native
    def tick(self, period: int) -> int:
        """Run one control period by the board's own clock. Returns the length of the answer."""
        return tick(self.train, period, CRC_TABLE, self.words, self.answer)

    def _say(self, kind: int, words: tuple[int, ...]) -> int:
        for index, word in enumerate(words):
            self.words[index] = word
        return seal(self.answer, CRC_TABLE, self.words, kind, len(words))
