"""Wheel slide protection: finds the peak of each wagon's adhesion, and holds its brake just under it.

No slip is taken to be the right one. A wheel *slides* when its slip grows and the rail gives no more for it.
`hold` raises the grip of the wheels that do not, at the pace that `probing` sets. `catch` eases a sliding
wheel back to the slip at which the rail gave most, and what the rail gave there becomes the wagon's limit.

The constants here and in `probing` were tuned together, and `luyers score` shows what a change does.
"""

from .. import protocol
from ..arithmetic import clamp, scaled
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..sensing.estimates import GRIP_PER_FINE_PRESSURE, LEAST_GRIP
from ..sensing.speed import STILL_WHEEL
from ..units import FINE_PER_GRIP, WHOLE, g, seconds, share, slip_kmh, slip_m_s2

_FIRST_GRIP = g(0.09918)  # asked at once: what a poor rail gives
_SLIP_PER_GRIP_16THS = 71  # short of the peak, the slip grows at most so much faster than the grip
_SMALL_SLIP = slip_kmh(0.3125)  # added to the slip for that, so that it can grow from nothing
_SLIP_CREEP = slip_m_s2(0.11)  # the best slip follows the slip up by this, as the train surges
_LEAD = seconds(0.05)  # how far ahead a slip is judged, to make up for the filter
_DOUBLING = seconds(0.5)  # the grip stops rising when the slip would double in this time
_SETTLED_SLIP = slip_kmh(2.5)  # added to the slip for that, so that noise does not stop it
_WINDUP = share(1.375)  # the grip may run so far ahead of what the rail is seen to give

_RETURN = seconds(0.16)  # to win back a slide,
_RETURN_DEAD_TIMES = share(1.125)  # with so many dead times more
_FLOOR = share(0.25)  # of what the rail gives: venting further would only waste air
_PAST_PEAK = share(0.98)  # a slide has passed the peak when the rail gives this share of its best,
_PAST_PEAK_MARGIN = share(0.875)  # at a slip that is this share of the margin over its best
_LIMIT = share(0.973)  # the limit, as a share of the peak
_THRIFT = share(0.078)  # and so much less, by the time that the air is low
_LONG_SLIDE = slip_kmh(20)  # it takes seconds to undo, and shoes that are off recover from fade
_PLENTY = share(0.625)  # but to fill an empty cylinder costs more air
_GIVE_UP = seconds(0.5)  # a shallow slide is over by then,
_STEADY = slip_m_s2(0.278)  # or its slip is changing by more than this
_JUST_PAST, _FAR_PAST = 1, 2  # the bits of `past_peak`
_LONGEST_SLIDE = seconds(10)


def stand_by(train: Train) -> None:
    """Until the brake acts, ask the first grip or none, and forget the rail."""
    for wagon in train.answering_wagons:
        wagon.asked_grip = min(train.demand_grip, _FIRST_GRIP)
        wagon.hold_grip = (wagon.asked_grip or _FIRST_GRIP) * FINE_PER_GRIP
        wagon.best_slip = wagon.best_grip = wagon.limit_grip = wagon.sliding_for = 0


def hold(train: Train, wagon: Wagon) -> None:
    """Note the most that the rail gives, and raise the grip of a wheel that is not sliding."""
    if wagon.rail_grip > wagon.best_grip and wagon.slip < train.deep_slip:
        _note_best(wagon)
    if wagon.sliding_for:
        return
    excess = wagon.slip + wagon.trend * _LEAD - wagon.best_slip
    if (excess > wagon.margin or wagon.slip > train.deep_slip) and wagon.guarded:
        wagon.sliding_for = 1
        wagon.past_peak = wagon.regained_grip = 0
    else:
        wagon.best_slip += min((wagon.slip - wagon.best_slip) // 16, _SLIP_CREEP)
        _raise_grip(train, wagon)


def _note_best(wagon: Wagon) -> None:
    if wagon.slip > wagon.best_slip:
        rise = (max(wagon.best_slip, 0) + _SMALL_SLIP) * _SLIP_PER_GRIP_16THS // 256
        gain = (wagon.rail_grip - wagon.best_grip) * 1024 // wagon.rail_grip
        wagon.best_slip = min(wagon.best_slip + rise * gain // 64, wagon.slip)
    wagon.best_grip = wagon.rail_grip


def _raise_grip(train: Train, wagon: Wagon) -> None:
    grip = wagon.hold_grip
    rise = grip // FINE_PER_GRIP * wagon.growth // 1024
    if rise > grip // 512:
        # A fast rise slows as the slip quickens, and turns back when it runs away.
        span = (max(wagon.slip, 0) + _SETTLED_SLIP) // 64
        rise = rise * clamp(64 - wagon.trend // 4 * (4 * _DOUBLING) // span, -32, 96) // 64
    if grip // FINE_PER_GRIP < scaled(wagon.rail_grip, _WINDUP) + _FIRST_GRIP:
        grip += rise
    wagon.hold_grip = min(grip, train.demand_grip * FINE_PER_GRIP)
    wagon.asked_grip = wagon.hold_grip // FINE_PER_GRIP


def catch(train: Train, wagon: Wagon) -> None:
    train.out_flags |= protocol.LIMIT_SLIDE
    overdue = wagon.sliding_for > _GIVE_UP
    wagon.sliding_for = min(wagon.sliding_for + 1, _LONGEST_SLIDE)
    shallow = wagon.slip < train.deep_slip
    wagon.asked_grip = min(_easing_grip(train, wagon, shallow), wagon.hold_grip // FINE_PER_GRIP)
    if wagon.trend >= 0:
        wagon.regained_grip = 0
        past = wagon.best_slip + scaled(wagon.margin, _PAST_PEAK_MARGIN)
        if wagon.slip > past and wagon.rail_grip < scaled(wagon.best_grip, _PAST_PEAK):
            wagon.past_peak |= _JUST_PAST if shallow else _FAR_PAST
    else:
        wagon.regained_grip = max(wagon.regained_grip, wagon.rail_grip)
    back = wagon.slip + wagon.trend * _LEAD < wagon.best_slip
    if back or (wagon.trend < 0 and shallow and not wagon.past_peak):
        if not train.wheels_gaining:
            _end_slide(wagon)
    elif overdue and shallow and abs(wagon.trend) < _STEADY:
        # A wheel that is eased and gains nothing is rolling, and its best slip is what was wrong.
        wagon.best_slip += (wagon.slip - wagon.best_slip) // 16 + _STEADY


def _easing_grip(train: Train, wagon: Wagon, shallow: bool) -> int:
    """Less than the rail gives, in step with the slip that there will be when this command acts."""
    if wagon.slip > _LONG_SLIDE and wagon.spare_air > _PLENTY:
        return 0
    floor = scaled(wagon.rail_grip, _FLOOR)
    # A locked wheel cannot slow, so its rail only seems to give all that the brake asks.
    if not shallow and wagon.wheel.reading < STILL_WHEEL:
        return floor
    coming = wagon.ahead * GRIP_PER_FINE_PRESSURE // wagon.pressure_per_g
    excess = ((wagon.brake_grip + coming) // 2 - wagon.rail_grip) * train.dead_time
    excess += (wagon.slip - wagon.best_slip // 2) // 16 * wagon.inertia // 16
    return max(wagon.rail_grip - excess // (_RETURN + scaled(train.dead_time, _RETURN_DEAD_TIMES)), floor)


def _end_slide(wagon: Wagon) -> None:
    """If the rail never gave less, it was a false alarm and the search goes on."""
    wagon.sliding_for = 0
    if wagon.past_peak:
        limit = scaled(wagon.best_grip, _LIMIT - scaled(WHOLE - wagon.spare_air, _THRIFT)) + 1
        # Start again from what the rail gave on the way back. Far less, after a deep slide, is a worse rail.
        grip = min(max(wagon.regained_grip, wagon.rail_grip), limit)
        worse = 2 * grip < limit and wagon.past_peak >= _FAR_PAST
        wagon.limit_grip = grip + grip // 16 if worse else limit
        wagon.best_grip = grip
        wagon.calm_for = wagon.growth = 0
    wagon.hold_grip = min(wagon.hold_grip, max(wagon.best_grip, 2 * LEAST_GRIP) * FINE_PER_GRIP)
    wagon.best_slip = max(wagon.best_slip, min(wagon.best_slip + wagon.margin // 2, wagon.slip))
