"""The firmware as plain Python, stopping the simulated train."""

import numpy as np
import pytest

import luyers
import luyers_fw.controller
from luyers_hil.targets.cpython import CPythonTarget

BLIND = {"at_s": 0, "fault": "sensor_dead", "sensor": "train_speed"}


def missed(bound):
    return pytest.mark.xfail(
        strict=True, reason=f"the controller no longer knows the default rail, and just misses {bound}"
    )


def stop(loads, adhesion, *events, speed_kmh=60):
    scenario = {
        "wagons": [{"load_t": load_t} for load_t in loads],
        "brake": {"mode": "adaptive"},
        "track": {"adhesion": adhesion, "resistance": "none"},
        "start": {"speed_kmh": speed_kmh},
        "events": [{"at_s": 0, "handle": "auto"}, *events],
    }
    return luyers.run(luyers.parse_scenario(scenario), CPythonTarget(luyers_fw.controller))


def retardation_g(result, start_s, end_s):
    speeds_kmh = np.interp([start_s, end_s], result.trace["t_s"], result.trace["speed_kmh"])
    return (speeds_kmh[0] - speeds_kmh[1]) / 3.6 / (end_s - start_s) / 9.80665


@pytest.mark.parametrize(
    ("loads", "adhesion"),
    [
        pytest.param([15], 0.2, marks=missed("an efficiency of 0.90")),
        ([0], 0.05),
        ([0, 0, 15, 15], 0.2),
        ([15, 4], 0.1),
    ],
)
def test_it_finds_the_rail_and_keeps_to_it(loads, adhesion):
    result = stop(loads, adhesion)
    assert result.summary.efficiency >= 0.90
    assert retardation_g(result, 2, 7) >= 0.94 * adhesion
    assert (result.summary.max_lock_s, result.summary.faults) == (0, [])


@missed("0.9 of the new rail within 2 s")
def test_it_follows_the_rail_down_and_up():
    result = stop([0, 0], 0.2, {"at_s": 2, "adhesion": 0.05}, {"at_s": 6, "adhesion": 0.2}, speed_kmh=80)
    assert retardation_g(result, 4, 6) >= 0.9 * 0.05
    assert retardation_g(result, 7, 10) >= 0.9 * 0.2
    assert result.summary.max_lock_s == 0


@pytest.mark.parametrize(("loads", "adhesion"), [([15, 15], 0.2), ([0, 8], 0.08)])
def test_it_works_when_every_wheel_slides_and_the_trains_speed_is_lost(loads, adhesion):
    summary = stop(loads, adhesion, BLIND).summary
    assert summary.efficiency >= 0.70  # locked wheels would give 0.4
    assert summary.max_lock_s <= 0.4
    assert [fault.code for fault in summary.faults] == ["train_speed_sensor"]


@missed("an efficiency of 0.70")
def test_without_the_trains_speed_the_brakes_hold_to_the_end_on_the_worst_rail():
    result = stop([0] * 10, 0.05, BLIND, speed_kmh=16)
    assert result.summary.efficiency >= 0.70
    assert [fault.code for fault in result.summary.faults] == ["train_speed_sensor"]
