"""railtoolkit's published samples. They are not ours to ship, so they are looked for beside the checkout."""

from pathlib import Path

import pytest

SAMPLES = Path(__file__).parents[3] / "shared/data/railtoolkit"
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the railtoolkit samples are not here")

ORE_TRAIN = {
    "wagons": str(SAMPLES / "TrainRuns/freight.yaml"),
    "track": {"path": str(SAMPLES / "TrainRuns/realworld.yaml")},
    "start": {"speed_kmh": 0},
    "driver": {},
}
