"""Checks the wheels' sensors and the speedometer against each other."""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..sensing.sensors import condemn
from ..sensing.speed import BY_SPEEDOMETER
from ..shim import const, micropython, ptr32

_BAND = const(500)  # 10 km/h
_BAND_PER_WAGON = const(10)  # behind the 50th, where slack running in can make a true difference
_DEADLINE_ROUNDS = const(23)  # so that it is reported within 2 s
_RELEASED_MBAR = const(120)
_CATCHING_UP = const(50)  # 1 km/h; a freed wheel on the worst rail gains that in under a second
_SPINNING_UP = const(100)  # as a trend, 0.4 m/s²
_RELEASED_GRIP = const(920)  # just under what position 1 asks
_LONGEST_RELEASE_ROUNDS = const(68)  # leaves half a second to fill the cylinder within 7 s

# Sensors with no noise may repeat themselves, but not while the wheel beside them changes its speed.
_FROZEN_REPEATS = const(50)
_FROZEN_BAND = const(100)  # 2 km/h
_FROZEN_ROUNDS = const(6)


@micropython.viper
def check_wheels(state: ptr32) -> None:
    """A wheel cannot outrun the train, nor lag it with its brake off and not catch up."""
    for at in range(state[train.TURN_AT], state[train.END], train.TURN_STRIDE):
        wheel = state[at + wagon.WHEEL]
        lag = state[train.SPEED] - wheel
        rounds = state[at + wagon.ASTRAY_WHEEL_ROUNDS]
        if lag < _BAND and lag > -_BAND:
            rounds = 0
        else:
            band = at // wagon.WORDS * _BAND_PER_WAGON
            if band < state[train.SPEED] >> 4:  # a wheel may be 5 % off its size
                band = state[train.SPEED] >> 4
            catching_up = rounds > 0 and wheel > state[at + wagon.ASTRAY_WHEEL_MARK] + _CATCHING_UP
            excused = state[at + wagon.CYLINDER] > _RELEASED_MBAR or catching_up
            blamed = state[at + wagon.WHEEL_STRIKES] > sensor.SUSPECT
            if blamed or (lag + band > 0 and (lag < band or excused)):
                rounds = 0
            elif rounds <= _DEADLINE_ROUNDS:
                if not rounds:
                    state[at + wagon.ASTRAY_WHEEL_MARK] = wheel
                rounds += 1
        state[at + wagon.ASTRAY_WHEEL_ROUNDS] = rounds

        rounds = state[at + wagon.RELEASED_ROUNDS]
        if not state[at + wagon.SLIDING_PERIODS] or state[at + wagon.BRAKE_GRIP] > _RELEASED_GRIP:
            state[at + wagon.RELEASED_ROUNDS] = 0
        elif state[at + wagon.TREND] < wagon.BIAS - _SPINNING_UP:
            state[at + wagon.RELEASED_ROUNDS] = rounds - 1 if rounds else 0
        elif state[train.OUT_FLAGS] & protocol.OUT_MAGNETS:
            state[at + wagon.RELEASED_ROUNDS] = rounds + 1
            if rounds >= _LONGEST_RELEASE_ROUNDS:
                state[at] |= faults.SLIDE_TIMEOUT


@micropython.viper
def judge_wheels(state: ptr32) -> None:
    """Once a round. When most of the wheels disagree with the speedometer, it is the one that is wrong."""
    sound = astray = overdue = fastest = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        if state[at + wagon.WHEEL_STRIKES] <= sensor.SUSPECT:
            sound += 1
            if state[at + wagon.WHEEL] > fastest and state[at + wagon.WHEEL_REPEATS] < _FROZEN_REPEATS:
                fastest = state[at + wagon.WHEEL]
            if state[at + wagon.ASTRAY_WHEEL_ROUNDS]:
                astray += 1
                if state[at + wagon.ASTRAY_WHEEL_ROUNDS] > _DEADLINE_ROUNDS:
                    overdue = at
    state[train.FASTEST_WHEEL] = fastest
    if overdue:
        outvoted = astray > 1 and 2 * astray > sound and state[train.SPEED_SOURCE] == BY_SPEEDOMETER
        condemn(state, train.SPEEDOMETER if outvoted else overdue + wagon.WHEEL)
        if outvoted:
            for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
                state[at + wagon.ASTRAY_WHEEL_ROUNDS] = 0


@micropython.viper
def check_frozen_speedometer(state: ptr32) -> None:
    """Once a round, against the first wagon's wheel, which is never more than a coupling from the head."""
    wheel = state[wagon.WORDS + wagon.WHEEL]
    change = wheel - state[train.FROZEN_MARK]
    lag = state[train.SPEEDOMETER] - state[2 * wagon.WORDS + wagon.WHEEL]
    seconded = state[train.ANSWERING] > 1 and lag < _CATCHING_UP and lag > -_CATCHING_UP
    sound = state[train.ANSWERING] > 0 and state[wagon.WORDS + wagon.WHEEL_STRIKES] <= sensor.SUSPECT
    if state[train.SPEEDOMETER_REPEATS] < train.ROUND_PERIODS or not sound:
        state[train.FROZEN_MARK] = wheel
        state[train.FROZEN_ROUNDS] = 0
    elif (change < _FROZEN_BAND and change > -_FROZEN_BAND) or seconded:
        state[train.FROZEN_ROUNDS] = 0
    elif state[train.FROZEN_ROUNDS] < _FROZEN_ROUNDS:
        state[train.FROZEN_ROUNDS] += 1
    else:
        condemn(state, train.SPEEDOMETER)
