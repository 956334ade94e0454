"""The load valve: one pipe drop for the train, and each wagon's cells, chosen together.

By Boyle's law a cylinder's absolute pressure is the open volume times the drop, over its own volume.
Counting volume as the shoe force that it gives at a full drop makes every term a whole number of kgf.
"""

from .protocol import FULL_DROP
from .shim import const, micropython, ptr16, ptr32

_DEAD_KGF = const(14_150)  # a cylinder: one atmosphere to fill its stroke, and the springs
_FULL_KGF_PER_10KG = const(34)
_CELL_KGF = const(3400)
_MBAR_PER_4096_KGF = const(287)
ATMOSPHERE_MBAR = const(981)


@micropython.viper
def choose_drop(rated: ptr16, loads: ptr16, cylinders: ptr16, wagons: int, position: int) -> int:
    """The largest drop that over-brakes no wagon with its cells shut. If any drop serves all, this does."""
    if position == 0:
        return 0
    full = int(FULL_DROP)
    drop = full
    for wagon in range(1, wagons + 1):
        dead = cylinders[wagon] * _DEAD_KGF
        share = dead + 2 * position * (rated[wagon] + 10 * loads[wagon])
        main = dead + _FULL_KGF_PER_10KG * rated[wagon]
        if dead and share * full < main * drop:
            drop = share * full // main
    return drop


@micropython.viper
def choose_cells(
    rated: ptr16,
    loads: ptr16,
    cylinders: ptr16,
    cells: ptr16,
    opened: ptr16,
    full_mbar: ptr32,
    wagons: int,
    position: int,
    drop: int,
) -> int:
    """Open the most cells that do not over-brake each wagon. Returns 1 if a wagon has too few.

    `full_mbar` gets the absolute pressure that a full drop would then give.
    """
    full = int(FULL_DROP)
    too_few = 0
    for wagon in range(1, wagons + 1):
        count = 0
        full_mbar[wagon] = 0
        if cylinders[wagon]:
            dead = cylinders[wagon] * _DEAD_KGF
            main = dead + _FULL_KGF_PER_10KG * rated[wagon]
            if drop:
                share = dead + 2 * position * (rated[wagon] + 10 * loads[wagon])
                count = (share * full - main * drop) // (_CELL_KGF * drop)
                if count > cells[wagon]:
                    count = cells[wagon]
                    too_few = 1
            full_mbar[wagon] = (((main + count * _CELL_KGF) * _MBAR_PER_4096_KGF) >> 12) // cylinders[wagon]
        opened[wagon] = count
    return too_few
