"""The train's wiring: the simulator's sensors into the protocol's words, and its words onto the valves."""

import math
from array import array
from pathlib import Path

from luyers.railway.units import BAR_PA, KMH_M_S, TONNE_KG
from luyers.scenario.model import Scenario
from luyers.simulator import compiled as simulator
from luyers.simulator.build import LOAD_STEP_T, equipment_of, indicated_load_t
from luyers.simulator.compiled import Records
from luyers.simulator.cylinders import FULL_DROP_PA
from luyers.simulator.state import LOAD, PERIOD_S, PRESSURE, RESERVOIR, SPEED
from luyers_fw import protocol
from luyers_hil.compiler import Compiler

compiled = Compiler([*simulator.SOURCES, Path(protocol.__file__), Path(__file__)])

MODES = {
    "luyers": protocol.MODE_LUYERS,
    "adaptive": protocol.MODE_ADAPTIVE,
    "conventional": protocol.MODE_CONVENTIONAL,
}
# With less noise than this, in counts, a healthy sensor can repeat itself for long.
DITHER_COUNTS = 2.0


def configuration(scenario: Scenario, realtime: bool = False) -> list[int]:
    """The words of CONFIGURE for a scenario's train."""
    brake, sensors = scenario.brake, scenario.sensors
    noise_counts = min(
        sensors.speed_noise_kmh * protocol.COUNTS_PER_KMH,
        sensors.pressure_noise_bar * protocol.COUNTS_PER_BAR,
    )
    words = {
        protocol.CONFIG_MODE: MODES[brake.mode],
        protocol.CONFIG_FLAGS: protocol.FLAG_ELECTRIC * (brake.transmission == "electric")
        | protocol.FLAG_REALTIME * realtime
        | protocol.FLAG_PANEL_HANDLE * brake.panel_handle
        | protocol.FLAG_NOISY_READINGS * (noise_counts >= DITHER_COUNTS),
        protocol.CONFIG_PULLEY_RATIO: scenario.pulley_ratio,
        protocol.CONFIG_PIPE_MBAR: round(scenario.air.pipe_bar * protocol.COUNTS_PER_BAR),
        protocol.CONFIG_FILL_PERIODS: round(brake.fill_s / PERIOD_S),
        protocol.CONFIG_VENT_PERIODS: round(brake.vent_s / PERIOD_S),
    }
    for index, (wagon, equipment) in enumerate(zip(scenario.consist, equipment_of(scenario), strict=True)):
        at = protocol.CONFIG_WAGONS + index * protocol.WAGON_WORDS
        words[at + protocol.WAGON_RATED_10KG] = round(equipment.rated_mass_t * 100)
        # Only `adaptive` uses it, and the conventional brake's one cylinder is not sized for it.
        rotating_kg = wagon.axles * wagon.rotating_kg_per_axle * (brake.mode == "adaptive")
        words[at + protocol.WAGON_ROTATING_10KG] = round(rotating_kg / 10)
        words[at + protocol.WAGON_CYLINDERS] = equipment.cylinders * wagon.braked
        words[at + protocol.WAGON_CELLS] = equipment.cells
        words[at + protocol.WAGON_LOAD_100KG] = round(indicated_load_t(scenario, wagon) / LOAD_STEP_T)
    return [words[index] for index in range(len(words))]


@compiled
def _word(counts: float) -> int:
    if math.isnan(counts):
        return 0
    return round(min(max(protocol.LIVE_ZERO + counts, 0.0), float(protocol.WORD_MASK)))


@compiled
def sense(
    air: "array[int]",
    words: "array[int]",
    trains: Records,
    sensors: Records,
    sequence: int,
    echo: int,
    cab: int,
    adhesion: int,
) -> None:
    """Fill the words of AIR and of SENSORS. A wagon that does not answer reads 0."""
    train = trains[0]
    wagons = len(sensors) - 1
    words[protocol.SENSORS_SEQUENCE] = sequence
    words[protocol.SENSORS_ECHO] = echo
    words[protocol.SENSORS_CAB] = (
        cab | protocol.CAB_LINE_WHOLE * train.line_whole | train.answering << protocol.CAB_ANSWERING_SHIFT
    )
    words[protocol.SENSORS_ADHESION] = adhesion
    for number in range(wagons + 1):
        at = protocol.SENSORS_PAIRS + 2 * number
        words[at] = _word(sensors[number, SPEED].value / KMH_M_S * protocol.COUNTS_PER_KMH)
        words[at + 1] = _word(sensors[number, PRESSURE].value / BAR_PA * protocol.COUNTS_PER_BAR)
        if number > train.answering:
            words[at] = words[at + 1] = 0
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
    reservoir = _word(sensors[number, RESERVOIR].value / BAR_PA * protocol.COUNTS_PER_BAR)
    air[protocol.AIR_WAGON] = number
    air[protocol.AIR_RESERVOIR] = reservoir if number <= train.answering else 0


@compiled
def obey(words: "array[int]", trains: Records, vehicles: Records) -> None:
    """Give the valves the order in a configured controller's COMMANDS."""
    train = trains[0]
    magnets = words[protocol.COMMANDS_FLAGS] & protocol.OUT_MAGNETS != 0
    train.ordered = True
    train.ordered_charge = words[protocol.COMMANDS_FLAGS] & protocol.OUT_CHARGE != 0
    train.ordered_magnets = magnets
    train.ordered_drop_pa = FULL_DROP_PA * words[protocol.COMMANDS_DROP] / protocol.FULL_DROP
    train.ordered_demand = words[protocol.COMMANDS_POSITION] / protocol.POSITIONS
    for index in range(len(vehicles) - train.first_wagon):
        setting = words[protocol.COMMANDS_WAGONS + index] & ((1 << protocol.SETTING_BITS) - 1)
        vehicles[train.first_wagon + index].ordered_setting = setting - protocol.MAGNETS_SHUT * magnets


@compiled
def faults_differ(words: "array[int]", masks: "array[int]") -> bool:
    """Whether COMMANDS has other faults than `masks`, the train's and then each wagon's."""
    for number in range(1, len(masks)):
        if words[protocol.COMMANDS_WAGONS + number - 1] >> protocol.SETTING_BITS != masks[number]:
            return True
    return words[protocol.COMMANDS_FAULTS] != masks[0]
