"""Where the braked wagons stand in a train: what the rule allows, and a placement that obeys it."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import floor
from typing import Literal

Counting = Literal["axles", "weight"]


def counted_axles(axles: int, load_t: float) -> Fraction:
    """An empty axle counts as half."""
    return Fraction(axles, 1 if load_t else 2)


@dataclass(frozen=True)
class Rule:
    """The rule as it bears on one train. Wagons are numbered from 1, at the front."""

    sizes: Sequence[Fraction]  # what each wagon counts for, in axles or tonnes
    share: Fraction
    extra_brakes: int
    tail_braked: bool

    @property
    def needed(self) -> Fraction:
        return self.share * sum(self.sizes)

    def provided(self, braked: Set[int]) -> Fraction:
        return sum((self.sizes[number - 1] for number in braked), Fraction())

    def breaches(self, braked: Set[int]) -> Iterator[str]:
        """Each clause that these braked wagons fail."""
        count = len(self.sizes)
        smallest_first = sorted(braked, key=lambda number: self.sizes[number - 1])
        if self.provided(braked) < self.needed:
            yield "Too little of the train is braked."
        elif len(braked) < count and self.provided(set(smallest_first[self.extra_brakes :])) < self.needed:
            yield "The train has its share, but not the one brake more that its speed asks."
        last = max(braked, default=0)
        if self.tail_braked and last < count:
            yield "The last wagon is not braked, and the line's gradients ask that it be."
        if braked and (count - last) * self.share > 1:
            allowed = floor(1 / self.share)
            yield f"{count - last} wagons stand behind the last brake, and at most {allowed} may."
        # The tail behind the last brake has its own clause, above, and is not counted again here.
        for first in range(last, 1, -1):
            if self._is_short(braked, first, last):
                yield f"If it broke away, the part from wagon {first} back would lack its share of brakes."
                break

    def placement(self) -> list[int]:
        """The fewest braked wagons that give every part its share, down to the last wagon alone."""
        count = len(self.sizes)
        braked = {count}
        for first in range(count - 1, 0, -1):
            while self._is_short(braked, first, count):
                unbraked = (number for number in range(first, count) if number not in braked)
                braked.add(max(unbraked, key=lambda number: self.sizes[number - 1]))
        for _ in range(min(self.extra_brakes, count - len(braked))):
            ahead, behind = max(pairwise([0, *sorted(braked)]), key=lambda gap: gap[1] - gap[0])
            braked.add((ahead + behind) // 2)
        return sorted(braked)

    def _is_short(self, braked: Set[int], first: int, last: int) -> bool:
        part = set(range(first, last + 1))
        return self.provided(braked & part) < self.share * self.provided(part)
