"""Writes the words of COMMANDS from the records."""

from .. import protocol
from ..memory import train, wagon
from ..shim import micropython, ptr16, ptr32


@micropython.viper
def write_commands(state: ptr32, commands: ptr16, period: int) -> int:
    """Returns the number of words. With no train, the records are blank and that vents the pipe."""
    commands[protocol.COMMANDS_PERIOD] = period
    commands[protocol.COMMANDS_SEQUENCE] = state[train.SEQUENCE]
    commands[protocol.COMMANDS_STATE] = state[train.STATE]
    commands[protocol.COMMANDS_FLAGS] = state[train.OUT_FLAGS]
    commands[protocol.COMMANDS_POSITION] = state[train.POSITION]
    commands[protocol.COMMANDS_DROP] = state[train.DROP]
    commands[protocol.COMMANDS_FAULTS] = state[train.FAULTS]
    commands[protocol.COMMANDS_ANSWERING] = state[train.ANSWERING]
    count = protocol.COMMANDS_WAGONS + state[train.WAGONS]
    at = 0
    for word in range(protocol.COMMANDS_WAGONS, count):
        at += wagon.WORDS
        commands[word] = (state[at] << protocol.SETTING_BITS) | state[at + wagon.SETTING]
    return count
