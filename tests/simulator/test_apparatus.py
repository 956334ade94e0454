"""Each part of the apparatus that can be switched has the effect that it is there for."""

import numpy as np
import pytest
from pytest import approx

from luyers.simulator import state
from tests.simulator.trains import AT, BAR, G, drop_for, field, first_s, hold, stop, train

DRY = {"adhesion": 0.4}


def applied(wagon, **tables):
    simulator = train(wagons=[wagon], **tables)
    hold(simulator, 8, 1.0)
    return simulator


def test_local_vents_bring_the_brake_to_the_tail_sooner():
    def tail_brakes_s(local_vent):
        brake = {"transmission": "pneumatic", "local_vent": local_vent}
        forces_n = hold(train(wagons=[{"count": 50}], brake=brake), 8, 1.0, watch=field("shoe_n"))
        return first_s(forces_n > 0)[-1]

    assert 49 * 8 / 250 < tail_brakes_s(True) < tail_brakes_s(False) / 2


def test_a_two_stage_cylinder_gives_the_same_force_for_less_air():
    two_stage, plain = (applied({}, brake={"cylinder": kind}).wagons[0] for kind in ("two-stage", "plain"))
    assert two_stage["shoe_n"] == approx(plain["shoe_n"], rel=1e-3)
    assert two_stage["cylinder_j"] == approx(0.0035 * 2.7107 * AT, rel=1e-3)
    assert plain["cylinder_j"] == approx(0.07 * 0.11 * 2.7107 * AT, rel=1e-3)  # 700 cm² through 11 cm


def test_worn_shoes_lower_the_pressure_unless_the_slack_is_adjusted():
    adjusted, slack = (applied({"shoe_wear_mm": 4}, brake={"slack_adjuster": on}) for on in (True, False))
    assert adjusted.wagons["cylinder_pa"] / AT == approx(1.7107, rel=1e-3)
    extra_l = 175 * 0.4 * 20 / 1000  # the small piston, through the wear times the levers
    assert slack.wagons["cylinder_pa"] / AT == approx(9.4875 / (3.5 + extra_l) - 1, rel=1e-3)


def test_a_stop_heats_the_pulley_and_wears_the_shoes_by_its_energy():
    simulator = train(80, [{"load_t": 15, "shoe_area_cm2": 2000}], track=DRY)
    stop(simulator)
    energy_j = 22_500 * (80 / 3.6) ** 2 / 2
    assert 0.97 < (simulator.outcome["max_pulley_c"] - 20) / (energy_j / (2 * 80 * 460)) < 1
    assert 0.98 < simulator.outcome["max_wear_m"] * 100 / (energy_j / 1e6 / 2000) < 1  # 1 cm³ a MJ
    assert simulator.outcome["max_shoe_pa"] / AT == approx(3.4 * 22_000 / 2000, rel=1e-3)


def test_a_standing_pulley_cools_exponentially():
    simulator = train(brake={"pulley_kg_per_axle": 5})
    simulator.wagons["pulley_c"] = 320
    hold(simulator, 30)
    assert simulator.wagons["pulley_c"] - 20 == approx(300 * np.exp(-30 * 10 * 0.5 / (5 * 460)), rel=1e-4)


def test_the_fade_clock_runs_back_while_the_shoes_are_off():
    simulator = train(brake={"dead_time_s": 0, "fill_s": 0.1, "vent_s": 0.1})
    hold(simulator, 25, 1.0)
    assert simulator.wagons["rubbing_s"] == 20
    hold(simulator, 8)
    assert simulator.wagons["rubbing_s"] == approx(12, abs=0.3)


def test_applications_faster_than_the_recharge_weaken_the_brake():
    def last_pressure_at(recharge_s):
        simulator = train(wagons=[{"load_t": 15}], air={"recharge_s": recharge_s})
        for _ in range(6):
            hold(simulator, 3)
            hold(simulator, 4, 1.0)
        return simulator.wagons["cylinder_pa"][0] / AT

    full_at = (3.4 * 22_000 + 150) / 14000
    assert last_pressure_at(20) == approx(full_at, rel=0.01)
    assert last_pressure_at(120) < 0.8 * full_at


def test_with_the_compressor_stopped_the_air_runs_out_and_the_brake_stays_on():
    def after_six_applications(compressor_l_min):
        air = {"compressor_l_min": compressor_l_min, "main_reservoir_l": 100}
        simulator = train(wagons=[{"count": 4, "load_t": 15}], air=air)
        for _ in range(6):
            hold(simulator, 3, 1.0)
            hold(simulator, 15)
        return simulator

    running, stopped = after_six_applications(2000), after_six_applications(0)
    assert (running.train["main_pa"], running.wagons["shoe_n"].max()) == (approx(10 * BAR, rel=1e-3), 0)
    assert stopped.train["main_pa"] < 6.5 * BAR
    assert stopped.wagons["shoe_n"].all()


def test_under_the_magnets_a_reservoir_with_no_feed_gives_less_each_time():
    simulator = train(air={"recharge_s": 1000})
    kept = 22.2375 / (22.2375 + 3.5)  # Boyle's law, between the reservoir with all its cells and the cylinder
    pressure_pa = 7 * BAR
    for _ in range(4):
        hold(simulator, 4, cells=10, magnets=True)
        pressure_pa = (pressure_pa + AT) * kept - AT
        assert simulator.wagons["cylinder_pa"] == approx(pressure_pa, rel=0.04)
        hold(simulator, 2, cells=-10, magnets=True)


def test_the_compressor_delivers_its_free_air():
    simulator = train(air={"compressor_l_min": 600})
    simulator.train["main_pa"] = 8 * BAR
    hold(simulator, 10)
    assert simulator.train["main_pa"] == approx(8 * BAR + AT * 100 / 1000)


@pytest.mark.parametrize(("load_t", "setting_t", "braked_t"), [(15, None, 22), (15, 0, 7), (0, 15, 22)])
def test_the_brake_follows_the_load_as_it_is_set_and_not_as_it_is(load_t, setting_t, braked_t):
    simulator = applied({"load_t": load_t, "load_setting_t": setting_t})
    assert simulator.wagons["shoe_n"] == approx(3.4 * braked_t * 1000 * G, rel=1e-3)
    assert simulator.sensors["value"][1, state.LOAD] == approx((braked_t - 7) * 1000)


def test_an_84_t_bogie_wagon_gets_its_share_from_several_cylinders():
    wagon = applied({"tare_t": 25, "capacity_t": 59, "load_t": 59, "axles": 4}).wagons[0]
    assert wagon["cylinders"] == 4
    assert wagon["shoe_n"] == approx(3.4 * 84_000 * G, rel=1e-3)


def test_the_conventional_brake_gives_every_wagon_the_force_of_the_lightest():
    simulator = train(wagons=[{}, {"load_t": 15}], brake={"mode": "conventional"})
    hold(simulator, 8, 1.0)
    assert simulator.wagons["shoe_n"] == approx(0.18 / 0.22 * 7000 * G, rel=5e-3)


def slowing_m_s2(simulator, drop_at):
    """Just after the brake has come on, before speed or fade have changed it much."""
    speeds = hold(simulator, 0.5, drop_at, watch=lambda s: s.outcome["speed_m_s"])
    return (speeds[-11] - speeds[-1]) / 0.1


def test_unbraked_wagons_and_poor_shoes_thin_the_brake_in_proportion():
    def slowing(*wagons):
        return slowing_m_s2(train(60, wagons, brake={"fill_s": 0.1}, track=DRY), drop_for(1))

    assert slowing({}, {"braked": False}) == approx(slowing({}, {}) / 2, rel=0.03)
    assert slowing({"friction_factor": 0.8}) == approx(0.8 * slowing({}), rel=0.01)


def test_the_locomotives_own_brake_bears_on_its_treads():
    locomotive = {"braked": True, "mass_t": 40, "shoe_force_ratio": 0.6}
    simulator = train(60, [{"braked": False}], locomotive=locomotive, brake={"fill_s": 0.1})
    assert slowing_m_s2(simulator, 1.0) == approx(0.14 * 0.6 * 40_000 * G / (40_750 + 7500), rel=0.02)


@pytest.mark.parametrize(
    ("locomotive", "drop_at", "effort_n"),
    [
        ({"tractive_effort_kn": [[0, 30], [40, 10]]}, 0, 20_000),
        ({"tractive_effort_kn": 100}, 0, 0.18 * 21_000 * G),
        ({"tractive_effort_kn": 100, "sanded_adhesion": 0.3}, 0, 0.3 * 21_000 * G),
        ({"tractive_effort_kn": 100, "sanded_adhesion": 0.1}, 0, 0.18 * 21_000 * G),
        ({}, 0.4, 0),
    ],
)
def test_the_effort_follows_its_curve_within_the_adhesion_and_ends_on_braking(locomotive, drop_at, effort_n):
    simulator = train(20, locomotive=locomotive)
    simulator.train["throttle"] = 1
    hold(simulator, 0.05, drop_at)
    assert simulator.vehicles["traction_n"][0] == approx(effort_n, rel=5e-3)


def test_sensors_read_the_truth_with_the_stated_noise_and_repeat_by_seed():
    def readings(seed):
        return hold(train(50, [{"load_t": 3.27}], seed=seed), 20, watch=lambda s: s.sensors["value"])

    read = readings(1)
    speeds_kmh, pipe_bar = read[:, 1, state.SPEED] * 3.6, read[:, 0, state.PRESSURE] / BAR
    assert (speeds_kmh.mean(), pipe_bar.mean()) == approx((50, 7), rel=2e-4)
    assert (speeds_kmh.std(), pipe_bar.std()) == approx((0.1, 0.01), rel=0.05)
    assert read[:, 1, state.LOAD] == approx(3200)
    assert (readings(1) == read).all() and (readings(2) != read).any()
