"""Writes users' files so that a failure loses nothing."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from luyers.errors import InputError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | Path] = ()) -> None:
    """Refuse, before any work is done, a file that cannot be written or that would replace another."""
    taken = {Path(name).resolve() for name in inputs}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"{path}: this command already uses that file; choose another name")
        taken.add(path.resolve())
        if path.is_dir():
            raise InputError(f"{path}: that is a folder; name a file")
        if not path.parent.is_dir():
            raise InputError(f"{path}: its folder does not exist; create it, or choose another")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{path}: no permission to write it; choose another place")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which takes the file's place only once it is whole."""
    special = path.exists() and not path.is_file()  # a pipe or a device is written to, never replaced
    final = path if special else path.resolve()
    draft = final if special else final.with_name(f".{final.name}.{os.getpid()}.part")
    try:
        yield draft
        if not special:
            draft.replace(final)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place") from error
    finally:
        if not special:
            draft.unlink(missing_ok=True)
