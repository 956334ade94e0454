"""Writes the words of COMMANDS from the records."""

from .. import protocol
from ..memory.train import Train
from ..shim import ptr16


def write_commands(train: Train, commands: ptr16) -> int:
    """Returns the number of words. With no train, the records are blank and that vents the pipe."""
    commands[protocol.COMMANDS_PERIOD] = train.period
    commands[protocol.COMMANDS_SEQUENCE] = train.sequence
    commands[protocol.COMMANDS_STATE] = train.state
    commands[protocol.COMMANDS_FLAGS] = train.out_flags
    commands[protocol.COMMANDS_POSITION] = train.position
    commands[protocol.COMMANDS_DROP] = train.drop
    commands[protocol.COMMANDS_FAULTS] = train.faults
    commands[protocol.COMMANDS_ANSWERING] = train.answering
    count = protocol.COMMANDS_WAGONS
    for wheel in train.wheels:
        commands[count] = wheel.faults << protocol.SETTING_BITS | wheel.setting
        count += 1
    return count
