"""Decides, once a round, whether slide protection may ease a wheel's brake, and how warily."""

from .. import faults
from ..arithmetic import clamp
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..memory.wheel import Wheel
from ..protocol import PERIOD_MS
from ..sensing.estimates import restart, tune_filter
from ..sensing.speed import CRAWL, is_freeing
from ..supervising.air import RECOVERED
from ..units import bar, seconds, share, slip_kmh
from .slide import plan, stand_by

_FIRST_READINGS = seconds(0.03)
_SLOWEST_RELEASE = seconds(0.6)  # a valve's delay and time constant; a heavy wagon's wheel locks sooner
_BORNE_MARGIN = slip_kmh(0.94)  # on rail that has borne the full brake, most alarms would be false
_THRIFT = share(0.12)  # every slide costs air, so the brake stays this much further under the peak
_SPARE_AIR = bar(1.2)  # by the time that this is gone


def is_starting(train: Train) -> bool:
    """The first readings are all that there is to start the filters from."""
    return train.linked_for <= _FIRST_READINGS


def start(train: Train, wheel: Wheel) -> None:
    restart(wheel)
    stand_by(wheel)
    if train.faults & faults.GAP_FAULTS:  # the pipe has worked the brake meanwhile
        wheel.expected = wheel.pressure


def is_freed(train: Train, wheel: Wheel) -> bool:
    """Whether its brake is to be off for a moment, so that the wheel can show how fast the train goes."""
    return (train.easing_left > 0 and wheel.proves_stand != 0) or (is_freeing(train) and wheel.guarded != 0)


def is_blind(wheel: Wheel) -> bool:
    return not wheel.speed.is_sound or wheel.faults & faults.SLIDE_TIMEOUT != 0


def guard(train: Train, wagon: Wagon, wheel: Wheel, most_pressure: int, extra_margin: int) -> None:
    tune_filter(train, wheel)
    keeps_air = wagon.supply < train.low_air + RECOVERED and wagon.faults & faults.AIR_LOW != 0
    wheel.guarded = train.speed > CRAWL and wagon.cylinders > 0 and not (is_blind(wheel) or keeps_air)
    if not wheel.guarded:
        wheel.sliding_for = wheel.steady_for = 0
        restart(wheel)
    wheel.thrift = clamp(train.low_air + _SPARE_AIR - wagon.supply, 0, _SPARE_AIR) * _THRIFT // _SPARE_AIR
    if train.speed <= CRAWL or keeps_air:  # no slide can show better rail now, so it gets the full brake
        wheel.limit_grip = 0
    if wheel.guarded and wheel.delay + wheel.vent_constant // PERIOD_MS > _SLOWEST_RELEASE:
        train.has_slow_valves = True
    is_borne = wheel.cylinder.reading > most_pressure - most_pressure // 8 and not wheel.limit_grip
    plan(train, wheel, extra_margin + _BORNE_MARGIN * is_borne)
