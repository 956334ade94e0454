"""Wheel slide protection: finds the peak of each wagon's adhesion, and holds its brake just under it.

No slip is taken to be the right one. A wheel *slides* when its slip grows and the rail gives no more for it.

- While the brake is off, `roll_free` learns the size of the wheel.
- `hold` raises the grip, for as long as the slip settles after each rise.
- `catch` eases a sliding wheel back to the slip at which the rail gave most, and notes that as the limit.
- `plan` sets how fast the grip rises: quickly up to the limit, and then hardly at all, which saves air.

The constants were tuned together by a search over simulated stops. `luyers score` shows what a change does.
"""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..sensing.estimates import LEAST_GRIP
from ..sensing.speed import EMPTY_MBAR
from ..shim import const, micropython, ptr32

# A slip of 6400 is 1 km/h, and a grip of 65 536 is 1 g.
_CRAWL = const(100)  # 2 km/h, under which a slip is lost in the noise
NO_LOCK_SPEED = const(250)  # 5 km/h
_SIZING_SPEED = const(750)  # 15 km/h
_BLIND_GRIP = const(6554)  # 0.1 g, when no wheel can be seen
_LONGEST_COUNT = const(1000)

_FIRST_GRIP = const(3700)  # 0.056 g, about the worst rail expected
_MARGIN = const(2200)  # of the slip over its best, with so many 16ths of the noise, for a slide
_MARGIN_NOISE_16THS = const(34)
_LEAD_PERIODS = const(5)
_SLIP_PER_GRIP_16THS = const(42)  # short of the peak, the slip grows at most so much faster than the grip
_SMALL_SLIP = const(3000)
_SETTLED_PERIODS = const(20)  # the grip waits while the slip would double sooner than this
_SETTLED_SLIP = const(10000)
_SLIP_CREEP = const(14)  # the best slip follows the slip up by this in a period
_WINDUP_16THS = const(32)

_RETURN_PERIODS = const(12)  # to win back a slide, with twice the dead time
_RETURN_DEAD_16THS = const(30)
_RETURN_SLIP_16THS = const(9)
_FLOOR_16THS = const(6)
_EXIT_LEAD_PERIODS = const(5)
_PAST_PEAK_256THS = const(238)  # a slide has passed the peak when the rail gives only this share of its best
_LIMIT_256THS = const(250)
_THRIFT_256THS = const(16)

_SEARCH_GROWTH = const(8600)  # 3.3 % a period
_APPROACH_GROWTH = const(11000)
_PROBE_GROWTH = const(12)
_PROBE_ROUNDS = const(8)
_ROOM_GROWTH = const(3600)
_ROOM_16THS = const(11)
_DISPROVED_256THS = const(290)
_SETTLING_ROUNDS = const(12)
_SPARE_MBAR = const(2800)
_SLOW_SPEED = const(750)


@micropython.viper
def roll_free(state: ptr32) -> None:
    """Until the brake acts, what looks like slip is the error in the wheel's size."""
    if state[train.FREE_PERIODS] < 100:
        state[train.FREE_PERIODS] += 1
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        speed = state[train.SPEEDOMETER]
        excess = state[at + wagon.WHEEL] - speed
        free = state[at + wagon.CYLINDER] < EMPTY_MBAR and state[train.SPEEDOMETER_STRIKES] <= sensor.SUSPECT
        if free and speed > _SIZING_SPEED and excess < speed >> 4 and excess > 0 - (speed >> 4):
            size = state[at + wagon.SIZE] - wagon.BIAS
            size += ((excess << 16) // speed - size + (state[train.FREE_PERIODS] >> 1)) // state[
                train.FREE_PERIODS
            ]
            state[at + wagon.SIZE] = size + wagon.BIAS
            state[at + wagon.FREE_SLIP] = ((size * speed) >> 9) + wagon.BIAS
        if state[train.FREE_PERIODS] < 4:
            state[at + wagon.SLIP] = state[at + wagon.TREND] = wagon.BIAS
        grip = _FIRST_GRIP if state[train.DEMAND_GRIP] > _FIRST_GRIP else state[train.DEMAND_GRIP]
        state[at + wagon.ASKED_GRIP] = grip
        state[at + wagon.HOLD_GRIP] = (grip if grip else _FIRST_GRIP) << 8
        state[at + wagon.GROWTH] = _SEARCH_GROWTH
        state[at + wagon.BEST_SLIP] = wagon.BIAS
        state[at + wagon.BEST_GRIP] = state[at + wagon.LIMIT_GRIP] = state[at + wagon.SLIDING_PERIODS] = 0


@micropython.viper
def hold(state: ptr32) -> None:
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        slip = state[at + wagon.SLIP] - wagon.BIAS
        best = state[at + wagon.BEST_SLIP] - wagon.BIAS
        grip = state[at + wagon.RAIL_GRIP]
        # No rail grips best past a quarter of the speed, and a locked wheel says nothing of the rail.
        deep = slip > (state[train.REFERENCE] >> 2) + _SMALL_SLIP
        if grip > state[at + wagon.BEST_GRIP] and not deep:
            if slip > best:
                rise = (((best if best > 0 else 0) + _SMALL_SLIP) >> 4) * _SLIP_PER_GRIP_16THS
                best += (rise >> 4) * (((grip - state[at + wagon.BEST_GRIP]) << 10) // grip) >> 6
                if best > slip:
                    best = slip
            state[at + wagon.BEST_GRIP] = grip
        if not state[at + wagon.SLIDING_PERIODS]:
            trend = state[at + wagon.TREND] - wagon.BIAS
            if (deep or slip + trend * _LEAD_PERIODS - best > state[at + wagon.MARGIN]) and state[
                at + wagon.GUARDED
            ]:
                state[at + wagon.SLIDING_PERIODS] = 1
                state[at + wagon.WORST_GRIP] = state[at + wagon.BEST_GRIP]
                state[at + wagon.REGAINED_GRIP] = 0
            else:
                rise = (slip - best) >> 4
                best += rise if rise < _SLIP_CREEP else _SLIP_CREEP
                grip = state[at + wagon.HOLD_GRIP]
                most = ((state[at + wagon.BRAKE_GRIP] * _WINDUP_16THS) >> 4) + _FIRST_GRIP
                if trend * _SETTLED_PERIODS < slip + _SETTLED_SLIP and grip >> 8 < most:
                    grip += ((grip >> 8) * state[at + wagon.GROWTH]) >> 10
                if grip > state[train.DEMAND_GRIP] << 8:
                    grip = state[train.DEMAND_GRIP] << 8
                state[at + wagon.HOLD_GRIP] = grip
                state[at + wagon.ASKED_GRIP] = grip >> 8
        state[at + wagon.BEST_SLIP] = best + wagon.BIAS


@micropython.viper
def catch(state: ptr32) -> None:
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        periods = state[at + wagon.SLIDING_PERIODS]
        if not periods:
            continue
        state[train.OUT_FLAGS] |= protocol.LIMIT_SLIDE
        if periods < _LONGEST_COUNT:
            state[at + wagon.SLIDING_PERIODS] = periods + 1
        slip = state[at + wagon.SLIP] - wagon.BIAS
        best = state[at + wagon.BEST_SLIP] - wagon.BIAS
        trend = state[at + wagon.TREND] - wagon.BIAS
        rail = state[at + wagon.RAIL_GRIP]
        dead = state[train.DEAD_PERIODS]

        # Ask less than the rail gives, in step with the slip that there will be when this command acts.
        coming = (state[at + wagon.AHEAD_MBAR_16THS] << 12) // state[at + wagon.MBAR_PER_G]
        excess = (((slip - ((best * _RETURN_SLIP_16THS) >> 4)) >> 4) * state[at + wagon.INERTIA]) >> 4
        excess += (((state[at + wagon.BRAKE_GRIP] + coming) >> 1) - rail) * dead
        grip = rail - excess // (_RETURN_PERIODS + ((dead * _RETURN_DEAD_16THS) >> 4))
        if grip < (rail * _FLOOR_16THS) >> 4:
            grip = (rail * _FLOOR_16THS) >> 4
        elif grip > state[at + wagon.HOLD_GRIP] >> 8:
            grip = state[at + wagon.HOLD_GRIP] >> 8
        state[at + wagon.ASKED_GRIP] = grip

        if trend >= 0:
            state[at + wagon.REGAINED_GRIP] = 0
            if rail < state[at + wagon.WORST_GRIP]:
                state[at + wagon.WORST_GRIP] = rail
        elif rail > state[at + wagon.REGAINED_GRIP]:
            state[at + wagon.REGAINED_GRIP] = rail
        passed = state[at + wagon.WORST_GRIP] < (state[at + wagon.BEST_GRIP] * _PAST_PEAK_256THS) >> 8
        over = slip + trend * _EXIT_LEAD_PERIODS < best
        if not over and slip < state[train.REFERENCE] >> 2:
            if not passed:
                over = trend < 0
            elif (
                periods > 30 + 3 * dead
                and trend > -64
                and state[at + wagon.BRAKE_GRIP] < state[at + wagon.BEST_GRIP] >> 1
            ):
                over = True
                state[at + wagon.BEST_SLIP] = slip + wagon.BIAS
        if over or not state[at + wagon.GUARDED]:
            _end_slide(state, at, 1 if passed else 0)


@micropython.viper
def _end_slide(state: ptr32, at: int, passed: int) -> None:
    state[at + wagon.SLIDING_PERIODS] = 0
    best = state[at + wagon.BEST_SLIP] + (state[at + wagon.MARGIN] >> 1)
    if best > state[at + wagon.SLIP]:
        best = state[at + wagon.SLIP]
    if best > state[at + wagon.BEST_SLIP]:
        state[at + wagon.BEST_SLIP] = best
    grip = state[at + wagon.BEST_GRIP]
    if passed:
        share = _LIMIT_256THS - (((256 - state[at + wagon.SPARE_AIR]) * _THRIFT_256THS) >> 8)
        state[at + wagon.LIMIT_GRIP] = grip = ((grip * share) >> 8) + 1
        regained = state[at + wagon.REGAINED_GRIP]
        if regained < state[at + wagon.RAIL_GRIP]:
            regained = state[at + wagon.RAIL_GRIP]
        if regained < grip:
            grip = regained
        state[at + wagon.BEST_GRIP] = grip
        state[at + wagon.CALM_ROUNDS] = state[at + wagon.GROWTH] = 0
    if grip < 2 * LEAST_GRIP:
        grip = 2 * LEAST_GRIP
    if grip << 8 < state[at + wagon.HOLD_GRIP]:
        state[at + wagon.HOLD_GRIP] = grip << 8


@micropython.viper
def plan(state: ptr32) -> None:
    for at in range(
        (state[train.TURN] + 1) * wagon.WORDS, state[train.END], train.ROUND_PERIODS * wagon.WORDS
    ):
        state[at + wagon.MARGIN] = _MARGIN + ((state[at + wagon.NOISE] * _MARGIN_NOISE_16THS) >> 4)
        spare = ((state[at + wagon.SUPPLY_MBAR] - state[train.LOW_AIR_MBAR]) << 8) // _SPARE_MBAR
        state[at + wagon.SPARE_AIR] = spare = 0 if spare < 0 else spare if spare < 256 else 256
        blind = state[at + wagon.WHEEL_STRIKES] > sensor.SUSPECT or state[at] & faults.SLIDE_TIMEOUT != 0
        keeps_air = state[at] & faults.AIR_LOW != 0 and spare < 64
        guarded = state[train.SPEED] > _CRAWL and state[at + wagon.CYLINDERS] > 0
        state[at + wagon.GUARDED] = 1 if guarded and not (blind or keeps_air) else 0
        grip = state[at + wagon.HOLD_GRIP] >> 8
        limit = state[at + wagon.LIMIT_GRIP]
        if blind:
            grip = (state[train.MEAN_HOLD_GRIP] * 7) >> 3 if state[train.MEAN_HOLD_GRIP] else _BLIND_GRIP
            state[at + wagon.HOLD_GRIP] = grip << 8
            growth = 0
        elif not limit or grip > (limit * _DISPROVED_256THS) >> 8:
            state[at + wagon.LIMIT_GRIP] = 0
            growth = _SEARCH_GROWTH
        else:
            growth = 0 if keeps_air else int(_growth_near_limit(state, at))
        state[at + wagon.GROWTH] = growth if growth < _SEARCH_GROWTH else _SEARCH_GROWTH
        if not state[at + wagon.SLIDING_PERIODS]:
            state[at + wagon.BEST_GRIP] -= state[at + wagon.BEST_GRIP] >> 9


@micropython.viper
def _growth_near_limit(state: ptr32, at: int) -> int:
    grip = (state[at + wagon.HOLD_GRIP] >> 8) + 1
    growth = (state[at + wagon.LIMIT_GRIP] - grip) * (_APPROACH_GROWTH >> 4) // grip << 4
    if growth < 0:
        growth = 0
    calm = state[at + wagon.CALM_ROUNDS]
    if calm < _LONGEST_COUNT and not state[at + wagon.SLIDING_PERIODS]:
        state[at + wagon.CALM_ROUNDS] = calm + 1
    speed = state[train.SPEED]
    if speed < _SLOW_SPEED and speed > _CRAWL:
        return growth
    best = state[at + wagon.BEST_SLIP] - wagon.BIAS
    if calm < _SETTLING_ROUNDS:
        share = (best << 5) // (speed + 1) if best > 0 else 0
        state[at + wagon.CALM_SLIP_SHARE] = share if share < 1024 else 1024
    else:
        usual = (state[at + wagon.CALM_SLIP_SHARE] * speed) >> 5
        room = ((usual * _ROOM_16THS) >> 4) - (best if best > 0 else 0) - (state[at + wagon.MARGIN] >> 2)
        if room > 0:
            growth += (room * (_ROOM_GROWTH >> 4) // usual) << 4
    spare = state[at + wagon.SPARE_AIR]
    probe = _PROBE_GROWTH + calm * calm // (_PROBE_ROUNDS * _PROBE_ROUNDS)
    return growth + ((probe * spare * spare) >> 16)
