"""Checks the reservoirs, and the pipe against them and against what was commanded."""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..sensing.sensors import condemn
from ..shim import const, micropython, ptr32

_UNREAD_LOSS_MBAR = const(500)  # a reservoir that is not read is taken to lack this,
_UNREAD_DRAW_MBAR = const(1800)  # and to draw the pipe down by up to this while the magnets brake
RECOVERED_MBAR = const(700)  # over the low level

_PIPE_BAND_MBAR = const(500)
_PIPE_RISE_MBAR = const(80)
_ASKED_CHANGE_MBAR = const(250)
_AIR_RISE_MBAR = const(25)
_UNDER_RESERVOIRS_MBAR = const(200)


@micropython.viper
def check_reservoirs(state: ptr32) -> None:
    """Air is low when two readings running say so, since a sensor that is turning noisy may say it once."""
    for at in range(state[train.TURN_AT], state[train.END], train.TURN_STRIDE):
        before = state[at + wagon.RESERVOIR + sensor.WORD_BEFORE]
        if before and state[at + wagon.RESERVOIR_STRIKES] <= sensor.SUSPECT:
            state[at + wagon.SUPPLY_MBAR] = supply = state[at + wagon.RESERVOIR]
            low = state[train.LOW_AIR_MBAR]
            if supply < low and before < low + protocol.LIVE_ZERO and state[at + wagon.CYLINDERS]:
                state[at] |= faults.AIR_LOW
        else:
            state[at + wagon.SUPPLY_MBAR] = state[train.PIPE_MBAR] - _UNREAD_LOSS_MBAR


@micropython.viper
def count_air(state: ptr32) -> None:
    """Once a round, over the reservoirs of the braked wagons."""
    count = total = spent = short = 0
    least = state[train.PIPE_MBAR]
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        if state[at + wagon.CYLINDERS]:
            supply = state[at + wagon.SUPPLY_MBAR]
            count += 1
            total += supply
            if supply < least:
                least = supply
            if state[at] & faults.AIR_LOW:
                spent += 1
                if supply < state[train.LOW_AIR_MBAR] + RECOVERED_MBAR:
                    short += 1
    state[train.MEAN_AIR_MBAR] = total // count if count else 0
    state[train.LEAST_AIR_MBAR] = least
    state[train.SPENT_WAGONS] = spent
    state[train.SHORT_WAGONS] = short


@micropython.viper
def check_pipe(state: ptr32) -> None:
    """Once a round. The tail cannot stay low unless it is recharging, or the reservoirs are drawing on it."""
    tail = state[train.PIPE]
    asked = 0
    if state[train.OUT_FLAGS] & protocol.OUT_CHARGE:
        asked = state[train.PIPE_MBAR] - ((state[train.DROP] * state[train.FULL_DROP_MBAR]) >> 11)
    if state[train.ANSWERING] < state[train.WAGONS] or state[train.PIPE_STRIKES] > sensor.SUSPECT:
        state[train.LEAK_ROUNDS] = 0
        return
    change = asked - state[train.FROZEN_PIPE_MARK]
    if state[train.PIPE_REPEATS] < train.ROUND_PERIODS:
        state[train.FROZEN_PIPE_MARK] = asked
        state[train.FROZEN_PIPE_ROUNDS] = 0
    elif (change > _ASKED_CHANGE_MBAR and tail < asked - _PIPE_RISE_MBAR) or (
        change < -_ASKED_CHANGE_MBAR and tail > asked + _PIPE_RISE_MBAR
    ):  # a real pipe would have stirred, even with a hole in it
        state[train.LEAK_ROUNDS] = 0
        state[train.FROZEN_PIPE_ROUNDS] += 1
        if state[train.FROZEN_PIPE_ROUNDS] > state[train.PIPE_ROUNDS]:
            condemn(state, train.PIPE)

    braking = state[train.MODE] == protocol.MODE_ADAPTIVE and state[train.POSITION] > 0
    least = state[train.LEAST_AIR_MBAR]
    if braking and not state[wagon.WORDS + wagon.RESERVOIR + sensor.WORD_BEFORE]:
        least = state[train.PIPE_MBAR] - _UNREAD_DRAW_MBAR
    filling = state[train.MEAN_AIR_MBAR] > state[train.AIR_MARK] + _AIR_RISE_MBAR
    drawn = tail >= least - _UNDER_RESERVOIRS_MBAR and (braking or filling)
    if tail >= asked - _PIPE_BAND_MBAR or tail > state[train.PIPE_MARK] + _PIPE_RISE_MBAR or drawn:
        state[train.LEAK_ROUNDS] = 0
        state[train.PIPE_MARK] = tail
        state[train.AIR_MARK] = state[train.MEAN_AIR_MBAR]
        return
    if tail < state[train.PIPE_MARK]:
        state[train.PIPE_MARK] = tail
    if state[train.MEAN_AIR_MBAR] < state[train.AIR_MARK]:
        state[train.AIR_MARK] = state[train.MEAN_AIR_MBAR]
    if state[train.LEAK_ROUNDS] < state[train.PIPE_ROUNDS]:
        state[train.LEAK_ROUNDS] += 1
    else:
        state[train.FAULTS] |= faults.PIPE_LEAK
