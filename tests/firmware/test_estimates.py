"""The slip and the grips that are estimated each period, against what the readings were made from."""

from statistics import fmean, pstdev

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, AUTO, SPEED_WORD, wagon
from tests.firmware.model import AirTrain, G, RollingTrain
from tests.firmware.records import of_train, of_wagons

KMH = 6400
ONE_G = 2**16


def free(wagons=None, **changes):
    train = AirTrain(wagons or [wagon()], mode=ADAPTIVE)
    train.step(60, flickering=[SPEED_WORD], **changes)
    return train


def slip_kmh(train):
    return of_wagons(train, "slip")[0] / KMH


@pytest.mark.parametrize(("load_t", "rotating_t"), [(0, 0.5), (15, 0.5), (0, 1.5)])
def test_the_rail_gives_what_it_takes_to_spin_a_free_wheel_up(load_t, rotating_t):
    train = free([wagon(load_t=load_t, rotating_t=rotating_t)])
    train.step(60, wheels_kmh={1: 10})
    for period in range(100):  # 10 m/s²
        train.step(wheels_kmh={1: 10 + 0.36 * period})
    assert slip_kmh(train) == approx(50 - train.wheels_kmh[1], abs=0.6)
    assert of_wagons(train, "trend")[0] / KMH == approx(-0.36, rel=0.03)
    rail_g = rotating_t / (7 + load_t + rotating_t) * 10 / G
    assert of_wagons(train, "rail_grip")[0] / ONE_G == approx(rail_g, rel=0.04)


def test_the_slip_follows_a_step_within_a_third_of_a_second_and_hardly_rings():
    train = free()
    slips = [train.step(wheels_kmh={1: 45}) and slip_kmh(train) for _ in range(50)]
    assert 0.5 < slips[0] < 4 and 5 < max(slips) < 6.6
    assert slips[33:] == approx([5] * 17, abs=0.1)


def test_the_first_readings_show_no_slip():
    train = AirTrain([wagon()], mode=ADAPTIVE)
    slips = [train.step(size_errors={1: 0.04}) and slip_kmh(train) for _ in range(20)]
    assert slips == approx([0] * 20, abs=0.05)


def test_in_a_steady_stop_the_brake_and_the_rail_give_the_trains_deceleration():
    train = RollingTrain([wagon(), wagon(load_t=15)], mode=ADAPTIVE, rail=0.3)
    train.step(150, handle=10)
    grip = approx(train.deceleration_g(20) * ONE_G, rel=0.015)
    assert [*of_wagons(train, "brake_grip"), *of_wagons(train, "rail_grip")] == [grip] * 4
    assert of_train(train, "mean_rail_grip") == grip


@pytest.mark.parametrize("rail", [0.05, 0.1])
def test_a_brake_that_overshoots_is_not_taken_for_a_better_rail(rail):
    train = RollingTrain([wagon(load_t=15)], mode=ADAPTIVE, rail=rail)
    train.step(100)
    grips = [
        (train.step(handle=AUTO), *of_wagons(train, "brake_grip"), *of_wagons(train, "rail_grip"))[1:]
        for _ in range(200)
    ]
    most_brake, most_rail = map(max, zip(*grips, strict=True))
    assert most_brake > 1.02 * most_rail
    assert most_rail / ONE_G == approx(rail, rel=0.06)


def reference_error_kmh(train):
    return of_train(train, "reference") / KMH - train.speed_kmh


@pytest.mark.parametrize("m_s2", [-3, -0.4, 0.4, 3])
def test_the_reference_speed_learns_a_gradient_that_the_brakes_do_not_explain(m_s2):
    train = free()
    errors = [
        train.step(speed_kmh=train.speed_kmh + 0.036 * m_s2) and reference_error_kmh(train)
        for _ in range(200)
    ]
    assert max(map(abs, errors)) < 0.6 * abs(m_s2)
    assert errors[170:] == approx([0] * 30, abs=0.05)


def test_the_reference_speed_does_not_lag_as_the_brake_comes_on():
    train = RollingTrain([wagon()], mode=ADAPTIVE, rail=0.3)
    train.step(100)
    errors = [train.step(handle=14) and reference_error_kmh(train) for _ in range(200)]
    assert max(map(abs, errors)) < 0.25  # which is 35 ms of this stop


def test_the_reference_speed_has_under_a_third_of_the_speedometers_noise_and_no_bias():
    train = free(noise_kmh=0.3)
    errors = [train.step() and reference_error_kmh(train) for _ in range(600)][100:]
    assert pstdev(errors) < 0.1 and abs(fmean(errors)) < 0.04


@pytest.mark.parametrize(("start_kmh", "end_kmh"), [(100, 40), (40, 100)])
def test_the_reference_speed_recovers_from_a_leap_that_no_train_can_make(start_kmh, end_kmh):
    train = free(speed_kmh=start_kmh)
    train.step(330, speed_kmh=end_kmh, cylinders_mbar={1: 0.0}, raw={7: 0})
    assert abs(reference_error_kmh(train)) < 0.3


def test_with_no_speedometer_the_reference_speed_is_the_fastest_wheels():
    train = free([wagon()] * 2, raw={SPEED_WORD: 0})
    train.step(10, wheels_kmh={1: 40, 2: 55})
    assert of_train(train, "reference") / KMH == approx(55, abs=0.02)
