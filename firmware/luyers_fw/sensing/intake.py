"""Takes in the frames that bring readings."""

from .. import faults, protocol
from ..memory.sensor import DISGRACED
from ..memory.train import Train
from ..memory.wheel import Wheel
from ..shim import ptr16, stage
from ..supervising.release import acknowledge
from ..units import bar, kmh, seconds
from .sensors import forget_words, misreads, take_load

_HALF_RANGE = (protocol.WORD_MASK + 1) // 2
_BOUNCE = seconds(0.03)  # of a contact, at a rail joint
_AXLES_KEEP = seconds(0.08)  # with older readings than this, the dump valves pass
_BRIEF_GAP = seconds(0.02)  # across this a sound reading makes no leap
_LONG_STEADY = seconds(10)
_SPEED_BEND = kmh(4)
_PRESSURE_BEND = bar(0.2)
_RESERVOIR_BEND = bar(0.6)  # a reservoir is read seldom, and may change by this much meanwhile
_WAGONS_PER_STRIKE = 16


@stage
def take_sensors(train: Train, frame: ptr16, count: int) -> None:
    """Take a SENSORS frame, unless it is for another train or no newer than the last."""
    if not train.wagon_count:
        train.interrupted = True  # a host in mid-run: this controller has lost its train
    elif count == protocol.SENSORS_PAIRS + 2 * (train.wagon_count + 1) and _follows_on(train, frame):
        _take_cab(train, frame[protocol.SENSORS_CAB])
        _check_continuity(train)
        _take_pairs(train, frame)
        train.stated_adhesion = frame[protocol.SENSORS_ADHESION]
        index = train.sequence % train.wagon_count
        if index < train.answering:
            take_load(train, train.wagon_slots[index], frame[protocol.SENSORS_LOAD])


def take_air(train: Train, frame: ptr16, count: int) -> None:
    """Take an AIR frame. It comes before the SENSORS that would tell of a parting, so it may be 0 once."""
    if count != protocol.AIR_WORDS or not 1 <= frame[protocol.AIR_WAGON] <= train.answering:
        return
    wagon, word = train.wagon(frame[protocol.AIR_WAGON]), frame[protocol.AIR_RESERVOIR]
    strikes, has_past = wagon.reservoir.strikes, wagon.reservoir.word_before
    if (word or wagon.silent_air) and misreads(train, wagon.reservoir, word, _RESERVOIR_BEND, 0):
        wagon.faults |= faults.RESERVOIR_SENSOR
    elif has_past and wagon.reservoir.strikes > strikes:  # a long train has few readings to go by
        wagon.reservoir.strikes += train.wagon_count // _WAGONS_PER_STRIKE
    wagon.silent_air = not word


@stage
def take_axles(train: Train, frame: ptr16, count: int) -> None:
    """Take an AXLES frame, unless it is for another train or no newer than the last."""
    lost = (frame[protocol.AXLES_SEQUENCE] - train.axles_sequence - 1) & protocol.WORD_MASK
    is_old = lost == protocol.WORD_MASK or (train.axles_heard_left > 0 and lost >= _HALF_RANGE)
    if is_old or count != protocol.AXLES_PAIRS + 2 * train.axle_count:
        return
    if lost > _BRIEF_GAP and train.informed:
        for axle in train.axles:
            _forget_wheel(axle)
    train.axles_sequence = frame[protocol.AXLES_SEQUENCE]
    train.axles_heard_left = _AXLES_KEEP
    pair = protocol.AXLES_PAIRS
    for axle in train.axles:
        if frame[pair] or frame[pair + 1]:  # else it is behind a parting
            _take_speed(train, axle, frame[pair])
            _take_pressure(train, axle, frame[pair + 1])
        pair += 2


def _follows_on(train: Train, frame: ptr16) -> bool:
    """Keep the account of the link. While it is up, a frame that was repeated or overtaken is dropped."""
    sequence, echo = frame[protocol.SENSORS_SEQUENCE], frame[protocol.SENSORS_ECHO]
    lost = (sequence - train.sequence - 1) & protocol.WORD_MASK
    if not train.linked_for:
        _take_up_link(train)
    elif lost >= _HALF_RANGE:
        return False
    train.steady_for = 0 if lost or echo == train.echo else min(train.steady_for + 1, _LONG_STEADY)
    train.sequence = sequence
    train.echo = echo
    return True


def _take_up_link(train: Train) -> None:
    if train.informed:
        forget_words(train.speedometer)
        forget_words(train.pipe)
        for wheel in train.answering_wheels:
            _forget_wheel(wheel)
        for wagon in train.answering_wagons:
            forget_words(wagon.reservoir)
            wagon.load_word = 0
    train.linked_for = train.informed = 1


def _forget_wheel(wheel: Wheel) -> None:
    forget_words(wheel.speed)
    forget_words(wheel.cylinder)
    wheel.cylinder_astray_for = 0


def _take_cab(train: Train, cab: int) -> None:
    # Only a fresh press counts, so a jammed button cannot release the brakes.
    if cab & ~train.cab & protocol.CAB_ACKNOWLEDGE:
        acknowledge(train)
    train.cab = cab
    train.answering = min(cab >> protocol.CAB_ANSWERING_SHIFT, train.wagon_count)
    heard = train.axle_count if train.is_whole else train.wagon_slots[train.answering].axles_before
    train.answering_axle_count = heard if train.axles_heard_left else 0
    train.axles_heard_left = max(train.axles_heard_left - 1, 0)


def _check_continuity(train: Train) -> None:
    """A parting opens the electric line too, and is reported alone."""
    if train.is_whole:
        train.parted_for = 0
    elif train.parted_for < _BOUNCE:
        train.parted_for += 1
    else:
        train.faults |= faults.TRAIN_PARTED

    if train.cab & protocol.CAB_LINE_WHOLE or not train.is_whole or not train.flags & protocol.FLAG_ELECTRIC:
        train.line_open_for = 0
    elif train.line_open_for < _BOUNCE:
        train.line_open_for += 1
    else:
        train.faults |= faults.ELECTRIC_LINE_CUT


def _take_pairs(train: Train, frame: ptr16) -> None:
    """Each is a speed and a pressure. The pipe's sensor is on the last wagon."""
    pair = protocol.SENSORS_PAIRS
    if train.part_flags & protocol.PARTS_NO_TRAIN_SPEED:
        train.speedometer.strikes = DISGRACED
    elif misreads(train, train.speedometer, frame[pair], _SPEED_BEND, train.still_word):
        train.faults |= faults.TRAIN_SPEED_SENSOR
    if train.is_whole and misreads(train, train.pipe, frame[pair + 1], _PRESSURE_BEND, 0):
        train.faults |= faults.PIPE_SENSOR
    for wagon in train.answering_wagons:
        pair += 2
        if wagon.axle_count:  # its word only repeats that of its slowest axle
            wagon.speed.strikes = DISGRACED
        else:
            _take_speed(train, wagon, frame[pair])
        _take_pressure(train, wagon, frame[pair + 1])


def _take_speed(train: Train, wheel: Wheel, word: int) -> None:
    if misreads(train, wheel.speed, word, _SPEED_BEND, train.still_word):
        wheel.faults |= faults.WHEEL_SPEED_SENSOR


def _take_pressure(train: Train, wheel: Wheel, word: int) -> None:
    if misreads(train, wheel.cylinder, word, _PRESSURE_BEND, 0):
        wheel.faults |= faults.CYLINDER_SENSOR
