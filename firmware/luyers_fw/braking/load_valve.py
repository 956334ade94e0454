"""Luyers' load valve: one pipe drop for the train, and each wagon's cells, chosen together.

By Boyle's law a cylinder's absolute pressure is the open volume times the drop, over its own volume.
Counting volume as the shoe force that it gives at a full drop makes every term a whole number of kgf.
"""

from ..memory import train, wagon
from ..protocol import FULL_DROP
from ..shim import const, micropython, ptr32

DEAD_KGF = const(14_150)  # a cylinder: one atmosphere to fill its stroke, and the springs
_FULL_KGF_PER_10KG = const(34)
CELL_KGF = const(3400)
_MBAR_PER_4096_KGF = const(287)


@micropython.viper
def share_by_position(state: ptr32) -> None:
    """Each position adds a shoe force of 0.2 times the wagon's weight."""
    for at in range(wagon.WORDS, state[train.TRAIN_END], wagon.WORDS):
        mass_10kg = state[at + wagon.RATED_10KG] + 10 * state[at + wagon.LOAD_100KG]
        state[at + wagon.SHARE_KGF] = (
            state[at + wagon.CYLINDERS] * DEAD_KGF + 2 * state[train.POSITION] * mass_10kg
        )


@micropython.viper
def choose_drop(state: ptr32) -> int:
    """The largest drop that over-brakes no wagon with its cells shut. If any drop serves all, this does."""
    drop = FULL_DROP
    for at in range(wagon.WORDS, state[train.TRAIN_END], wagon.WORDS):
        dead = state[at + wagon.CYLINDERS] * DEAD_KGF
        share = state[at + wagon.SHARE_KGF]
        main = dead + _FULL_KGF_PER_10KG * state[at + wagon.RATED_10KG]
        if dead and share * FULL_DROP < main * drop:
            drop = share * FULL_DROP // main
    return drop


@micropython.viper
def least_drop(state: ptr32) -> int:
    """The smallest drop that gives every wagon its share with all its cells open."""
    drop = 0
    for at in range(wagon.WORDS, state[train.TRAIN_END], wagon.WORDS):
        whole = state[at + wagon.CYLINDERS] * DEAD_KGF + _FULL_KGF_PER_10KG * state[at + wagon.RATED_10KG]
        needed = state[at + wagon.SHARE_KGF] * FULL_DROP // (whole + CELL_KGF * state[at + wagon.CELLS])
        if needed > drop:
            drop = needed
    return drop


@micropython.viper
def choose_cells(state: ptr32, drop: int) -> int:
    """Open the most cells that do not over-brake each wagon. Returns 1 if a wagon has too few."""
    too_few = 0
    for at in range(wagon.WORDS, state[train.TRAIN_END], wagon.WORDS):
        count = full_mbar = 0
        cylinders = state[at + wagon.CYLINDERS]
        if cylinders:
            dead = cylinders * DEAD_KGF
            main = dead + _FULL_KGF_PER_10KG * state[at + wagon.RATED_10KG]
            if drop:
                count = (state[at + wagon.SHARE_KGF] * FULL_DROP - main * drop) // (CELL_KGF * drop)
                if count < 0:
                    count = 0
                elif count > state[at + wagon.CELLS]:
                    count = state[at + wagon.CELLS]
                    too_few = 1
            full_mbar = (((main + count * CELL_KGF) * _MBAR_PER_4096_KGF) >> 12) // cylinders
        state[at + wagon.SETTING] = count
        state[at + wagon.WANTED_MBAR] = full_mbar
    return too_few
