"""Predicts a measured stop. The valves are worked directly, as the trials' forces lie between positions."""

import math
from dataclasses import dataclass
from pathlib import Path

from luyers.errors import InputError
from luyers.railway.equipment import FULL_DROP_AT, cylinder_at, equip
from luyers.railway.units import AT_PA, TONNE_KG
from luyers.readers.scenarios import parse_scenario
from luyers.readers.trials import Trial
from luyers.scenario.train import Wagon
from luyers.simulator.train import Simulator

HISTORICAL_TRIALS = Path(__file__).with_name("trials.csv")
UNSEEN_TRIALS = Path(__file__).with_name("trials-unseen.csv")  # never fit to these
DRY_RAIL = 0.25
TRAIN_WAGON_T = 15.0  # the source's "ten wagons of 15 t"
LONGEST_STOP_S = 1800


@dataclass(frozen=True)
class Fit:
    """What the source does not say of its train trials. All of them share these; a lone wagon uses none."""

    locomotive_mass_t: float  # with its tender
    locomotive_shoe_force_ratio: float
    delay_s: float  # from the start of the measured distance until the brakes begin to fill


FIT = Fit(locomotive_mass_t=90.0, locomotive_shoe_force_ratio=0.8, delay_s=3.5)  # by `make fit`


def predict_m(trial: Trial, fit: Fit = FIT) -> float:
    mass_t = trial.wagon_mass_t or TRAIN_WAGON_T
    # Cells enough for a light wagon's one cylinder to reach the pressures of the trials.
    capacity_t = max(Wagon().tare_t + Wagon().capacity_t + 1 - mass_t, 0.0)
    engine = {"mass_t": fit.locomotive_mass_t, "shoe_force_ratio": fit.locomotive_shoe_force_ratio}
    train = {"locomotive": engine | {"braked": True}, "brake": {"dead_time_s": fit.delay_s}}
    scenario = {
        "wagons": [{"count": trial.vehicles, "tare_t": mass_t, "capacity_t": capacity_t}],
        "track": {"adhesion": DRY_RAIL},
        "start": {"speed_kmh": trial.speed_kmh},
    }
    simulator = Simulator(parse_scenario(scenario | (train if trial.vehicles > 1 else {})))

    equipment = equip(mass_t, capacity_t)
    force_kgf = (trial.shoe_force_ratio or 0.0) * mass_t * TONNE_KG
    pressure_at = trial.cylinder_at or cylinder_at(force_kgf, equipment.cylinders)
    air_l_at = equipment.cylinders * equipment.cylinder_l * (pressure_at + 1)
    lacking_l = air_l_at / FULL_DROP_AT - equipment.main_reservoir_l
    cells = min(max(math.ceil(lacking_l / equipment.cell_l), 0), equipment.cells)
    drop_at = air_l_at / (equipment.main_reservoir_l + cells * equipment.cell_l)
    if drop_at > 1.05 * FULL_DROP_AT:
        raise InputError(f"cylinder_at {pressure_at:g} is past position 17 for {mass_t:g} t; lower it")

    while simulator.stop_distance_m is None:
        if simulator.time_s > LONGEST_STOP_S:
            raise InputError(f"the train has not stopped after {LONGEST_STOP_S} s; check the brake force")
        simulator.order(drop_at * AT_PA, [cells])
        simulator.advance()
    return simulator.stop_distance_m


def error_percent(trial: Trial, predicted_m: float) -> float:
    return 100 * (predicted_m / trial.distance_m - 1)
