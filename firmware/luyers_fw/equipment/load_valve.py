"""Luyers' load valve: one pipe drop for the train, and each wagon's cells, chosen together.

By Boyle's law a cylinder's absolute pressure is the open volume times the drop, over its own volume.
Counting volume as the shoe force that it gives at a full drop makes every term a whole number of kgf.
"""

from ..memory.train import Train
from ..memory.wagon import Wagon
from ..protocol import FULL_DROP
from ..units import bar, kgf, tonnes

DEAD_FORCE = kgf(14_150)  # a cylinder: one atmosphere to fill its stroke, and the springs
CELL_FORCE = kgf(3400)  # a cell is for a tonne
_FULL_FORCE_PER_MASS = CELL_FORCE // tonnes(1)
_SOME_FORCE, _ITS_PRESSURE = kgf(4096), bar(0.287)


def largest_drop(train: Train) -> int:
    """The largest that over-brakes no wagon with its cells shut. If any drop serves all, this does."""
    drop = FULL_DROP
    for wagon in train.wagons:
        if wagon.cylinders and wagon.share_force * FULL_DROP < _main_force(wagon) * drop:
            drop = wagon.share_force * FULL_DROP // _main_force(wagon)
    return drop


def least_drop(train: Train) -> int:
    """The smallest that gives every wagon its share with all its cells open."""
    drop = 0
    for wagon in train.wagons:
        drop = max(drop, wagon.share_force * FULL_DROP // (_main_force(wagon) + CELL_FORCE * wagon.cells))
    return drop


def choose_cells(train: Train, drop: int) -> bool:
    """Open the most cells that do not over-brake each wagon. Returns whether a wagon has too few."""
    too_few = False
    for wagon in train.wagons:
        wagon.setting = wagon.wanted = 0
        if wagon.cylinders:
            main = _main_force(wagon)
            if drop:
                cells = max((wagon.share_force * FULL_DROP - main * drop) // (CELL_FORCE * drop), 0)
                too_few = too_few or cells > wagon.cells
                wagon.setting = min(cells, wagon.cells)
            force = main + wagon.setting * CELL_FORCE
            wagon.wanted = pressure_of(force) // wagon.cylinders
    return too_few


def pressure_of(force: int) -> int:
    """In one cylinder."""
    return force * _ITS_PRESSURE // _SOME_FORCE


def _main_force(wagon: Wagon) -> int:
    """What its main reservoir alone gives."""
    return wagon.cylinders * DEAD_FORCE + _FULL_FORCE_PER_MASS * wagon.rated_mass
