"""The firmware in the host's own process."""

import traceback
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

from luyers_fw import protocol
from luyers_hil.building.inprocess import FIRMWARE_FOLDER, PACKAGE, NativeStage, compiled_firmware
from luyers_hil.errors import ControllerError, file_and_line
from luyers_hil.frames.codec import encode
from luyers_hil.targets.base import Target
from luyers_hil.targets.signals import SignalReader


class CPythonTarget(Target):
    name = "cpython"

    def __init__(self, firmware: ModuleType | None = None) -> None:
        """`firmware` is a module `controller`, such as the source's own; by default, the compiled one."""
        try:
            self.firmware = firmware or self._load()
            self._start(protocol.RESET_BY_POWER)
        except ControllerError:
            raise
        except Exception as error:
            raise self._failure(error) from error

    @property
    def is_plain(self) -> bool:
        """Whether compiled code may call the firmware directly, without missing someone's own `exchange`."""
        is_compiled = isinstance(self.firmware.serve, NativeStage)
        return is_compiled and type(self) is CPythonTarget and "exchange" not in vars(self)

    def exchange(self, request: bytearray) -> bytearray:
        controller = self.controller
        try:
            answer: bytearray = controller.answer[: controller.receive(request, len(request))]
        except Exception as error:
            raise self._failure(error) from error
        return answer

    def greet(self) -> None:
        self.exchange(encode(protocol.HELLO, [0]))

    def watch_signals(self, fields: Sequence[str]) -> SignalReader | None:
        from luyers_hil.targets.fields import FieldReader

        return FieldReader(lambda: self.controller.train, fields) if fields else None

    def reset(self) -> None:
        self._start(protocol.RESET_BY_COMMAND)

    def close(self) -> None:
        self._start(self.reset_cause)

    def _load(self) -> ModuleType:
        """With numba's compiler off it is the source that runs, so that a debugger can step through it."""
        from numba import config

        firmware: ModuleType = (
            import_module(f"{PACKAGE}.controller") if config.DISABLE_JIT else compiled_firmware()
        )
        return firmware

    def _start(self, reset_cause: int) -> None:
        self.reset_cause = reset_cause
        self.controller = self.firmware.Controller((0,) * protocol.HASH_WORDS, reset_cause)

    def _failure(self, error: Exception) -> ControllerError:
        """What an edit of the firmware has broken, in one line."""
        text = str(error)
        lines = [
            (frame.f_globals.get("__file__", ""), line)
            for frame, line in traceback.walk_tb(error.__traceback__)
        ]
        cause = f"the firmware raised {type(error).__name__}: {text}"
        if isinstance(error, SyntaxError):
            lines.append((error.filename, error.lineno or 0))
            cause = f"the firmware is not valid Python: {error.msg}"
        elif isinstance(error, AssertionError):
            cause = text or cause
        own = [
            (file, line)
            for file, line in lines
            if FIRMWARE_FOLDER.resolve() in Path(file or "").resolve().parents
        ]
        return ControllerError(cause, file_and_line(*own[-1]) if own else self.name)


class CheckedTarget(CPythonTarget):
    """It compiles nothing, and stops at the line where the chip's integers or pointers would go wrong."""

    name = "checked"

    def _load(self) -> ModuleType:
        from luyers_hil.building.checked import checked_firmware

        return checked_firmware()
