"""Checks the reservoirs."""

from .. import faults, protocol
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..sensing.sensors import condemn
from ..units import bar, seconds_in_rounds

_UNREAD_LOSS = bar(0.5)  # a reservoir that is not read is taken to lack this
RECOVERED = bar(0.7)  # over the low level

_FILLING = bar(0.5)  # of a cylinder, which takes far more from its reservoir than one count
_MADE_UP = bar(0.008)  # of a cylinder in a round, which the pipe may make up with no change in the reservoir
_FEEDING = bar(0.45)  # of the pipe over a reservoir, which then gains a count a second through any choke
_FROZEN_DEADLINE = seconds_in_rounds(3.2)  # three readings on the longest train


def check_reservoir(train: Train, wagon: Wagon) -> None:
    """Air is low when two readings running say so, since a sensor that is turning noisy may say it once."""
    if wagon.reservoir.word_before and wagon.reservoir.is_sound:
        wagon.supply = wagon.reservoir.reading
        before = wagon.reservoir.word_before - protocol.LIVE_ZERO
        if wagon.supply < train.low_air and before < train.low_air and wagon.cylinders:
            wagon.faults |= faults.AIR_LOW
    else:
        wagon.supply = train.running_pressure - _UNREAD_LOSS


def check_frozen_reservoir(train: Train, wagon: Wagon) -> None:
    """A reading with no noise may repeat itself, but not while the reservoir feeds a cylinder or is fed."""
    filled = max(wagon.cylinder.reading - wagon.filling_mark - _MADE_UP, 0)
    wagon.unseen_filling += filled * wagon.cylinder.is_sound
    wagon.filling_mark = wagon.cylinder.reading
    # Low air that stays low may be a blocked feed, and must not be put down to the sensor.
    is_fed = train.least_pipe > wagon.reservoir.reading + _FEEDING and not wagon.faults & faults.AIR_LOW
    is_unknown = not wagon.reservoir.word_before or train.is_lossy
    if wagon.reservoir.last_word != wagon.reservoir_word or is_unknown:
        wagon.reservoir_word = wagon.reservoir.last_word
        wagon.unseen_filling = wagon.reservoir_frozen_for = 0
    elif not (wagon.cylinders and wagon.cylinder.is_sound and (is_fed or wagon.unseen_filling > _FILLING)):
        wagon.unseen_filling *= wagon.cylinder.is_sound
        wagon.reservoir_frozen_for = 0
    elif wagon.reservoir_frozen_for < _FROZEN_DEADLINE:
        wagon.reservoir_frozen_for += 1
    elif wagon.reservoir.repeats > 1:  # else its readings have only been lost
        condemn(wagon.reservoir)
        wagon.faults |= faults.RESERVOIR_SENSOR
        wagon.unseen_filling = 0


def count_air(train: Train) -> None:
    """Once a round, over the reservoirs of the braked wagons."""
    count = total = train.spent_count = train.short_count = 0
    least = train.running_pressure
    for wagon in train.answering_wagons:
        if wagon.cylinders:
            count += 1
            total += wagon.supply
            least = min(least, wagon.supply)
            if wagon.faults & faults.AIR_LOW:
                train.spent_count += 1
                train.short_count += wagon.supply < train.low_air + RECOVERED
    train.mean_air = total // count if count else 0
    train.least_air = least
