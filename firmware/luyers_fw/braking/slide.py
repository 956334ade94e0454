"""Wheel slide protection: finds the peak of each wheel's adhesion, and holds its brake just under it.

A wheel *slides* when it loses more speed than the rail's growing force explains. Its brake is then eased
below what the rail gives, until the wheel has come back over the peak. The most that the rail gave becomes
its limit. The brake rests just under that, and then rises ever faster, in case the rail has got better.

The constants were tuned together over simulated stops, and `luyers score` shows what a change does.
"""

from .. import protocol
from ..arithmetic import clamp, scaled
from ..memory.train import Train
from ..memory.wheel import Wheel
from ..sensing.estimates import forgive_error, forgive_slip, grip_of, grip_to_change
from ..sensing.speed import STILL_WHEEL, is_measured
from ..units import (
    FINE_PER_GRIP,
    ROUND_PERIODS,
    SLIP_PER_SPEED,
    WHOLE,
    g,
    grown,
    per_second,
    seconds,
    seconds_in_rounds,
    share,
    slip_kmh,
    slip_m_s2,
)

# Finding the peak.
FIRST_GRIP = g(0.11)  # asked at once: what a poor rail gives
_OVERSHOOT = share(0.26)  # the brake may rise by this much before a slide shows,
_SHOWING = seconds(0.12)  # which takes so long beside the valve's delay
_QUICKENING = slip_m_s2(2.2)  # the rise slows as the slip quickens, and stops at this

# Telling a slide.
_CREEP = share(0.12)  # short of the peak, 1 % more grip may take so many hundredths more slip
_MARGIN = slip_kmh(0.64)  # it slides when it has lost this much more,
_MARGIN_NOISES = share(1.9)  # and so many times the noise that its filter lets through
_LEAD = seconds(0.03)  # a slip is judged this far ahead, to make up for the filter

# Ending it.
_RETURN = seconds(0.24)  # the time in which to win back the slip, beside the valve's delay
_LEAST_RELIEF = share(0.075)  # the brake stays this far under the rail, which is only known so well,
_LEAST_GAIN = slip_m_s2(1.2)  # and so far again that the wheel gains this
_STEADY = seconds(0.37)  # an eased wheel that gains nothing for so long is rolling

# Staying under the peak.
_UNDER_PEAK = share(0.032)  # more than one pulse of a valve gives,
_CAUTION = share(0.26)  # and 1 % more for every 0.1 s of braking that the slide cost
_SETTLING = seconds_in_rounds(0.72)  # by then the wheel has found its slip at the limit
_PROBE = per_second(0.0047)  # the first rise after that
_PATIENCE = seconds(1.2)  # in which the rise grows by a factor of e

_WHOLE_IN_A_PERIOD = per_second(seconds(1)) // WHOLE
_LEAST_GRIP = FIRST_GRIP // 8  # any rail gives this


def stand_by(wheel: Wheel) -> None:
    """While the brake is released, forget the rail."""
    wheel.hold_grip = FIRST_GRIP * FINE_PER_GRIP
    wheel.asked_grip = wheel.best_grip = wheel.limit_grip = wheel.sliding_for = wheel.steady_for = 0
    forgive_slip(wheel, wheel.slip - clamp(wheel.slip, -wheel.margin // 2, wheel.margin // 2))


def protect(train: Train, wheel: Wheel, most_grip: int) -> None:
    """Each period: set the grip to ask."""
    if not wheel.sliding_for:
        if wheel.rail_grip > wheel.best_grip:
            forgive_slip(wheel, clamp(wheel.slip, 0, _creep(train, wheel, wheel.rail_grip - wheel.best_grip)))
            wheel.best_grip = wheel.rail_grip
        if not (wheel.guarded and _slides(train, wheel)):
            _raise_grip(wheel, most_grip)
            return
        wheel.past_peak = wheel.has_gained = wheel.regained_grip = wheel.lost = 0
    wheel.sliding_for += 1
    train.out_flags |= protocol.LIMIT_SLIDE
    _ease(train, wheel, most_grip)


def _creep(train: Train, wheel: Wheel, more_grip: int) -> int:
    """The most slip that so much more grip takes from a wheel that holds."""
    part = more_grip * WHOLE * _CREEP // max(wheel.rail_grip, wheel.brake_grip) // 32
    return part * train.speed // (WHOLE * WHOLE // 32 // SLIP_PER_SPEED)


def _slides(train: Train, wheel: Wheel) -> bool:
    """The filter has yet to show the brake's last rise, so some creep for that is allowed for too."""
    excess = wheel.slip + wheel.trend * _LEAD - wheel.margin
    unseen = max(wheel.brake_grip - wheel.lagged_grip, 0) // 2
    loses = excess > 0 and wheel.brake_grip > _LEAST_GRIP and excess > _creep(train, wheel, unseen)
    return loses or _is_deep(train, wheel)


def _is_deep(train: Train, wheel: Wheel) -> bool:
    """A second guard, for a wheel that has slowed too gently to be noticed."""
    return wheel.speed.reading < train.deep_speed


def _raise_grip(wheel: Wheel, most_grip: int) -> None:
    """The rise waits while the rail gives far less than is asked, as when the cylinder is still filling."""
    held = wheel.hold_grip
    if wheel.asked_grip < wheel.rail_grip + (wheel.rail_grip + FIRST_GRIP) // 2 or not wheel.guarded:
        held += scaled(grown(held, wheel.growth), clamp(WHOLE - wheel.trend * WHOLE // _QUICKENING, 0, WHOLE))
    wheel.hold_grip = min(held, max(most_grip, FIRST_GRIP) * FINE_PER_GRIP)
    wheel.asked_grip = min(wheel.hold_grip // FINE_PER_GRIP, most_grip)


def _ease(train: Train, wheel: Wheel, most_grip: int) -> None:
    """Ask less than the rail gives, in step with the slip that there will be when this order acts."""
    rail = wheel.rail_grip
    wheel.regained_grip = max(wheel.regained_grip, rail) if wheel.trend < 0 else 0
    least = scaled(rail, _LEAST_RELIEF) + grip_to_change(wheel, _LEAST_GAIN)
    coming = (wheel.brake_grip + grip_of(wheel, wheel.expected)) // 2 - rail
    relief = (coming * wheel.delay + grip_to_change(wheel, wheel.slip)) // (_RETURN + wheel.delay)
    urgency = 1 + min(wheel.sliding_for // _PATIENCE, 8)  # a deep slide would take too long at the least gain
    asked = min(rail - relief, max(rail, wheel.regained_grip) - least * urgency)
    wheel.asked_grip = clamp(asked, 0, min(wheel.hold_grip // FINE_PER_GRIP, most_grip))
    if wheel.speed.reading < STILL_WHEEL:
        wheel.asked_grip = wheel.regained_grip = wheel.steady_for = 0
        wheel.past_peak = True
    else:
        _watch_slide(wheel, least // 2)
        if _has_come_back(train, wheel, least // 2) and not _is_deep(train, wheel):
            _end_slide(wheel)


def _watch_slide(wheel: Wheel, clear: int) -> None:
    """In a true slide the rail gives clearly less, and then the eased wheel clearly gains speed."""
    rail = wheel.rail_grip
    wheel.lost = min(wheel.lost + max(wheel.best_grip - rail, 0), wheel.best_grip * WHOLE)
    wheel.steady_for = wheel.steady_for + 1 if abs(wheel.lagged_grip - rail) < clear else 0
    if rail > wheel.lagged_grip + clear:
        wheel.has_gained = True
    if wheel.trend > 0 and wheel.slip > wheel.margin and rail < wheel.best_grip - clear:
        wheel.past_peak = True
    if not wheel.past_peak:
        wheel.best_grip = max(wheel.best_grip, rail)


def _has_come_back(train: Train, wheel: Wheel, clear: int) -> bool:
    """On its way back it passes over the peak, and after that the rail gives clearly less again.

    With the train's speed its slip can be trusted, so there is no need to wait for that.
    """
    if is_measured(train) and wheel.trend < 0 and wheel.slip + wheel.trend * _LEAD < 0:
        return True
    is_over = wheel.slip < wheel.margin and wheel.rail_grip < wheel.regained_grip - clear
    is_rolling = wheel.released_for > _SETTLING and not wheel.is_axle  # which noise cannot hide
    return is_over or is_rolling or wheel.steady_for > _STEADY


def _end_slide(wheel: Wheel) -> None:
    """After a false alarm the peak may lie further on, so the rise only slows down."""
    regained = max(max(wheel.regained_grip, wheel.rail_grip), _LEAST_GRIP)
    peak = max(wheel.best_grip, regained)
    if wheel.has_gained:  # if it gave far less on the way back, the rail has got worse
        peak = min(peak, regained + regained // 2)
    peak -= scaled(peak, wheel.thrift)
    if wheel.has_gained and wheel.past_peak:
        peak -= scaled(peak, min(_UNDER_PEAK + scaled(wheel.lost // peak, _CAUTION), 3 * _UNDER_PEAK))
        wheel.growth = _PROBE
    else:
        wheel.growth = max(wheel.growth // 4, _PROBE)
    wheel.limit_grip = min(peak, wheel.hold_grip // FINE_PER_GRIP)
    wheel.hold_grip = wheel.limit_grip * FINE_PER_GRIP
    wheel.best_grip = regained if _is_better(wheel, regained) else wheel.rail_grip
    wheel.sliding_for = wheel.steady_for = wheel.calm_for = 0
    forgive_slip(wheel, max(wheel.slip, 0))


def _is_better(wheel: Wheel, grip: int) -> bool:
    """A wheel that meets better rail snaps back, and takes far more from it than its limit."""
    return grip > scaled(wheel.limit_grip, WHOLE + WHOLE // 5 + 2 * wheel.thrift)


def plan(train: Train, wheel: Wheel, extra_margin: int) -> None:
    """Once a round: the margin for a slide, and the growth of the grip."""
    noise = scaled(wheel.noise, wheel.slip_gain + WHOLE // 4)
    wheel.margin = _MARGIN + scaled(noise, _MARGIN_NOISES) + extra_margin
    if wheel.reference < train.deep_speed * SLIP_PER_SPEED:  # it has lost track, so start from a usual peak
        forgive_slip(wheel, wheel.reference - (train.speed - train.speed // 16) * SLIP_PER_SPEED)
    if wheel.sliding_for:
        return
    wheel.best_slip = max(train.speed * SLIP_PER_SPEED - wheel.reference, 0) if wheel.guarded else 0
    if _is_better(wheel, wheel.best_grip) or (wheel.calm_for == _SETTLING and wheel.slip < -wheel.margin):
        wheel.limit_grip = 0
    if not wheel.limit_grip:
        wheel.calm_for = _SETTLING
        forgive_slip(wheel, min(wheel.slip + wheel.margin, 0))
    elif wheel.calm_for < _SETTLING:
        wheel.calm_for += 1
        if wheel.calm_for == _SETTLING:
            forgive_error(train, wheel, min(wheel.slip, 0))
    search = _OVERSHOOT * _WHOLE_IN_A_PERIOD // (_SHOWING + wheel.delay)
    probe = wheel.growth + wheel.growth * ROUND_PERIODS // _PATIENCE + 1
    fastest_probe = max(search >> wheel.thrift // 2, _PROBE // 2)  # it would end in a slide, which costs air
    wheel.growth = min(probe, fastest_probe) if wheel.limit_grip else search
