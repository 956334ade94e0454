"""What the controller has said, heard before the link can damage it."""

import hashlib
from array import array

from luyers.loop.wiring import faults_differ
from luyers.verdict.summary import ReportedFault
from luyers_fw import protocol
from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS


class Logbook:
    def __init__(self, wagons: int) -> None:
        self.digest = hashlib.sha256()
        self.faults: list[ReportedFault] = []
        self.state = protocol.STATE_STARTING
        self.position = 0
        self.highest_position = 0
        self.flags = 0
        self.flags_ever = 0
        self._masks = array("h", [0] * (wagons + 1))

    def note(self, words: "array[int]", time_s: float) -> None:
        """Take in one COMMANDS frame."""
        self.state = words[protocol.COMMANDS_STATE]
        self.flags = words[protocol.COMMANDS_FLAGS]
        self.flags_ever |= self.flags
        self.position = words[protocol.COMMANDS_POSITION]
        if self.position > self.highest_position:
            self.highest_position = self.position
        if self.state != protocol.STATE_UNCONFIGURED and faults_differ(words, self._masks):
            self._note_faults(words, time_s)

    def _note_faults(self, words: "array[int]", time_s: float) -> None:
        for number, known in enumerate(self._masks):
            if number:
                mask = words[protocol.COMMANDS_WAGONS + number - 1] >> protocol.SETTING_BITS
            else:
                mask = words[protocol.COMMANDS_FAULTS]
            self._masks[number] = mask
            for bit, code in enumerate(WAGON_FAULTS if number else TRAIN_FAULTS):
                if mask & ~known & 1 << bit:
                    wagon = words[protocol.COMMANDS_ANSWERING] if code == "train_parted" else number or None
                    self.faults.append(ReportedFault(time_s, code, wagon))
