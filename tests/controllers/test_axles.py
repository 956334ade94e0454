"""Controllers on coaches with dump valves, and on trains with real parts and no sensor of their speed."""

from pathlib import Path

import numpy as np
import pytest

import luyers as library
from tests.controllers.test_interface import Spy, run

COACH = {"tare_t": 45, "capacity_t": 0, "axles": 4, "braked_weight_t": 65, "rotating_kg_per_axle": 700}
COACH |= {"disc_brake": True, "axle_valves": True}
WAGON = {"tare_t": 22, "capacity_t": 0, "axles": 4}


def train(*wagons, adhesion=0.06, speed_kmh=40):
    return library.parse_scenario(
        {
            "wagons": list(wagons),
            "brake": {"equipment": "uic", "min_pulse_s": 0.015, "dump_fill_s": 0.8, "dump_vent_s": 0.3},
            "sensors": {"train_speed": False, "teeth": 80},
            "track": {"adhesion": adhesion},
            "start": {"speed_kmh": speed_kmh},
            "events": [{"at_s": 0.5, "handle": "emergency"}],
        }
    )


def test_it_is_told_of_each_axle_reads_it_and_works_its_valve():
    signals = {"each": [1, 2, 3, 4]}
    spy = Spy(charge=False, axle_valves=[1, 0, -1, 1], faults=[("valve_stuck", 2, 3)], signals=signals)
    dead = {"at_s": 0, "fault": "sensor_dead", "sensor": "wheel_speed", "wagon": 2, "axle": 4}
    result = run(train(WAGON, COACH, adhesion=0.3), spy, 3, dead)
    [told], last, trace = spy.trains, spy.readings[-1], result.trace
    assert (told.axles, list(told.axle_wagon), list(told.cylinders)) == (4, [1] * 4, [1, 4])
    assert (told.min_pulse_s, told.dump_fill_s, told.dump_vent_s) == (0.015, 0.8, 0.3)
    assert (told.has_train_speed, told.toothed_speeds, list(told.disc_brake)) == (False, True, [0, 1])
    true_bar = [trace[f"w2_a{axle}_cylinder_bar"][-1] for axle in (1, 2, 3, 4)]
    assert true_bar[1] == true_bar[2] == 0 and min(true_bar[0], true_bar[3]) > 1
    assert last.axle_cylinder_bar == pytest.approx(true_bar, abs=0.05)
    assert last.axle_kmh[0] == pytest.approx(trace["w2_a1_wheel_kmh"][-1], abs=0.5)
    assert np.isnan([last.speed_kmh, *last.axle_kmh]).tolist() == [True, False, False, False, True]
    assert [(fault.code, fault.wagon, fault.axle) for fault in result.summary.faults] == [
        ("valve_stuck", 2, 3)
    ]
    assert trace["signal.each.w2.a3"][-1] == 3


@pytest.mark.parametrize("option", ["", "--axles"])
def test_each_starter_is_one_rule_in_both_languages_and_protects_a_coach(luyers, option):
    for name in ("mine.py", "mine.c"):
        luyers(f"new {name} {option}")
    in_python, in_c = (library.run(train(COACH, COACH), name) for name in ("mine.py", "mine.c"))
    assert in_python.summary.output_sha256 == in_c.summary.output_sha256
    np.testing.assert_equal(dict(in_python.trace), dict(in_c.trace))
    assert in_c.summary.efficiency > 0.5 and in_c.summary.max_lock_s < 1 and not in_c.summary.warnings


def test_the_axle_starter_leaves_dry_rail_alone_and_gives_a_dead_sensors_axle_its_brake(luyers):
    luyers("new mine.py --axles")
    assert library.run(train(COACH, adhesion=0.3), "mine.py").summary.valve_openings_per_s == 0
    dead = {"at_s": 4, "fault": "sensor_dead", "sensor": "wheel_speed", "wagon": 1, "axle": 2}
    trace = run(train(COACH), "mine.py", 6, {"at_s": 0, "handle": "emergency"}, dead).trace
    assert trace["w1_a2_cylinder_bar"][400] < 2.5 and trace["w1_a2_cylinder_bar"][-1] > 3.5


def test_the_baselines_protect_the_axles_with_no_train_speed():
    none, dump, *protecting = (
        library.run(train(COACH, COACH), f"baseline:{name}", keep_trace=False).summary
        for name in ("none", "dump", "threshold", "axle")
    )
    assert none.stopped and none.max_lock_s > 5 and not none.warnings
    assert dump.valve_openings_per_s > 0  # but too late, once all the wheels slide together
    assert all(each.max_lock_s == 0 and each.efficiency > none.efficiency for each in protecting)


def test_on_dry_rail_no_baseline_opens_a_dump_valve():
    dry = train(COACH, adhesion=0.3)
    assert (
        len({library.run(dry, f"baseline:{name}").summary.stop_distance_m for name in ("none", "axle")}) == 1
    )


def test_a_released_controller_brakes_a_coach_by_the_pipe():
    sample = Path(__file__).parents[1] / "release/controllers-1.1/mine.c"
    assert library.run(train(COACH, adhesion=0.3), sample, keep_trace=False).summary.stop_distance_m < 100
