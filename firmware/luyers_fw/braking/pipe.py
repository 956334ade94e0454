"""Braking by the pipe: the historical modes, today's distributors, and `adaptive` with its line cut."""

from .. import protocol
from ..memory import sensor, train, wagon
from ..sensing.speed import STILL_WHEEL
from ..shim import const, micropython, ptr32
from .load_valve import CELL_KGF, DEAD_KGF, choose_cells, choose_drop, share_by_position

_NO_LOCK_SPEED = const(250)  # 5 km/h
_MOST_SHARE_KGF = const(900_000)
_EASING_KGF = const(10)  # a cylinder, in each period
_CELLS_FIRST_PERIODS = const(
    60
)  # a sliding wagon first shuts its cells; the pipe eases if that is not enough
_LEAST_DISTRIBUTOR_DROP = const(120)  # about position 1


@micropython.viper
def brake_by_position(state: ptr32) -> None:
    position = state[train.POSITION]
    if state[train.FULL_CYLINDER_MBAR]:
        _set_distributors(state, protocol.FULL_DROP * position // protocol.POSITIONS)
    else:
        share_by_position(state)
        state[train.DROP] = int(choose_drop(state)) if position else 0
        if int(choose_cells(state, state[train.DROP])):
            state[train.OUT_FLAGS] |= protocol.LIMIT_CELLS


@micropython.viper
def brake_by_grip(state: ptr32) -> None:
    """Give each wagon the grip that slide protection asks, as nearly as one drop and its cells allow."""
    if state[train.FULL_CYLINDER_MBAR]:
        _set_distributors(state, int(_drop_for_distributors(state)))
        return
    _share_by_grip(state, _CELLS_FIRST_PERIODS)
    state[train.DROP] = drop = int(choose_drop(state))
    if state[train.PIPE_STRIKES] <= sensor.SUSPECT:
        # A long pipe lags. On the move no wagon may get too much, and at a crawl none may get too little.
        far = (state[train.PIPE_MBAR] - state[train.PIPE]) * protocol.FULL_DROP // protocol.ATMOSPHERE_MBAR
        if far > drop if state[train.SPEED] > _NO_LOCK_SPEED else far < drop:
            drop = 1 if far < 1 else far if far < protocol.FULL_DROP else protocol.FULL_DROP
    _share_by_grip(state, 0)
    choose_cells(state, drop)


@micropython.viper
def _share_by_grip(state: ptr32, patience_periods: int) -> None:
    """A slide counts once it has lasted for `patience_periods`."""
    for at in range(wagon.WORDS, (state[train.WAGONS] + 1) * wagon.WORDS, wagon.WORDS):
        grip = state[at + wagon.ASKED_GRIP]
        sliding = state[at + wagon.SLIDING_PERIODS]
        if sliding and sliding <= patience_periods:
            grip = state[at + wagon.HOLD_GRIP] >> 8
        mbar = ((grip >> 2) * (state[at + wagon.MBAR_PER_G] >> 2)) >> 12
        if mbar > state[train.CEILING_MBAR]:
            mbar = state[train.CEILING_MBAR]
        share = DEAD_KGF + ((mbar * 457) >> 5)  # 14.28 kgf a mbar
        if patience_periods and state[at + wagon.WHEEL] < STILL_WHEEL:
            share -= (
                sliding * _EASING_KGF
            )  # a wheel that stays locked must be feeling more drop than was asked
        share *= state[at + wagon.CYLINDERS]
        if not patience_periods and not state[at + wagon.LIMIT_GRIP] and not sliding:
            share += (CELL_KGF * state[train.DROP]) >> 11  # while the rail allows, round up to a whole cell
        state[at + wagon.SHARE_KGF] = share if share < _MOST_SHARE_KGF else _MOST_SHARE_KGF


@micropython.viper
def _drop_for_distributors(state: ptr32) -> int:
    """One drop gives every wagon one pressure, so the wagon with the least grip decides."""
    least_mbar = state[train.CEILING_MBAR]
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        if state[at + wagon.LIMIT_GRIP] or state[at + wagon.SLIDING_PERIODS]:
            grip = state[at + wagon.HOLD_GRIP] >> 8
            if state[at + wagon.SLIDING_PERIODS] > _CELLS_FIRST_PERIODS:
                grip = state[at + wagon.ASKED_GRIP]
            mbar = ((grip >> 2) * (state[at + wagon.MBAR_PER_G] >> 2)) >> 12
            if mbar < least_mbar:
                least_mbar = mbar
    drop = least_mbar * protocol.FULL_DROP // state[train.FULL_CYLINDER_MBAR]
    return drop if drop > _LEAST_DISTRIBUTOR_DROP else _LEAST_DISTRIBUTOR_DROP


@micropython.viper
def _set_distributors(state: ptr32, drop: int) -> None:
    state[train.DROP] = drop
    for at in range(wagon.WORDS, (state[train.WAGONS] + 1) * wagon.WORDS, wagon.WORDS):
        state[at + wagon.SETTING] = 0
        state[at + wagon.WANTED_MBAR] = state[train.FULL_CYLINDER_MBAR] if state[at + wagon.CYLINDERS] else 0
