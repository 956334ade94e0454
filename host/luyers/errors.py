"""The error raised for bad input."""


class InputError(ValueError):
    """A file or an option is wrong. The message is one line: the file, the place, the cause and the mend."""
