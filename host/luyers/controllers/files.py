"""A controller's file, read once, so that it can be hashed and sent to another machine."""

import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from luyers.errors import InputError

_NAME = re.compile(r".+\.py:(?P<class_name>\w+)|.+\.(py|c|fmu)", re.IGNORECASE)


@dataclass(frozen=True)
class ControllerFile:
    name: str  # as the user gave it
    path: Path
    class_name: str | None
    content: bytes = field(repr=False)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def names_a_file(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and "://" not in name


def class_name_in(name: str) -> str | None:
    """The `Class` of `mine.py:Class`."""
    match = _NAME.fullmatch(name)
    return match["class_name"] if match else None


def read_controller(name: str) -> ControllerFile | None:
    """None if the name is not that of a controller's file."""
    if not names_a_file(name):
        return None
    class_name = class_name_in(name)
    path = Path(name.rpartition(":")[0] if class_name else name).expanduser()
    try:
        return ControllerFile(name, path.absolute(), class_name, path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}); check the name, or start one with `luyers new`"
        ) from None
