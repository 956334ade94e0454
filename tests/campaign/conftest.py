"""A small campaign, and ways to run it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from luyers.campaign import pools
from luyers.campaign.files import load_campaign

SMALL = """
scenario = "short-stop"
runs = 8

[sweep]
brake.mode = ["luyers", "adaptive"]

[vary]
start.speed_kmh = { min = 10, max = 20 }
wagons.load_share = { min = 0, max = 1 }
wagons.friction_factor = { mean = 1, sd = 0.05 }

[[faults]]
probability = 0.5
fault = ["link_cut", "sensor_dead"]
wagon = "any"
at_s = { min = 0, max = 1 }
"""


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "small.toml"
    path.write_text(SMALL)
    return path


@pytest.fixture
def campaign_of(tmp_path):
    def load(text, scenario="mixed-goods"):
        (tmp_path / "c.toml").write_text(f'scenario = "{scenario}"\n{text}')
        return load_campaign(tmp_path / "c.toml")

    return load


@pytest.fixture
def threads(monkeypatch):
    """In the place of worker processes, which are slow to start. Gives each (case, run) handed out."""
    handed = []

    class Noting(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            handed.append(arguments[-2:])
            return super().submit(function, *arguments)

    @contextmanager
    def pool(_workers):
        with Noting(1) as executor:
            yield pools.Pool(executor, 3)

    monkeypatch.setattr(pools, "local_pool", pool)
    return handed


@pytest.fixture
def files(tmp_path):
    """What a campaign leaves in a folder for people to read."""

    def read(folder):
        paths = [path for path in (tmp_path / folder).rglob("*.*") if path.suffix != ".sqlite"]
        assert len(paths) > 2
        return {path.name: path.read_bytes() for path in paths}

    return read
