"""Where each part of a record lies in the firmware's one array of words."""

from functools import cache
from typing import Any

from luyers_fw.memory.record import Field


def words_in(part: object) -> int:
    """Of a declared part, or of a kind of record."""
    if isinstance(part, list):
        return len(part) * words_in(part[0])
    if isinstance(part, Field):
        return 1
    return _layout(part if isinstance(part, type) else type(part))[1]


def offset_of(kind: Any, name: str) -> int:
    return _layout(kind)[0][name]


@cache
def _layout(kind: Any) -> tuple[dict[str, int], int]:
    offsets, end = {}, 0
    for name, part in kind.parts.items():
        offsets[name] = end
        end += words_in(part)
    return offsets, end
