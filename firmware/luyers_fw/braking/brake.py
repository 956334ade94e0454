"""Turns the state and the handle into a position, and chooses between the magnets and the pipe."""

from .. import faults, protocol
from ..arithmetic import clamp
from ..equipment.kinds import equipment_of
from ..equipment.luyers import FULL_FADE
from ..memory.train import Train
from ..sensing.estimates import follow_train
from ..sensing.speed import CRAWL
from ..shim import stage
from ..units import g, seconds
from .dump_valves import protect_axles
from .magnets import protect_wagons

_FULL_SERVICE = g(0.25)
_ANY_RAIL = g(0.4)
_SETTLED_LINK = seconds(0.1)  # so that a link that comes and goes does not pump the air away
_QUICK_WAGONS = 8  # so short a pipe follows by itself, and a further drop would only lock wheels
_SLOW_PIPE = seconds(3)  # a shorter train needs no venting, which would overshoot


def brake(train: Train) -> None:
    """Set the position, the pipe and each wagon's setting."""
    vented = train.state in (protocol.STATE_EMERGENCY, protocol.STATE_STARTING)
    _choose_position(train, vented)
    train.is_eased = False
    train.out_flags = 0 if vented and not train.recharging_left else protocol.OUT_CHARGE
    train.rubbed_for = clamp(train.rubbed_for + (1 if train.position else -1), 0, FULL_FADE)
    equipment_of(train).set_ceiling(train)
    adaptive = train.mode == protocol.MODE_ADAPTIVE and train.linked_for > 0
    if adaptive:
        _brake_adaptively(train, vented)
    else:
        _brake_by_position(train)
        if train.line_open_for:
            _hasten_pipe(train)
    if train.position and (train.is_eased or train.brakeless_count >= max(train.braked_count, 1)):
        train.position = protocol.POSITIONS  # the wagons cannot give it, so the locomotive gives all
    if train.axle_count:
        protect_axles(train)
    if adaptive or train.axle_count:
        follow_train(train)
        train.out_flags |= protocol.LIMIT_VALVES * train.has_slow_valves
    else:
        train.mean_rail_grip = _ANY_RAIL


def _choose_position(train: Train, vented: bool) -> None:
    if vented or train.handle >= protocol.HANDLE_AUTO:
        train.position = protocol.POSITIONS if vented else equipment_of(train).auto_position(train)
        train.demand_grip = _ANY_RAIL
    else:
        train.auto_position = 0
        train.position = train.handle
        train.demand_grip = _FULL_SERVICE * train.position // protocol.POSITIONS


@stage
def _brake_by_position(train: Train) -> None:
    equipment_of(train).brake_by_position(train)


def _hasten_pipe(train: Train) -> None:
    """With the line cut, the tail must wait for the pipe. So the head drops further until it has come."""
    behind = (
        train.drop - train.tail_fall * protocol.FULL_DROP // train.full_drop if train.pipe.is_sound else 0
    )
    slowness = clamp(train.wagon_count - _QUICK_WAGONS, 0, _QUICK_WAGONS)
    hastened = train.drop + clamp(behind, 0, train.drop * slowness // (2 * _QUICK_WAGONS))
    train.lagging_for = min(train.lagging_for + 1, _SLOW_PIPE) if hastened > protocol.FULL_DROP else 0
    if train.drop == protocol.FULL_DROP or train.lagging_for == _SLOW_PIPE:
        train.out_flags &= ~protocol.OUT_CHARGE  # a distributor gives no more than a full application for it
    train.drop = min(hastened, protocol.FULL_DROP)


def _brake_adaptively(train: Train, vented: bool) -> None:
    unsettled = train.linked_for <= _SETTLED_LINK and train.faults & faults.GAP_FAULTS != 0
    # With no wheel in sight, nothing can stop the train sooner than the distributors do.
    unprotected = train.is_blind != 0 and (vented or train.handle >= protocol.HANDLE_AUTO)
    train.by_pipe = train.line_open_for > 0 or unsettled or unprotected
    protect_wagons(train)
    if not train.position:
        train.eased_speed = train.ran_away = train.locked_for = 0
    if not train.by_pipe:
        train.out_flags |= protocol.OUT_MAGNETS
        # At a stand the pipe is dropped as well, so that it holds the train at once if the line is cut.
        train.drop = protocol.FULL_DROP if vented or (train.position and train.speed < CRAWL) else 0
    elif vented or unprotected or not train.position:
        _brake_by_position(train)
    else:
        equipment_of(train).brake_by_grip(train)
