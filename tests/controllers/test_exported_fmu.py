"""An FMU that a real exporter has built."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import luyers as library
from tests.controllers.test_axles import COACH, train
from tests.controllers.test_fmu import DEAD_WHEEL


def test_an_fmu_from_pythonfmu_runs_one_train_after_another(stop):
    model = Path(__file__).with_name("exported_model.py")
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", model], check=True)
    with library.open_target("Exported.fmu") as target:
        events = [{"at_s": 0, "handle": "auto"}, DEAD_WHEEL]
        short = library.run(library.revise(stop, {"events": events}), target)
        whole = library.run(library.revise(stop, {"wagons": [{"count": 4}]}), target)
        coach = library.run(library.revise(train(COACH, adhesion=0.3), {"duration_s": 3}), target).trace
    assert coach["w1_a3_cylinder_bar"].max() < 0.05 and coach["w1_a4_cylinder_bar"][-1] > 1
    assert coach["signal.axle_seen_kmh.w1.a4"] == pytest.approx(coach["w1_a4_wheel_kmh"], abs=0.5)
    assert whole.summary.efficiency > 0.5 and not whole.summary.max_lock_s and not whole.summary.warnings
    assert "its wagons is fixed at 4, and the train's is 2" in short.summary.warnings[0]
    trace = short.trace
    assert trace["signal.first_kmh"] == pytest.approx(15, abs=0.5)
    # The dead sensor's last value stays, and its flag makes the model release that wagon.
    assert np.unique(trace["signal.seen_kmh.w2"][30:]) == pytest.approx([15], abs=0.5)
    assert trace["w2_cylinder_bar"][-1] < 0.05 < trace["w1_cylinder_bar"][-1]
