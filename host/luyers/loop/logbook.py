"""What the controller has said, heard before the link can damage it."""

import hashlib
from array import array
from pathlib import Path
from typing import NamedTuple

import numpy as np

from luyers.simulator.compiled import Records
from luyers.verdict.summary import ReportedFault
from luyers_fw import protocol
from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS
from luyers_fw.wire.framing import COUNT, CRC_TABLE, KIND, Reader
from luyers_hil.building.compiler import Compiler
from luyers_hil.building.inprocess import compiled_framing, framing_sources
from luyers_hil.errors import ControllerError
from luyers_hil.frames.codec import encode, shown

compiled = Compiler([*framing_sources(), Path(__file__)])
_scan = compiled_framing().scan

_STATES = len(protocol.STATES)
_FIELDS = "state position highest_position flags_ever answering faults_changed refused_words wagons"
_STATE = np.dtype((np.record, [(name, "i8") for name in _FIELDS.split()]), align=True)


class Log(NamedTuple):
    states: Records  # one record
    masks: "array[int]"  # of the faults in force: the train's, each wagon's, and then each axle's
    words: "array[int]"
    reader: "array[int]"
    crc_table: "array[int]"


@compiled
def note_commands(log: Log, said: bytearray, length: int) -> bool:
    """Returns whether there is news: a brake demand where there was none, other faults, or a bad frame."""
    state, words, masks = log.states[0], log.words, log.masks
    news, start = False, 0
    while start < length:
        start = _scan(said, log.crc_table, words, log.reader, start, length)
        if log.reader[KIND] != protocol.COMMANDS:
            continue
        configured = words[protocol.COMMANDS_STATE] != protocol.STATE_UNCONFIGURED
        count, position = log.reader[COUNT], words[protocol.COMMANDS_POSITION]
        wheels = count - protocol.COMMANDS_WAGONS
        whole = wheels == state.wagons * configured or wheels == (len(masks) - 1) * configured
        if not whole or words[protocol.COMMANDS_STATE] >= _STATES or position > protocol.POSITIONS:
            state.refused_words = count
            return True
        news = news or (position > 0 and state.position == 0)
        state.state, state.position = words[protocol.COMMANDS_STATE], position
        state.highest_position = max(state.highest_position, position)
        state.flags_ever |= words[protocol.COMMANDS_FLAGS]
        state.answering = words[protocol.COMMANDS_ANSWERING]
        for number in range(len(masks) * configured):
            mask = words[protocol.COMMANDS_FAULTS]
            if number:
                mask = words[protocol.COMMANDS_WAGONS + number - 1] >> protocol.SETTING_BITS
                mask *= number <= wheels
            if mask != masks[number]:
                masks[number] = mask
                state.faults_changed = news = True
    return news


class Logbook:
    def __init__(self, axles: list[int]) -> None:
        """`axles` is how many have valves, on each wagon."""
        numbers = range(1, len(axles) + 1)
        self._places: list[tuple[int | None, int | None]] = [(wagon, None) for wagon in (None, *numbers)]
        self._places += [(wagon, axle + 1) for wagon in numbers for axle in range(axles[wagon - 1])]
        self.digest = hashlib.sha256()
        self.faults: list[ReportedFault] = []
        self._known_masks = array("h", [0] * len(self._places))
        reader = Reader()
        self.log = Log(np.zeros(1, _STATE), self._known_masks[:], reader.words, reader.state, CRC_TABLE)
        self._state = self.log.states[0]
        self._state["state"], self._state["wagons"] = protocol.STATE_STARTING, len(axles)

    @property
    def state(self) -> int:
        return int(self._state["state"])

    @property
    def state_name(self) -> str:
        return protocol.STATES[self.state]

    @property
    def position(self) -> int:
        return int(self._state["position"])

    @property
    def highest_position(self) -> int:
        return int(self._state["highest_position"])

    @property
    def flags_ever(self) -> int:
        return int(self._state["flags_ever"])

    def take_news(self, time_s: float) -> None:
        """Write down the faults that are new, and refuse commands that do not fit the train."""
        if count := self._state["refused_words"]:
            self._state["refused_words"] = 0
            raise self._refusal(self.log.words[:count].tolist())
        if not self._state["faults_changed"]:
            return
        self._state["faults_changed"] = False
        for number, (mask, known) in enumerate(zip(self.log.masks, self._known_masks, strict=True)):
            for bit, code in enumerate(WAGON_FAULTS if number else TRAIN_FAULTS) if mask & ~known else ():
                if mask & ~known & 1 << bit:
                    place = (
                        (int(self._state["answering"]), None)
                        if code == "train_parted"
                        else self._places[number]
                    )
                    self.faults.append(ReportedFault(time_s, code, *place))
        self._known_masks = self.log.masks[:]

    def _refusal(self, words: list[int]) -> ControllerError:
        unconfigured = words[protocol.COMMANDS_STATE :][:1] == [protocol.STATE_UNCONFIGURED]
        wheels = {0} if unconfigured else {int(self._state["wagons"]), len(self._places) - 1}
        wanted = [protocol.COMMANDS_WAGONS + count for count in sorted(wheels)]
        if len(words) not in wanted:
            cause = f"the wrong length, {len(words)} words where {' or '.join(map(str, wanted))} are due"
        elif words[protocol.COMMANDS_STATE] >= _STATES:
            cause = f"the state {words[protocol.COMMANDS_STATE]}, and the highest is {_STATES - 1}"
        else:
            cause = (
                f"the position {words[protocol.COMMANDS_POSITION]}, and the highest is {protocol.POSITIONS}"
            )
        return ControllerError(f"its commands have {cause}: {shown(encode(protocol.COMMANDS, words))}")
