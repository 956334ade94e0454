"""The friction of the shoes and the blocks, in 2^-14, from the fixed-point tables."""

from .. import tables as layout
from ..memory import train, wagon
from ..shim import const, micropython, ptr16, ptr32

_SPEED_STEP = const(500)  # 10 km/h between the rows for Luyers' shoes
_LAST_SPEED_ROW = const(10)
_FADE_STEP_PERIODS = const(1000)  # 10 s between its rows
FULL_FADE_PERIODS = const(2 * _FADE_STEP_PERIODS)
_FASTEST_ROW = const(12_500)
_LIGHTEST_PRESSURE_MBAR = const(300)


@micropython.viper
def shoe_friction(tables: ptr16, rubbing_speed: int, rubbing_periods: int) -> int:
    """The speed is in counts of 0.02 km/h. Each table repeats its last row, so its end needs no branch."""
    if rubbing_speed > _LAST_SPEED_ROW * _SPEED_STEP:
        rubbing_speed = _LAST_SPEED_ROW * _SPEED_STEP
    row = layout.SHOE_BY_SPEED + rubbing_speed // _SPEED_STEP
    fresh = tables[row] - (tables[row] - tables[row + 1]) * (rubbing_speed % _SPEED_STEP) // _SPEED_STEP

    row = layout.SHOE_BY_TIME + rubbing_periods // _FADE_STEP_PERIODS
    past = rubbing_periods % _FADE_STEP_PERIODS
    fade = tables[row] - (tables[row] - tables[row + 1]) * past // _FADE_STEP_PERIODS
    return (fresh * fade) >> 14


@micropython.viper
def block_mbar_per_g(state: ptr32, at: int, tables: ptr16, moved_10kg: int) -> int:
    """A block's friction falls with its force, so this holds only near the pressure that it has now."""
    full_mbar = state[train.FULL_CYLINDER_MBAR]
    mbar = ((state[at + wagon.HOLD_GRIP] >> 10) * (state[at + wagon.MBAR_PER_G] >> 2)) >> 12
    if mbar < _LIGHTEST_PRESSURE_MBAR:
        mbar = _LIGHTEST_PRESSURE_MBAR
    force = state[at + wagon.BLOCK_10N] * (mbar if mbar < full_mbar else full_mbar) // full_mbar
    row = state[at + wagon.BLOCK_TABLES] + (force >> 8)
    friction = tables[row] - (((tables[row] - tables[row + 1]) * (force & 255)) >> 8)

    speed = state[train.SPEED] if state[train.SPEED] < _FASTEST_ROW else _FASTEST_ROW
    row = state[at + wagon.BLOCK_TABLES] + layout.BLOCK_BY_SPEED + (speed >> 8)
    friction = (friction * (tables[row] - (((tables[row] - tables[row + 1]) * (speed & 255)) >> 8))) >> 14
    # A mass of 10 kg weighs 98.07 N, which is 157/16 of the 10 N in which the force is given.
    mbar = ((full_mbar * 157) >> 4) * moved_10kg // (state[at + wagon.BLOCKS] * state[at + wagon.BLOCK_10N])
    return ((mbar if mbar < 0xFFFF else 0xFFFF) << 14) // friction
