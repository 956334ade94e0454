"""What follows the driver's acknowledgement: the stand is proved, the cause is shown gone, and then release.

A stand needs no proof while the speedometer is sound. A leak or a lack of air can be shown gone only with
the pipe charged, so it is recharged to a full application, which keeps the brakes on meanwhile.
"""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..sensing.speed import BY_WHEELS, QUIET_PERIODS
from ..shim import const, micropython, ptr32

_STEADY_FRAMES = const(50)
_VENT_MS_PER_EASING_PERIOD = const(2)  # five time constants empty a cylinder
_RECHARGE_PATIENCE_ROUNDS = const(50)  # with the pipe's own deadline
_PROGRESS_MBAR = const(5)
# A hole that the compressor cannot make up for keeps the tail lower than this, wherever it is.
_TIGHT_MBAR = const(25)
_TIGHT_ROUNDS = const(12)


@micropython.viper
def acknowledge(state: ptr32) -> None:
    """The driver has pressed the button, or the stand that he asked for has just been proved."""
    if not state[train.STANDING]:
        blind = state[train.SPEED_SOURCE] == BY_WHEELS and state[train.OUT_FLAGS] & protocol.OUT_MAGNETS != 0
        spare = state[state[train.LIGHTEST_AT] + wagon.SUPPLY_MBAR] > state[train.LOW_AIR_MBAR]
        others = state[train.BRAKED_WAGONS] > 1  # to hold the train meanwhile
        if (
            blind
            and spare
            and others
            and state[train.QUIET_PERIODS] == QUIET_PERIODS
            and not state[train.EASING_PERIODS]
        ):
            emptying = state[train.DEAD_PERIODS] + state[train.VENT_MS] // _VENT_MS_PER_EASING_PERIOD
            state[train.EASING_PERIODS] = emptying + 2 * QUIET_PERIODS
    elif state[train.FAULTS] & faults.PIPE_LEAK or (
        state[train.SHORT_WAGONS] and state[train.STATE] == protocol.STATE_EMERGENCY
    ):
        if not state[train.RECHARGING_ROUNDS]:
            state[train.RECHARGING_ROUNDS] = state[train.PIPE_ROUNDS] + _RECHARGE_PATIENCE_ROUNDS
            state[train.RECHARGE_MARK] = state[train.TIGHT_ROUNDS] = 0
    elif state[train.STEADY_FRAMES] >= _STEADY_FRAMES or not state[train.FAULTS] & faults.LINK_LOST:
        _forgive(state)


@micropython.viper
def prove_stand(state: ptr32) -> None:
    """Each period while a wagon is eased. If its wheel turns, its brake goes back on at once."""
    state[train.EASING_PERIODS] -= 1
    if state[train.STANDING] or state[train.QUIET_PERIODS] < QUIET_PERIODS:
        state[train.EASING_PERIODS] = 0
        if state[train.STANDING]:
            acknowledge(state)


@micropython.viper
def prove_air(state: ptr32) -> None:
    """Each round while the pipe is recharged. It is vented again if it stops filling short of the proof."""
    state[train.RECHARGING_ROUNDS] -= 1
    filled = state[train.PIPE] + state[train.MEAN_AIR_MBAR]
    if filled > state[train.RECHARGE_MARK] + _PROGRESS_MBAR:
        state[train.RECHARGE_MARK] = filled
        state[train.RECHARGING_ROUNDS] = state[train.PIPE_ROUNDS] + _RECHARGE_PATIENCE_ROUNDS
    lacking = state[train.PIPE_MBAR] - state[train.FULL_DROP_MBAR] - state[train.PIPE]
    tight = lacking < _TIGHT_MBAR and state[train.PIPE_STRIKES] <= sensor.SUSPECT
    if state[train.SHORT_WAGONS] or (state[train.FAULTS] & faults.PIPE_LEAK and not tight):
        state[train.TIGHT_ROUNDS] = 0
    else:
        state[train.TIGHT_ROUNDS] += 1
    if state[train.QUIET_PERIODS] < QUIET_PERIODS or state[train.DRIVERS_HANDLE] > protocol.HANDLE_AUTO:
        state[train.RECHARGING_ROUNDS] = 0
    elif state[train.TIGHT_ROUNDS] >= _TIGHT_ROUNDS and state[train.STANDING]:
        _forgive(state)


@micropython.viper
def _forgive(state: ptr32) -> None:
    """Clear every fault. The checks keep their counts, so one whose cause remains is back at once."""
    for at in range(0, state[train.TRAIN_END], wagon.WORDS):
        state[at] = 0
        if state[at + wagon.WHEEL_STRIKES] > sensor.DISGRACED:  # a speed that was outvoted gets a new trial
            state[at + wagon.WHEEL_STRIKES] = sensor.DISGRACED
    state[train.SPENT_WAGONS] = state[train.RECHARGING_ROUNDS] = 0
    state[train.FORGIVEN] = 1
