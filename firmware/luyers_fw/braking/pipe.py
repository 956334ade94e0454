"""Braking by the pipe: the historical modes, today's distributors, and `adaptive` with its line cut."""

from .. import protocol
from ..memory import sensor, train, wagon
from ..sensing.speed import EMPTY_MBAR, STILL_WHEEL
from ..shim import const, micropython, ptr32
from .load_valve import CELL_KGF, DEAD_KGF, choose_cells, choose_drop, least_drop, share_by_position

_NO_LOCK_SPEED = const(250)  # 5 km/h
_LEAST_DROP = const(820)  # 0.4 at: the local vents take nearly this much by themselves
_DROP_BAND = const(40)
_RUNAWAY = const(200)  # 4 km/h
_MOST_SHARE_KGF = const(900_000)
_BAND_MBAR = const(150)  # about what one cell gives, so that the cock does not hunt
_EASING_PERIODS = const(400)  # the pipe eases for as long as a wheel stays locked, and fully in this time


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
    """Give each wagon the grip that slide protection asks, as nearly as one drop and its cells allow.

    The cells act at once and on one wagon, and the drop slowly and on all. So the drop is as small as it
    can be, which leaves each wagon cells to shut when it slides.
    """
    if state[train.FULL_CYLINDER_MBAR]:
        _set_distributors(state, int(_drop_for_distributors(state)))
        return
    _share_grips(state, wagon.ASKED_GRIP, 2)
    drop = int(least_drop(state))
    drop += drop >> 3
    _share_grips(state, wagon.HOLD_GRIP, 10)
    most = int(choose_drop(state))
    drop = most if most < drop or most < _LEAST_DROP else drop if drop > _LEAST_DROP else _LEAST_DROP
    state[train.DROP] = drop = drop - drop * int(_easing(state)) // (_EASING_PERIODS + 1)
    if state[train.PIPE_STRIKES] <= sensor.SUSPECT:
        # A long pipe lags. On the move no wagon may get too much, and at a crawl none may get too little.
        far = (state[train.PIPE_MBAR] - state[train.PIPE]) * protocol.FULL_DROP // protocol.ATMOSPHERE_MBAR
        far = 0 if far < 0 else far if far < protocol.FULL_DROP else protocol.FULL_DROP
        state[train.FAR_DROP] += far - (state[train.FAR_DROP] >> 4)
        far = (state[train.FAR_DROP] >> 4) + 1
        if far > drop + _DROP_BAND if state[train.SPEED] > _NO_LOCK_SPEED else far < drop:
            drop = far
    _share_asked_grips(state, drop)
    choose_cells(state, drop)


@micropython.viper
def _easing(state: ptr32) -> int:
    """It counts up while some wheel is locked with its brake on, and back while none is."""
    locked = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        if state[at + wagon.SLIDING_PERIODS] and state[at + wagon.WHEEL] < STILL_WHEEL:
            locked |= 1 if state[at + wagon.CYLINDER] > EMPTY_MBAR else 0
    if locked and state[train.LOCKED_PERIODS] < _EASING_PERIODS:
        state[train.LOCKED_PERIODS] += 1
    elif not locked and state[train.LOCKED_PERIODS]:
        state[train.LOCKED_PERIODS] -= 1
    return state[train.LOCKED_PERIODS]


@micropython.viper
def _share_grips(state: ptr32, field: int, shift: int) -> None:
    """From the grip at `field` of each record, of which `shift` makes a number of 2^-14 g."""
    for at in range(wagon.WORDS, state[train.TRAIN_END], wagon.WORDS):
        mbar = ((state[at + field] >> shift) * (state[at + wagon.MBAR_PER_G] >> 2)) >> 12
        if mbar > state[train.CEILING_MBAR]:
            mbar = state[train.CEILING_MBAR]
        # A cylinder gives 14.28 kgf a mbar.
        share = state[at + wagon.CYLINDERS] * (DEAD_KGF + ((mbar * 457) >> 5))
        state[at + wagon.SHARE_KGF] = share if share < _MOST_SHARE_KGF else _MOST_SHARE_KGF


@micropython.viper
def _share_asked_grips(state: ptr32, drop: int) -> None:
    """The drop that a wagon feels is not measured, so its share also makes up for its cylinder's error."""
    for at in range(wagon.WORDS, state[train.TRAIN_END], wagon.WORDS):
        mbar = ((state[at + wagon.ASKED_GRIP] >> 2) * (state[at + wagon.MBAR_PER_G] >> 2)) >> 12
        if mbar > state[train.CEILING_MBAR]:
            mbar = state[train.CEILING_MBAR]
        error = mbar - (state[at + wagon.AHEAD_MBAR_16THS] >> 4)
        if error < -_BAND_MBAR:
            mbar += 2 * (error + _BAND_MBAR)
        elif error > _BAND_MBAR:
            mbar += 2 * (error - _BAND_MBAR)
        share = state[at + wagon.CYLINDERS] * (DEAD_KGF + ((mbar * 457) >> 5))
        if not state[at + wagon.LIMIT_GRIP] and not state[at + wagon.SLIDING_PERIODS]:
            share += (CELL_KGF * drop) >> 11  # while the rail allows, round up to a whole cell
        state[at + wagon.SHARE_KGF] = (
            0 if share < 0 else share if share < _MOST_SHARE_KGF else _MOST_SHARE_KGF
        )


@micropython.viper
def _drop_for_distributors(state: ptr32) -> int:
    """One slow pressure serves every wagon, so it goes by the mass: to its limit, or off if most slides."""
    mass = sliding_mass = moment = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        mass_t = (state[at + wagon.RATED_10KG] + 10 * state[at + wagon.LOAD_100KG] + 99) // 100
        mbar = state[train.CEILING_MBAR]
        if state[at + wagon.LIMIT_GRIP] or state[at + wagon.SLIDING_PERIODS]:
            grip = state[at + wagon.HOLD_GRIP] >> 8
            if state[at + wagon.SLIDING_PERIODS]:
                grip = state[at + wagon.BEST_GRIP]
                sliding_mass += mass_t
            limit = (((grip - (grip >> 3)) >> 2) * (state[at + wagon.MBAR_PER_G] >> 2)) >> 12
            mbar = limit if limit < mbar else mbar
        if state[at + wagon.CYLINDERS]:
            mass += mass_t
            moment += mass_t * mbar
    # A release takes so long that on a descent it may do more harm than locked wheels.
    mbar = 0 if 2 * sliding_mass >= mass else moment // mass
    slowest = state[train.EASED_SPEED]
    if mbar == state[train.CEILING_MBAR] or state[train.SPEED] < slowest or not slowest:
        state[train.EASED_SPEED] = state[train.SPEED]
    elif state[train.SPEED] > slowest + _RUNAWAY:
        state[train.RAN_AWAY] = 1
    if state[train.RAN_AWAY]:
        mbar = state[train.CEILING_MBAR]
    return mbar * protocol.FULL_DROP // state[train.FULL_CYLINDER_MBAR]


@micropython.viper
def _set_distributors(state: ptr32, drop: int) -> None:
    state[train.DROP] = drop
    for at in range(wagon.WORDS, state[train.TRAIN_END], wagon.WORDS):
        state[at + wagon.SETTING] = 0
        state[at + wagon.WANTED_MBAR] = state[train.FULL_CYLINDER_MBAR] if state[at + wagon.CYLINDERS] else 0
