"""What follows the driver's acknowledgement: the stand is proved, the cause is shown gone, and then release.

A stand needs no proof while the speedometer is sound. A leak or a lack of air can be shown gone only with
the pipe charged, so it is recharged to a full application, which keeps the brakes on meanwhile.
"""

from .. import faults, protocol
from ..memory.sensor import DISGRACED
from ..memory.train import Train
from ..memory.wheel import Wheel
from ..sensing.speed import BY_WHEELS, QUIET_TIME, is_quiet
from ..shim import stage
from ..units import bar, seconds, seconds_in_rounds

_STEADY_LINK = seconds(0.5)
_EMPTYING_CONSTANTS = 8  # so many time constants empty a cylinder through a slow valve, and show its zero
_RECHARGE_PATIENCE = seconds_in_rounds(4)  # with the pipe's own deadline
_PROGRESS = bar(0.005)
# A hole that the compressor cannot make up for keeps the tail lower than this, wherever it is.
_TIGHT = bar(0.025)
_TIGHT_TIME = seconds_in_rounds(0.96)


@stage
def acknowledge(train: Train) -> None:
    """The driver has pressed the button, or the stand that he asked for has just been proved."""
    if not train.standing:
        if train.speed_source == BY_WHEELS and is_quiet(train) and not train.easing_left:
            train.easing_left = _easing_time(train)
    elif train.faults & faults.PIPE_LEAK or (train.short_count and train.state == protocol.STATE_EMERGENCY):
        if not train.recharging_left:
            train.recharging_left = train.pipe_deadline + _RECHARGE_PATIENCE
            train.recharge_mark = train.tight_for = 0
    elif train.steady_for >= _STEADY_LINK or not train.faults & faults.LINK_LOST:
        _forgive(train)


def _easing_time(train: Train) -> int:
    """For which to free one wheel, to prove a stand with no speedometer. It is 0 if none can be spared."""
    if train.answering_axle_count:
        others = train.braked_count > 1 or train.wagon(train.axle_slots[0].place).axle_count > 1
        return _time_to_show(train.axle_slots[0]) if others else 0
    if train.out_flags & protocol.OUT_MAGNETS and train.braked_count > 1 and train.lightest_place:
        wagon = train.wagon(train.lightest_place)
        return _time_to_show(wagon) if wagon.supply > train.low_air else 0
    return 0


def _time_to_show(wheel: Wheel) -> int:
    return wheel.delay + _EMPTYING_CONSTANTS * wheel.vent_constant // protocol.PERIOD_MS + 2 * QUIET_TIME


def prove_stand(train: Train) -> None:
    """Each period while a wheel is freed. If it turns, its brake goes back on at once."""
    train.easing_left = 0 if train.standing or not is_quiet(train) else train.easing_left - 1
    if train.standing:
        acknowledge(train)


def prove_air(train: Train) -> None:
    """Each round while the pipe is recharged. It is vented again if it stops filling short of the proof."""
    train.recharging_left -= 1
    filled = train.pipe.reading + train.mean_air
    if filled > train.recharge_mark + _PROGRESS:
        train.recharge_mark = filled
        train.recharging_left = train.pipe_deadline + _RECHARGE_PATIENCE
    tight = train.tail_fall - train.full_drop < _TIGHT and train.pipe.is_sound
    lacking = train.short_count or (train.faults & faults.PIPE_LEAK and not tight)
    train.tight_for = 0 if lacking else train.tight_for + 1
    if not is_quiet(train) or train.drivers_handle > protocol.HANDLE_AUTO:
        train.recharging_left = 0
    elif train.tight_for >= _TIGHT_TIME and train.standing:
        _forgive(train)


def _forgive(train: Train) -> None:
    """Clear every fault. The checks keep their counts, so one whose cause remains is back at once."""
    train.faults = train.spent_count = train.recharging_left = 0
    train.forgiven = True
    # A speed that was outvoted gets a new trial.
    train.speedometer.strikes = min(train.speedometer.strikes, DISGRACED)
    for wheel in train.wheels:
        wheel.faults = 0
        wheel.speed.strikes = min(wheel.speed.strikes, DISGRACED)
