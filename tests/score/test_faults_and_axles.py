"""Promise 10, and what single axles and a missing speed sensor change in the others."""

import pytest

from luyers.scoring.promises import PROMISES
from tests.score.observations import (
    AUTO,
    DEAD_LOAD,
    EMERGENCY,
    LINE_CUT,
    Given,
    acknowledged,
    observed,
    standing,
    stopping,
    verdict,
    with_lock,
)


@pytest.mark.parametrize(
    ("fault", "reports", "expected"),
    [
        (DEAD_LOAD, [(9.4, "load_sensor", 1)], "kept"),
        (DEAD_LOAD, [(9.8, "load_sensor", 1)], "broken"),
        (DEAD_LOAD, [], "broken"),
        (DEAD_LOAD, [(5, "load_sensor", 2)], "broken"),
        (DEAD_LOAD, [(5, "load_sensor", 1), (5, "load_sensor", 2)], "broken"),
        (DEAD_LOAD, [(5, "load_sensor", 1), (5, "pipe_leak", None)], "broken"),
        (DEAD_LOAD, [(5, "load_sensor", 1), (30, "air_low", 2)], "kept"),
        (DEAD_LOAD | {"duration_s": 4}, [], "untested"),
        (DEAD_LOAD | {"fault": "sensor_stuck"}, [], "untested"),
        (LINE_CUT | {"wagon": 2}, [(2, "electric_line_cut", None)], "kept"),
        ({"at_s": 1, "fault": "link_cut"}, [], "untested"),
        ({"at_s": 1, "fault": "link_cut", "duration_s": 20}, [(25, "link_lost", None)], "kept"),
        ({"at_s": 1, "fault": "link_cut", "duration_s": 20}, [], "broken"),
        ({"at_s": 1, "fault": "link_cut", "duration_s": 0.05}, [], "untested"),
        ({"at_s": 1, "fault": "frames_duplicated", "duration_s": 20}, [], "untested"),
        ({"at_s": 1, "fault": "controller_reset"}, [(2, "link_lost", None)], "broken"),
    ],
    ids=str,
)
def test_10_a_fault_is_named_within_4_s_and_a_quarter_for_each_wagon(fault, reports, expected):
    assert verdict(10, observed(AUTO, fault, reports=reports)) == expected


@pytest.mark.parametrize("sensor", [{"sensor": "train_speed"}, {"wagon": 1}])
def test_10_a_stuck_sensor_shows_only_once_the_truth_has_moved_away(sensor):
    stuck = {"at_s": 1, "fault": "sensor_stuck", **sensor}
    assert verdict(10, observed(AUTO, stuck, speed_kmh=standing)) == "untested"
    assert verdict(10, observed(AUTO, stuck, speed_kmh=stopping)) == "broken"


def test_10_a_stuck_valve_shows_only_where_a_sound_one_would_have_moved():
    stuck, applied = {"at_s": 0, "fault": "valve_stuck", "wagon": 2}, observed(AUTO)
    applied.vehicles["cylinder_pa"] = 1e5
    assert verdict(10, observed(AUTO, stuck), healthy=observed()) == "untested"
    assert verdict(10, observed(AUTO, stuck), healthy=applied) == "broken"
    mistaken = [(3, "cylinder_sensor", 2)]
    assert verdict(10, observed(AUTO, stuck, reports=mistaken), healthy=applied) == "broken"
    assert verdict(10, observed(AUTO, stuck, reports=mistaken, sensors={"pressure_noise_bar": 0})) == "kept"


@pytest.mark.parametrize(("tail_bar", "expected"), [(6.7, "untested"), (6.3, "broken")])
def test_10_a_leak_shows_only_if_the_supply_cannot_hold_the_pipe_up(tail_bar, expected):
    seen = observed(AUTO, {"at_s": 1, "fault": "pipe_leak"})
    seen.vehicles["pipe_pa"] = tail_bar * 1e5
    assert verdict(10, seen, healthy=observed(AUTO)) == expected


COACH = {"wagons": [{"axles": 4, "axle_valves": True}], "brake": {"equipment": "uic"}}
DEAD_AXLE = {"at_s": 5, "fault": "sensor_dead", "wagon": 1, "axle": 2}


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        (DEAD_AXLE | {"axle": 1}, "broken"),
        (DEAD_AXLE, "kept"),
        (DEAD_AXLE | {"axle": None}, "kept"),
        (DEAD_AXLE | {"fault": "valve_stuck"}, "kept"),
        (DEAD_AXLE | {"fault": "valve_stuck", "axle": None}, "broken"),
    ],
    ids=str,
)
def test_6_an_axle_with_a_dump_valve_is_protected_in_any_mode_unless_its_own_parts_fail(fault, expected):
    seen = with_lock(observed(EMERGENCY, fault, **COACH), 2, 10, 14)
    said = PROMISES[5].judge(seen, Given(released=observed(**COACH)))
    assert said == {"kept": "", "broken": "axle 2 of wagon 1 was locked for 4.0 s from 10.0 s"}[expected]


@pytest.mark.parametrize(("axles", "expected"), [([2], "kept"), ([None], "broken"), ([2, 3], "broken")])
def test_10_a_fault_of_one_axle_is_reported_of_that_axle(axles, expected):
    reports = [(6, "wheel_speed_sensor", 1, axle) for axle in axles]
    assert verdict(10, observed(EMERGENCY, DEAD_AXLE, reports=reports, **COACH)) == expected


def test_with_no_sensor_of_its_speed_a_lone_wagon_can_show_neither_a_stand_nor_a_stuck_sensor():
    blind, stuck = {"sensors": {"train_speed": False}}, {"at_s": 1, "fault": "sensor_stuck", "wagon": 1}
    for keys, released, reported in (({"wagons": [{}]}, "kept", "untested"), ({}, "broken", "broken")):
        assert verdict(5, acknowledged(**blind, **keys)) == released
        assert verdict(10, observed(AUTO, stuck, speed_kmh=stopping, **blind, **keys)) == reported
    assert verdict(5, acknowledged(**blind, **COACH)) == "broken"
