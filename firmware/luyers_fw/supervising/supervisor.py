"""The supervisor: one state machine over the faults and the handle.

    STARTING ──► RUNNING ◄──► DEGRADED
        └───────────┴────────────┴──► EMERGENCY ──► (stands, acknowledged, cause gone) ──► RUNNING

STARTING and EMERGENCY apply the brake in full.
"""

from .. import faults, protocol
from ..memory import train, wagon
from ..sensing.speed import NO_SOURCE, QUIET_PERIODS
from ..shim import const, micropython, ptr32

# With the valves' dead time of 30 ms, the pipe vents within 100 ms of the loss.
LINK_PERIODS = const(7)
_LONGEST_LINKED_PERIODS = const(1000)

# Whether the brake is holding the train.
_MOVING = const(0)
_HELD = const(1)
_IN_DOUBT = const(2)
_MOVING_OFF_PERIODS = const(2000)  # after the driver eases the handle, the train is meant to move


@micropython.viper
def watch_link(state: ptr32, period: int) -> None:
    """The host echoes the last command that it got, so this one age covers both directions and delay."""
    if (period - state[train.ECHO]) & protocol.WORD_MASK > LINK_PERIODS:
        state[train.FAULTS] |= faults.LINK_LOST
        state[train.LINKED_PERIODS] = state[train.STEADY_FRAMES] = state[train.SPEED] = 0
        state[train.STANDING] = state[train.PROVED_PERIODS] = state[train.RECHARGING_ROUNDS] = 0
        state[train.SPEED_SOURCE] = NO_SOURCE
    elif state[train.LINKED_PERIODS] and state[train.LINKED_PERIODS] < _LONGEST_LINKED_PERIODS:
        state[train.LINKED_PERIODS] += 1


@micropython.viper
def supervise(state: ptr32) -> None:
    """Set the state and the handle in force. A board's own handle overrides all but an emergency."""
    any_fault = 0
    for at in range(0, state[train.TRAIN_END], wagon.WORDS):
        any_fault |= state[at]
    handle = state[train.CAB] & protocol.CAB_HANDLE_MASK
    if state[train.PANEL_HANDLE] and handle <= protocol.HANDLE_AUTO:
        handle = state[train.PANEL_HANDLE] - 1
    spent = state[train.SPENT_WAGONS] > 0 and 2 * state[train.SPENT_WAGONS] >= state[train.BRAKED_WAGONS]

    if handle > protocol.HANDLE_AUTO or state[train.FAULTS] & faults.EMERGENCY_FAULTS or spent:
        state[train.STATE] = protocol.STATE_EMERGENCY
    elif state[train.STATE] != protocol.STATE_EMERGENCY or state[train.FORGIVEN]:
        if not state[train.INFORMED]:
            state[train.STATE] = protocol.STATE_STARTING
        else:
            state[train.STATE] = protocol.STATE_DEGRADED if any_fault else protocol.STATE_RUNNING
    state[train.FORGIVEN] = 0
    state[train.HANDLE] = handle
    if state[train.QUIET_PERIODS] or state[train.HOLDING] or handle != state[train.DRIVERS_HANDLE]:
        _hold_train(state, handle, any_fault)


@micropython.viper
def _hold_train(state: ptr32, handle: int, any_fault: int) -> None:
    """Brake a held train in full if it has a fault, or rolls in `adaptive`, until the handle moves."""
    if handle != state[train.DRIVERS_HANDLE]:
        state[train.HOLD_WAIT_PERIODS] = _MOVING_OFF_PERIODS if handle < state[train.DRIVERS_HANDLE] else 0
        state[train.DRIVERS_HANDLE] = handle
        state[train.HOLDING] = _MOVING
    rolling = state[train.QUIET_PERIODS] < QUIET_PERIODS
    if state[train.HOLDING] == _HELD:
        if any_fault or (rolling and state[train.MODE] == protocol.MODE_ADAPTIVE):
            state[train.HOLDING] = _IN_DOUBT
    elif rolling:
        state[train.HOLD_WAIT_PERIODS] = 0
    elif state[train.HOLD_WAIT_PERIODS]:
        state[train.HOLD_WAIT_PERIODS] -= 1
    elif handle and state[train.HOLDING] == _MOVING:
        state[train.HOLDING] = _HELD
    if state[train.HOLDING] == _IN_DOUBT and handle < protocol.POSITIONS:
        state[train.HANDLE] = protocol.POSITIONS
