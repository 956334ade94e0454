"""The train's wiring: the simulator's sensors into the protocol's words, and its words onto the valves."""

import math
from array import array
from pathlib import Path
from typing import NamedTuple

import numpy as np

from luyers.railway.units import BAR_PA, KMH_M_S, TONNE_KG
from luyers.scenario.kinds.luyers import LOAD_STEP_T
from luyers.scenario.model import Scenario
from luyers.simulator import compiled as simulator
from luyers.simulator.axles import Axles
from luyers.simulator.compiled import Record, Records
from luyers.simulator.period import Arrays
from luyers.simulator.state import FULL_PULSE, LOAD, PRESSURE, RESERVOIR, SPEED
from luyers_fw import protocol
from luyers_fw.protocol import WORD_MASK
from luyers_fw.wire.framing import COUNT, CRC_TABLE, KIND, LONGEST_FRAME_BYTES, Reader
from luyers_hil.building.compiler import Compiler
from luyers_hil.building.inprocess import compiled_framing, framing_sources

compiled = Compiler([*simulator.SOURCES, *framing_sources(), Path(__file__)])
_scan, _seal = compiled_framing().scan, compiled_framing().seal

# `cab` and `adhesion` are words of SENSORS, and `echo` is the period of the last order that was obeyed.
_FIELDS = "cab adhesion echo obeyed obeyed_in_period unconfigured"
_STATE = np.dtype((np.record, [(name, "i8") for name in _FIELDS.split()]), align=True)


class Wiring(NamedTuple):
    states: Records  # one record
    readings: bytearray  # the frames of this period
    frame: bytearray
    words: "array[int]"
    heard_words: "array[int]"
    reader: "array[int]"
    crc_table: "array[int]"


def wire_up(scenario: Scenario) -> Wiring:
    states, reader = np.zeros(1, _STATE), Reader()
    # `adaptive` finds the adhesion, and is never told it.
    states["adhesion"] = 0 if scenario.brake.mode == "adaptive" else round(1000 * scenario.stated_adhesion)
    readings, frame = bytearray(LONGEST_FRAME_BYTES), bytearray(LONGEST_FRAME_BYTES)
    return Wiring(states, readings, frame, reader.words[:], reader.words, reader.state, CRC_TABLE)


@compiled
def _word(counts: float) -> int:
    if math.isnan(counts):
        return 0
    return round(min(max(protocol.LIVE_ZERO + counts, 0.0), float(WORD_MASK)))


@compiled
def _put_pair(words: "array[int]", at: int, sensors: Records, row: int, answers: bool) -> None:
    """A speed and a pressure. A wagon that does not answer reads 0."""
    words[at] = _word(sensors[row, SPEED].value / KMH_M_S * protocol.COUNTS_PER_KMH) * answers
    words[at + 1] = _word(sensors[row, PRESSURE].value / BAR_PA * protocol.COUNTS_PER_BAR) * answers


@compiled
def _sense(words: "array[int]", train: Record, sensors: Records, state: Record) -> None:
    """Fill the words of SENSORS."""
    sequence = train.period & WORD_MASK
    wagons = len(sensors) - 1
    words[protocol.SENSORS_SEQUENCE] = sequence
    words[protocol.SENSORS_ECHO] = state.echo
    words[protocol.SENSORS_CAB] = (
        state.cab
        | protocol.CAB_LINE_WHOLE * train.line_whole
        | train.answering << protocol.CAB_ANSWERING_SHIFT
    )
    words[protocol.SENSORS_ADHESION] = state.adhesion
    for number in range(wagons + 1):
        _put_pair(words, protocol.SENSORS_PAIRS + 2 * number, sensors, number, number <= train.answering)
    if train.answering < wagons:
        words[protocol.SENSORS_PAIRS + 1] = 0

    number = sequence % wagons + 1
    indicator = sensors[number, LOAD]
    steps = indicator.value / TONNE_KG / LOAD_STEP_T
    alive_states = 1 << protocol.LOAD_ALIVE_BITS
    counts = (
        round(steps) * alive_states + indicator.beat // wagons % alive_states
        if math.isfinite(steps)
        else steps
    )
    words[protocol.SENSORS_LOAD] = _word(counts) if number <= train.answering else 0


@compiled
def append_frame(wiring: Wiring, length: int, kind: int, count: int) -> int:
    """Add the first `count` of `wiring.words` to the readings. Returns the new length of those."""
    frame_length: int = _seal(wiring.frame, wiring.crc_table, wiring.words, kind, count)
    for index in range(frame_length):
        wiring.readings[length + index] = wiring.frame[index]
    return length + frame_length


@compiled
def _append_axles(wiring: Wiring, length: int, train: Record, vehicles: Records, axles: Axles | None) -> int:
    if axles is None:
        return length
    if not len(axles.records):
        return length
    last = vehicles[train.first_wagon + train.answering - 1]  # with no wagon, it is the locomotive
    wiring.words[protocol.AXLES_SEQUENCE] = train.period & WORD_MASK
    for index in range(len(axles.records)):
        answers = index < last.first_axle + last.valved_axles
        _put_pair(wiring.words, protocol.AXLES_PAIRS + 2 * index, axles.sensors, index, answers)
    return append_frame(wiring, length, protocol.AXLES, protocol.AXLES_PAIRS + 2 * len(axles.records))


@compiled
def send_readings(wiring: Wiring, arrays: Arrays) -> int:
    """Write this period's AIR, AXLES and SENSORS into `wiring.readings`. Returns their length."""
    words, train, sensors = wiring.words, arrays.trains[0], arrays.sensors
    number = (train.period & WORD_MASK) % (len(sensors) - 1) + 1
    reservoir = _word(sensors[number, RESERVOIR].value / BAR_PA * protocol.COUNTS_PER_BAR)
    words[protocol.AIR_WAGON] = number
    words[protocol.AIR_RESERVOIR] = reservoir if number <= train.answering else 0
    length = append_frame(wiring, 0, protocol.AIR, protocol.AIR_WORDS)
    length = _append_axles(wiring, length, train, arrays.vehicles, arrays.axles)
    _sense(words, train, sensors, wiring.states[0])
    return append_frame(wiring, length, protocol.SENSORS, protocol.SENSORS_PAIRS + 2 * len(sensors))


@compiled
def _obey(words: "array[int]", train: Record, vehicles: Records) -> None:
    """Give the valves the order in a configured controller's COMMANDS."""
    magnets = words[protocol.COMMANDS_FLAGS] & protocol.OUT_MAGNETS != 0
    train.ordered = True
    train.ordered_charge = words[protocol.COMMANDS_FLAGS] & protocol.OUT_CHARGE != 0
    train.ordered_magnets = magnets
    train.ordered_drop_pa = train.full_drop_pa * words[protocol.COMMANDS_DROP] / protocol.FULL_DROP
    train.ordered_demand = words[protocol.COMMANDS_POSITION] / protocol.POSITIONS
    for index in range(len(vehicles) - train.first_wagon):
        setting = words[protocol.COMMANDS_WAGONS + index] & ((1 << protocol.SETTING_BITS) - 1)
        vehicles[train.first_wagon + index].ordered_setting = setting - protocol.MAGNETS_SHUT * magnets


@compiled
def _obey_axles(words: "array[int]", first: int, count: int, axles: Axles | None) -> None:
    """Under a controller that has no words for the dump valves, they pass."""
    if axles is None:
        return
    for index in range(len(axles.records)):
        tenths = (words[first + index] & ((1 << protocol.SETTING_BITS) - 1)) - protocol.MAGNETS_SHUT
        axles.records[index].ordered_setting = tenths if first + index < count else FULL_PULSE


@compiled
def obey_commands(wiring: Wiring, arrived: bytearray, length: int, arrays: Arrays) -> bool:
    """Work the valves by what has arrived. Returns whether the controller has lost its train."""
    state, words, train = wiring.states[0], wiring.heard_words, arrays.trains[0]
    train.handle = min((state.cab & protocol.CAB_HANDLE_MASK) / protocol.POSITIONS, 1.0)
    start = 0
    while start < length:
        start = _scan(arrived, wiring.crc_table, words, wiring.reader, start, length)
        if wiring.reader[KIND] != protocol.COMMANDS:
            continue
        if words[protocol.COMMANDS_STATE] == protocol.STATE_UNCONFIGURED:
            state.unconfigured, state.echo, state.obeyed = True, 0, False
            continue
        # The valves ignore a repeated or overtaken order. After a long gap the numbers may have wrapped.
        period = words[protocol.COMMANDS_PERIOD]
        recent = state.obeyed and train.period - state.obeyed_in_period < WORD_MASK // 4
        if not (recent and (period - state.echo - 1) & WORD_MASK > WORD_MASK // 2):
            state.echo, state.obeyed, state.obeyed_in_period = period, True, train.period
            _obey(words, train, arrays.vehicles)
            first = protocol.COMMANDS_WAGONS + len(arrays.sensors) - 1
            _obey_axles(words, first, wiring.reader[COUNT], arrays.axles)
    return bool(state.unconfigured)
