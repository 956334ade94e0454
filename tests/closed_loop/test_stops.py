"""How well each brake stops a train. Like all of this folder, it runs on any `--luyers-target`."""

from itertools import product

import pytest

import luyers
from tools import cases

TRAINS = {"empty": [0] * 10, "full": [15] * 10, "half": [0] * 5 + [15] * 5}
CLEAN = {"stopped": True, "faults": []}


def stop(loads, speed_kmh, adhesion, mode, *events, **expect):
    return luyers.parse_scenario(
        {
            "wagons": [{"load_t": load_t} for load_t in loads],
            "brake": {"mode": mode},
            "track": {"adhesion": adhesion, "resistance": "none"},
            "start": {"speed_kmh": speed_kmh},
            "events": [{"at_s": 0, "handle": "auto"}, *events],
            "expect": CLEAN | expect,
        }
    )


@pytest.mark.parametrize(("train", "speed_kmh", "adhesion"), list(product(TRAINS, (60, 100), (0.15, 0.2))))
def test_luyers_brake_comes_near_the_limit_and_locks_no_wheel(run_scenario, train, speed_kmh, adhesion):
    summary = run_scenario(stop(TRAINS[train], speed_kmh, adhesion, "luyers", max_lock_s=0)).summary
    ideal_m = (speed_kmh / 3.6) ** 2 / (2 * 9.80665 * adhesion)
    assert summary.ideal_distance_m == pytest.approx(ideal_m, rel=0.001)
    assert 0.70 <= ideal_m / summary.stop_distance_m < 1


def test_a_mixed_train_stops_in_under_half_the_conventional_distance(run_scenario):
    new_m, old_m = (
        run_scenario(stop(TRAINS["half"], 80, 0.18, mode)).summary.stop_distance_m
        for mode in ("luyers", "conventional")
    )
    assert new_m < old_m / 2


@pytest.mark.parametrize("position", range(1, 18))
def test_each_cylinder_settles_within_one_cell_below_its_share(run_scenario, position):
    loads = [0, 0.4, 3.5, 7.9, 11, 15]
    scenario = stop(loads, 0, 0.18, "luyers")
    scenario = luyers.revise(scenario, {"duration_s": 5, "events": [{"at_s": 0, "handle": position}]})
    trace = run_scenario(scenario).trace
    # The drop that gives the empty wagon its share, and what one cell of 3400 kgf adds at that drop.
    drop = (14_150 + 200 * position * 7) / (14_150 + 3400 * 7)
    cell_at = 3400 * drop / 14_000
    for number, load_t in enumerate(loads, 1):
        share_at = (200 * position * (7 + load_t) + 150) / 14_000
        assert share_at - cell_at <= trace[f"w{number}_cylinder_bar"][-1] / 0.980665 <= 1.01 * share_at


def test_tares_that_no_drop_serves_are_warned_of(run_scenario):
    wagons = [{"tare_t": 12, "capacity_t": 1}, {"tare_t": 3, "capacity_t": 1, "load_t": 1}]
    changes = {"wagons": wagons, "duration_s": 1, "events": [{"at_s": 0, "handle": 2}]}
    warnings = run_scenario(luyers.revise(stop([0], 0, 0.18, "luyers"), changes)).summary.warnings
    assert any("no one pipe drop" in warning for warning in warnings)


@pytest.mark.parametrize("seed", range(16))
def test_the_adaptive_brake_keeps_to_the_limit(run_scenario, seed):
    expect = {"efficiency": {"min": 0.85, "max": 1}, "max_lock_s": {"max": 0.4}}
    scenario = luyers.revise(cases.limit_stop(seed), {"expect": CLEAN | expect})
    speeds_kmh = run_scenario(scenario).trace["speed_kmh"]
    # The air lasts: from 20 km/h to 5, when the shoes have faded most, the brake is still near the limit.
    last_s = 0.01 * ((speeds_kmh > 5) & (speeds_kmh < 20)).sum()
    assert 15 / 3.6 / last_s / 9.80665 >= 0.85 * scenario.track.adhesion


@pytest.mark.parametrize("load_t", [0, 15])
@pytest.mark.parametrize("position", [3, 10])
def test_an_adaptive_position_is_one_retardation_whatever_the_load(run_scenario, load_t, position):
    changes = {"duration_s": 12, "events": [{"at_s": 0, "handle": position}], "expect": {"stopped": False}}
    speeds_kmh = run_scenario(luyers.revise(stop([load_t] * 2, 100, 0.2, "adaptive"), changes)).trace[
        "speed_kmh"
    ]
    for start, end in ((300, 500), (900, 1100)):
        retardation_g = (speeds_kmh[start] - speeds_kmh[end]) / 3.6 / 2 / 9.80665
        assert retardation_g == pytest.approx(0.25 * position / 17, rel=0.05)


def failing_rail(train, *events):
    changes = {"at_s": 1.5, "adhesion": 0.05}, {"at_s": 7, "adhesion": 0.2}
    return stop(TRAINS[train], 100, 0.2, "adaptive", *changes, *events)


def released_at_once(train):
    """No controller can beat a driver who releases with the first reading after the rail has failed."""
    return failing_rail(train, {"at_s": 1.51, "handle": 0}, {"at_s": 7, "handle": 10})


@pytest.mark.parametrize(("train", "vents_in_time"), [("empty", True), ("full", False)])
def test_a_rail_that_fails_at_once_locks_no_wheel_for_over_400_ms_if_its_cylinder_can_vent_in_time(
    run_scenario, train, vents_in_time
):
    for scenario in (released_at_once(train), failing_rail(train)):
        assert (run_scenario(scenario).summary.max_lock_s <= 0.4) == vents_in_time


@pytest.mark.parametrize("train", TRAINS)
def test_a_slide_ends_nearly_as_soon_as_the_valves_allow_and_a_dry_rail_is_found_again(run_scenario, train):
    quickest = run_scenario(released_at_once(train))
    result = run_scenario(failing_rail(train))
    assert result.summary.max_lock_s <= quickest.summary.max_lock_s + 0.06
    speeds_kmh = result.trace["speed_kmh"]
    assert (speeds_kmh[900] - speeds_kmh[1400]) / 3.6 / 5 / 9.80665 > 0.9 * 0.2


@pytest.mark.parametrize(("dead_time_s", "warned"), [(0.1, False), (0.35, True)])
def test_valves_too_slow_for_slide_protection_are_warned_of(run_scenario, dead_time_s, warned):
    scenario = luyers.revise(stop([0], 30, 0.1, "adaptive"), {"brake": {"dead_time_s": dead_time_s}})
    warnings = run_scenario(scenario).summary.warnings
    assert any("valves are too slow" in warning for warning in warnings) == warned
