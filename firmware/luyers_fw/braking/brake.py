"""Turns the state and the handle into a position, and chooses between the magnets and the pipe."""

from .. import faults, protocol
from ..arithmetic import clamp
from ..equipment.kinds import equipment_of
from ..equipment.luyers import FULL_FADE, shoe_friction
from ..memory.train import Train
from ..memory.wagon import HISTORY_PERIODS
from ..sensing.estimates import estimate_brake, estimate_rail, follow_reference
from ..sensing.learning import learn_sizes, tune_filter, weigh
from ..sensing.speed import BY_WHEELS, CRAWL
from ..shim import stage
from ..units import FINE_PER_GRIP, g, kmh, seconds, share
from .magnets import pulse_magnets, time_valves
from .probing import plan
from .slide import catch, hold, stand_by

_FULL_SERVICE = g(0.25)
_ANY_RAIL = g(0.4)
_SETTLED_LINK = seconds(0.1)  # so that a link that comes and goes does not pump the air away
_PIPE_FAULTS = faults.LINK_LOST | faults.CONTROLLER_RESET | faults.WATCHDOG_RESET
_RESTING_TURN = 7

_SCOUT_TURN, _SCOUT_TIME = seconds(2), seconds(0.5)
_SCOUT_SPEED = kmh(15)
_SCOUT_SPARE_AIR = share(0.5)


def brake(train: Train) -> None:
    """Set the position, the pipe and each wagon's setting."""
    vented = train.state in (protocol.STATE_EMERGENCY, protocol.STATE_STARTING)
    _choose_position(train, vented)
    train.out_flags = 0 if vented and not train.recharging_left else protocol.OUT_CHARGE
    train.rubbed_for = clamp(train.rubbed_for + (1 if train.position else -1), 0, FULL_FADE)
    if train.mode == protocol.MODE_ADAPTIVE and train.linked_for:
        _adapt(train, vented)
    else:
        train.mean_rail_grip = _ANY_RAIL
        _brake_by_position(train)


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


def _adapt(train: Train, vented: bool) -> None:
    """Slide protection asks a grip of each wagon, and the magnets or else the pipe give it."""
    unsettled = train.linked_for <= _SETTLED_LINK and train.faults & _PIPE_FAULTS != 0
    train.by_pipe = train.line_open_for > 0 or unsettled
    equipment_of(train).set_ceiling(train)
    _estimate(train)
    _protect(train)
    if not train.by_pipe:
        _brake_by_magnets(train, vented)
    elif vented or not train.position:
        _brake_by_position(train)
    else:
        equipment_of(train).brake_by_grip(train)


def _estimate(train: Train) -> None:
    if train.turn == _RESTING_TURN:
        _look_over_train(train)
    for wagon in train.wagons_in_turn:
        weigh(train, wagon)
        tune_filter(train, wagon)
    follow_reference(train)
    total = 0
    for wagon in train.answering_wagons:
        estimate_brake(train, wagon)
        estimate_rail(train, wagon)
        total += wagon.rail_grip
    train.mean_rail_grip = total // (train.answering or 1)


def _protect(train: Train) -> None:
    starting = train.position > 0 and not train.applied_for and not train.timed
    if starting or train.dead_time == HISTORY_PERIODS:
        time_valves(train)
    for wagon in train.wagons_in_turn:
        plan(train, wagon)
    if train.position and train.applied_for >= train.dead_time:
        for wagon in train.answering_wagons:
            hold(train, wagon)
            if wagon.sliding_for:
                catch(train, wagon)
    else:
        learn_sizes(train)
        stand_by(train)
        train.eased_speed = train.ran_away = train.locked_for = 0
        train.applied_for = train.applied_for + 1 if train.position else 0


def _brake_by_magnets(train: Train, vented: bool) -> None:
    train.out_flags |= protocol.OUT_MAGNETS
    # At a stand the pipe is dropped as well, so that it holds the train at once if the line is cut.
    standby = train.position > 0 and train.speed < CRAWL
    train.drop = protocol.FULL_DROP if vented or standby else 0
    train.eased_place = 0
    if train.speed_source == BY_WHEELS:
        _ease_a_wagon(train)
    pulse_magnets(train)


def _look_over_train(train: Train) -> None:
    """Once a round: the shoes' friction, and the mean grip of the wagons whose wheels can be seen."""
    train.friction = shoe_friction(train.speed // train.pulley_ratio, train.rubbed_for)
    seen = grip = 0
    for wagon in train.answering_wagons:
        if wagon.guarded:
            seen += 1
            grip += wagon.hold_grip // FINE_PER_GRIP
    train.mean_hold_grip = grip // seen if seen else 0


def _ease_a_wagon(train: Train) -> None:
    """With no speedometer, only a wheel that is free shows the train's speed."""
    if train.easing_left:
        train.eased_place = train.lightest_place
        train.eased_share = 0
        return
    # Wheels that all slide slowly look like a slowing train, so each brake is halved in turn.
    last = train.scout_clock % _SCOUT_TURN == _SCOUT_TURN - 1
    if not (last and train.wheels_gaining):  # a wheel that is spinning up has yet to show it
        train.scout_clock = (train.scout_clock + 1) % (_SCOUT_TURN * train.wagon_count)
    scout = train.wagon_slots[train.scout_clock // _SCOUT_TURN]
    due = train.scout_clock % _SCOUT_TURN >= _SCOUT_TURN - _SCOUT_TIME
    if due and train.speed > _SCOUT_SPEED and scout.spare_air > _SCOUT_SPARE_AIR:
        train.eased_place = scout.place
        train.eased_share = 1
