"""What changes slowly, learnt for a few wagons each period: friction, noise and the size of the wheel."""

from .. import protocol
from ..arithmetic import clamp, rounded
from ..equipment.kinds import equipment_of
from ..memory.train import Train
from ..memory.wagon import Wagon, size_share
from ..units import SLIP_PER_SPEED, WHOLE, bar_per_g, coefficient, kmh, seconds, share, slip_kmh
from .estimates import UNTIMED_DEAD_TIME
from .speed import EMPTY_CYLINDER

_FIRST_NOISE = slip_kmh(0.2)
_FIRST_FRICTION = coefficient(0.2075)  # until the speed is known
_LEAST_PER_G, _MOST_PER_G = bar_per_g(0.256), bar_per_g(400)
_INERTIA_OF_ALL = 7427  # were all of a wagon's mass in its wheels
_LEAST_INERTIA, _MOST_INERTIA = 16, 2048

_SIZING_SPEED = kmh(15)
_SIZING_TIME = seconds(1)
_WHOLE_SIZE = size_share(1)

_FILTER_NOISE = 63  # the filter's span in periods, squared, when noise equals a period's free slide
_LEAST_GAIN, _MOST_GAIN = share(0.078), share(0.766)
_TREND_GAIN = share(1.043)  # of the gain that would damp the filter critically


def start_learning(train: Train) -> None:
    """What is believed of a train before any reading."""
    train.friction = _FIRST_FRICTION
    train.dead_time = UNTIMED_DEAD_TIME
    for wagon in train.wagons:
        wagon.noise = _FIRST_NOISE
        wagon.slip_gain = _MOST_GAIN // 2


def learn_sizes(train: Train) -> None:
    """Each period until the brake acts. What looks like slip then is the error in the wheel's size."""
    speed = train.speedometer.reading
    readings = train.free_for + 1
    if readings < _SIZING_TIME:
        train.free_for = readings
    # A wheel is at most a sixteenth off, so a band of 0 leaves every size as it is.
    band = speed // 16 if speed > _SIZING_SPEED and train.speedometer.is_sound else 0
    per_speed = WHOLE * _WHOLE_SIZE // (speed + 1)
    per_reading = 4096 // readings
    for wagon in train.answering_wagons:
        excess = wagon.wheel.reading - speed
        if -band < excess < band and wagon.cylinder.reading < EMPTY_CYLINDER:
            wagon.size_error += rounded((excess * per_speed // WHOLE - wagon.size_error) * per_reading, 4096)
            _allow_for_size(wagon, speed)
        if readings < 4:  # the first readings are all that there is to start the filters from
            wagon.slip = wagon.trend = 0


def _allow_for_size(wagon: Wagon, speed: int) -> None:
    wagon.free_slip = wagon.size_error * speed // (_WHOLE_SIZE // SLIP_PER_SPEED)


def weigh(train: Train, wagon: Wagon) -> None:
    """Find what pressure gives a grip of 1 g, and how readily the wheels slow by themselves."""
    moved = wagon.mass + wagon.rotating_mass
    wagon.inertia = clamp(_INERTIA_OF_ALL * wagon.rotating_mass // moved, _LEAST_INERTIA, _MOST_INERTIA)
    per_g = equipment_of(train).pressure_per_g(train, wagon, moved) if wagon.cylinders else _MOST_PER_G
    wagon.pressure_per_g = clamp(per_g, _LEAST_PER_G, _MOST_PER_G)


def tune_filter(train: Train, wagon: Wagon) -> None:
    """A heavy wagon on good rail slides fast, and needs a quick filter. A light or noisy one can wait."""
    _allow_for_size(wagon, train.speed)
    noise = wagon.noise
    if not wagon.sliding_for:
        # Two readings differ by 1.13 times their noise on average, beside the train's own slowing.
        step = abs((wagon.wheel.last_word - wagon.wheel.word_before) * 113 + train.mean_rail_grip // 32)
        if step < 4 * noise + 512:
            noise += rounded(step - noise, 16)
            wagon.noise = min(noise, protocol.WORD_MASK)
    free_slide = wagon.hold_grip // wagon.inertia
    square = free_slide * 1024 // (_FILTER_NOISE * (noise + 64)) * 64
    gain = (wagon.slip_gain + square // wagon.slip_gain) // 2  # a step of Newton's towards the root
    wagon.slip_gain = gain = clamp(gain, _LEAST_GAIN, _MOST_GAIN)
    wagon.trend_gain = gain * _TREND_GAIN // (2 * WHOLE - gain)
