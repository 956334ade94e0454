"""The pipe, the reservoirs and the cylinders against Boyle's law, the stated times and the balance of air."""

import numpy as np
import pytest
from pytest import approx

from luyers.simulator import state
from tests.simulator.trains import AT, BAR, G, air_j, drop_for, field, first_s, hold, train

BY_AIR = {"transmission": "pneumatic"}
CYLINDER = field("cylinder_pa")


@pytest.mark.parametrize("brake", [{}, BY_AIR, {"cylinder": "plain", "slack_adjuster": False}])
def test_air_is_conserved_through_every_kind_of_order_and_fault(brake):
    wagons = [
        {"count": 3, "load_t": 9, "leak_bar_min": 5},
        {"braked": False},
        {"count": 2, "shoe_wear_mm": 5},
    ]
    simulator = train(60, wagons, brake=brake, locomotive={})
    had_j, random = air_j(simulator), np.random.default_rng(1)
    for round_ in range(24):
        if round_ == 8:
            simulator.leak(2, 0.005)
            simulator.stick_valve(1, state.STUCK_APPLYING)
        if round_ == 20:
            simulator.part_behind(4)
        magnets = round_ % 3 == 2
        settings = random.integers(-10, 11, 6) if magnets else random.integers(0, 16, 6)
        hold(simulator, 0.8, random.random(), settings, magnets=magnets, charge=round_ % 7 != 6)
        books = simulator.train
        assert air_j(simulator) + books["exhausted_j"] - books["compressed_j"] == approx(had_j, rel=1e-9)
    assert min(books["exhausted_j"], books["compressed_j"]) > 0.01 * had_j


@pytest.mark.parametrize(("drop_at", "cells"), [(1.0, 0), (1.0, 15), (0.6, 7), (0.4, 3)])
@pytest.mark.parametrize("brake", [{}, BY_AIR])
def test_the_cylinder_settles_by_boyles_law(drop_at, cells, brake):
    simulator = train(wagons=[{"count": 3}], brake=brake)
    hold(simulator, 12, drop_at, cells)
    pressure_at = (9.4875 + 0.85 * cells) * drop_at / 3.5 - 1
    assert simulator.wagons["cylinder_pa"] / AT == approx(pressure_at, rel=2e-3)
    assert simulator.wagons["shoe_n"] / G == approx(14000 * pressure_at - 150, rel=3e-3)


def test_the_valves_keep_their_dead_time_and_their_times_to_fill_and_vent():
    simulator = train(wagons=[{"load_t": 15}])
    filling = hold(simulator, 8, 1.0, watch=CYLINDER)[:, 0]
    assert first_s(filling > 0) == 0.04
    assert first_s(filling > 0.95 * filling[-1]) == approx(0.03 + 1.5, abs=0.011)
    venting = hold(simulator, 2, cells=-10, magnets=True, watch=CYLINDER)[:, 0]
    assert first_s(venting < 0.05 * filling[-1]) == approx(0.03 + 0.9, abs=0.011)
    assert venting[-1] == 0


@pytest.mark.parametrize("tenths", [1, 4, 10])
def test_a_magnet_is_open_for_its_tenths_of_one_period(tenths):
    simulator = train()
    hold(simulator, 1, cells=10, magnets=True)
    before_pa = hold(simulator, 0.1, cells=0, magnets=True, watch=CYLINDER)[-1, 0]
    hold(simulator, 0.01, cells=-tenths, magnets=True)
    hold(simulator, 0.1, cells=0, magnets=True)
    assert np.log(simulator.wagons["cylinder_pa"][0] / before_pa) == approx(
        np.log(0.05) * tenths / 1000 / 0.9, rel=0.01
    )


@pytest.mark.parametrize(("air", "wave_m_s"), [({}, 250), ({"pipe_wave_m_s": 330}, 330)])
def test_a_drop_travels_at_the_wave_speed(air, wave_m_s):
    simulator = train(wagons=[{"count": 50}], brake=BY_AIR, air=air)
    arrivals_s = first_s(hold(simulator, 5, 1.0, watch=field("pipe_pa")) < 6.95 * BAR)
    assert 49 * 8 / (arrivals_s[-1] - arrivals_s[0]) == approx(wave_m_s, rel=0.1)


def test_the_electric_line_brakes_every_wagon_at_once_as_far_as_it_is_whole():
    simulator = train(wagons=[{"count": 30}])
    simulator.cut_line(21)
    starts_s = first_s(hold(simulator, 4, 1.0, watch=CYLINDER) > 0)
    assert (starts_s[:20] == 0.04).all()
    assert (starts_s[20:] > 20 * 8 / 250).all()


@pytest.mark.parametrize("count", [1, 10, 20, 50])
def test_local_vents_do_not_overshoot_a_light_application(count):
    simulator = train(wagons=[{"count": count}], brake=BY_AIR)
    assert hold(simulator, 15, drop_for(0.4), watch=field("shoe_n")).max() == approx(0.4 * 7000 * G, rel=0.05)


def test_by_air_alone_a_long_trains_brake_is_graduable_and_releases():
    simulator = train(wagons=[{"count": 50}], brake=BY_AIR)
    for force_ratio in (0.4, 2.0):
        hold(simulator, 100, drop_for(force_ratio))
        assert simulator.wagons["shoe_n"] == approx(force_ratio * 7000 * G, rel=0.02)
    hold(simulator, 60)
    assert not simulator.wagons["shoe_n"].any()


def test_silence_vents_the_pipe_and_gives_position_17_and_no_more():
    simulator = train(wagons=[{}, {"load_t": 10.9}])
    hold(simulator, 1, cells=0)
    for _ in range(10):
        simulator.advance()
    assert simulator.wagons["pipe_pa"][0] < 6.9 * BAR
    for _ in range(800):
        simulator.advance()
    assert simulator.wagons["pipe_pa"] == approx(0, abs=0.01 * BAR)
    assert simulator.wagons["shoe_n"] == approx(3.4 * np.array([7000, 17_000]) * G, rel=1e-3)


def test_a_parted_pipe_brakes_the_part_that_is_left_behind():
    simulator = train(wagons=[{"count": 4, "load_t": 15}])
    simulator.part_behind(2)
    hold(simulator, 6)
    assert simulator.train["answering"] == 2
    assert simulator.wagons["shoe_n"][2:] == approx(3.4 * 22_000 * G, rel=1e-3)


def test_a_leak_passes_the_flow_of_a_choked_hole():
    # An ideal nozzle passes 198 m/s of the air behind it, and a sharp-edged hole 0.6 to 0.85 of that.
    simulator = train()
    mend = simulator.leak(1, 0.002)
    hold(simulator, 2)
    lost_j = simulator.train["exhausted_j"].copy()
    assert 0.6 < lost_j / (2 * 198 * np.pi / 4 * 0.002**2 * (7 * BAR + AT)) < 0.85
    mend()
    hold(simulator, 1)
    assert simulator.train["exhausted_j"] == approx(lost_j, rel=1e-3)


def test_stuck_valves_ignore_their_orders():
    simulator = train(wagons=[{"count": 4}])
    hold(simulator, 6, 0.7)
    before_pa = simulator.wagons["cylinder_pa"][0]
    for wagon, how in enumerate((state.STUCK_SHUT, state.STUCK_APPLYING, state.STUCK_RELEASING), start=1):
        simulator.stick_valve(wagon, how)
    hold(simulator, 6, 0.9)
    shut, applying, releasing, sound = simulator.wagons["cylinder_pa"]
    assert releasing == 0 < shut == before_pa < sound < applying
