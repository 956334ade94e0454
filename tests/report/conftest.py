"""One eventful run, which several tests report."""

import numpy as np
import pytest

import luyers as library
from tests.report.pages import MARKUP


@pytest.fixture(scope="session")
def eventful():
    """A hundred wagons. One locks its wheels, and the train parts."""
    events = [
        {"at_s": 0.5, "handle": 5},
        {"at_s": 1, "fault": "valve_stuck", "wagon": 71, "stuck_at": "apply"},
        {"at_s": 2, "adhesion": 0.1},
        {"at_s": 8, "fault": "train_parts", "wagon": 80},
    ]
    scenario = {
        "name": MARKUP,
        "duration_s": 13,
        "wagons": [{"count": 100, "name": MARKUP}],
        "brake": {"mode": "adaptive"},
        "start": {"speed_kmh": 70},
        "events": events,
        "expect": {"parted": False},
    }
    return library.run(library.parse_scenario(scenario), keep_trace="report")


class Dumping:
    """It vents a sliding axle, and gives a signal of each shape."""

    def step(self, readings):
        slip = 1 - readings.axle_kmh / max(readings.speed_kmh, 5)
        signals = {"clock": readings.t_s, "wheel": readings.wheel_kmh, "axle_slip": slip}
        if readings.t_s >= 1:
            signals["late"] = -3e9
        valves = np.where((slip > 0.05) & (readings.speed_kmh > 5), -1, 1)
        return library.Commands(drop_bar=1.5, axle_valves=valves, signals=signals)


@pytest.fixture(scope="session")
def coach():
    """A coach whose third dump valve sticks open to the supply, ahead of an unbraked wagon."""
    body = {"tare_t": 45, "capacity_t": 8, "axles": 4, "length_m": 26.4, "name": MARKUP}
    scenario = {
        "wagons": [
            body | {"disc_brake": True, "axle_valves": True, "braked_weight_t": 70},
            {"braked": False},
        ],
        "brake": {"equipment": "uic"},
        "track": {"adhesion": 0.06, "creep": "polach-dry"},
        "start": {"speed_kmh": 25},
        "events": [
            {"at_s": 0, "handle": "auto"},
            {"at_s": 0, "fault": "valve_stuck", "wagon": 1, "axle": 3, "stuck_at": "apply"},
        ],
    }
    return library.run(library.parse_scenario(scenario), Dumping, keep_trace="full")
