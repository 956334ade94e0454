"""Turns the state and the handle into a position, and chooses between the magnets and the pipe."""

from .. import faults, protocol
from ..memory import train, wagon
from ..sensing.estimates import estimate_brakes, estimate_rails, follow_reference
from ..sensing.friction import FULL_FADE_PERIODS, shoe_friction
from ..sensing.learning import learn_sizes, tune_filters, weigh
from ..sensing.speed import BY_WHEELS, CRAWL
from ..shim import const, micropython, ptr16, ptr32
from .magnets import pulse_magnets, time_valves
from .pipe import brake_by_grip, brake_by_position
from .probing import plan
from .regulator import select_position
from .slide import catch, hold, stand_by

_FULL_SERVICE_GRIP = const(16_384)  # 0.25 g
_ANY_RAIL_GRIP = const(26_214)  # 0.4 g
_CEILING_LOSS_MBAR = const(1000)  # a cylinder cannot pass its reservoir, which a full stop lowers by this
_SETTLED_LINK_PERIODS = const(10)  # so that a link that comes and goes does not pump the air away
_PIPE_FAULTS = const(faults.LINK_LOST | faults.CONTROLLER_RESET | faults.WATCHDOG_RESET)
_RESTING_TURN = const(7)

_SCOUT_TURN_PERIODS = const(200)
_SCOUT_PERIODS = const(50)
_SCOUT_SPEED = const(750)  # 15 km/h
_SCOUT_SPARE_256THS = const(128)
_RELEASED_SHIFT = const(16)


@micropython.viper
def brake(state: ptr32, tables: ptr16) -> None:
    """Set the position, the pipe and each wagon's setting."""
    vented = state[train.STATE] == protocol.STATE_EMERGENCY or state[train.STATE] == protocol.STATE_STARTING
    position = state[train.HANDLE]
    if vented or position >= protocol.HANDLE_AUTO:
        position = protocol.POSITIONS
        if not vented and state[train.MODE] == protocol.MODE_LUYERS and not state[train.FULL_CYLINDER_MBAR]:
            # As Luyers' driver does, pick a position as the stop begins and hold it.
            if not state[train.AUTO_POSITION]:
                ratio = state[train.PULLEY_RATIO]
                adhesion = state[train.STATED_ADHESION]
                state[train.AUTO_POSITION] = int(select_position(tables, ratio, state[train.SPEED], adhesion))
            position = state[train.AUTO_POSITION]
        state[train.DEMAND_GRIP] = _ANY_RAIL_GRIP
    else:
        state[train.AUTO_POSITION] = 0
        state[train.DEMAND_GRIP] = _FULL_SERVICE_GRIP * position // protocol.POSITIONS
    state[train.POSITION] = position
    state[train.OUT_FLAGS] = 0 if vented and not state[train.RECHARGING_ROUNDS] else protocol.OUT_CHARGE

    if position and state[train.RUBBING_PERIODS] < FULL_FADE_PERIODS:
        state[train.RUBBING_PERIODS] += 1
    elif not position and state[train.RUBBING_PERIODS]:
        state[train.RUBBING_PERIODS] -= 1
    if state[train.MODE] == protocol.MODE_ADAPTIVE and state[train.LINKED_PERIODS]:
        _adapt(state, tables, 1 if vented else 0)
    else:
        state[train.MEAN_RAIL_GRIP] = _ANY_RAIL_GRIP
        brake_by_position(state)


@micropython.viper
def _adapt(state: ptr32, tables: ptr16, vented: int) -> None:
    """Slide protection asks a grip of each wagon, and the magnets or else the pipe give it."""
    position = state[train.POSITION]
    by_magnets = state[train.OPEN_LINE_FRAMES] == 0 and (
        state[train.LINKED_PERIODS] > _SETTLED_LINK_PERIODS or state[train.FAULTS] & _PIPE_FAULTS == 0
    )
    state[train.CEILING_MBAR] = state[train.PIPE_MBAR] - _CEILING_LOSS_MBAR
    if state[train.FULL_CYLINDER_MBAR]:  # today's positions are pressures
        state[train.CEILING_MBAR] = state[train.FULL_CYLINDER_MBAR] * position // protocol.POSITIONS
        state[train.DEMAND_GRIP] = _ANY_RAIL_GRIP if position else 0
    state[train.BY_PIPE] = 0 if by_magnets else 1
    if state[train.TURN] == _RESTING_TURN:
        _look_over_train(state, tables)
    weigh(state, tables)
    tune_filters(state)
    follow_reference(state)
    estimate_brakes(state)
    estimate_rails(state)

    starting = position > 0 and state[train.APPLIED_PERIODS] == 0 and state[train.TIMED] == 0
    if starting or state[train.DEAD_PERIODS] == wagon.HISTORY_PERIODS:
        time_valves(state, 1 if by_magnets else 0)
    plan(state)
    if position and state[train.APPLIED_PERIODS] >= state[train.DEAD_PERIODS]:
        hold(state)
        if state[train.OUT_FLAGS] & protocol.LIMIT_SLIDE:
            catch(state)
    else:
        learn_sizes(state)
        stand_by(state)
        state[train.EASED_SPEED] = state[train.RAN_AWAY] = state[train.LOCKED_PERIODS] = 0
        state[train.APPLIED_PERIODS] = state[train.APPLIED_PERIODS] + 1 if position else 0

    if by_magnets:
        state[train.OUT_FLAGS] |= protocol.OUT_MAGNETS
        # At a stand the pipe is dropped as well, so that it holds the train at once if the line is cut.
        standby = position > 0 and state[train.SPEED] < CRAWL
        state[train.DROP] = protocol.FULL_DROP if vented or standby else 0
        state[train.EASED_AT] = 0
        if state[train.SPEED_SOURCE] == BY_WHEELS:
            _ease_a_wagon(state)
        pulse_magnets(state)
    elif vented or not position:
        brake_by_position(state)
    else:
        brake_by_grip(state)


@micropython.viper
def _look_over_train(state: ptr32, tables: ptr16) -> None:
    """Once a round: the shoes' friction, and the mean grip of the wagons whose wheels can be seen."""
    rubbing_speed = state[train.SPEED] // state[train.PULLEY_RATIO]
    state[train.FRICTION] = int(shoe_friction(tables, rubbing_speed, state[train.RUBBING_PERIODS]))
    seen = grip = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        if state[at + wagon.GUARDED]:
            seen += 1
            grip += state[at + wagon.HOLD_GRIP] >> 8
    state[train.MEAN_HOLD_GRIP] = grip // seen if seen else 0


@micropython.viper
def _ease_a_wagon(state: ptr32) -> None:
    """With no speedometer, only a wheel that is free shows the train's speed."""
    if state[train.EASING_PERIODS]:
        state[train.EASED_AT] = state[train.LIGHTEST_AT]
        state[train.EASED_SHIFT] = _RELEASED_SHIFT
        return
    # Wheels that all slide slowly look like a slowing train, so each brake is halved in turn.
    clock = state[train.SCOUT_PERIODS]
    last = clock % _SCOUT_TURN_PERIODS == _SCOUT_TURN_PERIODS - 1
    if not (last and state[train.WHEELS_GAINING]):  # a wheel that is spinning up has yet to show it
        state[train.SCOUT_PERIODS] = clock = (clock + 1) % (_SCOUT_TURN_PERIODS * state[train.WAGONS])
    at = (clock // _SCOUT_TURN_PERIODS + 1) * wagon.WORDS
    due = clock % _SCOUT_TURN_PERIODS >= _SCOUT_TURN_PERIODS - _SCOUT_PERIODS
    if due and state[train.SPEED] > _SCOUT_SPEED and state[at + wagon.SPARE_AIR] > _SCOUT_SPARE_256THS:
        state[train.EASED_AT] = at
        state[train.EASED_SHIFT] = 1
