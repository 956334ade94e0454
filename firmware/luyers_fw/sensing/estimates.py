"""Each period, from the readings: each wheel's slip, and the grip that its brake and its rail give."""

from ..memory import sensor, train, wagon
from ..shim import const, micropython, ptr32
from .speed import BY_SPEEDOMETER

SPRING_MBAR = const(11)  # what a cylinder loses to its springs
LEAST_GRIP = const(330)  # 0.005 g
_MOST_GRIP = const(65_535)
_FRESH_REPEATS = const(16)  # a reading that has stopped changing brings no news, and may be stuck
_MOST_DRIFT = const(4 * 230 << 8)  # 4 m/s²

_REFERENCE_GAIN_256THS = const(18)  # the speedometer is believed over some 0.15 s
_DRIFT_GAIN_4096THS = const(8)
_LAG_GAIN_256THS = const(400)  # of the trend's gain, which makes the brake's grip as late as the trend


@micropython.viper
def follow_reference(state: ptr32) -> None:
    """Smooth the train's speed. It falls by what the rails give, so it does not lag as the brake comes on."""
    drift = state[train.REFERENCE_DRIFT] - wagon.BIAS
    reference = state[train.REFERENCE] - ((state[train.MEAN_RAIL_GRIP] * 9 + drift + 128) >> 8)
    by_speedometer = state[train.SPEED_SOURCE] == BY_SPEEDOMETER
    surprise = (state[train.FINE_SPEED] >> 1) - reference
    reference += (surprise * _REFERENCE_GAIN_256THS + 128) >> 8 if by_speedometer else surprise
    drift -= (surprise * _DRIFT_GAIN_4096THS) >> 4
    if drift > _MOST_DRIFT or drift < -_MOST_DRIFT:
        drift = 0
    state[train.REFERENCE] = reference if reference > 0 else 0
    state[train.REFERENCE_DRIFT] = drift + wagon.BIAS
    state[train.LAST_SLOT] = slot = (state[train.LAST_SLOT] + 1) & (wagon.HISTORY_PERIODS - 1)
    state[train.DUE_SLOT] = (slot + 1 - state[train.DEAD_PERIODS]) & (wagon.HISTORY_PERIODS - 1)


@micropython.viper
def estimate(state: ptr32) -> None:
    """The rail gives what the brake asks, less what goes into slowing the wheel itself."""
    state[train.RAIL_GRIP_SUM] = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        # A pulse shows only after the dead time. A model of the valves bridges it, as the sensor corrects.
        model = state[at + wagon.MODEL]
        state[at + wagon.HISTORY + state[train.LAST_SLOT]] = model
        error = state[at + wagon.MODEL_ERROR]
        pressure = (
            (state[at + wagon.HISTORY + state[train.DUE_SLOT]] + error) & wagon.MODEL_WRAP
        ) - wagon.MODEL_ZERO
        if (
            state[at + wagon.CYLINDER_REPEATS] < _FRESH_REPEATS
            and state[at + wagon.CYLINDER_STRIKES] <= sensor.SUSPECT
        ):
            change = ((state[at + wagon.CYLINDER] << 4) - pressure) >> state[train.MODEL_TRUST]
            pressure += change
            error = state[at + wagon.MODEL_ERROR] = (error + change) & wagon.MODEL_WRAP
        ahead = ((model + error) & wagon.MODEL_WRAP) - wagon.MODEL_ZERO
        state[at + wagon.AHEAD_MBAR_16THS] = ahead if ahead > 0 else 0
        grip = 0
        if pressure > SPRING_MBAR << 4:
            grip = ((pressure - (SPRING_MBAR << 4)) << 12) // state[at + wagon.MBAR_PER_G]
            if grip > _MOST_GRIP:
                grip = _MOST_GRIP
        state[at + wagon.BRAKE_GRIP] = grip

        # An alpha-beta filter gives the slip and its trend.
        trend = state[at + wagon.TREND] - wagon.BIAS
        slip = state[at + wagon.SLIP] + trend
        change = state[at + wagon.FREE_SLIP] + state[train.REFERENCE] - (state[at + wagon.WHEEL] << 7) - slip
        change = (change * state[at + wagon.SLIP_GAIN]) >> 8
        state[at + wagon.SLIP] = slip + change
        gain = state[at + wagon.TREND_GAIN]
        trend += (change * gain + 128) >> 8
        state[at + wagon.TREND] = trend + wagon.BIAS

        lagged = state[at + wagon.LAGGED_GRIP]
        lagged += ((((grip - lagged) * gain) >> 6) * _LAG_GAIN_256THS + 512) >> 10
        state[at + wagon.LAGGED_GRIP] = lagged
        grip = lagged - (((trend >> 2) * state[at + wagon.INERTIA]) >> 6)
        if grip < LEAST_GRIP:
            grip = LEAST_GRIP
        elif grip > _MOST_GRIP:
            grip = _MOST_GRIP
        state[at + wagon.RAIL_GRIP] = grip
        state[train.RAIL_GRIP_SUM] += grip
