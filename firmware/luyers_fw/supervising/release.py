"""What follows the driver's acknowledgement: the stand is proved, the cause is shown gone, and then release.

A stand needs no proof while the speedometer is sound. A leak or a lack of air can be shown gone only with
the pipe charged, so it is recharged to a full application, which keeps the brakes on meanwhile.
"""

from .. import faults, protocol
from ..memory.sensor import DISGRACED
from ..memory.train import Train
from ..memory.wheel import Wheel
from ..sensing.speed import BY_WHEELS, QUIET_TIME, is_quiet, tells_speed
from ..shim import stage
from ..units import bar, seconds, seconds_in_rounds, tonnes

_STEADY_LINK = seconds(0.5)
_EMPTYING_CONSTANTS = 8  # so many time constants empty a cylinder through a slow valve, and show its zero
_HEAVIER_THAN_ANY = tonnes(1000)
_RECHARGE_PATIENCE = seconds_in_rounds(4)  # with the pipe's own deadline
_PROGRESS = bar(0.005)
# A hole that the usual compressor cannot make up for keeps the tail at least 0.15 bar low, wherever it is.
_TIGHT = bar(0.09)
_TIGHT_TIME = seconds_in_rounds(0.96)


@stage
def acknowledge(train: Train) -> None:
    """The driver has pressed the button, or the stand that he asked for has just been proved."""
    if not train.standing:
        if train.speed_source == BY_WHEELS and is_quiet(train) and not train.easing_left:
            _free_a_wheel(train)
    elif train.faults & faults.PIPE_LEAK or (train.short_count and train.state == protocol.STATE_EMERGENCY):
        if not train.recharging_left:
            train.recharging_left = train.pipe_deadline + _RECHARGE_PATIENCE
            train.recharge_mark = train.tight_for = 0
    elif train.steady_for >= _STEADY_LINK or not train.faults & faults.LINK_LOST:
        _forgive(train)


def _free_a_wheel(train: Train) -> None:
    """To prove a stand with no speedometer: the lightest that can show it, if another holds the train."""
    braked, least_mass = 0, _HEAVIER_THAN_ANY
    for wheel in train.answering_wheels:
        braked += _is_braked(train, wheel)
        if _can_show(train, wheel):
            least_mass = min(least_mass, wheel.moved_mass)
    for wheel in train.answering_wheels:
        is_lightest = _can_show(train, wheel) and wheel.moved_mass == least_mass
        wheel.proves_stand = is_lightest and braked > 1 and not train.easing_left
        if wheel.proves_stand:
            emptying = _EMPTYING_CONSTANTS * wheel.vent_constant // protocol.PERIOD_MS
            train.easing_left = wheel.delay + emptying + 2 * QUIET_TIME


def _is_braked(train: Train, wheel: Wheel) -> bool:
    wagon = train.wagon(wheel.place)
    return wagon.cylinders > 0 and (wheel.is_axle != 0 or not wagon.axle_count)


def _can_show(train: Train, wheel: Wheel) -> bool:
    has_valve = wheel.is_axle != 0 or train.out_flags & protocol.OUT_MAGNETS != 0
    is_sound = tells_speed(wheel) and wheel.cylinder.is_sound and not wheel.faults & faults.VALVE_STUCK
    has_air = train.wagon(wheel.place).supply > train.low_air
    return _is_braked(train, wheel) and has_valve and is_sound and has_air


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
    train.tight_for = max(train.tight_for - 2, 0) if lacking else train.tight_for + 1  # it may be noise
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
