"""The slip and the grips that are estimated each period, against what the readings were made from."""

from statistics import fmean

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, AUTO, LIMIT_SLIDE, SPEED_WORD, wagon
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
    train = free([wagon(load_t=load_t, rotating_t=rotating_t), wagon(160, cylinders=0, cells=0)])
    train.step(60, wheels_kmh={1: 10})
    for period in range(70):  # 10 m/s²
        train.step(wheels_kmh={1: 10 + 0.36 * period})
    assert of_wagons(train, "trend")[0] / KMH == approx(-0.36, rel=0.03)
    rail_g = rotating_t / (7 + load_t + rotating_t) * 10 / G
    assert of_wagons(train, "rail_grip")[0] / ONE_G == approx(rail_g, rel=0.04)


def test_the_slip_follows_a_step_within_a_third_of_a_second_and_hardly_rings():
    train = free([wagon(), wagon(160, cylinders=0, cells=0)])
    train.step(100, handle=9)
    slips = [train.step(wheels_kmh={1: 45}) and slip_kmh(train) for _ in range(34)]
    assert 0.5 < slips[0] < 4 and 5 <= max(slips) < 6.6
    assert slips[-1] == approx(5, abs=0.6)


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


def fall_m_s2(train):
    return of_train(train, "fall") / KMH / 0.036


@pytest.mark.parametrize("speedometer", [{}, {SPEED_WORD: 0}], ids=["by the speedometer", "by the wheels"])
@pytest.mark.parametrize("m_s2", [-0.45, 0.25])
def test_a_gradient_that_the_brakes_do_not_explain_is_learnt_and_is_no_slide(m_s2, speedometer):
    train = free(raw=speedometer, handle=4, noise_kmh=0.05)
    brake_m_s2 = 0.25 * 4 / 17 * G
    for _ in range(500):
        commands = train.step(speed_kmh=train.speed_kmh - 0.036 * (brake_m_s2 + m_s2))
        assert not commands.flags & LIMIT_SLIDE
    assert fall_m_s2(train) == approx(brake_m_s2 + m_s2, abs=0.08)


def test_a_speedometer_that_freezes_does_not_make_every_wheel_slide():
    train = RollingTrain([wagon()] * 2, mode=ADAPTIVE, rail=0.3)
    train.step(200, handle=10)
    assert train.deceleration_g(300, raw={SPEED_WORD: 1000 + round(50 * train.speed_kmh)}) > 0.95 * 2.5 / 17


def test_a_wheel_off_its_size_shows_no_slip_as_the_train_slows():
    train = RollingTrain([wagon()] * 2, mode=ADAPTIVE, rail=0.3)
    train.step(100, handle=12, size_errors={1: -0.03, 2: 0.03})
    assert max(abs(slip) for _ in range(400) if train.step() for slip in of_wagons(train, "slip")) < 0.2 * KMH


@pytest.mark.parametrize("noise_kmh", [0.05, 0.3])
def test_the_noise_of_each_wheel_is_learnt(noise_kmh):
    train = free(noise_kmh=noise_kmh)
    train.step(400)
    learnt = [train.step(8) and of_wagons(train, "noise")[0] / KMH for _ in range(50)]
    assert fmean(learnt) == approx(noise_kmh, rel=0.25)


def test_a_noisy_or_light_wagon_gets_a_slower_filter():
    def gains(noise_kmh):
        train = free([wagon(), wagon(load_t=15)], noise_kmh=noise_kmh)
        train.step(300)
        return of_wagons(train, "slip_gain")

    (light, heavy), (noisy_light, noisy_heavy) = gains(0.2), gains(0.6)
    assert noisy_light < light < heavy and noisy_light < noisy_heavy < heavy
