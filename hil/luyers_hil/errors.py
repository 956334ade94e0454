"""The errors of reaching a controller."""

from collections.abc import Sequence
from pathlib import Path


class TargetError(Exception):
    """The target or the link failed. The message is one line: the cause, then the mend."""


class ControllerError(TargetError):
    """The controller's own code has gone wrong. The rig adds the simulated time."""

    def __init__(self, cause: str, place: str | None = None, calls: Sequence[str] = ()) -> None:
        super().__init__(cause)
        self.place = place
        self.calls = calls  # the lines of its traceback
        self.time_s: float | None = None

    def __str__(self) -> str:
        moment = "" if self.time_s is None else f"at {self.time_s:.2f} s, "
        return f"{self.place or 'the controller'}: {moment}{self.args[0]}"


def file_and_line(file: str, line: int) -> str:
    """The place of a ControllerError."""
    path = Path(file)
    return f"{path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path}: line {line}"


class RecordingError(ValueError):
    """A recording cannot be read or written. The message is one line: the place, the cause and the mend."""
