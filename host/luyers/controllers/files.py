"""A controller's file, read once, so that it can be hashed and sent to another machine."""

import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from luyers.errors import InputError

_NAME = re.compile(r"(?P<file>.+\.py):(?P<class_name>\w+)|.+\.(py|c|fmu)", re.IGNORECASE)


@dataclass(frozen=True)
class ControllerFile:
    name: str  # as the user gave it
    path: Path
    class_name: str | None
    content: bytes = field(repr=False)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def read_controller(name: str, folder: Path = Path()) -> ControllerFile | None:
    """None if the name is not that of a controller's file. A relative name starts from `folder`."""
    match = _NAME.fullmatch(name)
    if not match or "://" in name:
        return None
    path = folder / Path(match["file"] or name).expanduser()
    try:
        return ControllerFile(name, path.absolute(), match["class_name"], path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}); check the name, or start one with `luyers new`"
        ) from None
