"""Puts a controller in C where the firmware would be, at the far end of the link."""

from luyers.controllers.c.loaded import Loaded
from luyers.controllers.c.process import Process
from luyers.controllers.files import ControllerFile
from luyers.controllers.own import OwnTarget
from luyers_fw import protocol
from luyers_hil.errors import ControllerError
from luyers_hil.frames.codec import decode, encode
from luyers_hil.link.lockstep import BOOT_PERIODS
from luyers_hil.targets.signals import SignalReader

_BEGINNINGS = (protocol.HELLO, protocol.PARTS, protocol.CONFIGURE)


def _begins_a_train(request: bytearray) -> bool:
    """Noise may have given damaged readings such a first byte."""
    return bool(request) and request[0] in _BEGINNINGS and request[0] in dict(decode(request))


class CTarget(OwnTarget):
    """Each start has new static variables, as a reset clears a chip's, so no run depends on the last."""

    def __init__(self, file: ControllerFile, hang_s: float) -> None:
        self._process = process = Process(file, hang_s)
        self._desk = process.desk
        self.loaded: Loaded | None = None
        try:
            if library := process.build.library():
                process.end()
                self.loaded = Loaded(process, library)
        except BaseException:
            self.close()
            raise
        self._code = self.loaded or process
        super().__init__(file.name, file.sha256, dict(process.declared), process.build.notes)

    @property
    def reports_state(self) -> bool:  # type: ignore[override]
        return bool(self._desk.record["reports_state"])

    @property
    def reports_faults(self) -> bool:  # type: ignore[override]
        return bool(self._desk.record["reports_faults"])

    def exchange(self, request: bytearray) -> bytearray:
        try:
            if _begins_a_train(request):
                self._begin(is_new_run=request[0] == protocol.HELLO)
            answer = self._code.exchange(request)
            self.check()
        except ControllerError as error:
            error.place = error.place or self.name
            raise
        return answer

    def check(self) -> None:
        """Raise what has gone wrong in the last call, if anything has."""
        if self.loaded:
            self.loaded.check()
        if self._desk.record["refused"]:
            raise self._desk.refusal()

    def greet(self) -> None:
        self.exchange(encode(protocol.HELLO, [0]))

    def reset(self) -> None:
        self._desk.record["period"] += BOOT_PERIODS
        self._renew()

    def close(self) -> None:
        if self.loaded:
            self.loaded.close()
        self._process.close()

    def _signal_reader(self) -> SignalReader:
        self._desk.record["keeps_signals"] = True
        return self._desk.read_signals

    def _begin(self, is_new_run: bool) -> None:
        record = self._desk.record
        if record["started"] or not self._code.is_running:
            self._renew()
        if is_new_run:
            self._desk.clear()
        values = [self.params.get(name, own) for name, own in self._process.declared]
        record["params"][: len(values)] = values

    def _renew(self) -> None:
        record = self._desk.record
        record["started"] = record["starting"] = record["refused"] = False
        self._code.renew()
