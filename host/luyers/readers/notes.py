"""Collects what the readers assume, skip or guess while they read a file."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_MOST_LISTED = 8
_notes: ContextVar[list[str] | None] = ContextVar("notes", default=None)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    notes: list[str] = []
    token = _notes.set(notes)
    try:
        yield notes
    finally:
        _notes.reset(token)


def note(sentence: str) -> None:
    """Each is kept once. One that nobody collects is logged, so that it is not lost."""
    notes = _notes.get()
    if notes is None:
        logging.getLogger(__name__).warning("%s", sentence)
    elif sentence not in notes:
        notes.append(sentence)


def assuming(data: dict[str, Any], assumptions: list[str]) -> dict[str, Any]:
    """A scenario's data with these notes added to its own."""
    own = data.get("assumptions", [])
    return data | {"assumptions": own + assumptions if isinstance(own, list) else own}


def listed(items: Iterable[object], joint: str = "and") -> str:
    """Such as "2, 3 and 5". A long list is cut short."""
    texts = [str(item) for item in items]
    if len(texts) > _MOST_LISTED + 1:
        texts[_MOST_LISTED:] = [f"{len(texts) - _MOST_LISTED} more"]
    return f"{', '.join(texts[:-1])} {joint} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def rows_named(numbers: list[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"
