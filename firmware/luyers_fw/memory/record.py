"""Records with named fields. Here they are ordinary objects, and the build lays them out in one array."""

from ..units import Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Field:
    """A whole number of either sign, which starts at 0."""

    def __init__(self, unit: Unit, meaning: str = "") -> None:
        self.unit, self.meaning = unit, meaning

    if TYPE_CHECKING:

        def __get__(self, record: object, owner: object) -> int: ...
        def __set__(self, record: object, value: int) -> None: ...


class Record:
    """Its class declares its parts: fields, other records, and lists of records.

    They are laid out in that order, after any that it inherits. The chip reaches the first 32 words soonest,
    so the busiest go first.
    """

    parts: "dict[str, Any]" = {}

    def __init_subclass__(cls) -> None:
        declared = cls.__dict__.items()
        cls.parts = cls.parts | {
            name: part for name, part in declared if isinstance(part, (Field, Record, list))
        }

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Set every field to 0."""
        for name, part in self.parts.items():
            setattr(self, name, _blank(part))


def _blank(part: object) -> object:
    if isinstance(part, list):
        return [_blank(item) for item in part]
    return 0 if isinstance(part, Field) else type(part)()
