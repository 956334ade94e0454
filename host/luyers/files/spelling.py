"""The mend for a misspelt name."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of an error message: the nearest known name, or all of them where none is near."""
    names = list(known)
    by_fold = {_folded(name): name for name in names}
    nearest = get_close_matches(_folded(word), by_fold, n=1)
    return f"did you mean {by_fold[nearest[0]]!r}?" if nearest else f"use one of {', '.join(names)}"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
