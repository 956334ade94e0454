"""The ranges that are searched, from the values of `--vary`."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from luyers.controllers.own import Params, parameters_of, set_params
from luyers.errors import InputError
from luyers_hil.targets import Target

WIDE_RATIO = 10
LARGEST = 1e15  # beyond this, a float no longer holds every whole number


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    whole: bool

    @property
    def logarithmic(self) -> bool:
        """In a wide range, a doubling matters as much at one end as at the other."""
        return self.low > 0 and self.high >= WIDE_RATIO * self.low

    def share(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end."""
        scaled = math.log if self.logarithmic else float
        return (scaled(value) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))

    def nearest(self, value: float) -> float:
        within = min(max(value, self.low), self.high)
        return round(within) if self.whole else within

    def readable(self, value: float) -> float:
        """Rounded to a thousandth of the range or less, so that the value that is tried can be typed."""
        scale = value if self.logarithmic else self.high - self.low
        return self.nearest(round(value, 3 - math.floor(math.log10(scale))))


def read_ranges(given: Iterable[str], target: Target, params: Params) -> dict[str, Range]:
    """The target is left with `params`."""
    ranges: dict[str, Range] = {}
    for setting in given:
        name, _, span = (part.strip() for part in setting.rpartition("="))
        ends = span.split(":")
        try:
            low, high = map(float, ends if name else ())
        except ValueError:
            raise InputError(f"--vary {setting}: write a name and a range, as in gain=1:20") from None
        if not -LARGEST <= low < high <= LARGEST:
            raise InputError(f"--vary {setting}: give two numbers within ±{LARGEST:g}, the lower one first")
        if name in ranges:
            raise InputError(f"--vary {setting}: {name} has a range already; give it only one")
        set_params(target, {name: low})  # it refuses a wrong name, and lists the right ones
        written_whole = all(end.strip().lstrip("+-").isdecimal() for end in ends)
        ranges[name] = Range(low, high, written_whole and isinstance(parameters_of(target)[name], int))
    set_params(target, params)
    if not ranges:
        listed = ", ".join(parameters_of(target)) or "none"
        raise InputError(
            f"name a parameter and its range, as in --vary gain=1:20; {target.name} has {listed}"
        )
    return ranges
