"""What `adaptive` is not told and finds for itself: each wheel's size, the noise, and the rail."""

import math

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, AUTO, EMERGENCY, LIMIT_SLIDE, SPEED_WORD, wagon
from tests.firmware.model import AirTrain, RollingTrain
from tests.firmware.records import of_wagons


def size_errors(train):
    return [size / 2**16 for size in of_wagons(train, "size_error")]


@pytest.mark.parametrize("noise_kmh", [0, 0.3])
def test_each_wheels_size_is_learnt_in_two_seconds_of_free_rolling(noise_kmh):
    train = AirTrain(mode=ADAPTIVE)
    train.step(200, speed_kmh=80, noise_kmh=noise_kmh, size_errors={1: -0.03, 3: 0.05})
    assert size_errors(train) == approx([-0.03, 0, 0.05], abs=0.0015)


def test_a_wheel_off_its_size_shows_no_slip_as_the_train_slows():
    train = AirTrain(mode=ADAPTIVE)
    train.step(50, speed_kmh=80, size_errors={1: -0.03, 3: 0.03})
    for period in range(400):
        assert not train.step(handle=6, speed_kmh=80 - 0.03 * max(period - 20, 0)).flags & LIMIT_SLIDE
    assert [slip / 6400 for slip in of_wagons(train, "slip")] == approx([0] * 3, abs=0.1)


@pytest.mark.parametrize(
    "doubt",
    [
        {"speed_kmh": 14},
        {"raw": {8: 1000 + 150}},
        {"size_errors": {1: 0.07}},
        {"size_errors": {1: -0.07}},
    ],
    ids=["too slow", "braked", "too fast to be a size", "too slow to be a size"],
)
def test_no_size_is_learnt_from_readings_that_may_mean_something_else(doubt):
    train = AirTrain([wagon()], mode=ADAPTIVE)
    train.step(60, **{"size_errors": {1: 0.03}} | doubt)
    assert size_errors(train) == [0]


def test_no_size_is_learnt_from_a_broken_speedometer():
    train = AirTrain([wagon()], mode=ADAPTIVE)
    train.step(5)
    train.step(60, raw={SPEED_WORD: 0}, speed_kmh=49)
    assert size_errors(train) == [0]


@pytest.mark.parametrize("noise_kmh", [0.05, 0.15, 0.5])
def test_the_noise_of_each_wheel_is_learnt(noise_kmh):
    train = AirTrain([wagon()] * 2, mode=ADAPTIVE)
    train.step(500, noise_kmh=noise_kmh)
    learnt = [noise / 6400 for _ in range(10) for noise in train.step(30) and of_wagons(train, "noise")]
    assert sum(learnt) / len(learnt) == approx(noise_kmh, rel=0.25)


def test_a_noisy_or_light_wagon_gets_a_slower_filter():
    def gains(noise_kmh):
        train = AirTrain([wagon(), wagon(load_t=15)], mode=ADAPTIVE)
        train.step(300, noise_kmh=noise_kmh)
        return of_wagons(train, "slip_gain")

    (light, heavy), (noisy_light, noisy_heavy) = gains(0.1), gains(0.4)
    assert noisy_light < light < heavy and noisy_light < noisy_heavy < heavy


def rolling(load_t=8, rail=0.15, noise_kmh=0.1, size_error=0.0, **apparatus):
    train = RollingTrain([wagon(load_t=load_t)], mode=ADAPTIVE, rail=rail, **apparatus)
    train.step(200, noise_kmh=noise_kmh, noise_mbar=10, size_errors={1: size_error})
    return train


@pytest.mark.parametrize(
    "case",
    [
        {"peak_slip": 0.01, "load_t": 15},
        {"peak_slip": 0.1, "load_t": 0, "rail": 0.2},
        {"noise_kmh": 0.3, "size_error": -0.03, "rail": 0.1},
        {"dead_periods": 10, "size_error": 0.03},
        {"rail": 0.05, "load_t": 0},
    ],
    ids=str,
)
def test_it_finds_the_peak_of_any_rail_and_spends_little_air(case):
    train = rolling(**case)
    train.step(200, handle=AUTO)
    train.vented_mbar = 0
    assert train.deceleration_g(600) > 0.86 * train.rail
    assert (train.longest_lock_s, train.step().faults) == (0, set())
    assert train.vented_mbar < 4 * train.cylinders_mbar[1]


def test_it_brakes_to_a_stand_and_holds_the_train_there():
    train = rolling(speed_kmh=30)
    periods = train.periods_until(lambda _: train.speed_kmh < 0.1, handle=AUTO)
    assert 30 / 3.6 / (periods / 100) > 0.8 * 0.15 * 9.81
    assert train.longest_lock_s < 0.6
    assert not train.step(100).flags & LIMIT_SLIDE and train.cylinders_mbar[1] > 1500


@pytest.mark.parametrize(("first", "then", "periods"), [(0.2, 0.05, 200), (0.05, 0.2, 600)])
def test_it_follows_a_rail_that_changes(first, then, periods):
    train = rolling(rail=first, speed_kmh=100)
    train.step(400, handle=AUTO)
    train.step(periods, rail=then)
    assert train.deceleration_g(200) > 0.8 * then
    assert train.longest_lock_s < 0.6


def test_each_wagon_brakes_to_its_own_rail():
    train = RollingTrain([wagon()] * 2, mode=ADAPTIVE, rail=0.2)
    train.step(250, handle=AUTO, rails={1: 0.06})
    assert train.deceleration_g(400) > 0.86 * (0.2 + 0.06) / 2


def test_noise_alone_never_eases_a_service_brake():
    train = rolling(rail=0.2, noise_kmh=0.3)
    train.step(150, handle=6)
    assert train.deceleration_g(500) == approx(0.25 * 6 / 17, rel=0.03)


def test_a_long_emergency_on_a_poor_rail_lives_within_its_air():
    train = rolling(load_t=15, rail=0.05, speed_kmh=70)
    assert train.periods_until(lambda _: train.speed_kmh < 1, 5000, handle=19, recharge_periods=math.inf)
    assert not train.step().faults


def test_wheels_that_locked_while_the_link_was_lost_are_freed_when_it_is_back():
    train = rolling(rail=0.1)
    for _ in range(150):
        train.tick()
    assert train.wheels_kmh[1] == 0
    assert train.periods_until(lambda _: train.wheels_kmh[1] > train.speed_kmh / 10, 150)
    train.step(400)
    assert train.deceleration_g(300) > 0.7 * 0.1
    commands = train.step()
    assert (commands.state, commands.faults) == (EMERGENCY, {(3, 0)})
