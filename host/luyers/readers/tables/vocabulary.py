"""Looks words and units up in vocabulary.toml, however they are spelt."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from itertools import filterfalse
from pathlib import Path
from typing import NamedTuple

TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))

_LONGEST_TEXT = 200
_SYMBOLS = {
    "‰|[o0°]/(?:oo|00)": " permille ",
    "%": " percent ",
    "#|\\bn ?[°º]|\\bn\\.º": " no ",
    "[↑↗]": " up ",
    "[↓↘]": " down ",
    "∞": " infinite ",
    "∑": " sum ",
    r"(?<=\b[a-z])\.(?=[a-z]\b)": "",  # P.K.
    r"gew\b": "gewicht",
    r"(?<!ge)brems(?:en?\b)?": " brake ",  # Bremsgewicht, Handbremse
}
_SYMBOL, _SPELLINGS = re.compile("|".join(f"({pattern})" for pattern in _SYMBOLS)), list(_SYMBOLS.values())


class Unit(NamedTuple):
    name: str
    size: float  # in the product's unit; negative for "1 in n"

    @property
    def is_imperial(self) -> bool:
        return is_one_of("imperial", self.name)

    def convert(self, number: float) -> float:
        if self.size == 1 or not number:
            return number
        return float(f"{number * self.size if self.size > 0 else 1000 / number:.12g}")


@lru_cache(maxsize=2**15)
def words_of(text: str) -> tuple[str, ...]:
    """A text's words and numbers, with no case, accents or punctuation."""
    text = text[:_LONGEST_TEXT].casefold()
    text = _SYMBOL.sub(lambda found: _SPELLINGS[(found.lastindex or 0) - 1], text)
    if not text.isascii():
        text = "".join(filterfalse(unicodedata.combining, unicodedata.normalize("NFKD", text)))
    text = re.sub("(?<=[aou])e", "", text)  # so that Laenge equals Länge
    return tuple(re.findall(r"\d+|[^\W\d_]+", text))


def folded(text: str) -> str:
    """A name with nothing but its letters and digits, so that `Tare (t)` equals `tare_t`."""
    return "".join(words_of(text))


def entries(listed: str) -> list[str]:
    return [entry.strip() for entry in listed.split(",") if entry.strip()]


@cache
def word_list(names: str) -> frozenset[str]:
    """Several lists, with spaces between their names, count as one."""
    return frozenset(folded(word) for name in names.split() for word in entries(TABLE["words"][name]))


def is_one_of(name: str, text: str) -> bool:
    return folded(text) in word_list(name)


def mentions(name: str, text: str) -> bool:
    """Whether a word of the text, or two in a row, is in the list."""
    words = plain_words(text)
    return not word_list(name).isdisjoint((*words, *map(str.__add__, words, words[1:])))


def only_mentions(name: str, text: str) -> bool:
    """Whether the text has a word of the list, and otherwise only those that may stand beside it."""
    spare = word_list(f"{name} beside_{name} fillers")
    return mentions(name, text) and all(word in spare or word.isdigit() for word in plain_words(text))


def speaks_of_brakes(text: str) -> bool:
    """Of those that stop the train by air, and not of a hand brake or the like."""
    return any(stem in folded(text) for stem in word_list("brake_stems")) and not mentions(
        "other_brakes", text
    )


def meant(section: str, text: str) -> str | None:
    """What the text stands for, apart from words such as those in "K blocks" or "regime G"."""
    known, words = (
        meanings(section),
        [word for word in words_of(text) if not is_one_of(f"beside_{section}", word)],
    )
    each = set(map(known.get, words))
    return known.get("".join(words)) or (each.pop() if len(each) == 1 else None)


def plain_words(text: str) -> tuple[str, ...]:
    """The words, with each replaced by the one that stands for all of the same meaning."""
    same = meanings("same")
    return tuple(same.get(word, word) for word in words_of(text))


@cache
def meanings(section: str) -> dict[str, str]:
    return {folded(word): meant for meant, listed in TABLE[section].items() for word in entries(listed)}


@cache
def units_of(key: str) -> dict[str, Unit]:
    """The units that a key may be given in, by their spellings. The key's own comes first."""
    parts = key.split("_")
    if len(parts) > 1 and parts[-1] in TABLE["units"]:
        return {
            folded(spelling): Unit(entries(listed)[0], size)
            for size, listed in TABLE["units"][parts[-1]]
            for spelling in entries(listed)
        }
    endings = ("_".join(parts[start:]) for start in range(1, len(parts)))
    return {folded(ending): Unit(ending, 1) for ending in endings}


def has_unit(key: str) -> bool:
    """Whether the key's last word is a unit that others convert to."""
    return "_" in key and key.rpartition("_")[2] in TABLE["units"]
