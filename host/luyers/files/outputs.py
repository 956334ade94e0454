"""Writes users' files so that a failure loses nothing."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, cast

from luyers.errors import InputError
from luyers.files.inputs import input_names, peek


class Kind(NamedTuple):
    """Of an output. It replaces only a file with one of its suffixes, or that opens as it does itself."""

    suffixes: tuple[str, ...]
    opening: bytes | None = None


REPORT = Kind((".html", ".htm"))
TABLE = Kind((".csv",))
TRACE = Kind((".csv",), b"t_s,x_m,")
RECORDING = Kind((".jsonl",), b'{"format": "luyers-recording"')
IMAGE = Kind((".uf2",))


def check_outputs(
    outputs: Mapping[Kind, Path | None] | Iterable[Path | None], inputs: Iterable[str | Path | None] = ()
) -> None:
    """Refuse, before any work is done, a file that cannot be written or that would replace another.

    Give its kind for each output that the user names. The files read so far are known, and `inputs` names
    those that are still to be read.
    """
    inputs = list(inputs)
    taken: list[Path] = []
    for output in outputs:
        path = cast("Mapping[Kind, Path | None]", outputs)[output] if isinstance(output, Kind) else output
        if not path:
            continue
        _refuse_input(path, inputs)
        if any(os.path.realpath(path) == os.path.realpath(other) or _same(path, other) for other in taken):
            raise InputError(f"{path}: this command already writes that file; choose another name")
        taken.append(path)
        if path.is_dir():
            raise InputError(f"{path}: that is a folder; name a file")
        if not path.parent.is_dir():
            raise InputError(f"{path}: its folder does not exist; create it, or choose another")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{path}: no permission to write it; choose another place")
        if isinstance(output, Kind):
            _refuse_other_kind(path, output)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which takes the file's place only once it is whole."""
    _refuse_input(path)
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


def _refuse_input(path: Path, more_inputs: Iterable[str | Path | None] = ()) -> None:
    if path.is_file():
        for name in (*filter(None, more_inputs), *input_names()):
            if _same(path, name):
                alias = "" if Path(name).absolute() == path.absolute() else f" as {name}"
                raise InputError(
                    f"{path}: this command reads that file{alias}, and will not overwrite it; "
                    "choose another name for the output"
                )


def _refuse_other_kind(path: Path, kind: Kind) -> None:
    if not path.is_file() or path.resolve().suffix.lower() in kind.suffixes or not path.stat().st_size:
        return
    with suppress(OSError):
        if kind.opening and peek(path, len(kind.opening)) == kind.opening:
            return
    raise InputError(
        f"{path}: that file exists and is not a {kind.suffixes[0]} file, so it will not be overwritten; "
        f"choose a name that ends in {kind.suffixes[0]}"
    )


def _same(path: Path, other: str | Path) -> bool:
    """Whether two names lead to one file, through symbolic or hard links too."""
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return False
