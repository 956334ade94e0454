"""The firmware as plain Python, stopping the simulated train."""

import numpy as np
import pytest

import luyers
import luyers_fw.controller
from luyers_hil.targets.cpython import CPythonTarget

BLIND = {"at_s": 0, "fault": "sensor_dead", "sensor": "train_speed"}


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
        ([15], 0.2),
        ([0], 0.05),
        ([0, 0, 15, 15], 0.2),
        ([15, 4], 0.1),
    ],
)
def test_it_finds_the_rail_and_keeps_to_it(loads, adhesion):
    result = stop(loads, adhesion)
    assert result.summary.efficiency >= 0.85  # what 95 % of the envelope must reach
    assert retardation_g(result, 2, 7) >= 0.9 * adhesion
    assert (result.summary.max_lock_s, result.summary.faults) == (0, [])


def test_it_follows_the_rail_down_and_up():
    """On the poor rail the wheels lose 27 km/h before the cylinders are empty, and need 2 s to regain it."""
    result = stop([0, 0], 0.2, {"at_s": 2, "adhesion": 0.05}, {"at_s": 7, "adhesion": 0.2}, speed_kmh=90)
    assert retardation_g(result, 5, 7) >= 0.9 * 0.05
    assert retardation_g(result, 9, 12) >= 0.9 * 0.2
    assert result.summary.max_lock_s == 0


@pytest.mark.parametrize(("loads", "adhesion"), [([15, 15], 0.2), ([0, 8], 0.08)])
def test_it_works_when_every_wheel_slides_and_the_trains_speed_is_lost(loads, adhesion):
    summary = stop(loads, adhesion, BLIND).summary
    assert summary.efficiency >= 0.70  # locked wheels would give 0.4
    assert summary.max_lock_s <= 0.4
    assert [fault.code for fault in summary.faults] == ["train_speed_sensor"]


@pytest.mark.parametrize("mode", ["luyers", "adaptive"])
def test_a_coach_with_real_parts_and_no_speedometer_stops_on_poor_rail(mode):
    coach = luyers.load_scenario("coach").model_dump(exclude_unset=True, exclude={"expect"})
    coach |= {"track": {"adhesion": 0.07}, "start": {"speed_kmh": 25}}
    coach["brake"]["mode"] = mode
    result = luyers.run(luyers.parse_scenario(coach), CPythonTarget(luyers_fw.controller))
    assert retardation_g(result, 4, 8) >= 0.88 * 0.07
    assert (result.summary.max_lock_s, result.summary.faults) == (0, [])


def test_without_the_trains_speed_the_brakes_hold_to_the_end_on_the_worst_rail():
    result = stop([0] * 10, 0.05, BLIND, speed_kmh=16)
    assert result.summary.efficiency >= 0.70
    assert [fault.code for fault in result.summary.faults] == ["train_speed_sensor"]
