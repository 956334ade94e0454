"""Tells which key a column's heading stands for, and in which unit."""

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from functools import cache
from itertools import accumulate, chain
from typing import NamedTuple

from luyers.readers.tables.vocabulary import (
    TABLE,
    Unit,
    entries,
    folded,
    has_unit,
    meanings,
    mentions,
    plain_words,
    units_of,
    word_list,
    words_of,
)

_NEAR = 0.75  # how alike two names are when one is taken for a misspelling of the other
_NEARER = 0.85  # the same, among the many headings of the vocabulary
_LONG_HEADING = 8
_MOST_WORDS = 12
_MOST_UNIT_WORDS = 3


class Meaning(NamedTuple):
    key: str
    unit: Unit | None = None
    exact: bool = False  # the heading is the key itself


class Headings:
    """The headings of one kind of table: those of the vocabulary, and the keys of its model."""

    def __init__(self, kind: str, model_keys: Iterable[str]) -> None:
        listed: dict[str, str] = TABLE["headings"][kind]
        self.model_keys = list(model_keys)
        self.keys = list(dict.fromkeys([*listed, *self.model_keys]))
        self._exact = {folded(key): key for key in self.model_keys}
        self._phrases: dict[frozenset[str], list[str]] = {}
        self._spellings: dict[str, str] = {}  # of the headings that are long enough to tell a slip in
        for key in self.keys:
            for phrase in (stem(key), *entries(listed.get(key, ""))):
                if len(folded(phrase)) >= _LONG_HEADING:
                    self._spellings.setdefault(folded(phrase), key)
                self._phrases.setdefault(frozenset(plain_words(phrase)), []).append(key)
        self._words = frozenset[str]().union(*self._phrases, _droppable()[-1])
        self._unit_text = " ".join(chain(word_list("vague_units"), *map(units_of, self.keys)))

    def meanings(self, title: str) -> list[Meaning]:
        """What the heading may stand for, with the likeliest first."""
        if key := self._exact.get(folded(title)):
            return [Meaning(key, next(iter(units_of(key).values()), None), exact=True)]
        # A strange first word rules out every heading, which spares a wide table of text the search.
        if not any(word in self._words or word in self._unit_text for word in plain_words(title)[:1]):
            return []
        if len(words := words_of(_without_legend(title))) > _MOST_WORDS:
            return []
        for dropped in _droppable():
            for unit_text, rest in _splits(words):
                plain = plain_words(" ".join(rest))
                keys = self._phrases.get(frozenset(plain) - dropped, [])
                if "weight" in dropped:
                    keys = [key for key in keys if key.endswith("_t")]
                found = [Meaning(key, _unit(key, unit_text, rest)) for key in keys if _takes(key, unit_text)]
                if found:
                    return list(dict.fromkeys(found))
        # Such as `Distance from Leeds (km)`.
        from_a_place = plain_words(title)[:2] == ("position", "start") and not mentions("neighbours", title)
        is_position = from_a_place and "start_m" in self.keys
        return [Meaning("start_m", unit_in(title, "start_m"))] if is_position else []

    def mentioned(self, title: str, keys: Sequence[str]) -> bool:
        """Whether the heading holds, among other words, a heading of one of these keys."""
        words = set(plain_words(title))
        phrases = [phrase for phrase, own in self._phrases.items() if not set(own).isdisjoint(keys)]
        long_words = [word for phrase in phrases if len(phrase) == 1 for word in phrase if len(word) > 4]
        return any(phrase <= words and len("".join(phrase)) > 2 for phrase in phrases) or any(
            known in word or get_close_matches(word, [known], 1, 0.85)
            for word in words
            for known in long_words
        )

    def misspelt(self, title: str, keys: Sequence[str]) -> str | None:
        """The key, of these, that the heading is nearly."""
        title_stem = "".join(words_of(title)[:-1])
        same_stem = [key for key in keys if folded(stem(key)) == title_stem]
        by_name = {folded(key): key for key in keys}
        near = [by_name[name] for name in get_close_matches(folded(title), by_name, 1, _NEAR)]
        spelt = {name: key for name, key in self._spellings.items() if key in keys}
        bare = folded(re.split(r"[(\[]", title)[0])
        near += [spelt[name] for name in get_close_matches(bare, spelt, 1, _NEARER) if name != bare]
        return next(iter(same_stem + near), None)


def stem(key: str) -> str:
    return key.rpartition("_")[0] if has_unit(key) else key


def unit_in(text: str, key: str) -> Unit | None:
    """A unit of this key that stands anywhere in the text."""
    units = units_of(key)
    return next((units[unit_text] for unit_text, _ in _splits(words_of(text)) if unit_text in units), None)


def sign_rule(text: str) -> int:
    """1 where the text says that positive gradients climb, -1 where it says that they fall, or else 0."""
    words = words_of(_with_signs_spelt(text))
    signs = [at for at, word in enumerate(words) if word in word_list("positive negative")]
    ways = [at for at, word in enumerate(words) if word[1:] and word in word_list("rising falling")]
    if not signs or not ways:
        return 0
    # Either `+ up, - down` or `up +, down -`: with two signs, a word before the first belongs to it.
    lean = -0.1 if signs[1:] and len(ways) == 2 else 0.1
    way = min(ways, key=lambda index: abs(index - signs[0] - lean))
    return 1 if (words[signs[0]] in word_list("positive")) == (words[way] in word_list("rising")) else -1


def _with_signs_spelt(text: str) -> str:
    text = re.sub(r"\+ ?/ ?[-\u2212]|±", " ", text).replace("+", " plus ")
    return re.sub(
        r"(?:(?<=[(\[,;/])|(?<=[(\[,;/] ))[-\u2212\u2013]|[-\u2212\u2013](?= ?[=)])", " minus ", text
    )


def _without_legend(title: str) -> str:
    """`Gradient (+ = uphill)` is `Gradient`, and `Radius (m, 0 = straight)` is `Radius (m)`."""
    title = re.sub(r"(?i)\b(?:yes|ja|oui|s[ií])\W+(?:or |oder |ou |o )?(?:no|nein|non)\b", "", title)
    if not sign_rule(title):
        return re.sub(r"(?<=[(\[,;]) ?0 ?=[^,;)\]]*", "", title)
    first, *others = words_of(_with_signs_spelt(title))
    legend = word_list("positive negative rising falling")
    return " ".join([first, *(word for word in others if word not in legend or not word[1:])])


@cache
def _droppable() -> list[frozenset[str]]:
    """The words that a heading may have to spare, from none to many."""
    spare = word_list("fillers"), word_list("subjects"), {"weight"}
    return list(accumulate(spare, frozenset.union, initial=frozenset[str]()))


def _splits(words: tuple[str, ...]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each run of words that might be the unit, with the other words. The last has no unit."""
    for length in range(_MOST_UNIT_WORDS, 0, -1):
        for start in range(len(words) - length, -1, -1):
            unit_text, rest = "".join(words[start : start + length]), words[:start] + words[start + length :]
            yield unit_text, rest or (unit_text,)  # `km` is a heading and its unit at once
    yield "", words


def _takes(key: str, unit_text: str) -> bool:
    vague = key.endswith("_t") and unit_text in word_list("vague_units")
    return not unit_text or vague or unit_text in units_of(key)


def _unit(key: str, unit_text: str, other_words: Sequence[str]) -> Unit | None:
    implied = (meanings("implied").get(word, "") for word in other_words)
    return units_of(key).get(unit_text or next(filter(None, implied), ""))
