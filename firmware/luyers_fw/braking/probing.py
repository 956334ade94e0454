"""Sets how fast each wagon's grip rises, for a few wagons each period.

Every slide costs air. So the grip rises quickly to the wagon's limit and then hardly at all, until a long
calm or a fall in the slip suggests a better rail. A growth of 2621 is 1 % in a period.
"""

from .. import faults, protocol
from ..arithmetic import clamp, scaled
from ..equipment.kinds import equipment_of
from ..memory.train import Train
from ..memory.wagon import HISTORY_PERIODS, Wagon
from ..sensing.speed import CRAWL
from ..supervising.air import RECOVERED
from ..units import FINE_PER_GRIP, WHOLE, bar, g, kmh, seconds, seconds_in_rounds, share, slip_kmh

_BLIND_GRIP = g(0.1)  # when no wheel can be seen
_LONGEST_CALM = seconds_in_rounds(80)

_MARGIN = slip_kmh(0.3438)  # a wheel slides when it is this much over its best slip,
_MARGIN_NOISE = share(2.375)  # and so many times the noise that its filter lets through
_MARGIN_GAIN = share(0.262)  # added to the filter's gain, for the noise of the train's own speed
_THRIFTY_MARGIN = 8  # more for each 256th of its spare air that has gone, as false alarms cost air
_PIPE_MARGIN = slip_kmh(2)  # with 1.6 % of the speed, since a train that is braked by its pipe surges
_SEARCH_GROWTH = 63000  # with no limit known; over the dead time and
_SEARCH_TIME = seconds(0.12)  # this, since the brake overshoots by what it gains meanwhile
_APPROACH_GROWTH = 21000  # times the share by which the grip is under its limit
_ESCAPE_GROWTH = 3500  # and times the share by which it is over, for then the limit was wrong
_PROBE_GROWTH = 6  # at the limit, about 0.2 % a second
_PROBE_ROUNDS = 132  # the probing adds the square of the calm rounds over this
_SETTLING = seconds_in_rounds(0.96)  # after a slide, by when the slip is the usual one at the limit
_ROOM = share(13 / 16)  # under this share of that slip, the rail has got better
_SURGE_SLIP = slip_kmh(1 / 64)  # but a train's surges move the slip by this much a wagon,
_SURGING_WAGONS = 40  # up to so many
_ROOM_GROWTH = 20000  # times the share of the usual slip that is then to spare
_SLOW = kmh(15)  # under this a slide would soon lock the wheel, and there is little distance to gain
_STALLED = seconds_in_rounds(8)  # unless the train has failed to stop for so long
_PLENTY = bar(3.4)  # over the low level
_VENTED = share(0.75)  # air counts for less while the pipe cannot replace it


def plan(train: Train, wagon: Wagon) -> None:
    """Set the margin for a slide and the growth of the grip. Both get warier as the air goes."""
    _set_margin(train, wagon)
    blind = not wagon.wheel.is_sound or wagon.faults & faults.SLIDE_TIMEOUT != 0
    keeps_air = wagon.supply < train.low_air + RECOVERED and wagon.faults & faults.AIR_LOW != 0
    wagon.guarded = train.speed > CRAWL and wagon.cylinders > 0 and not (blind or keeps_air)
    if not wagon.guarded:
        wagon.sliding_for = 0
    wagon.growth = _SEARCH_GROWTH // (_SEARCH_TIME + train.dead_time % HISTORY_PERIODS)
    if blind:
        grip = train.mean_hold_grip * 7 // 8 if train.mean_hold_grip else _BLIND_GRIP
        wagon.hold_grip = grip * FINE_PER_GRIP
        wagon.growth = 0
    elif wagon.limit_grip:
        wagon.growth = min(_growth_near_limit(train, wagon), wagon.growth)
    if not wagon.sliding_for:  # it fades, or noise would only ever raise it
        wagon.best_grip -= wagon.best_grip // 512


def _set_margin(train: Train, wagon: Wagon) -> None:
    margin = _MARGIN + scaled(scaled(wagon.noise, wagon.slip_gain + _MARGIN_GAIN), _MARGIN_NOISE)
    spare = (wagon.supply - train.low_air) * WHOLE // _PLENTY
    if not train.out_flags & protocol.OUT_CHARGE:
        spare = scaled(spare, _VENTED)
    if train.by_pipe:
        spare //= equipment_of(train).PIPE_THRIFT
        margin += _PIPE_MARGIN + 2 * train.speed
    else:
        most = min(wagon.supply, train.ceiling)
        if wagon.cylinder.reading > most - most // 8:
            margin += equipment_of(train).BORNE_MARGIN
    wagon.spare_air = clamp(spare, 0, WHOLE)
    wagon.margin = margin + (WHOLE - wagon.spare_air) * _THRIFTY_MARGIN


def _growth_near_limit(train: Train, wagon: Wagon) -> int:
    """Up to the limit, and past it ever faster the longer the wheel holds."""
    grip = wagon.hold_grip // FINE_PER_GRIP + 1
    short = (wagon.limit_grip - grip) * 1024 // grip
    growth = clamp(short, 0, 1024) * _APPROACH_GROWTH // 1024
    calm = wagon.calm_for
    if calm < _LONGEST_CALM and not wagon.sliding_for:
        wagon.calm_for += 1
    if train.speed > CRAWL and (not wagon.guarded or (train.speed < _SLOW and calm < _STALLED)):
        return growth

    growth += _growth_for_room(train, wagon, calm)
    probe = _PROBE_GROWTH + calm * calm // _PROBE_ROUNDS - min(short, 0) * _ESCAPE_GROWTH // 1024
    # With no spare air, a sixteenth of the probing is left.
    return growth + probe * (wagon.spare_air * wagon.spare_air + 4096) // 65_536


def _growth_for_room(train: Train, wagon: Wagon, calm: int) -> int:
    """A slip well under the usual one at the limit shows a better rail."""
    wagon.recent_slip = (wagon.recent_slip + wagon.slip) // 2 if calm > 1 else wagon.best_slip
    recent = max(wagon.recent_slip, 0)
    part = min(recent * 32 // (train.speed + 1), 1024)
    if calm <= 1:  # the rail may improve at once, so start from half the slip at its peak
        wagon.usual_slip = part // 2
    elif calm == _SETTLING:
        wagon.usual_slip = max(wagon.usual_slip, part)
    usual = wagon.usual_slip * train.speed // 32
    surge = min(train.wagon_count, _SURGING_WAGONS) * _SURGE_SLIP
    room = scaled(usual, _ROOM) - recent - wagon.noise // 2 - surge
    if room <= 0 or calm < _SETTLING // 2:
        return 0
    growth = scaled(_ROOM_GROWTH, room * WHOLE // usual)
    return growth // 32 if train.by_pipe else growth  # the pipe is too slow to follow more
