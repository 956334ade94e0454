"""What changes slowly, learnt for a few wagons each period: friction, noise and the size of the wheel."""

from .. import protocol
from ..memory import sensor, train, wagon
from ..shim import const, micropython, ptr16, ptr32
from .estimates import UNTIMED_DEAD_PERIODS
from .friction import block_mbar_per_g
from .speed import EMPTY_MBAR

_FIRST_NOISE = const(1280)  # 0.2 km/h
_FIRST_FRICTION = const(3400)  # until the speed is known
_LEAST_MBAR_PER_G = const(256)
_MOST_MBAR_PER_G = const(400_000)
_INERTIA_OF_ALL = const(7427)  # were all of a wagon's mass in its wheels
_LEAST_INERTIA = const(16)
_MOST_INERTIA = const(2048)

_SIZING_SPEED = const(750)  # 15 km/h
_SIZING_PERIODS = const(100)

_FILTER_NOISE = const(63)  # the filter's span in periods, squared, when noise equals a period's free slide
_LEAST_GAIN_256THS = const(20)
_MOST_GAIN_256THS = const(196)
_TREND_GAIN_256THS = const(267)  # of the gain that would damp the filter critically


def start_learning(state: ptr32) -> None:
    """What is believed of a train before any reading."""
    state[train.FRICTION] = _FIRST_FRICTION
    state[train.REFERENCE_DRIFT] = wagon.BIAS
    state[train.DEAD_PERIODS] = UNTIMED_DEAD_PERIODS
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        state[at + wagon.SIZE] = state[at + wagon.FREE_SLIP] = wagon.BIAS
        state[at + wagon.SLIP] = state[at + wagon.TREND] = state[at + wagon.BEST_SLIP] = wagon.BIAS
        state[at + wagon.RECENT_SLIP] = state[at + wagon.LAG] = state[at + wagon.LAGGED_GRIP] = wagon.BIAS
        state[at + wagon.MODEL_ERROR] = wagon.MODEL_ZERO
        state[at + wagon.NOISE] = _FIRST_NOISE
        state[at + wagon.SLIP_GAIN] = _MOST_GAIN_256THS // 2


@micropython.viper
def learn_sizes(state: ptr32) -> None:
    """Each period until the brake acts. What looks like slip then is the error in the wheel's size."""
    speed = state[train.SPEEDOMETER]
    periods = state[train.FREE_PERIODS] + 1
    if periods < _SIZING_PERIODS:
        state[train.FREE_PERIODS] = periods
    # A wheel is at most a sixteenth off, so a band of 0 leaves every size as it is.
    band = speed >> 4 if speed > _SIZING_SPEED and state[train.SPEEDOMETER_STRIKES] <= sensor.SUSPECT else 0
    per_speed = (1 << 24) // (speed + 1)
    per_periods = 4096 // periods
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        excess = state[at + wagon.WHEEL] - speed
        if excess < band and excess + band > 0 and state[at + wagon.CYLINDER] < EMPTY_MBAR:
            size = state[at + wagon.SIZE] - wagon.BIAS
            size += ((((excess * per_speed) >> 8) - size) * per_periods + 2048) >> 12
            state[at + wagon.SIZE] = size + wagon.BIAS
            state[at + wagon.FREE_SLIP] = ((size * speed) >> 9) + wagon.BIAS
        if periods < 4:  # the first readings are all that there is to start the filters from
            state[at + wagon.SLIP] = state[at + wagon.TREND] = wagon.BIAS


@micropython.viper
def weigh(state: ptr32, tables: ptr16) -> None:
    """Find what pressure gives a grip of 1 g, and how readily the wheels slow by themselves."""
    for at in range(state[train.TURN_AT], state[train.END], train.TURN_STRIDE):
        rotating = state[at + wagon.ROTATING_10KG]
        moved = state[at + wagon.RATED_10KG] + 10 * state[at + wagon.LOAD_100KG] + rotating
        inertia = _INERTIA_OF_ALL * rotating // moved
        if inertia < _LEAST_INERTIA:
            inertia = _LEAST_INERTIA
        state[at + wagon.INERTIA] = inertia if inertia < _MOST_INERTIA else _MOST_INERTIA
        if not state[at + wagon.CYLINDERS]:
            mbar = _MOST_MBAR_PER_G
        elif state[train.FULL_CYLINDER_MBAR]:
            mbar = int(block_mbar_per_g(state, at, tables, moved))
        else:  # a cylinder gives 14 000 kgf an at, so at a friction of 1 it takes 0.7 mbar for 10 kg
            mbar = moved * state[train.PULLEY_RATIO] * 11_477 // state[at + wagon.CYLINDERS]
            mbar //= state[train.FRICTION]
        if mbar < _LEAST_MBAR_PER_G:
            mbar = _LEAST_MBAR_PER_G
        state[at + wagon.MBAR_PER_G] = mbar if mbar < _MOST_MBAR_PER_G else _MOST_MBAR_PER_G


@micropython.viper
def tune_filters(state: ptr32) -> None:
    """A heavy wagon on good rail slides fast, and needs a quick filter. A light or noisy one can wait."""
    for at in range(state[train.TURN_AT], state[train.END], train.TURN_STRIDE):
        state[at + wagon.FREE_SLIP] = (
            ((state[at + wagon.SIZE] - wagon.BIAS) * state[train.SPEED]) >> 9
        ) + wagon.BIAS
        noise = state[at + wagon.NOISE]
        if not state[at + wagon.SLIDING_PERIODS]:
            # Two readings differ by 1.13 times their noise on average, beside the train's own slowing.
            step = state[at + wagon.WHEEL + sensor.LAST_WORD] - state[at + wagon.WHEEL + sensor.WORD_BEFORE]
            step = step * 113 + (state[train.MEAN_RAIL_GRIP] >> 5)
            if step < 0:
                step = 0 - step
            if step < 4 * noise + 512:
                noise += (step - noise + 8) >> 4
                state[at + wagon.NOISE] = noise if noise < protocol.WORD_MASK else protocol.WORD_MASK
        free_slide = state[at + wagon.HOLD_GRIP] // state[at + wagon.INERTIA]
        square = ((free_slide << 10) // (_FILTER_NOISE * (noise + 64))) << 6
        gain = state[at + wagon.SLIP_GAIN]
        gain = (gain + square // gain) >> 1  # a step of Newton's towards the root
        if gain < _LEAST_GAIN_256THS:
            gain = _LEAST_GAIN_256THS
        elif gain > _MOST_GAIN_256THS:
            gain = _MOST_GAIN_256THS
        state[at + wagon.SLIP_GAIN] = gain
        state[at + wagon.TREND_GAIN] = gain * _TREND_GAIN_256THS // (512 - gain)
