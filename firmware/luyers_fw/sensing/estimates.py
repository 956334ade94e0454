"""Each period, from the readings: each wheel's slip, and the grip that its brake and its rail give."""

from ..memory import sensor, train, wagon
from ..shim import const, micropython, ptr32
from .speed import BY_SPEEDOMETER

SPRING_MBAR = const(11)  # what a cylinder loses to its springs
LEAST_GRIP = const(330)  # 0.005 g
UNTIMED_DEAD_PERIODS = const(7)  # between the quickest valves expected and the slowest
_MOST_GRIP = const(65_535)
_FRESH_REPEATS = const(16)  # a reading that has stopped changing brings no news, and may be stuck
_MOST_DRIFT = const(4 * 230 << 8)  # 4 m/s²
_GAINING = const(184 << 8)  # 0.8 m/s², which no descent gives
_DEEP_SLIP = const(6400)  # 1 km/h, with a quarter of the speed

_REFERENCE_GAIN_256THS = const(12)  # the speedometer is believed over some 0.2 s
_DRIFT_GAIN_4096THS = const(13)


@micropython.viper
def follow_reference(state: ptr32) -> None:
    """Smooth the train's speed. It falls by what the rails give, so it does not lag as the brake comes on."""
    drift = state[train.REFERENCE_DRIFT] - wagon.BIAS
    reference = state[train.REFERENCE] - ((state[train.MEAN_RAIL_GRIP] * 9 + drift + 128) >> 8)
    surprise = (state[train.FINE_SPEED] >> 1) - reference
    if state[train.SPEED_SOURCE] == BY_SPEEDOMETER:
        reference += (surprise * _REFERENCE_GAIN_256THS + 128) >> 8
        drift -= (surprise * _DRIFT_GAIN_4096THS) >> 4
        state[train.WHEELS_GAINING] = 0
    else:
        reference += surprise
        drift -= surprise << 4
        state[train.WHEELS_GAINING] = 1 if drift < -_GAINING else 0
    if drift > _MOST_DRIFT:
        drift = _MOST_DRIFT
    elif drift < -_MOST_DRIFT:
        drift = -_MOST_DRIFT
    state[train.REFERENCE] = reference = reference if reference > 0 else 0
    state[train.DEEP_SLIP] = (reference >> 2) + _DEEP_SLIP
    state[train.REFERENCE_DRIFT] = drift + wagon.BIAS
    state[train.LAST_SLOT] = slot = (state[train.LAST_SLOT] + 1) & (wagon.HISTORY_PERIODS - 1)
    state[train.DUE_SLOT] = (slot + 1 - state[train.DEAD_PERIODS]) & (wagon.HISTORY_PERIODS - 1)


@micropython.viper
def estimate_brakes(state: ptr32) -> None:
    """A pulse shows only after the dead time, which a model of the valves bridges. The sensor corrects it."""
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        model = state[at + wagon.MODEL]
        state[at + wagon.HISTORY + state[train.LAST_SLOT]] = model
        error = state[at + wagon.MODEL_ERROR]
        due = state[at + wagon.HISTORY + state[train.DUE_SLOT]]
        pressure = ((due + error) & wagon.MODEL_WRAP) - wagon.MODEL_ZERO
        fresh = state[at + wagon.CYLINDER_REPEATS] < _FRESH_REPEATS
        if fresh and state[at + wagon.CYLINDER_STRIKES] <= sensor.SUSPECT:
            change = ((state[at + wagon.CYLINDER] << 4) - pressure) >> (1 if state[train.BY_PIPE] else 3)
            pressure += change
            error = state[at + wagon.MODEL_ERROR] = (error + change) & wagon.MODEL_WRAP
        ahead = ((model + error) & wagon.MODEL_WRAP) - wagon.MODEL_ZERO
        state[at + wagon.AHEAD_MBAR_16THS] = ahead if ahead > 0 else 0
        grip = ((pressure - (SPRING_MBAR << 4)) << 12) // state[at + wagon.MBAR_PER_G]
        state[at + wagon.BRAKE_GRIP] = 0 if grip < 0 else grip if grip < _MOST_GRIP else _MOST_GRIP


@micropython.viper
def estimate_rails(state: ptr32) -> None:
    """The rail gives what the brake asks, less what goes into slowing the wheel itself."""
    state[train.RAIL_GRIP_SUM] = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        # An alpha-beta filter gives the slip and its trend.
        trend = state[at + wagon.TREND] - wagon.BIAS
        slip = state[at + wagon.SLIP] + trend
        change = state[at + wagon.FREE_SLIP] + state[train.REFERENCE] - (state[at + wagon.WHEEL] << 7) - slip
        change = (change * state[at + wagon.SLIP_GAIN]) >> 8
        state[at + wagon.SLIP] = slip + change
        trend += (change * state[at + wagon.TREND_GAIN] + 128) >> 8
        state[at + wagon.TREND] = trend + wagon.BIAS

        # The brake's grip goes through the same filter, so that it is exactly as late as the trend.
        grip = state[at + wagon.LAGGED_GRIP]
        behind = state[at + wagon.LAG] + state[at + wagon.BRAKE_GRIP] - grip
        change = (behind * state[at + wagon.SLIP_GAIN]) >> 8
        state[at + wagon.LAG] = behind - change + wagon.BIAS
        grip += (change * state[at + wagon.TREND_GAIN] + 128) >> 8
        state[at + wagon.LAGGED_GRIP] = grip
        grip -= (((trend >> 2) * state[at + wagon.INERTIA]) >> 6) + wagon.BIAS
        grip = LEAST_GRIP if grip < LEAST_GRIP else grip if grip < _MOST_GRIP else _MOST_GRIP
        state[at + wagon.RAIL_GRIP] = grip
        state[train.RAIL_GRIP_SUM] += grip
    state[train.MEAN_RAIL_GRIP] = state[train.RAIL_GRIP_SUM] // (state[train.ANSWERING] or 1)
