"""Takes in the frames that bring readings."""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..shim import const, micropython, ptr16, ptr32
from ..supervising.release import acknowledge
from .sensors import check_sensors, take_load

_HALF_RANGE = const(0x2000)
_DEBOUNCE_FRAMES = const(3)  # a contact may bounce at a rail joint
_LONGEST_STEADY_FRAMES = const(1000)
_SHARP_BEND = const(200)  # 4 km/h, or 0.2 bar
_SHARP_AIR_BEND = const(600)  # a reservoir is read seldom, and may change by this much meanwhile


@micropython.viper
def take_sensors(state: ptr32, frame: ptr16, count: int) -> None:
    """Take a SENSORS frame, unless it is for another train or no newer than the last."""
    wagons = state[train.WAGONS]
    if not wagons:
        state[train.INTERRUPTED] = 1  # a host in mid-run: this controller has lost its train
        return
    sequence = frame[protocol.SENSORS_SEQUENCE]
    lost = (sequence - state[train.SEQUENCE] - 1) & protocol.WORD_MASK
    if count != protocol.SENSORS_PAIRS + 2 * (wagons + 1):
        return
    if not state[train.LINKED_PERIODS]:
        if state[train.INFORMED]:
            _forget_words(state)
        state[train.LINKED_PERIODS] = state[train.INFORMED] = 1
    elif lost >= _HALF_RANGE:
        return
    if lost or frame[protocol.SENSORS_ECHO] == state[train.ECHO]:
        state[train.STEADY_FRAMES] = 0
    elif state[train.STEADY_FRAMES] < _LONGEST_STEADY_FRAMES:
        state[train.STEADY_FRAMES] += 1
    cab = frame[protocol.SENSORS_CAB]
    # Only a fresh press counts, so a jammed button cannot release the brakes.
    if cab & (cab ^ state[train.CAB]) & protocol.CAB_ACKNOWLEDGE:
        acknowledge(state)
    answering = cab >> protocol.CAB_ANSWERING_SHIFT
    if answering > wagons:
        answering = wagons
    state[train.SEQUENCE] = sequence
    state[train.ECHO] = frame[protocol.SENSORS_ECHO]
    state[train.CAB] = cab
    state[train.STATED_ADHESION] = frame[protocol.SENSORS_ADHESION]
    state[train.ANSWERING] = answering
    state[train.END] = (answering + 1) * wagon.WORDS
    if answering == wagons and cab & protocol.CAB_LINE_WHOLE:
        state[train.PARTED_FRAMES] = state[train.OPEN_LINE_FRAMES] = 0
    else:
        _check_continuity(state)

    first = protocol.SENSORS_PAIRS
    if answering == wagons:
        check_sensors(state, train.SPEEDOMETER, frame, first, count, _SHARP_BEND)
    else:  # the pipe's sensor is on the last wagon
        check_sensors(state, train.SPEEDOMETER, frame, first, first + 1, _SHARP_BEND)
        end = first + 2 * (answering + 1)
        check_sensors(state, wagon.WORDS + wagon.WHEEL, frame, first + 2, end, _SHARP_BEND)
    if sequence % wagons < answering:
        take_load(state, (sequence % wagons + 1) * wagon.WORDS, frame[protocol.SENSORS_LOAD])


@micropython.viper
def take_air(state: ptr32, frame: ptr16, count: int) -> None:
    """Take an AIR frame. It comes before the SENSORS that would tell of a parting, so it may be 0 once."""
    at = frame[protocol.AIR_WAGON] * wagon.WORDS
    if count != protocol.AIR_WORDS or not at or at >= state[train.END]:
        return
    if frame[protocol.AIR_RESERVOIR] or state[at + wagon.SILENT_AIR]:
        check_sensors(state, at + wagon.RESERVOIR, frame, protocol.AIR_RESERVOIR, count, _SHARP_AIR_BEND)
    state[at + wagon.SILENT_AIR] = 0 if frame[protocol.AIR_RESERVOIR] else 1


@micropython.viper
def _forget_words(state: ptr32) -> None:
    """Across a gap in the frames, a leap or a repeat says nothing of a sensor."""
    for record in range(0, state[train.END], wagon.WORDS):
        end = wagon.RESERVOIR + sensor.WORDS if record else wagon.RESERVOIR
        for at in range(record + wagon.WHEEL, record + end, sensor.WORDS):
            state[at + sensor.LAST_WORD] = state[at + sensor.WORD_BEFORE] = state[at + sensor.STRIKES] = 0
        if record:
            state[record + wagon.LOAD_WORD] = 0


@micropython.viper
def _check_continuity(state: ptr32) -> None:
    """A parting opens the electric line too, and is reported alone."""
    parted = state[train.WAGONS] - state[train.ANSWERING]
    if not parted:
        state[train.PARTED_FRAMES] = 0
    elif state[train.PARTED_FRAMES] < _DEBOUNCE_FRAMES:
        state[train.PARTED_FRAMES] += 1
    else:
        state[train.FAULTS] |= faults.TRAIN_PARTED

    if (
        parted
        or state[train.CAB] & protocol.CAB_LINE_WHOLE
        or not state[train.FLAGS] & protocol.FLAG_ELECTRIC
    ):
        state[train.OPEN_LINE_FRAMES] = 0
    elif state[train.OPEN_LINE_FRAMES] < _DEBOUNCE_FRAMES:
        state[train.OPEN_LINE_FRAMES] += 1
    else:
        state[train.FAULTS] |= faults.ELECTRIC_LINE_CUT
