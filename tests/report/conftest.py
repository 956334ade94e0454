"""One eventful run, which several tests report."""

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
    return library.run(library.parse_scenario(scenario))
