"""The firmware in the host's own process."""

from types import ModuleType

from luyers_fw import protocol
from luyers_hil.frames import encode
from luyers_hil.inprocess import compiled_firmware
from luyers_hil.targets.base import Target


class CPythonTarget(Target):
    name = "cpython"

    def __init__(self, firmware: ModuleType | None = None) -> None:
        """`firmware` is a package from `load_firmware`; by default, the one compiled by numba."""
        self._controller_class = (firmware or compiled_firmware()).controller.Controller
        self._start(protocol.RESET_BY_POWER)

    def _start(self, reset_cause: int) -> None:
        self.reset_cause = reset_cause
        self.controller = self._controller_class((0,) * protocol.HASH_WORDS, reset_cause)

    def exchange(self, request: bytearray) -> bytearray:
        controller = self.controller
        answer: bytearray = controller.answer[: controller.receive(request, len(request))]
        return answer

    def greet(self) -> None:
        self.exchange(encode(protocol.HELLO, [0]))

    def reset(self) -> None:
        self._start(protocol.RESET_BY_COMMAND)

    def close(self) -> None:
        self.greet()
