"""At the corners of what a scenario accepts, the simulator stays stable."""

import random
from typing import get_args

import numpy as np
import pytest

from luyers.railway.creep import Creep
from tests.simulator.trains import BAR, hold, kinetic_j, train

WAGONS = [
    {"tare_t": 1, "capacity_t": 0, "axles": 1},
    {"tare_t": 1, "capacity_t": 127, "load_setting_t": 127, "axles": 1},
    {"tare_t": 33, "capacity_t": 127, "load_t": 127, "axles": 8, "rotating_kg_per_axle": 3000},
    {"tare_t": 160, "capacity_t": 0, "rotating_kg_per_axle": 50},
]
CORNERS = {
    "brake": {"fill_s": (0.1, 60), "vent_s": (0.1, 60), "pulley_ratio": (1, 4), "dead_time_s": (0, 0.5)},
    "air": {"pipe_bar": (3, 10), "recharge_s": (1, 1000), "main_reservoir_l": (10, 1e5)},
    "couplings": {"slack_mm": (0, 500), "stiffness_kn_mm": (0.1, 100), "damping_kn_s_m": (0, 2000)},
    "track": {"adhesion": (0.01, 0.4), "peak_slip": (0.002, 0.2), "creep": get_args(Creep)},
}


@pytest.mark.parametrize("seed", range(40))
def test_no_energy_and_no_pressure_comes_from_nowhere(seed):
    pick = random.Random(seed).choice
    tables = {name: {key: pick(ends) for key, ends in keys.items()} for name, keys in CORNERS.items()}
    wagons = [pick(WAGONS) | {"length_m": pick((1, 100))} for _ in range(4)]
    simulator = train(pick((1, 200)), wagons, substeps=5, **tables)
    had_j = kinetic_j(simulator)
    for drop_at, charge in ((1.0, True), (0.0, True), (1.0, False), (0.0, True)):
        seen = hold(simulator, 1, drop_at, charge=charge, watch=lambda s: s.vehicles["pipe_pa"])
        assert kinetic_j(simulator) <= had_j * (1 + 1e-9)
        assert -1 * BAR < seen.min() <= seen.max() < 1.5 * tables["air"]["pipe_bar"] * BAR
        assert np.isfinite(simulator.wagons["shoe_n"]).all()
