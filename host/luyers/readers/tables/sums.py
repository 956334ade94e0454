"""Tells the rows of sums in a wagon list from its vehicles, by their label, arithmetic and place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from luyers.errors import InputError
from luyers.railway.equipment import MAX_GROSS_T
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import is_one_of, mentions, only_mentions, plain_words

_ROUNDING = 0.051  # of a sum that is shown to one decimal
_MUCH_HEAVIER = 1.5
_LOOKALIKE = "it is taken as a wagon, though its masses are the sums of rows above it"


@dataclass(frozen=True)
class Entry:
    """A row that has figures."""

    row: int
    label: str
    count: int | None
    masses: dict[str, float]
    other_figures: dict[str, float]  # that a row of sums might add up too, such as axles
    descriptions: frozenset[int]  # the columns in which it has something that cannot be added up
    is_locomotive: bool
    is_keyed: bool  # it has a wagon's three masses, under the keys themselves

    @property
    def vehicles(self) -> int:
        return self.count or 1

    @property
    def is_only_a_sum(self) -> bool:
        """By its label, such as "Grand total"."""
        return only_mentions("sums", self.label)


class SumFinder:
    def __init__(self, entries: list[Entry], table: UserTable) -> None:
        self._entries, self._table = entries, table
        self._vehicles: list[Entry] = []
        self._group_start = 0  # among the vehicles, of those since the last sum
        self.sums: list[Entry] = []
        for index, entry in enumerate(entries):
            if self._is_sum(entry, entries[index + 1 :]):
                self.sums.append(entry)
                self._group_start = len(self._vehicles)
            else:
                self._vehicles.append(entry)

    def _is_sum(self, entry: Entry, later: list[Entry]) -> bool:
        ahead = [other for other in later if not mentions("sums", other.label)]
        block = next((block for block in self._blocks() if _adds_up(entry, block)), None)
        if mentions("sums", entry.label):
            # To be just like one neighbour proves nothing, unless that one is a whole group.
            if block and entry.masses == block[0].masses and block != self._vehicles[self._group_start :]:
                block = None
            groups = (ahead[:end] for end in range(1, len(ahead) + 1))
            heads = any(_adds_up(entry, group) and entry.masses != group[0].masses for group in groups)
            return self._is_labelled_sum(entry, bool(block) or heads, is_last=not ahead)
        others = [other for other in self._vehicles or ahead if not other.is_locomotive]
        unnamed = not entry.label and bool(others) and all(other.label for other in others)
        words = " ".join(plain_words(entry.label))
        counts_them = re.match(r"\d+ wagon", words) if words else entry.count
        if entry.is_keyed and not (unnamed or counts_them):
            if block and entry.masses != block[0].masses:
                self._table.note_row(entry.row, _LOOKALIKE)
            return False
        if not self._vehicles:
            return unnamed and len(ahead) > 1 and _adds_up(entry, ahead)
        if block is None:
            partly = any(_matches(entry, self._vehicles, key) for key, mass in entry.masses.items() if mass)
            is_odd = (partly or not entry.masses) and not self._is_usual(entry) and not entry.is_keyed
            if unnamed and not later and len(others) > 1 and is_odd:
                raise self._doubt(entry, "it has no name and stands last, but does not quite add up")
            return False
        return self._is_unlabelled_sum(entry, block, unnamed, later)

    def _blocks(self) -> Iterator[list[Entry]]:
        """The runs of rows above that a sum might cover, with and without the locomotives."""
        for start in dict.fromkeys([self._group_start, *range(len(self._vehicles))]):
            block = self._vehicles[start:]
            yield block
            yield [entry for entry in block if not entry.is_locomotive]

    def _is_labelled_sum(self, entry: Entry, adds_up: bool, is_last: bool) -> bool:
        # A tank wagon may belong to a firm called Total, and be just like its neighbour.
        is_a_name = not entry.is_only_a_sum and self._is_usual(entry)
        if is_a_name and mentions("wagons", entry.label) and not self.sums:
            return False
        if adds_up or not entry.masses:
            return True
        is_no_sum = self._is_usual(entry) or not entry.is_only_a_sum
        if entry.is_keyed and is_no_sum and not is_one_of("sums", entry.label):
            return False
        if is_last and (entry.is_only_a_sum or self.sums):
            self._table.note_row(
                entry.row, "it is not the sum of the rows above, so check that none is missing"
            )
            return True
        if is_a_name:
            return False
        raise self._doubt(entry, "it is labelled as a sum, but is not the sum of the rows beside it")

    def _is_unlabelled_sum(self, entry: Entry, block: list[Entry], unnamed: bool, later: list[Entry]) -> bool:
        vehicles = sum(other.vehicles for other in block)
        like_a_sum = any(_first_word(entry.label) == _first_word(other.label) for other in self.sums)
        if len(block) == 1 and entry.masses == block[0].masses:
            return like_a_sum and block == self._vehicles[self._group_start :]
        usual = frozenset.intersection(*(other.descriptions for other in block))
        sparse = bool(usual - entry.descriptions) or "tare_t" in block[0].masses.keys() - entry.masses.keys()
        too_heavy = max(entry.masses.values()) > MAX_GROSS_T and not entry.is_locomotive
        if too_heavy or re.match(rf"{vehicles} +\D", entry.label):
            return True
        rest_adds_up = all(_matches(entry, block, key) for key in entry.other_figures)
        if entry.is_locomotive or entry.count not in (None, vehicles) or not rest_adds_up:
            return False
        if unnamed or (like_a_sum and entry.label):
            return True
        named_alike = _shape(entry.label) in (_shape(other.label) for other in self._vehicles if other.label)
        is_described = bool(usual) and not sparse
        closes = not later or self._more_sums_follow(entry, later)
        group = (other.row for other in self._vehicles[self._group_start :] if not other.is_locomotive)
        whole_group = block[0].row <= next(group, entry.row)
        if mentions("wagons", entry.label) or named_alike or is_described or not closes or not whole_group:
            self._table.note_row(entry.row, _LOOKALIKE)
            return False
        chance = len(entry.masses) < 2 or (vehicles == 2 and block[0].masses == block[-1].masses)
        if sparse or entry.count or later or not chance:
            return True
        raise self._doubt(entry, "its masses are the sums of those above it")

    def _more_sums_follow(self, entry: Entry, later: list[Entry]) -> bool:
        """A subtotal is not alone: the next group ends in a sum too, or a grand total leaves this row out."""
        unlike = [other for other in later[:-1] if _first_word(other.label) != _first_word(entry.label)]
        if any(_adds_up(later[-1], self._vehicles + others) for others in (later[:-1], unlike)):
            return True
        ends = (end for end in range(1, len(later)) if later[end].masses != later[0].masses)
        return any(_adds_up(later[end], later[:end]) for end in ends)

    def _is_usual(self, entry: Entry) -> bool:
        """Whether it has all the masses of a wagon, and is not much heavier than the others."""
        others = [
            each for each in self._entries if not (each is entry or each.is_locomotive or each.is_only_a_sum)
        ]
        given = {key for other in self._entries for key in other.masses}
        key = next((key for key in ("tare_t", "load_t", "gross_t") if key in given), "total_t")
        heaviest = max((other.masses.get(key, 0.0) for other in others), default=MAX_GROSS_T)
        return key in entry.masses and entry.masses[key] <= _MUCH_HEAVIER * heaviest

    def _doubt(self, entry: Entry, cause: str) -> InputError:
        return InputError(
            f"{self._table.origin(entry.row)}: this may be a wagon or a row of sums, as {cause}; "
            "remove it if it is a sum, or give it a name such as 'Wagon 3' if it is a wagon"
        )


def _adds_up(entry: Entry, block: list[Entry]) -> bool:
    has_mass = bool(block) and any(entry.masses.values())
    return has_mass and all(_matches(entry, block, key) for key in entry.masses)


def _matches(entry: Entry, block: list[Entry], key: str) -> bool:
    """A column may be added up as it stands, or with each row counted as often as its wagons."""
    figures = [((other.masses | other.other_figures).get(key, 0.0), other.vehicles) for other in block]
    plain, counted = sum(figure for figure, _ in figures), sum(figure * count for figure, count in figures)
    stated = (entry.masses | entry.other_figures)[key]
    return any(abs(stated - total) <= _ROUNDING for total in (plain, counted))


def _first_word(label: str) -> tuple[str, ...]:
    return plain_words(label)[:1]


def _shape(label: str) -> list[str]:
    """So that "Coal 1" is like "Coal 2", "A" like "B", and one wagon's number is like another's."""
    return ["0" if word.isdigit() else word if word[1:] else "a" for word in plain_words(label)]
