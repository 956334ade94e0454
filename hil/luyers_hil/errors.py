"""The errors of reaching a controller."""


class TargetError(Exception):
    """The target or the link failed. The message is one line: the cause, then the mend."""


class RecordingError(ValueError):
    """A recording cannot be read or written. The message is one line: the place, the cause and the mend."""
