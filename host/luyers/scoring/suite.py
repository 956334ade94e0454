"""The suite of `luyers score`: the same seeded stops for every controller, in groups."""

from collections.abc import Iterable
from dataclasses import dataclass

from luyers.errors import InputError
from luyers.files.spelling import suggestion
from luyers.scoring.draws.coaches import coaches_stop
from luyers.scoring.draws.drills import drill_or_search
from luyers.scoring.draws.envelope import changing_rail_stop, envelope_stop
from luyers.scoring.draws.modern import modern_stop
from luyers.scoring.draws.parts import no_speed_stop, parts_stop
from luyers.scoring.judging import Draw

VERSION = 2  # raise it whenever the draws or the judge change, since scores then cease to be comparable
SEEDS_PER_SUITE = 1_000_000  # each seed of a suite has its own block
TUNING_SEED = -1  # no score can be asked for with it
MOST_SEEDS, MOST_STOPS = 999_999, 100_000
STOPS = 40  # in each group
QUICK_RUNS = 35  # in all


@dataclass(frozen=True)
class Group:
    name: str
    draw: Draw
    measured: bool = True


ENVELOPE = Group("envelope", envelope_stop)
GROUPS = (
    ENVELOPE,
    Group("changing", changing_rail_stop),
    Group("modern", modern_stop),
    Group("parts", parts_stop),
    Group("no-speed", no_speed_stop),
    Group("coaches", coaches_stop),
    Group("faults", drill_or_search, measured=False),
)


@dataclass(frozen=True)
class Suite:
    seed: int
    stops: int  # in each group
    groups: tuple[Group, ...] = GROUPS
    quick: bool = False

    @property
    def runs(self) -> list[tuple[Group, int]]:
        """The groups take turns, so that the time left can be told."""
        first = (self.seed + 1) * SEEDS_PER_SUITE
        return [(group, seed) for seed in range(first, first + self.stops) for group in self.groups]


def choose_suite(seed: int, stops: int | None, groups: Iterable[str] | str | None, quick: bool) -> Suite:
    """From what a user asked for. A group has the same stops whichever others are chosen with it."""
    known = [group.name for group in GROUPS]
    names = [groups] if isinstance(groups, str) else list(groups or known)
    for name in names:
        if name not in known:
            raise InputError(f"{name}: there is no such group; {suggestion(str(name), known)}")
    chosen = tuple(group for group in GROUPS if group.name in names)
    if stops is None:
        stops = QUICK_RUNS // len(chosen) if quick else STOPS
    for name, value, low, high in (("seed", seed, 0, MOST_SEEDS), ("stops", stops, 1, MOST_STOPS)):
        if type(value) is not int or not low <= value <= high:
            raise InputError(f"{name}: {value!r} is out of range; use a whole number from {low} to {high}")
    return Suite(seed, stops, chosen, quick)
