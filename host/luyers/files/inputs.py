"""Remembers which files a command has read, so that it never writes over one."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_watches: list[set[str]] = []


@contextmanager
def watching_inputs() -> Iterator[None]:
    """Notes every file that Python opens meanwhile, since a user's controller may read files of its own."""
    _install_hook()
    _watches.append(set())
    try:
        yield
    finally:
        _watches.pop()


def note_input(path: str | Path) -> None:
    """For a file that Python itself does not open, such as one that a compiler reads."""
    for names in _watches:
        names.add(os.fspath(path))


def peek(path: Path, count: int) -> bytes:
    """The first bytes of a file, which does not become an input by that."""
    watches, _watches[:] = _watches[:], []
    try:
        with path.open("rb") as file:
            return file.read(count)
    finally:
        _watches[:] = watches


def input_names() -> set[str]:
    # A module that is loaded from its cached bytecode is never opened.
    modules = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    return {name for name in modules if isinstance(name, str)}.union(*_watches)


@cache
def _install_hook() -> None:
    sys.addaudithook(_note_opened)


def _note_opened(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(arguments[0], int) and not arguments[2] & os.O_WRONLY:
        note_input(os.fsdecode(arguments[0]))
