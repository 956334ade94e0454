"""The supervisor: one state machine over the faults and the handle.

    STARTING ──► RUNNING ◄──► DEGRADED
        └───────────┴────────────┴──► EMERGENCY ──► (stands, acknowledged, cause gone) ──► RUNNING

STARTING and EMERGENCY apply the brake in full.
"""

from .. import faults, protocol
from ..memory.train import Train
from ..sensing.speed import NO_SOURCE, is_quiet
from ..units import seconds

LINK_TIME = seconds(0.07)  # with the valves' dead time of 30 ms, the pipe vents within 100 ms of the loss
_LONG_LINKED = seconds(10)

_MOVING, _HELD, _IN_DOUBT = range(3)  # whether the brake is holding the train
_MOVING_OFF = seconds(20)  # after the driver eases the handle, the train is meant to move


def watch_link(train: Train) -> None:
    """The host echoes the last command that it got, so this one age covers both directions and delay."""
    if (train.period - train.echo) & protocol.WORD_MASK > LINK_TIME:
        train.faults |= faults.LINK_LOST
        train.linked_for = train.steady_for = train.speed = 0
        train.standing = train.proved_for = train.recharging_left = 0
        train.speed_source = NO_SOURCE
    elif 0 < train.linked_for < _LONG_LINKED:
        train.linked_for += 1


def supervise(train: Train) -> None:
    """Set the state and the handle in force."""
    any_fault = train.faults
    for wheel in train.wheels:
        any_fault |= wheel.faults
    train.handle = _drivers_handle(train)
    _choose_state(train, any_fault)
    if train.handle != train.drivers_handle:
        train.moving_off_left = _MOVING_OFF if train.handle < train.drivers_handle else 0
        train.drivers_handle = train.handle
        train.holding = _MOVING
        _hold_train(train, any_fault)
    elif train.quiet_for or train.holding:
        _hold_train(train, any_fault)


def _drivers_handle(train: Train) -> int:
    """A board's own handle overrides all but an emergency."""
    handle = train.cab & protocol.CAB_HANDLE_MASK
    return train.panel_handle - 1 if train.panel_handle and handle <= protocol.HANDLE_AUTO else handle


def _choose_state(train: Train, any_fault: int) -> None:
    spent = train.spent_count > 0 and 2 * train.spent_count >= train.braked_count
    if train.handle > protocol.HANDLE_AUTO or train.faults & faults.EMERGENCY_FAULTS or spent:
        train.state = protocol.STATE_EMERGENCY
    elif train.state != protocol.STATE_EMERGENCY or train.forgiven:
        if not train.informed:
            train.state = protocol.STATE_STARTING
        else:
            train.state = protocol.STATE_DEGRADED if any_fault else protocol.STATE_RUNNING
    train.forgiven = False


def _hold_train(train: Train, any_fault: int) -> None:
    """Brake a held train in full if it has a fault, or rolls in `adaptive`, until the handle moves."""
    if train.holding == _HELD:
        if any_fault or (not is_quiet(train) and train.mode == protocol.MODE_ADAPTIVE):
            train.holding = _IN_DOUBT
    elif not is_quiet(train):
        train.moving_off_left = 0
    elif train.moving_off_left:
        train.moving_off_left -= 1
    elif train.handle and train.holding == _MOVING:
        train.holding = _HELD
    if train.holding == _IN_DOUBT:
        train.handle = max(train.handle, protocol.POSITIONS)
