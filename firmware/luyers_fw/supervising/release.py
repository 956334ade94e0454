"""What follows the driver's acknowledgement: the stand is proved, the cause is shown gone, and then release.

A stand needs no proof while the speedometer is sound. A leak or a lack of air can be shown gone only with
the pipe charged, so it is recharged to a full application, which keeps the brakes on meanwhile.
"""

from .. import faults, protocol
from ..memory.sensor import DISGRACED
from ..memory.train import Train
from ..sensing.speed import BY_WHEELS, QUIET_TIME, is_quiet
from ..shim import stage
from ..units import bar, seconds, seconds_in_rounds

_STEADY_LINK = seconds(0.5)
_EMPTYING_CONSTANTS = 5  # so many time constants empty a cylinder
_RECHARGE_PATIENCE = seconds_in_rounds(4)  # with the pipe's own deadline
_PROGRESS = bar(0.005)
# A hole that the compressor cannot make up for keeps the tail lower than this, wherever it is.
_TIGHT = bar(0.025)
_TIGHT_TIME = seconds_in_rounds(0.96)


@stage
def acknowledge(train: Train) -> None:
    """The driver has pressed the button, or the stand that he asked for has just been proved."""
    if not train.standing:
        if _can_ease_a_wagon(train) and not train.easing_left:
            emptying = train.dead_time + _EMPTYING_CONSTANTS * train.vent_constant // protocol.PERIOD_MS
            train.easing_left = emptying + 2 * QUIET_TIME
    elif train.faults & faults.PIPE_LEAK or (train.short_count and train.state == protocol.STATE_EMERGENCY):
        if not train.recharging_left:
            train.recharging_left = train.pipe_deadline + _RECHARGE_PATIENCE
            train.recharge_mark = train.tight_for = 0
    elif train.steady_for >= _STEADY_LINK or not train.faults & faults.LINK_LOST:
        _forgive(train)


def _can_ease_a_wagon(train: Train) -> bool:
    """To prove a stand with no speedometer. Other wagons must hold the train meanwhile."""
    return (
        train.speed_source == BY_WHEELS
        and train.out_flags & protocol.OUT_MAGNETS != 0
        and is_quiet(train)
        and train.braked_count > 1
        and train.wagon(train.lightest_place).supply > train.low_air
    )


def prove_stand(train: Train) -> None:
    """Each period while a wagon is eased. If its wheel turns, its brake goes back on at once."""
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
    tight = train.running_pressure - train.full_drop - train.pipe.reading < _TIGHT and train.pipe.is_sound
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
    for wagon in train.wagons:
        wagon.faults = 0
        wagon.wheel.strikes = min(wagon.wheel.strikes, DISGRACED)
