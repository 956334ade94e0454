"""One control period, from the bytes that come to the bytes that go. Nothing here allocates."""

from . import protocol
from .braking.brake import brake
from .memory import train, wagon
from .sensing.intake import take_air, take_sensors
from .sensing.speed import track_speed
from .shim import micropython, ptr8, ptr16, ptr32
from .supervising.air import check_pipe, check_reservoirs, count_air
from .supervising.cylinders import check_cylinders, count_cylinders
from .supervising.release import prove_air, prove_stand
from .supervising.supervisor import supervise, watch_link
from .supervising.wheels import check_frozen_speedometer, check_wheels, judge_wheels
from .wire import framing
from .wire.commands import write_commands
from .wire.framing import scan, seal


@micropython.viper
def serve(
    state: ptr32,
    data: ptr8,
    start: int,
    end: int,
    reader: ptr32,
    frame: ptr16,
    crc: ptr32,
    tables: ptr16,
    commands: ptr16,
    answer: ptr8,
) -> int:
    """Take the frames of a period. Returns the length of the last answer that they called for, or 0.

    It stops early at a frame of any other kind, which it leaves in the reader.
    """
    length = 0
    while start < end:
        start = int(scan(data, crc, frame, reader, start, end))
        kind = reader[framing.KIND]
        if kind == protocol.SENSORS:
            take_sensors(state, frame, reader[framing.COUNT])
        elif kind == protocol.AIR:
            take_air(state, frame, reader[framing.COUNT])
        elif kind == protocol.TICK:
            length = int(
                seal(answer, crc, commands, protocol.COMMANDS, step(state, tables, commands, frame[0]))
            )
        else:
            break
        reader[framing.KIND] = 0
    state[train.RESUME_AT] = start
    return length


@micropython.viper
def step(state: ptr32, tables: ptr16, commands: ptr16, period: int) -> int:
    """Sense, supervise, brake, and check. Returns the number of words in `commands`."""
    if state[train.WAGONS]:
        watch_link(state, period)
        if state[train.LINKED_PERIODS]:
            track_speed(state)
        if state[train.EASING_PERIODS]:
            prove_stand(state)
        supervise(state)
        brake(state, tables)
    if state[train.LINKED_PERIODS]:
        # The wagons take turns to be checked, and so do the checks of the whole train, for a short step.
        turn = state[train.TURN]
        if turn < state[train.ANSWERING]:
            check_wheels(state)
            check_cylinders(state)
            check_reservoirs(state)
        if turn == 2:
            judge_wheels(state)
        elif turn == 3:
            check_frozen_speedometer(state)
            if state[train.RECHARGING_ROUNDS]:
                prove_air(state)
        elif turn == 4:
            count_air(state)
        elif turn == 5:
            check_pipe(state)
        elif turn == 6:
            count_cylinders(state)
        state[train.TURN] = turn = (turn + 1) & (train.ROUND_PERIODS - 1)
        state[train.TURN_AT] = (turn + 1) * wagon.WORDS
    return int(write_commands(state, commands, period))
