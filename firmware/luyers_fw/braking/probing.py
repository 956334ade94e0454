"""Sets how fast each wagon's grip rises, for a few wagons each period.

Every slide costs air. So the grip rises quickly to the wagon's limit and then hardly at all, until a long
calm or a fall in the slip suggests a better rail. A growth of 2621 is 1 % in a period.
"""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..sensing.speed import CRAWL
from ..shim import const, micropython, ptr32
from ..supervising.air import RECOVERED_MBAR

_BLIND_GRIP = const(6554)  # 0.1 g, when no wheel can be seen
_LONGEST_CALM_ROUNDS = const(1000)

_MARGIN = const(2200)  # a wheel slides when it is this much over its best slip,
_MARGIN_NOISE_16THS = const(38)  # and so many times the noise that its filter lets through
_MARGIN_GAIN_256THS = const(67)  # added to the filter's gain, for the noise of the train's own speed
_THRIFTY_MARGIN = const(8)  # more for each 256th of its spare air that has gone, as false alarms cost air
_PIPE_MARGIN = const(12_800)  # with 1.6 % of the speed, since a train that is braked by its pipe surges
_BORNE_MARGIN = const(6400)  # on rail that bears all that UIC blocks give, most alarms would be false
_SEARCH_GROWTH = const(63000)  # with no limit known; over the dead time and
_SEARCH_PERIODS = const(12)  # this, since the brake overshoots by what it gains meanwhile
_APPROACH_GROWTH = const(21000)  # times the share by which the grip is under its limit
_ESCAPE_GROWTH = const(3500)  # and times the share by which it is over, for then the limit was wrong
_PROBE_GROWTH = const(6)  # at the limit, about 0.2 % a second
_PROBE_ROUNDS = const(132)  # the probing adds the square of the calm rounds over this
_SETTLING_ROUNDS = const(12)  # after a slide, by when the slip is the usual one at the limit
_ROOM_16THS = const(13)  # under this share of that slip, the rail has got better
_SURGE_SLIP = const(100)  # but a train's surges move the slip by this much a wagon,
_SURGING_WAGONS = const(40)  # up to so many
_ROOM_GROWTH = const(20000)  # times the share of the usual slip that is then to spare
_SLOW_SPEED = const(750)  # under this a slide would soon lock the wheel, and there is little distance to gain
_STALLED_ROUNDS = const(100)  # unless the train has failed to stop for so long
_PLENTY_MBAR = const(3400)  # over the low level
_VENTED_16THS = const(12)  # air counts for less while the pipe cannot replace it


@micropython.viper
def plan(state: ptr32) -> None:
    """Set the margin for a slide and the growth of the grip. Both get warier as the air goes."""
    dead = state[train.DEAD_PERIODS] if state[train.DEAD_PERIODS] < wagon.HISTORY_PERIODS else 0
    for at in range(state[train.TURN_AT], state[train.END], train.TURN_STRIDE):
        noise = (state[at + wagon.NOISE] * (state[at + wagon.SLIP_GAIN] + _MARGIN_GAIN_256THS)) >> 8
        margin = _MARGIN + ((noise * _MARGIN_NOISE_16THS) >> 4)
        spare = ((state[at + wagon.SUPPLY_MBAR] - state[train.LOW_AIR_MBAR]) << 8) // _PLENTY_MBAR
        if not state[train.OUT_FLAGS] & protocol.OUT_CHARGE:
            spare = (spare * _VENTED_16THS) >> 4
        if state[train.BY_PIPE]:  # a slide then takes far longer to undo
            spare >>= 3 if state[train.FULL_CYLINDER_MBAR] else 1
        state[at + wagon.SPARE_AIR] = spare = 0 if spare < 0 else spare if spare < 256 else 256

        if state[train.BY_PIPE]:
            margin += _PIPE_MARGIN + 2 * state[train.SPEED]
        elif state[train.FULL_CYLINDER_MBAR]:
            most = state[at + wagon.SUPPLY_MBAR]
            most = most if most < state[train.CEILING_MBAR] else state[train.CEILING_MBAR]
            margin += _BORNE_MARGIN if state[at + wagon.CYLINDER] > most - (most >> 3) else 0
        state[at + wagon.MARGIN] = margin + (256 - spare) * _THRIFTY_MARGIN

        blind = state[at + wagon.WHEEL_STRIKES] > sensor.SUSPECT or state[at] & faults.SLIDE_TIMEOUT != 0
        short = state[at + wagon.SUPPLY_MBAR] < state[train.LOW_AIR_MBAR] + RECOVERED_MBAR
        keeps_air = short and state[at] & faults.AIR_LOW != 0
        guarded = state[train.SPEED] > CRAWL and state[at + wagon.CYLINDERS] > 0
        state[at + wagon.GUARDED] = 1 if guarded and not (blind or keeps_air) else 0
        if not state[at + wagon.GUARDED]:
            state[at + wagon.SLIDING_PERIODS] = 0
        growth = _SEARCH_GROWTH // (_SEARCH_PERIODS + dead)
        if blind:
            grip = (state[train.MEAN_HOLD_GRIP] * 7) >> 3 if state[train.MEAN_HOLD_GRIP] else _BLIND_GRIP
            state[at + wagon.HOLD_GRIP] = grip << 8
            growth = 0
        elif state[at + wagon.LIMIT_GRIP]:
            near = int(_growth_near_limit(state, at))
            if near < growth:
                growth = near
        state[at + wagon.GROWTH] = growth
        if not state[at + wagon.SLIDING_PERIODS]:  # it fades, or noise would only ever raise it
            state[at + wagon.BEST_GRIP] -= state[at + wagon.BEST_GRIP] >> 9


@micropython.viper
def _growth_near_limit(state: ptr32, at: int) -> int:
    """Up to the limit, and past it ever faster the longer the wheel holds."""
    grip = (state[at + wagon.HOLD_GRIP] >> 8) + 1
    short = ((state[at + wagon.LIMIT_GRIP] - grip) << 10) // grip
    growth = ((short if short < 1024 else 1024) * _APPROACH_GROWTH) >> 10 if short > 0 else 0
    calm = state[at + wagon.CALM_ROUNDS]
    if calm < _LONGEST_CALM_ROUNDS and not state[at + wagon.SLIDING_PERIODS]:
        state[at + wagon.CALM_ROUNDS] = calm + 1
    speed = state[train.SPEED]
    if speed > CRAWL and (not state[at + wagon.GUARDED] or (speed < _SLOW_SPEED and calm < _STALLED_ROUNDS)):
        return growth

    growth += int(_growth_for_room(state, at, calm))
    probe = _PROBE_GROWTH + calm * calm // _PROBE_ROUNDS
    if short < 0:
        probe -= (short * _ESCAPE_GROWTH) >> 10
    spare = state[at + wagon.SPARE_AIR]  # with none, a sixteenth of the probing is left
    return growth + ((probe * (spare * spare + 4096)) >> 16)


@micropython.viper
def _growth_for_room(state: ptr32, at: int, calm: int) -> int:
    """A slip well under the usual one at the limit shows a better rail."""
    recent = state[at + wagon.RECENT_SLIP]
    recent += (state[at + wagon.SLIP] - recent) >> 1 if calm > 1 else state[at + wagon.BEST_SLIP] - recent
    state[at + wagon.RECENT_SLIP] = recent
    recent = recent - wagon.BIAS if recent > wagon.BIAS else 0
    share = (recent << 5) // (state[train.SPEED] + 1)
    if share > 1024:
        share = 1024
    if calm <= 1:  # the rail may improve at once, so start from half the slip at its peak
        state[at + wagon.USUAL_SLIP_SHARE] = share >> 1
    elif calm == _SETTLING_ROUNDS and share > state[at + wagon.USUAL_SLIP_SHARE]:
        state[at + wagon.USUAL_SLIP_SHARE] = share
    usual = (state[at + wagon.USUAL_SLIP_SHARE] * state[train.SPEED]) >> 5
    wagons = state[train.WAGONS] if state[train.WAGONS] < _SURGING_WAGONS else _SURGING_WAGONS
    room = ((usual * _ROOM_16THS) >> 4) - recent - (state[at + wagon.NOISE] >> 1) - wagons * _SURGE_SLIP
    if room <= 0 or calm < _SETTLING_ROUNDS >> 1:
        return 0
    growth = (((room << 8) // usual) * _ROOM_GROWTH) >> 8
    return growth >> 5 if state[train.BY_PIPE] else growth  # the pipe is too slow to follow more
