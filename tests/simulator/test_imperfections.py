"""Creep curves, wheel sizes, leaks, late readings, the wires and the anti-skid valve."""

import math

import numpy as np
import pytest
from pytest import approx

import luyers
from luyers.readers.scenarios import parse_scenario
from luyers.simulator import state
from tests.simulator.trains import BAR, G, field, hold, stop, train

QUIET = {"speed_noise_kmh": 0, "pressure_noise_bar": 0}
POLACH = {"polach-dry": (1, 0.4, 0.55, 0.4, 0.6), "polach-wet": (0.3, 0.1, 0.3, 0.4, 0.2)}


def polach_share(creep, slip, speed_m_s, wheel_n):
    """The published formula, over its peak at this speed."""
    k_a, k_s, f0, a, b = POLACH[creep]
    slips = np.append(np.geomspace(1e-5, 1, 4000), slip)
    f = f0 * ((1 - a) * np.exp(-b * slips * speed_m_s) + a)
    e = 84e9 * np.pi * 0.006**2 * 4.12 * slips / (4 * wheel_n * f)
    force = f * (k_a * e / (1 + (k_a * e) ** 2) + np.arctan(k_s * e))
    return force[-1] / force.max()


def grip_used(simulator, slip):
    """The rail's force over the wagon's weight, while its wheels are held at this slip."""
    wagon = simulator.wagons[0]
    speed_m_s = wagon["speed_m_s"].copy()
    wagon["wheel_m_s"], wagon["wheel_m_s_n"] = speed_m_s * (1 - slip), 1e-18
    wagon["body_m_s_n"] /= 1e6  # so that neither speed moves far
    hold(simulator, 0.01)
    return (speed_m_s - wagon["speed_m_s"]) / 0.01 / G * 1e6


@pytest.mark.parametrize("creep", POLACH)
@pytest.mark.parametrize(("speed_kmh", "tare_t"), [(120, 7), (60, 45), (10, 22), (1, 45)])
def test_the_rail_follows_polachs_curve_scaled_to_the_adhesion(creep, speed_kmh, tare_t):
    for slip in (0.001, 0.005, 0.02, 0.06, 0.2, 0.9):
        simulator = train(speed_kmh, [{"tare_t": tare_t}], track={"creep": creep, "adhesion": 0.1})
        share = polach_share(creep, slip, speed_kmh / 3.6, tare_t * 1000 * G / 4)
        assert grip_used(simulator, slip) == approx(0.1 * share, rel=0.005)


@pytest.mark.parametrize("creep", POLACH)
def test_a_locked_wheel_slides_as_far_as_the_integral_of_polachs_curve(creep):
    simulator = train(40, brake={"pulley_ratio": 1}, track={"adhesion": 0.1, "creep": creep})
    hold(simulator, 2, 1.0)
    from_m, speeds = simulator.head_m, np.linspace(0.01, simulator.outcome["speed_m_s"], 100)
    slowing = np.array([G * 0.1 * polach_share(creep, 1, speed, 7000 * G / 4) for speed in speeds])
    assert stop(simulator) - from_m == approx(np.trapezoid(speeds / slowing, speeds), rel=0.005)


@pytest.mark.parametrize("change", ["section", "event"])
def test_the_peak_slip_changes_along_the_line_or_at_a_moment(change):
    # An unbraked wagon's heavy wheels are slowed by the rail with 3/4 of its grip, at half the peak's slip.
    wagon = {"braked": False, "axles": 1, "rotating_kg_per_axle": 3000, "base_resistance_permille": 100}
    data = {"wagons": [wagon], "track": {"adhesion": 0.04}, "start": {"speed_kmh": 72}, "duration_s": 12}
    if change == "section":
        data["track"]["sections"] = [{"start_m": 0}, {"start_m": 55, "peak_slip": 0.06}]
    else:
        data["events"] = [{"at_s": 3, "peak_slip": 0.06}]
    trace = luyers.run(parse_scenario(data)).trace
    slips = trace["w1_slip_kmh"] / trace["speed_kmh"]
    assert slips[[290, -1]] == approx([0.01, 0.03], rel=0.1)


def test_a_wheel_of_the_wrong_size_reads_wrong_by_its_error():
    simulator = train(72, [{"wheel_error_percent": 3}, {"wheel_error_percent": -5}], sensors=QUIET)
    hold(simulator, 0.1)
    assert simulator.sensors["value"][:, state.SPEED] == approx([20, 20.6, 19])


def test_a_shut_off_cylinder_leaks_in_proportion_and_a_distributor_makes_it_up():
    simulator = train(wagons=[{"load_t": 15, "leak_bar_min": 3}, {"load_t": 15}])
    leaking_pa, sound_pa = hold(simulator, 10, 1.0, watch=field("cylinder_pa"))[-1]
    assert leaking_pa == approx(sound_pa, rel=0.01)
    held_pa = hold(simulator, 20.1, cells=0, magnets=True, watch=field("cylinder_pa"))
    assert held_pa[-1] / held_pa[9] == approx([math.exp(-20 / 60), 1], rel=1e-3)


@pytest.mark.parametrize("delay_s", [0, 0.025, 0.05, 1])
def test_the_trains_speed_is_read_late(delay_s):
    sensors = QUIET | {"train_speed_delay_s": delay_s}
    simulator = train(36, track={"gradient_permille": -100}, sensors=sensors)
    read_m_s = hold(simulator, 3, watch=lambda s: s.sensors["value"][0, state.SPEED])
    assert read_m_s[0] == approx(10, abs=0.01)
    assert simulator.outcome["speed_m_s"] - read_m_s[-1] == approx(G * 0.1 * 7 / 7.5 * delay_s, rel=2e-3)


def test_the_reservoirs_sensor_reads_its_pressure_with_the_stated_noise():
    simulator = train()

    def error_pa(s):
        return s.sensors["value"][1, state.RESERVOIR] - s.wagons["open_pa"][0]

    errors_pa = hold(simulator, 6, 1.0, watch=error_pa)
    assert simulator.wagons["open_pa"][0] < 6.5 * BAR
    assert (errors_pa.mean(), errors_pa.std()) == approx((0, 0.01 * BAR), abs=0.0015 * BAR)


def test_beyond_a_cut_line_a_wagon_has_no_magnets_but_still_reports_and_sets_its_cock():
    simulator = train(wagons=[{"count": 2, "load_t": 9}])
    simulator.cut_line(2)
    hold(simulator, 0.5, cells=10, magnets=True)
    assert list(simulator.wagons["cylinder_pa"] > 0) == [True, False]
    hold(simulator, 0.5, cells=4)
    assert list(simulator.wagons["open_cells"]) == [4, 4]
    assert (simulator.train["answering"], simulator.train["line_whole"]) == (2, False)


def test_beyond_a_parting_a_wagon_hears_nothing_and_tells_nothing():
    simulator = train(wagons=[{"count": 2, "load_t": 9}])
    hold(simulator, 0.1)
    simulator.part_behind(1)
    told = simulator.sensors[2].copy()
    hold(simulator, 3, cells=-10, magnets=True)
    assert list(simulator.wagons["cylinder_pa"] > 0) == [False, True]
    assert simulator.wagons["open_cells"][1] == 9
    assert (simulator.sensors[2] == told).all()


@pytest.mark.parametrize("adhesion", [0.05, 0.12])
@pytest.mark.parametrize("rail", [{"peak_slip": 0.01}, {"peak_slip": 0.1}, *({"creep": c} for c in POLACH)])
def test_the_locomotives_anti_skid_valve_needs_no_controller(rail, adhesion):
    def silent_stop(mode):
        engine = {"braked": True, "mass_t": 80, "shoe_force_ratio": 1.5}
        tables = {"locomotive": engine, "brake": {"mode": mode}, "track": rail | {"adhesion": adhesion}}
        simulator = train(40, [{"braked": False}], **tables)
        while not simulator.stopped:
            simulator.advance()
        return simulator

    fitted, plain = silent_stop("adaptive"), silent_stop("luyers")
    assert fitted.outcome["max_lock_s"] < 0.3 < 5 < plain.outcome["max_lock_s"]
    assert fitted.ideal_stop().distance_m / fitted.stop_distance_m > 0.7
