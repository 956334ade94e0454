"""Bodies, wheels and couplings against closed forms and the balance of energy."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.simulator.trains import G, drop_for, field, hold, kinetic_j, stop, train

MIXED = [{"count": 2}, {"load_t": 15}, {"braked": False}, {"tare_t": 25, "capacity_t": 59, "load_t": 59}]
AT_ONCE = {"dead_time_s": 0, "fill_s": 0.1}
ROLLING_SHARE = 7000 / 7500  # of a force, what is left for the body once two axles of 250 kg have theirs


@pytest.mark.parametrize("permille", [-25, 10])
def test_a_free_wagon_accelerates_by_the_gradient_less_its_wheels_inertia(permille):
    simulator = train(track={"gradient_permille": permille})
    hold(simulator, 20)
    acceleration = -G * permille / 1000 * ROLLING_SHARE
    assert simulator.outcome["speed_m_s"] == approx(acceleration * 20, rel=1e-4)
    assert simulator.head_m == approx(acceleration * 20**2 / 2, rel=1e-4)


def test_each_vehicle_feels_the_gradient_where_it_is():
    sections = [{"start_m": -100}, {"start_m": -16, "gradient_permille": -20}]
    simulator = train(wagons=[{"count": 8}], track={"sections": sections}, start={"position_m": 0})
    hold(simulator, 5)
    assert simulator.outcome["speed_m_s"] == approx(G * 0.020 * 2 / 8 * ROLLING_SHARE * 5, rel=1e-3)


@pytest.mark.parametrize(
    ("speed_kmh", "track", "own", "kgf"),
    [
        (80, {"resistance": "harding"}, {}, 7 * (2.72 + 0.094 * 80) + 0.00484 * 5 * 80**2),
        (15, {"resistance": "harding", "curve_radius_m": 150}, {}, 7 * 8.13 + 0.00484 * 5 * 15**2),
        (20, {"resistance": "est"}, {}, 7 * (1.65 + 0.05 * 20)),
        (20, {"resistance": "est", "lubricant": "grease", "curve_radius_m": 300}, {}, 7 * (3.30 + 1.5)),
        (40, {"resistance": "est"}, {}, 7 * (1.80 + 0.08 * 40) + 0.009 * 5 * 40**2),
        (60, {"resistance": "est"}, {}, 7 * (1.80 + 0.08 * 60) + 0.006 * 5 * 60**2),
        (80, {"resistance": "est"}, {}, 7 * (1.80 + 0.14 * 80) + 0.004 * 5 * 80**2),
        (50, {"resistance": "harding"}, {"base_resistance_permille": 1.4}, 7 * 1.4),
        (
            50,
            {"resistance": "harding", "curve_radius_m": 150},
            {"speed_resistance_permille": 2, "air_resistance_permille": 8},
            7 * (2 / 2 + 8 / 4 + 4),
        ),
        (50, {"resistance": "none"}, {"base_resistance_permille": 1.4}, 0),
    ],
)
def test_a_coasting_wagon_slows_by_its_resistance_formula(speed_kmh, track, own, kgf):
    simulator = train(speed_kmh, [own], track=track)
    speeds = hold(simulator, 0.2, watch=field("speed_m_s"))[:, 0]
    assert (speeds[9] - speeds[19]) / 0.1 == approx(kgf * G / 7500, rel=5e-3)


@pytest.mark.parametrize("adhesion", [0.05, 0.10])
def test_a_locked_wheel_slides_as_far_as_the_integral_of_its_adhesion(adhesion):
    simulator = train(60, brake={"pulley_ratio": 1}, track={"adhesion": adhesion})
    hold(simulator, 2, 1.0)
    assert simulator.wagons["wheel_m_s"][0] == 0
    from_m, speeds = simulator.head_m, np.linspace(0, simulator.outcome["speed_m_s"], 10_000)
    slowing = G * adhesion * (0.4 + 0.6 * np.exp(-0.4 * speeds))
    assert stop(simulator) - from_m == approx(np.trapezoid(speeds / slowing, speeds), rel=1e-3)
    locked_s = np.trapezoid((speeds > 5 / 3.6) / slowing, speeds)
    assert locked_s < simulator.outcome["max_lock_s"] < locked_s + 2


@pytest.mark.parametrize(("pulley_ratio", "force_ratio"), [(1, 0.7), (2, 1.2), (3, 2.0), (4, 2.6)])
def test_a_rolling_stop_agrees_with_a_point_mass(pulley_ratio, force_ratio):
    speed, distance_m, time_s, step_s = 80 / 3.6, 0.0, 0.0, 0.002
    while speed > 0:
        rubbing_kmh = speed * 3.6 / pulley_ratio
        friction = np.interp(rubbing_kmh, [0, 10, 20, 40, 60, 80], [0.33, 0.27, 0.23, 0.17, 0.14, 0.11])
        fade = np.interp(time_s, [0, 10, 20], [1, 2 / 3, 1 / 2])
        speed -= G * force_ratio * friction * fade / pulley_ratio * ROLLING_SHARE * step_s
        distance_m, time_s = distance_m + speed * step_s, time_s + step_s
    simulator = train(80, brake=AT_ONCE | {"pulley_ratio": pulley_ratio}, track={"adhesion": 0.3})
    assert stop(simulator, drop_for(force_ratio)) == approx(distance_m, rel=0.01)


@pytest.mark.parametrize(("adhesion", "locks"), [(0.17, False), (0.13, True)])
def test_wheels_lock_where_the_shoes_ask_more_than_the_rail_gives(adhesion, locks):
    # At first touch from 80 km/h, the shoes ask 2.3 * 0.21 / 3 = 0.16, and the wheels' inertia takes 7 %.
    simulator = train(80, brake=AT_ONCE, track={"adhesion": adhesion})
    stop(simulator, drop_for(2.3))
    assert (simulator.outcome["max_lock_s"] > 0) == locks


@pytest.mark.parametrize("adhesion", [0.05, 0.3])
@pytest.mark.parametrize(
    ("transmission", "creep"),
    [("electric", "parabola"), ("pneumatic", "polach-dry"), ("electric", "polach-wet")],
)
def test_energy_is_conserved(adhesion, transmission, creep):
    track = {"creep": creep, "adhesion": adhesion, "gradient_permille": -10, "resistance": "harding"}
    brake = {"transmission": transmission}
    simulator = train(50, MIXED, track=track, locomotive={"braked": True}, brake=brake)
    had_j = kinetic_j(simulator)
    simulator.train["throttle"] = 1
    hold(simulator, 3)
    pulled_m = simulator.vehicles["moved_m"][0]
    simulator.train["throttle"] = 0
    hold(simulator, 12, 0.9)
    vehicles, books = simulator.vehicles, simulator.train
    had_j += (vehicles["mass_kg"] * G * 0.010 * vehicles["moved_m"]).sum()
    had_j += min(18_500, adhesion * 21_000 * G) * pulled_m
    losses_j = [books[key] for key in ("shoe_heat_j", "resistance_work_j", "coupler_work_j")]
    losses_j.append(vehicles["rail_heat_j"].sum())
    assert min(losses_j) > 0
    assert kinetic_j(simulator) + sum(losses_j) == approx(had_j, rel=1e-5)


@pytest.mark.parametrize("creep", ["parabola", "polach-wet"])
@pytest.mark.parametrize("permille", [0, 25, -25])
def test_a_stopped_train_stays_at_exactly_zero(permille, creep):
    simulator = train(30, MIXED, track={"creep": creep, "gradient_permille": permille}, locomotive={})
    stop(simulator, 0.7)
    hold(simulator, 15, 0.7)
    places_m = simulator.vehicles["moved_m"].copy()
    speeds = hold(simulator, 20, 0.7, watch=lambda s: [s.vehicles["speed_m_s"], s.vehicles["wheel_m_s"]])
    assert not speeds.any()
    assert (simulator.vehicles["moved_m"] == places_m).all()


@pytest.mark.parametrize(("permille", "holds"), [(10.5, True), (11.5, False)])
def test_a_train_is_held_only_as_long_as_its_faded_shoes_can(permille, holds):
    # Position 1 holds 0.2 * 0.33 / 3 = 22 per mille at first, and half of that once the shoes have faded.
    simulator = train(2, track={"gradient_permille": permille}, brake=AT_ONCE)
    speeds = hold(simulator, 30, drop_for(0.2), watch=field("speed_m_s"))[:, 0]
    assert not speeds[500:1500].any()
    assert (speeds[-1] == 0) if holds else (speeds[-1] < 0)


@pytest.mark.parametrize("transmission", ["electric", "pneumatic"])
@pytest.mark.parametrize("adhesion", [0.1, 0.25])
def test_halving_the_step_moves_a_stop_by_under_a_thousandth(transmission, adhesion):
    tables = {
        "brake": {"transmission": transmission},
        "track": {"adhesion": adhesion, "resistance": "harding"},
    }
    coarse, fine = (train(60, MIXED, **tables, **steps) for steps in ({}, {"substeps": 20}))
    assert coarse.train["step_s"] == 2 * fine.train["step_s"]
    assert stop(coarse, 0.8) == approx(stop(fine, 0.8), rel=1e-3)


def test_each_coupling_bears_the_inertia_behind_it():
    simulator = train(wagons=[{"count": 3}], locomotive={"tractive_effort_kn": 20})
    simulator.train["throttle"] = 1
    hold(simulator, 15)
    acceleration = 20_000 / (21_750 + 3 * 7500)
    assert simulator.outcome["speed_m_s"] == approx(15 * acceleration, rel=1e-3)
    assert simulator.vehicles["coupler_n"] == approx(np.array([3, 2, 1, 0]) * 7500 * acceleration, rel=5e-3)
    stretches_m = -np.diff(simulator.vehicles["moved_m"])
    assert stretches_m == approx(0.025 / 2 + simulator.vehicles["coupler_n"][:3] / 5e6, rel=1e-3)


@pytest.mark.parametrize("share_of_breaking", [0.97, 1.03, -1.5])
def test_a_coupling_breaks_at_850_kn_and_only_in_tension(share_of_breaking):
    # Two masses on an undamped spring: the peak force is their closing speed times the root of k * m / 2.
    light_wheels = {"count": 2, "tare_t": 20, "axles": 1, "rotating_kg_per_axle": 50}
    simulator = train(36, [light_wheels], couplings={"damping_kn_s_m": 0})
    for key in ("speed_m_s", "wheel_m_s"):
        simulator.wagons[key][0] += share_of_breaking * 850e3 / math.sqrt(5e6 * 20_000 / 2)
    hold(simulator, 0.12)  # past the peak, and short of the rebound
    assert simulator.wagons["parted_behind"][0] == (share_of_breaking > 1)
    peak_n = 850e3 * abs(min(share_of_breaking, 1))
    assert simulator.outcome["max_coupler_n"] == approx(peak_n, rel=0.01)
