"""Wheel slide protection: finds the peak of each wheel's adhesion, and holds its brake just under it.

A wheel *slides* when it loses speed and the rail gives no more for it. Its brake is then eased below what the
rail gives, until the wheel has come back over the peak. The most that the rail gave becomes its limit. The
brake returns to just under that and rests, and then rises ever faster, in case the rail has got better.

The constants were tuned together over simulated stops, and `luyers score` shows what a change does.
"""

from .. import protocol
from ..arithmetic import clamp, scaled
from ..memory.train import Train
from ..memory.wheel import Wheel
from ..sensing.estimates import forgive_slip, grip_of, grip_to_change
from ..sensing.speed import STILL_WHEEL
from ..units import (
    FINE_PER_GRIP,
    ROUND_PERIODS,
    SLIP_PER_SPEED,
    WHOLE,
    g,
    grown,
    kmh,
    per_second,
    seconds,
    seconds_in_rounds,
    share,
    slip_kmh,
    slip_m_s2,
)

# Finding the peak.
FIRST_GRIP = g(0.09)  # asked at once: what a poor rail gives
_SEARCH = per_second(1.3)  # faster, and the brake would be far past the peak before a slide showed
_OVER_RAIL = share(0.3)  # the brake waits when it leads what the rail gives by this
_QUICKEN = slip_m_s2(3)
_FADING = per_second(0.024)  # of the best grip, which noise would otherwise only ever raise

# Telling a slide.
_CREEP = share(0.25)  # short of the peak, 1 % more grip may take so many hundredths more slip
_MARGIN = slip_kmh(0.5)  # it slides when it has lost this much more,
_MARGIN_NOISES = share(2.5)  # and so many times the noise that its filter lets through
_LEAD = seconds(0.05)  # a slip is judged this far ahead, to make up for the filter

# Ending it.
_RETURN = seconds(0.2)  # the time in which to win back the slip, beside the valve's delay
_LEAST_RELIEF = share(0.07)  # the brake stays this far under the rail, so that the wheel must gain
_LEAST_GAIN = slip_m_s2(0.8)
_CLEAR = share(0.6)
_PAST_PEAK = share(1)  # the rail has passed its peak when it gives this much less
_STEADY = seconds(0.25)  # an eased wheel that gains nothing for so long is rolling

# Staying under the peak.
_SETTLING = seconds_in_rounds(0.8)
_BETTER = share(1)
_BACK = share(1)
_UNDER_PEAK = share(0.04)
_PROBE = per_second(0.004)  # the first rise after a slide
_PATIENCE = seconds(1.5)  # in which that rise grows by a factor of e
_SLOW = kmh(30)  # under this a slide would soon lock the wheel, for little gain, so the patience is longer


def stand_by(train: Train, wheel: Wheel) -> None:
    """Until the brake acts, ask the first grip or none, and forget the rail."""
    wheel.asked_grip = min(train.demand_grip, FIRST_GRIP)
    wheel.hold_grip = FIRST_GRIP * FINE_PER_GRIP
    wheel.best_grip = wheel.limit_grip = wheel.sliding_for = 0
    forgive_slip(wheel, wheel.slip - clamp(wheel.slip, -wheel.margin // 2, wheel.margin // 2))


def protect(train: Train, wheel: Wheel, most_grip: int) -> None:
    if not wheel.sliding_for:
        gives_more = wheel.rail_grip > wheel.best_grip
        if gives_more:
            _allow_creep(train, wheel)
        loses = not gives_more and wheel.slip + wheel.trend * _LEAD > wheel.margin
        if not (wheel.guarded and (loses or _is_deep(train, wheel))):
            _raise_grip(wheel, most_grip)
            return
        wheel.past_peak = wheel.regained_grip = wheel.steady_for = 0
    wheel.sliding_for += 1
    train.out_flags |= protocol.LIMIT_SLIDE
    _ease(train, wheel)


def _is_deep(train: Train, wheel: Wheel) -> bool:
    """A second guard, for a wheel that has slowed too gently to be noticed."""
    return wheel.speed.reading < train.deep_speed


def _allow_creep(train: Train, wheel: Wheel) -> None:
    """The rail gives more than it did, and the slip that this took is no sliding."""
    gain = (wheel.rail_grip - wheel.best_grip) * (SLIP_PER_SPEED * _CREEP // WHOLE) * 16 // wheel.rail_grip
    forgive_slip(wheel, clamp(wheel.slip, 0, gain * train.speed // 16))
    wheel.best_grip = wheel.rail_grip


def _raise_grip(wheel: Wheel, most_grip: int) -> None:
    held = wheel.hold_grip
    if wheel.asked_grip < FIRST_GRIP // 4 + scaled(wheel.rail_grip, WHOLE + _OVER_RAIL):
        rise = grown(held, _SEARCH if wheel.asked_grip < wheel.limit_grip else wheel.growth)
        held += scaled(rise, clamp(WHOLE - wheel.trend * WHOLE // _QUICKEN, 0, WHOLE))
    wheel.hold_grip = min(held, most_grip * FINE_PER_GRIP)
    wheel.asked_grip = wheel.hold_grip // FINE_PER_GRIP


def _ease(train: Train, wheel: Wheel) -> None:
    """Ask less than the rail gives, in step with the slip that there will be when this order acts."""
    rail = wheel.rail_grip
    wheel.regained_grip = max(wheel.regained_grip, rail) if wheel.trend < 0 else 0
    least = scaled(rail, _LEAST_RELIEF) + grip_to_change(wheel, _LEAST_GAIN)
    coming = (wheel.brake_grip + grip_of(wheel, wheel.expected)) // 2 - rail
    relief = (coming * wheel.delay + grip_to_change(wheel, wheel.slip)) // (_RETURN + wheel.delay)
    asked = min(rail - relief, max(rail, wheel.regained_grip) - least)
    wheel.asked_grip = clamp(asked, 0, wheel.hold_grip // FINE_PER_GRIP)
    if wheel.speed.reading < STILL_WHEEL:  # it cannot slow, so its rail only seems to give what is asked
        wheel.asked_grip = wheel.regained_grip = wheel.steady_for = 0
        wheel.past_peak = True
    elif _has_come_back(wheel, scaled(least, _CLEAR)) and not _is_deep(train, wheel):
        _end_slide(wheel)


def _has_come_back(wheel: Wheel, clear: int) -> bool:
    """On its way back the wheel passes over the peak, and after that the rail gives clearly less again."""
    rail = wheel.rail_grip
    wheel.steady_for = wheel.steady_for + 1 if abs(wheel.lagged_grip - rail) < clear else 0
    if wheel.trend > 0 and wheel.slip > wheel.margin and rail < wheel.best_grip - scaled(clear, _PAST_PEAK):
        wheel.past_peak = True
    if not wheel.past_peak:
        wheel.best_grip = max(wheel.best_grip, rail)
    is_over = wheel.slip < scaled(wheel.margin, _BACK) and rail < wheel.regained_grip - clear
    return is_over or wheel.steady_for > _STEADY


def _end_slide(wheel: Wheel) -> None:
    """If the rail never gave less, it was a false alarm, and the brake goes on as before."""
    if wheel.past_peak:
        peak = max(wheel.best_grip, wheel.regained_grip)
        wheel.limit_grip = min(peak - scaled(peak, _UNDER_PEAK), wheel.hold_grip // FINE_PER_GRIP)
        wheel.hold_grip = (
            min(max(max(wheel.regained_grip, wheel.rail_grip), FIRST_GRIP // 8), wheel.limit_grip)
            * FINE_PER_GRIP
        )
        wheel.growth = _PROBE
    else:
        wheel.hold_grip = min(wheel.hold_grip, max(wheel.best_grip, FIRST_GRIP // 8) * FINE_PER_GRIP)
    wheel.best_grip = wheel.rail_grip
    wheel.sliding_for = wheel.calm_for = 0
    forgive_slip(wheel, max(wheel.slip, 0))


def plan(train: Train, wheel: Wheel, extra_margin: int) -> None:
    """Once a round: the margin for a slide, and the growth of the grip."""
    noise = scaled(wheel.noise, wheel.slip_gain + WHOLE // 4)
    wheel.margin = _MARGIN + scaled(noise, _MARGIN_NOISES) + extra_margin
    if wheel.sliding_for:
        return
    wheel.best_slip = train.speed * SLIP_PER_SPEED - wheel.reference
    wheel.best_grip -= grown(wheel.best_grip * ROUND_PERIODS, _FADING)
    if wheel.calm_for < _SETTLING:
        wheel.calm_for += 1
        if wheel.calm_for == _SETTLING:
            forgive_slip(wheel, min(wheel.slip, 0))
    elif wheel.slip < -scaled(
        wheel.margin, _BETTER
    ):  # the wheel has gained speed, so the rail has got better
        wheel.limit_grip = 0
    if wheel.limit_grip:
        pace = clamp(train.speed, _SLOW // 4, _SLOW)
        wheel.growth = min(
            wheel.growth + wheel.growth * ROUND_PERIODS * pace // (_PATIENCE * _SLOW) + 1, _SEARCH
        )
    else:
        wheel.growth = _SEARCH
