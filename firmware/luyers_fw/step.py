"""One control period, from the bytes that come to the bytes that go. Nothing here allocates."""

from . import protocol
from .braking.brake import brake
from .memory.train import Train
from .sensing.intake import take_air, take_axles, take_sensors
from .sensing.speed import track_speed
from .shim import ptr8, ptr16, ptr32, stage
from .supervising.air import check_frozen_reservoir, check_reservoir, count_air
from .supervising.cylinders import check_cylinder, check_dump_valve, count_cylinders
from .supervising.pipe import calibrate_pipe, check_pipe
from .supervising.release import prove_air, prove_stand
from .supervising.supervisor import supervise, watch_link
from .supervising.wheels import check_frozen_speedometer, check_wheel, judge_wheels, time_dump, time_release
from .units import ROUND_PERIODS
from .wire.commands import write_commands
from .wire.framing import COUNT, KIND, scan, seal


@stage
def serve(
    train: Train,
    data: ptr8,
    start: int,
    end: int,
    reader: ptr32,
    frame: ptr16,
    crc: ptr32,
    commands: ptr16,
    answer: ptr8,
) -> int:
    """Take the frames of a period. Returns the length of the last answer that they called for, or 0.

    It stops early at a frame of any other kind, which it leaves in the reader.
    """
    length = 0
    while start < end:
        start = scan(data, crc, frame, reader, start, end)
        kind = reader[KIND]
        if kind == protocol.SENSORS:
            take_sensors(train, frame, reader[COUNT])
        elif kind == protocol.AIR:
            take_air(train, frame, reader[COUNT])
        elif kind == protocol.AXLES:
            take_axles(train, frame, reader[COUNT])
        elif kind == protocol.TICK:
            length = tick(train, frame[0], crc, commands, answer)
        else:
            break
        reader[KIND] = 0
    return length


@stage
def tick(train: Train, period: int, crc: ptr32, commands: ptr16, answer: ptr8) -> int:
    """Returns the length of the answer."""
    train.period = period
    if train.wagon_count:
        step(train)
    return seal(answer, crc, commands, protocol.COMMANDS, write_commands(train, commands))


@stage
def step(train: Train) -> None:
    """Sense, supervise, brake, and check."""
    watch_link(train)
    if train.linked_for:
        track_speed(train)
    supervise(train)
    brake(train)
    if train.easing_left:
        prove_stand(train)
    if train.linked_for:
        calibrate_pipe(train)
        _check_wagons(train)
        _check_train(train)
        train.turn = (train.turn + 1) % ROUND_PERIODS


@stage
def _check_wagons(train: Train) -> None:
    for wagon in train.wagons_in_turn:
        check_wheel(train, wagon)
        time_release(train, wagon)
        check_cylinder(train, wagon)
        check_reservoir(train, wagon)
        check_frozen_reservoir(train, wagon)
    for axle in train.axles_in_turn:
        check_wheel(train, axle)
        time_dump(axle)
        check_dump_valve(train, axle)


def _check_train(train: Train) -> None:
    """These take turns too. A short train's last wagons are checked in the first two."""
    if train.turn == 2:
        judge_wheels(train)
    elif train.turn == 3:
        check_frozen_speedometer(train)
        if train.recharging_left:
            prove_air(train)
    elif train.turn == 4:
        count_air(train)
    elif train.turn == 5:
        check_pipe(train)
    elif train.turn == 6:
        count_cylinders(train)
