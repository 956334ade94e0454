"""Slide protection on a small train whose wheels roll and slide."""

import math

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, AUTO, EMERGENCY, LIMIT_SLIDE, NO_TRAIN_SPEED, parts, wagon
from tests.firmware.model import RollingTrain

NO_SPEEDOMETER = {"parts": parts([0], NO_TRAIN_SPEED)}
either_way = pytest.mark.parametrize("sensors", [{}, NO_SPEEDOMETER], ids=["speedometer", "wheels alone"])


def rolling(load_t=8, rail=0.15, noise_kmh=0.1, size_error=0.0, **apparatus):
    train = RollingTrain([wagon(load_t=load_t)], mode=ADAPTIVE, rail=rail, **apparatus)
    train.step(200, noise_kmh=noise_kmh, noise_mbar=10, size_errors={1: size_error})
    return train


@either_way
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
def test_it_finds_the_peak_of_any_rail_and_spends_little_air(case, sensors):
    train = rolling(**case, **sensors)
    train.step(200, handle=AUTO)
    train.vented_mbar = 0
    assert train.deceleration_g(600) > 0.86 * train.rail
    assert (train.longest_lock_s, train.step().faults) == (0, set())
    assert train.vented_mbar < 4 * train.cylinders_mbar[1]


@either_way
def test_it_brakes_to_a_stand_and_holds_the_train_there(sensors):
    train = rolling(speed_kmh=30, **sensors)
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


@either_way
def test_wheels_that_locked_while_the_link_was_lost_are_freed_when_it_is_back(sensors):
    train = rolling(rail=0.1, **sensors)
    for _ in range(150):
        train.tick()
    assert train.wheels_kmh[1] == 0
    assert train.periods_until(lambda _: train.wheels_kmh[1] > 2, 150)
    train.step(700)
    assert train.deceleration_g(300) > 0.85 * 0.1
    commands = train.step()
    assert (commands.state, commands.faults) == (EMERGENCY, {(3, 0)})


@pytest.mark.parametrize("speed_kmh", [25, 80])
def test_wheels_that_locked_while_the_line_was_cut_are_freed_with_no_speedometer(speed_kmh):
    train = rolling(rail=0.06, speed_kmh=speed_kmh, **NO_SPEEDOMETER)
    train.step(300, handle=19, line_whole=False)
    assert train.wheels_kmh[1] == 0
    assert train.periods_until(lambda _: train.wheels_kmh[1] > 2, 150, line_whole=True)
    assert train.periods_until(lambda _: train.wheels_kmh[1] > 0.9 * train.speed_kmh, 1000)


def test_a_train_that_stopped_in_a_gap_is_braked_again_within_two_seconds():
    train = rolling(speed_kmh=3, **NO_SPEEDOMETER)
    for _ in range(250):
        train.tick()
    released = [mbar < 500 for _ in range(400) if train.step() for mbar in train.cylinders_mbar.values()]
    assert 0 < sum(released) < 200 and not released[-1]


def test_a_train_that_stood_before_a_gap_keeps_its_brake():
    train = rolling(speed_kmh=0, **NO_SPEEDOMETER)
    train.step(100, handle=17)
    for _ in range(100):
        train.tick()
    assert min(train.step() and train.cylinders_mbar[1] for _ in range(200)) > 500
