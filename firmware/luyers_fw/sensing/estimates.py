"""What each controlled wheel's readings say: its slip, and the grip that its brake and its rail give.

None of it needs the train's speed. The rail gives what the brake asks, less what goes into slowing the wheel
itself, and the train slows by what all the rails give.
"""

from ..arithmetic import clamp, rounded, scaled
from ..memory.train import FINE_PER_DRIFT, Train
from ..memory.wheel import Wheel
from ..units import (
    FINE_PER_GRIP,
    FINE_PER_PRESSURE,
    SLIP_PER_SPEED,
    WHOLE,
    fine_bar,
    g,
    seconds,
    share,
    slip_kmh,
    slip_m_s2,
)
from .speed import CRAWL, FINE_PER_SLIP, STILL_WHEEL, is_measured

ONE_G = g(1)
SPRING = fine_bar(0.011)  # what a cylinder loses to its springs
_FALL_AT_ONE_G = slip_m_s2(9.807)
_MOST_DRIFT = slip_m_s2(1.5) * FINE_PER_DRIFT  # gradient, resistance, and shoes that differ from the table
_DRIFT_TIME = seconds(1)  # to learn that

_WANDER = slip_m_s2(0.21)  # a wheel that holds may slow this much faster or slower than the train seems to
_GRIP_STEP = _MASS_STEP = 16  # so that their products can be summed in 32 bits
_LOCKED_GRIP = g(0.05)  # what an ordinary rail gives a locked wheel
_MOST_ERROR = slip_kmh(5)  # more than this was a slide, and no error
_FRESH = seconds(0.16)  # a pressure that has not stirred for so long is taken from the valve's model

_INERTIA_OF_ALL = WHOLE * ONE_G // _FALL_AT_ONE_G  # were all the mass in the wheels
_LEAST_INERTIA, _MOST_INERTIA = 16, 2048

FIRST_NOISE = slip_kmh(0.2)
_LEAST_NOISE, _MOST_NOISE = slip_kmh(0.01), slip_kmh(2.5)
_NOISE_PER_STEP = share(0.886)  # two readings differ by 1.13 times their noise on average
# The filter's span, for a wheel that would lose as much speed in one period with no rail as its noise is.
_FILTER_SPAN = seconds(0.09)
_KEENER = share(2.5)  # while the peak is unknown, the brake may be far past it when the wheel lets go
LEAST_GAIN, MOST_GAIN = share(0.08), share(0.75)


def grip_of(wheel: Wheel, pressure: int) -> int:
    return clamp((pressure - SPRING) * (ONE_G // FINE_PER_PRESSURE) // wheel.pressure_per_g, 0, ONE_G)


def pressure_for(wheel: Wheel, grip: int) -> int:
    """Both factors are cut down first, to fit in 32 bits."""
    return grip // 4 * (wheel.pressure_per_g // 4) // (ONE_G // FINE_PER_PRESSURE // 16) + SPRING


def rough_pressure_for(wheel: Wheel, grip: int) -> int:
    """The same in `bar`, and without the springs."""
    return grip // 4 * (wheel.pressure_per_g // 4) // (ONE_G // 16)


def estimate(train: Train, wheel: Wheel) -> None:
    """It adds the wheel's part to what slows the train."""
    wheel.brake_grip = grip_of(wheel, wheel.pressure if wheel.has_read_pressure(_FRESH) else wheel.expected)
    mass = wheel.moved_mass // _MASS_STEP
    if wheel.speed.is_sound:
        _filter(train, wheel)
        if wheel.speed.reading < STILL_WHEEL:  # it cannot slow, so its rail only seems to give what is asked
            wheel.rail_grip = min(wheel.rail_grip, _LOCKED_GRIP)
        train.rail_moment += wheel.rail_grip // _GRIP_STEP * mass
        train.watched_mass += mass
        if wheel.guarded and (wheel.steady_for or not wheel.sliding_for):
            # A wheel that holds is forgiven its slow errors, which show how the train really slows.
            forgive_error(train, wheel, clamp(wheel.slip // 16, -_WANDER, _WANDER))
    else:
        wheel.rail_grip = wheel.brake_grip


def _filter(train: Train, wheel: Wheel) -> None:
    # An alpha-beta filter gives the slip and its trend.
    wheel.reference -= train.fall
    slip = wheel.slip + wheel.trend
    change = scaled(wheel.reference - wheel.speed.reading * SLIP_PER_SPEED - slip, wheel.slip_gain)
    wheel.slip = slip + change
    wheel.trend += rounded(change * wheel.trend_gain, WHOLE)

    # The brake's grip goes through the same filter, so that it is exactly as late as the trend.
    behind = wheel.lag + wheel.brake_grip - wheel.lagged_grip
    change = scaled(behind, wheel.slip_gain)
    wheel.lag = behind - change
    wheel.lagged_grip += rounded(change * wheel.trend_gain, WHOLE)
    wheel.rail_grip = clamp(wheel.lagged_grip - grip_to_change(wheel, wheel.trend), 1, ONE_G)


def grip_to_change(wheel: Wheel, slip: int) -> int:
    """The grip that changes the slip by so much in one period."""
    return slip // 4 * wheel.inertia // (WHOLE // 4)


def forgive_slip(wheel: Wheel, slip: int) -> None:
    """Take so much of its slip to be no sliding."""
    wheel.reference -= slip
    wheel.slip -= slip


def forgive_error(train: Train, wheel: Wheel, slip: int) -> None:
    """The same for an error in its reference. A wheel at its limit may be creeping, and counts for less."""
    forgive_slip(wheel, slip)
    # Each divisor stands alone, so that the chip shifts and need not divide.
    mass = wheel.moved_mass // (4 * _MASS_STEP) if wheel.limit_grip else wheel.moved_mass // _MASS_STEP
    train.wandered += max(slip, -_MOST_ERROR) * mass


def restart(wheel: Wheel) -> None:
    wheel.reference = wheel.speed.reading * SLIP_PER_SPEED
    wheel.slip = wheel.trend = 0


def follow_train(train: Train) -> None:
    """Find how fast the train slows. The speedometer corrects that, or else the wheels that hold do."""
    mass = max(train.watched_mass, 1)
    error, mean_rail_grip = train.wandered // mass, train.rail_moment // mass * _GRIP_STEP
    train.rail_moment = train.watched_mass = train.wandered = 0
    if is_measured(train):
        error = -train.acceleration // FINE_PER_SLIP - train.fall
    train.drift = clamp(train.drift + error * FINE_PER_DRIFT // _DRIFT_TIME, -_MOST_DRIFT, _MOST_DRIFT)
    if train.speed <= CRAWL or train.doubt_left:
        train.drift = 0
    train.mean_rail_grip = mean_rail_grip
    train.fall = mean_rail_grip * _FALL_AT_ONE_G // ONE_G + train.drift // FINE_PER_DRIFT


def weigh_wheel(wheel: Wheel, moved_mass: int, rotating_mass: int) -> None:
    wheel.moved_mass = moved_mass
    wheel.inertia = clamp(_INERTIA_OF_ALL * rotating_mass // moved_mass, _LEAST_INERTIA, _MOST_INERTIA)


def tune_filter(train: Train, wheel: Wheel) -> None:
    """Once a round. A heavy wagon on good rail slides fast, and needs a quick filter. Others can wait."""
    step = (wheel.speed.last_word - wheel.speed.word_before) * SLIP_PER_SPEED + train.fall + wheel.trend
    if not wheel.sliding_for:
        sample = min(scaled(abs(step), _NOISE_PER_STEP), 4 * wheel.noise)
        wheel.noise = clamp(wheel.noise + rounded(sample - wheel.noise, 16), _LEAST_NOISE, _MOST_NOISE)
    grip = wheel.hold_grip // FINE_PER_GRIP
    free_slide = min(scaled(grip, WHOLE if wheel.limit_grip else _KEENER), ONE_G) * WHOLE // wheel.inertia
    square = free_slide * WHOLE // wheel.noise * WHOLE // (_FILTER_SPAN * _FILTER_SPAN)
    gain = (wheel.slip_gain + square // wheel.slip_gain) // 2  # a step of Newton's towards the root
    wheel.slip_gain = gain = clamp(gain, LEAST_GAIN, MOST_GAIN)
    wheel.trend_gain = gain * WHOLE // (2 * WHOLE - gain)  # which damps the filter well
