"""The words that tell a controller about its train and its equipment: PARTS, CONFIGURE and EQUIP."""

import math

from luyers.controllers.interface import MODES
from luyers.scenario.kinds.luyers import LOAD_STEP_T, equipment_of, indicated_load_t
from luyers.scenario.model import Scenario
from luyers.simulator.state import PERIOD_S
from luyers_fw import protocol
from luyers_hil.targets.base import Configuration

_MODE_NUMBERS = {mode: number for number, mode in MODES.by_number.items()}
# With less noise than this, in counts, a healthy sensor can repeat itself for long.
DITHER_COUNTS = 2.0


def configuration(scenario: Scenario, realtime: bool = False) -> Configuration:
    """The words of CONFIGURE and of PARTS for a scenario's train."""
    brake, sensors = scenario.brake, scenario.sensors
    fill_s, vent_s = scenario.slowest_brake.valve_times_s
    noise_counts = min(
        sensors.speed_noise_kmh * protocol.COUNTS_PER_KMH,
        sensors.pressure_noise_bar * protocol.COUNTS_PER_BAR,
    )
    words = {
        protocol.CONFIG_MODE: _MODE_NUMBERS[brake.mode],
        protocol.CONFIG_FLAGS: protocol.FLAG_ELECTRIC * (brake.transmission == "electric")
        | protocol.FLAG_REALTIME * realtime
        | protocol.FLAG_PANEL_HANDLE * brake.panel_handle
        | protocol.FLAG_NOISY_READINGS * (noise_counts >= DITHER_COUNTS),
        protocol.CONFIG_PULLEY_RATIO: scenario.pulley_ratio,
        protocol.CONFIG_PIPE_MBAR: round(scenario.air.pipe_bar * protocol.COUNTS_PER_BAR),
        protocol.CONFIG_FILL_PERIODS: round(fill_s / PERIOD_S),
        protocol.CONFIG_VENT_PERIODS: round(vent_s / PERIOD_S),
    }
    for index, wagon in enumerate(scenario.consist):
        equipment = equipment_of(scenario, wagon)
        at = protocol.CONFIG_WAGONS + index * protocol.WAGON_WORDS
        words[at + protocol.WAGON_RATED_10KG] = round(equipment.rated_mass_t * 100)
        rotating_kg = wagon.rotating_kg * brake.kind.tells_rotating_mass(brake)
        words[at + protocol.WAGON_ROTATING_10KG] = round(rotating_kg / 10)
        words[at + protocol.WAGON_CYLINDERS] = equipment.cylinders * wagon.braked
        words[at + protocol.WAGON_CELLS] = equipment.cells
        words[at + protocol.WAGON_LOAD_100KG] = round(indicated_load_t(scenario, wagon) / LOAD_STEP_T)
    return Configuration([words[index] for index in range(len(words))], _parts_words(scenario))


def _parts_words(scenario: Scenario) -> list[int]:
    brake, sensors = scenario.brake, scenario.sensors
    regimes = {scenario.brake_of(vehicle).regime for vehicle in scenario.vehicles if vehicle.braked}
    words = [
        protocol.PARTS_NO_TRAIN_SPEED * (not sensors.train_speed)
        | protocol.PARTS_TOOTHED * bool(sensors.teeth)
        | protocol.PARTS_MIXED_REGIMES * (len(regimes) > 1),
        math.ceil(round(brake.min_pulse_s * 1e4, 6)),
        round(brake.dump_fill_s / PERIOD_S),
        round(brake.dump_vent_s / PERIOD_S),
    ]
    for wagon in scenario.consist:
        fittings = wagon.valved_axles | protocol.FITTED_DISCS * wagon.disc_brake
        words += [
            round(wagon.tare_t * 100),
            round(wagon.load_t * 10),
            round(wagon.rotating_kg / 10),
            fittings,
        ]
    return words


def equipment_words(scenario: Scenario) -> list[int] | None:
    """The words of EQUIP. None on Luyers' equipment, which CONFIGURE describes in full."""
    told = scenario.brake.kind.describe(scenario)
    if not told:
        return None
    words = [
        told.number,
        round(told.full_drop_bar * protocol.COUNTS_PER_BAR),
        round(told.full_cylinder_bar * protocol.COUNTS_PER_BAR),
        round(told.fill_s / PERIOD_S),
        round(told.release_s / PERIOD_S),
    ]
    for kind, count, force_kn in told.blocks:
        words += [kind, count, max(round(100 * force_kn), 1)]
    return words
