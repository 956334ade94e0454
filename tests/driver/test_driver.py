"""The automatic driver, in closed loop with the firmware."""

import numpy as np
import pytest
from pytest import approx

from luyers import InputError, Rig, open_target, parse_scenario
from luyers.readers.scenarios import merged
from tools import journeys

LOCAL_GOODS = {
    "wagons": [{"count": 3, "load_t": 10}],
    "locomotive": {"tractive_effort_kn": 30},
    "track": {"speed_limit_kmh": 40},
    "start": {"speed_kmh": 30},
    "driver": {"stop_at_m": 600},
}


def drive(**changes):
    with open_target("cpython") as target:
        rig = Rig(parse_scenario(merged(LOCAL_GOODS, changes)), target)
        rig.run()
        summary = rig.result().summary
        return summary, rig.trace, [line for line in summary.warnings if "mark" in line]


@pytest.mark.parametrize(
    "brake", [{}, {"mode": "adaptive"}, {"mode": "conventional"}, {"transmission": "pneumatic"}], ids=str
)
def test_a_limit_is_kept_from_the_head_to_the_tail_and_the_mark_is_met(brake):
    sections = [
        {"start_m": 0},
        {"start_m": 300, "speed_limit_kmh": 20, "gradient_permille": -15},
        {"start_m": 400, "gradient_permille": 10},
    ]
    summary, trace, warnings = drive(
        brake=brake, track={"sections": sections, "end_m": 800}, driver={"stop_at_m": None}
    )
    head_m, speeds_kmh = trace["x_m"], trace["speed_kmh"]
    within = speeds_kmh[(head_m > 300) & (head_m < 400 + 32)]
    assert 13 < within.min() < within.max() <= 20
    assert speeds_kmh[head_m > 500].max() > 33
    assert (summary.stopped, summary.final_position_m) == (True, approx(800, abs=2))
    assert (summary.max_overspeed_kmh, summary.max_lock_s, summary.faults, warnings) == (0, 0, [], [])


@pytest.mark.parametrize("seed", range(len(journeys.BRAKES)))
def test_with_every_kind_of_brake_a_random_journey_is_kept_unless_the_driver_warns(seed):
    with open_target("cpython") as target:
        outcome = journeys.drive(journeys.journey(seed, longest_m=800, most_wagons=5), target)
    assert outcome.right, outcome


def test_a_weak_brake_is_applied_in_time_for_a_limit_on_the_last_descent():
    sections = [{"start_m": 0}, {"start_m": 500, "speed_limit_kmh": 15, "gradient_permille": -15}]
    weak = {"wagons": [{"load_t": 7}], "locomotive": {"mass_t": 40}}
    summary, _, warnings = drive(**weak, track={"sections": sections}, driver={"stop_at_m": 670})
    assert (summary.max_overspeed_kmh, warnings) == (0, [])


def test_on_the_level_the_throttle_settles_at_the_resistance():
    _, trace, _ = drive(driver={"stop_at_m": 1500})
    cruising = (trace["x_m"] > 700) & (trace["x_m"] < 1200)
    resistance_kgf = 72 * (2.72 + 0.094 * 37) + 0.00484 * 5 * 37**2
    assert trace["throttle"][cruising] == approx(resistance_kgf * 9.80665 / 30_000, rel=0.01)
    assert not trace["position"][cruising].any()


def test_a_start_on_a_climb():
    summary, _, warnings = drive(
        start={"speed_kmh": 0}, track={"gradient_permille": 20}, driver={"stop_at_m": 100}
    )
    assert (summary.final_position_m, warnings) == (approx(100, abs=2), [])


def test_a_slippery_stretch_ahead_slides_no_wheel():
    sections = [{"start_m": 0}, {"start_m": 300, "gradient_permille": -10, "adhesion": 0.04}]
    summary, _, warnings = drive(track={"sections": sections}, driver={"stop_at_m": 900})
    assert (summary.max_lock_s, summary.max_overspeed_kmh, warnings) == (0, 0, [])


def test_a_long_journey_ends_at_a_stand():
    summary, _, _ = drive(wagons=[{}], driver={"speed_kmh": 6, "stop_at_m": 600}, start={"speed_kmh": 3})
    assert summary.simulated_s > 600
    assert (summary.stopped, summary.final_speed_kmh) == (True, 0)


@pytest.mark.parametrize(
    "changes",
    [
        {"track": {"sections": [{"start_m": 0}, {"start_m": 50, "gradient_permille": 60}]}},
        {"locomotive": None, "start": {"speed_kmh": 5}},
    ],
    ids=["stalled", "no engine"],
)
def test_a_driver_who_cannot_go_on_brakes_and_says_so(changes):
    summary, trace, (warning,) = drive(**changes)
    assert summary.stopped
    assert (
        f"gave up at {summary.final_position_m:.0f} m, {600 - summary.final_position_m:.0f} m short"
        in warning
    )
    assert trace["x_m"].max() - trace["x_m"][-1] < 10


def test_running_past_the_mark_is_told():
    summary, _, warnings = drive(driver={"stop_at_m": 10})
    assert warnings == [f"the train ran {summary.final_position_m - 10:.0f} m past the driver's mark"]


def test_an_event_that_moves_the_handle_takes_over_for_good():
    summary, trace, warnings = drive(events=[{"at_m": 100, "handle": 5}])
    assert (summary.stopped, warnings) == (True, [])
    assert summary.final_position_m < 300
    assert set(np.unique(trace["position"])) == {0, 5}
    assert trace["throttle"][-1] == 0


def test_a_driver_needs_a_speed():
    with pytest.raises(InputError, match=r"give driver\.speed_kmh"):
        drive(track={"speed_limit_kmh": None}, start={"speed_kmh": 0})


GOODS = {
    "wagons": [{"count": 4, "tare_t": 80, "axles": 4, "length_m": 14, "braked_weight_t": 56}],
    "locomotive": {"mass_t": 80, "axles": 4, "tractive_effort_kn": 200},
    "brake": {"equipment": "uic"},
    "track": {"adhesion": 0.25, "speed_limit_kmh": 63},
    "start": {"speed_kmh": 60},
    "driver": {},
}


def goods(**changes):
    return Rig(parse_scenario(merged(GOODS, changes)), "cpython")


@pytest.mark.parametrize("dynamic_kn", [120, 40])
def test_on_a_long_descent_the_dynamic_brake_comes_first_and_the_energy_balances(dynamic_kn):
    rig = goods(locomotive={"dynamic_brake_kn": dynamic_kn}, track={"gradient_permille": -25, "end_m": 4000})
    rig.run()
    trace, books = rig.trace, rig.simulator.train
    steady = (trace["x_m"] > 1000) & (trace["x_m"] < 3000)
    needed_kn = 400 * 9.80665 * (25 - 1.6 - 5.7 * 0.6**2) / 1000
    dynamic_mean_kn = -dynamic_kn * trace["throttle"][steady].mean()
    if dynamic_kn > needed_kn:
        assert dynamic_mean_kn == approx(needed_kn, rel=0.01) and not trace["position"][steady].any()
    else:  # one position gives about 16 kN, and the dynamic brake trims it
        assert dynamic_mean_kn > dynamic_kn - 16 and trace["position"][steady].all()
    assert (rig.simulator.head_m, rig.result().summary.max_overspeed_kmh) == (approx(4000, abs=2), 0)
    given_j = 400e3 * 9.80665 * 0.025 * rig.simulator.head_m + 405e3 * (60 / 3.6) ** 2 / 2
    taken_j = books["shoe_heat_j"] + books["resistance_work_j"] - books["traction_work_j"]
    assert taken_j == approx(given_j, rel=0.005)  # the rest is the creep of the wheels


@pytest.mark.parametrize(
    "changes",
    [
        {"track": {"gradient_permille": 25}, "brake": {"regime": "G"}},
        {
            "track": {"gradient_permille": -12},
            "brake": {"regime": "G"},
            "locomotive": {"dynamic_brake_kn": 150},
        },
        {"couplings": {"breaking_kn": 120}, "start": {"speed_kmh": 0}},
    ],
    ids=["held before it rolls back", "held as the dynamic brake fades", "weak couplings"],
)
def test_the_mark_is_met_and_never_passed(changes):
    rig = goods(**changes, driver={"stop_at_m": 900})
    rig.run()
    assert [rig.trace["x_m"].max(), rig.simulator.head_m] == approx([900, 900], abs=2)
    assert rig.result().summary.warnings == []


@pytest.mark.parametrize(
    ("section", "changes", "words"),
    [
        ({"start_m": 100, "speed_limit_kmh": 20}, {}, "the limit of 20 km/h cannot be kept"),
        ({"start_m": 50}, {"driver": {"stop_at_m": 100}}, "cannot stop the train by 100 m"),
        ({"start_m": 100, "gradient_permille": 70}, {}, "cannot be pulled hard enough"),
    ],
)
def test_what_cannot_be_done_is_told_before_the_first_step(section, changes, words):
    rig = goods(track={"sections": [{"start_m": 0}, section], "end_m": 3000}, **changes)
    assert words in rig.result().summary.warnings[0]


def test_the_driver_stops_before_a_descent_on_which_the_train_would_run_away():
    sections = [{"start_m": 0}, {"start_m": 400, "gradient_permille": -40}]
    wagons = [{"tare_t": 80, "axles": 4, "braked_weight_t": 10}]
    rig = goods(wagons=wagons, track={"sections": sections, "end_m": 2000}, start={"speed_kmh": 10})
    assert "its brakes cannot hold it on the line ahead" in rig.result().summary.warnings[0]
    rig.run()
    assert rig.simulator.stopped and 350 < rig.simulator.head_m < 410


def test_over_a_summit_the_pull_allows_for_the_weight_ahead_of_each_coupling():
    sections = [{"start_m": 0, "gradient_permille": 25}, {"start_m": 150, "gradient_permille": -25}]
    rig = goods(couplings={"breaking_kn": 200}, track={"sections": sections}, start={"speed_kmh": 10})
    rig.run(40)
    crossing = (rig.trace["x_m"] > 160) & (rig.trace["x_m"] < 200)
    assert np.median(rig.trace["w1_coupler_kn"][crossing]) == approx(0.75 * 200, rel=0.05)


def test_a_limit_that_cannot_be_kept_is_broken_no_more_than_under_the_full_brake():
    track = {"sections": [{"start_m": 0}, {"start_m": 230, "speed_limit_kmh": 20}], "end_m": 600}
    rigs = goods(track=track), goods(track=track, driver=None, events=[{"at_s": 0, "handle": 17}])
    for rig in rigs:
        rig.run()
    driven_kmh, least_kmh = (rig.result().summary.max_overspeed_kmh for rig in rigs)
    assert driven_kmh == approx(least_kmh, abs=0.5) and least_kmh > 5


@pytest.mark.parametrize(("limit_kmh", "rated_kmh"), [(63, 100), (140, 140), (200, 160)])
def test_discs_keep_their_braked_weight_from_the_drivers_highest_speed(limit_kmh, rated_kmh):
    engine = {"braked_weight_t": 100}
    driven = goods(locomotive=engine, track={"speed_limit_kmh": limit_kmh})
    stopping = goods(locomotive=engine, driver=None, start={"speed_kmh": rated_kmh})
    assert driven.simulator.vehicles[0]["block_n_pa"] == approx(stopping.simulator.vehicles[0]["block_n_pa"])
