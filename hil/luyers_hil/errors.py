"""The error raised when a controller cannot be reached."""


class TargetError(Exception):
    """The target or the link failed. The message is one line: the cause, then the mend."""
