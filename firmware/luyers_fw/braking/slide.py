"""Wheel slide protection: finds the peak of each wagon's adhesion, and holds its brake just under it.

No slip is taken to be the right one. A wheel *slides* when its slip grows and the rail gives no more for it.
`hold` raises the grip of the wheels that do not, at the pace that `probing` sets. `catch` eases a sliding
wheel back to the slip at which the rail gave most, and what the rail gave there becomes the wagon's limit.

A slip of 6400 is 1 km/h, and a grip of 65 536 is 1 g. The constants here and in `probing` were tuned
together over simulated stops, and `luyers score` shows what a change does.
"""

from .. import protocol
from ..memory import train, wagon
from ..sensing.estimates import LEAST_GRIP
from ..sensing.speed import STILL_WHEEL
from ..shim import const, micropython, ptr32

_FIRST_GRIP = const(6500)  # asked at once: what a poor rail gives
_SLIP_PER_GRIP_16THS = const(71)  # short of the peak, the slip grows at most so much faster than the grip
_SMALL_SLIP = const(2000)  # added to the slip for that, so that it can grow from nothing
_SLIP_CREEP = const(25)  # the best slip follows the slip up by this in a period, as the train surges
_LEAD_PERIODS = const(5)  # how far ahead a slip is judged, to make up for the filter
_DOUBLING_PERIODS = const(50)  # the grip stops rising when the slip would double in this time
_SETTLED_SLIP = const(16000)  # added to the slip for that, so that noise does not stop it
_WINDUP_16THS = const(22)  # the grip may run so far ahead of what the rail is seen to give

_RETURN_PERIODS = const(16)  # to win back a slide,
_RETURN_DEAD_16THS = const(18)  # with so many dead times more
_FLOOR_16THS = const(4)  # of what the rail gives: venting further would only waste air
_PAST_PEAK_256THS = const(251)  # a slide has passed the peak when the rail gives this share of its best,
_PAST_PEAK_MARGIN_16THS = const(14)  # at a slip that is this share of the margin over its best
_LIMIT_256THS = const(249)  # the limit, as a share of the peak
_THRIFT_256THS = const(20)  # and so much less, by the time that the air is low
_LONG_SLIDE_SLIP = const(128_000)  # 20 km/h takes seconds to undo, and shoes that are off recover from fade
_PLENTY_256THS = const(160)  # but to fill an empty cylinder costs more air
_GIVE_UP_PERIODS = const(50)  # a shallow slide is over by then,
_STEADY_TREND = const(64)  # or its slip is changing by more than this, 1 km/h a second
_FAR_PAST = const(2)  # a bit of PAST_PEAK, for a slide that went deep
_LONGEST_SLIDE_PERIODS = const(1000)


@micropython.viper
def stand_by(state: ptr32) -> None:
    """Until the brake acts, ask the first grip or none, and forget the rail."""
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        grip = state[train.DEMAND_GRIP] if state[train.DEMAND_GRIP] < _FIRST_GRIP else _FIRST_GRIP
        state[at + wagon.ASKED_GRIP] = grip
        state[at + wagon.HOLD_GRIP] = (grip if grip else _FIRST_GRIP) << 8
        state[at + wagon.BEST_SLIP] = wagon.BIAS
        state[at + wagon.BEST_GRIP] = state[at + wagon.LIMIT_GRIP] = state[at + wagon.SLIDING_PERIODS] = 0


@micropython.viper
def hold(state: ptr32) -> None:
    """Note the most that each rail gives, and raise the grip of each wheel that is not sliding."""
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        slip = state[at + wagon.SLIP] - wagon.BIAS
        best = state[at + wagon.BEST_SLIP] - wagon.BIAS
        rail = state[at + wagon.RAIL_GRIP]
        if rail > state[at + wagon.BEST_GRIP] and slip < state[train.DEEP_SLIP]:
            if slip > best:
                rise = (((best if best > 0 else 0) + _SMALL_SLIP) * _SLIP_PER_GRIP_16THS) >> 8
                best += (rise * (((rail - state[at + wagon.BEST_GRIP]) << 10) // rail)) >> 6
                if best > slip:
                    best = slip
            state[at + wagon.BEST_GRIP] = rail
        if state[at + wagon.SLIDING_PERIODS]:
            state[train.OUT_FLAGS] |= protocol.LIMIT_SLIDE
        else:
            trend = state[at + wagon.TREND] - wagon.BIAS
            rise = slip + trend * _LEAD_PERIODS - best
            slides = rise > state[at + wagon.MARGIN] or slip > state[train.DEEP_SLIP]
            if slides and state[at + wagon.GUARDED]:
                state[train.OUT_FLAGS] |= protocol.LIMIT_SLIDE
                state[at + wagon.SLIDING_PERIODS] = 1
                state[at + wagon.PAST_PEAK] = state[at + wagon.REGAINED_GRIP] = 0
            else:
                rise = (slip - best) >> 4
                best += rise if rise < _SLIP_CREEP else _SLIP_CREEP
                grip = state[at + wagon.HOLD_GRIP]
                rise = ((grip >> 8) * state[at + wagon.GROWTH]) >> 10
                if rise > grip >> 9:
                    # A fast rise slows as the slip quickens, and turns back when it runs away.
                    span = ((slip if slip > 0 else 0) + _SETTLED_SLIP) >> 6
                    room = 64 - (((trend >> 2) * _DOUBLING_PERIODS) << 2) // span
                    rise = (rise * (-32 if room < -32 else room if room < 96 else 96)) >> 6
                if grip >> 8 < ((rail * _WINDUP_16THS) >> 4) + _FIRST_GRIP:
                    grip += rise
                if grip > state[train.DEMAND_GRIP] << 8:
                    grip = state[train.DEMAND_GRIP] << 8
                state[at + wagon.HOLD_GRIP] = grip
                state[at + wagon.ASKED_GRIP] = grip >> 8
        state[at + wagon.BEST_SLIP] = best + wagon.BIAS


@micropython.viper
def catch(state: ptr32) -> None:
    """Ask less than the rail gives, in step with the slip that there will be when this command acts."""
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        periods = state[at + wagon.SLIDING_PERIODS]
        if not periods:
            continue
        if periods < _LONGEST_SLIDE_PERIODS:
            state[at + wagon.SLIDING_PERIODS] = periods + 1
        slip = state[at + wagon.SLIP] - wagon.BIAS
        best = state[at + wagon.BEST_SLIP] - wagon.BIAS
        trend = state[at + wagon.TREND] - wagon.BIAS
        rail = state[at + wagon.RAIL_GRIP]

        coming = (state[at + wagon.AHEAD_MBAR_16THS] << 12) // state[at + wagon.MBAR_PER_G]
        excess = (((state[at + wagon.BRAKE_GRIP] + coming) >> 1) - rail) * state[train.DEAD_PERIODS]
        excess += (((slip - (best >> 1)) >> 4) * state[at + wagon.INERTIA]) >> 4
        grip = rail - excess // (_RETURN_PERIODS + ((state[train.DEAD_PERIODS] * _RETURN_DEAD_16THS) >> 4))
        shallow = slip < state[train.DEEP_SLIP]
        # A locked wheel cannot slow, so its rail only seems to give all that the brake asks.
        if grip < (rail * _FLOOR_16THS) >> 4 or (not shallow and state[at + wagon.WHEEL] < STILL_WHEEL):
            grip = (rail * _FLOOR_16THS) >> 4
        if slip > _LONG_SLIDE_SLIP and state[at + wagon.SPARE_AIR] > _PLENTY_256THS:
            grip = 0
        if grip > state[at + wagon.HOLD_GRIP] >> 8:
            grip = state[at + wagon.HOLD_GRIP] >> 8
        state[at + wagon.ASKED_GRIP] = grip

        if trend >= 0:
            state[at + wagon.REGAINED_GRIP] = 0
            past = best + ((state[at + wagon.MARGIN] * _PAST_PEAK_MARGIN_16THS) >> 4)
            if slip > past and rail < (state[at + wagon.BEST_GRIP] * _PAST_PEAK_256THS) >> 8:
                state[at + wagon.PAST_PEAK] |= 1 if shallow else _FAR_PAST
        elif rail > state[at + wagon.REGAINED_GRIP]:
            state[at + wagon.REGAINED_GRIP] = rail
        if slip + trend * _LEAD_PERIODS < best or (trend < 0 and shallow and not state[at + wagon.PAST_PEAK]):
            if not state[train.WHEELS_GAINING]:
                _end_slide(state, at)
        elif periods > _GIVE_UP_PERIODS and shallow and trend > -_STEADY_TREND and trend < _STEADY_TREND:
            # A wheel that is eased and gains nothing is rolling, and its best slip is what was wrong.
            state[at + wagon.BEST_SLIP] += ((slip - best) >> 4) + _STEADY_TREND


@micropython.viper
def _end_slide(state: ptr32, at: int) -> None:
    """If the rail never gave less, it was a false alarm and the search goes on."""
    state[at + wagon.SLIDING_PERIODS] = 0
    grip = state[at + wagon.BEST_GRIP]
    if state[at + wagon.PAST_PEAK]:
        share = _LIMIT_256THS - (((256 - state[at + wagon.SPARE_AIR]) * _THRIFT_256THS) >> 8)
        limit = ((grip * share) >> 8) + 1
        # Start again from what the rail gave on the way back. Far less, after a deep slide, is a worse rail.
        grip = state[at + wagon.REGAINED_GRIP]
        if grip < state[at + wagon.RAIL_GRIP]:
            grip = state[at + wagon.RAIL_GRIP]
        if grip > limit:
            grip = limit
        worse = 2 * grip < limit and state[at + wagon.PAST_PEAK] >= _FAR_PAST
        state[at + wagon.LIMIT_GRIP] = grip + (grip >> 4) if worse else limit
        state[at + wagon.BEST_GRIP] = grip
        state[at + wagon.CALM_ROUNDS] = state[at + wagon.GROWTH] = 0
    if grip < 2 * LEAST_GRIP:
        grip = 2 * LEAST_GRIP
    if grip << 8 < state[at + wagon.HOLD_GRIP]:
        state[at + wagon.HOLD_GRIP] = grip << 8

    best = state[at + wagon.BEST_SLIP] + (state[at + wagon.MARGIN] >> 1)
    if best > state[at + wagon.SLIP]:
        best = state[at + wagon.SLIP]
    if best > state[at + wagon.BEST_SLIP]:
        state[at + wagon.BEST_SLIP] = best
