"""The search for the rail's limit: when a wheel counts as sliding, and how boldly its grip is raised."""

import pytest

from tests.firmware.client import ADAPTIVE, AUTO, EMERGENCY_HANDLE, LIMIT_SLIDE, SPEED_WORD, wagon
from tests.firmware.model import AirTrain, RollingTrain
from tests.firmware.records import of_wagons


def asked_g(train):
    return of_wagons(train, "asked_grip")[0] / 2**16


def limit_g(train):
    return of_wagons(train, "limit_grip")[0] / 2**16


def sliding(commands):
    return commands.flags & LIMIT_SLIDE


def test_what_a_poor_rail_gives_is_asked_at_once_and_more_in_about_a_second_as_the_valves_allow():
    def periods_to_double(dead_periods):
        train = AirTrain([wagon()], mode=ADAPTIVE, dead_periods=dead_periods)
        train.step(50)
        train.step(handle=AUTO)
        first_g = asked_g(train)
        assert 0.05 <= first_g <= 0.13
        return train.periods_until(lambda _: asked_g(train) > 2 * first_g)

    assert 20 < periods_to_double(3) < 0.8 * periods_to_double(10) < 80


def least_slide_kmh(**changes):
    """The smallest sudden slip that is taken for a slide."""
    train = AirTrain([wagon()], mode=ADAPTIVE)
    train.step(300, handle=6, flickering=[SPEED_WORD], **changes)
    for step in range(1, 100):
        if any(map(sliding, train.run(10, wheels_kmh={1: 50 - step / 10}))):
            return step / 10
        train.step(20, wheels_kmh={})
    return None


def test_a_slide_must_stand_out_from_the_noise_and_by_the_pipe_from_the_trains_surges():
    clean, noisy, by_pipe = (
        least_slide_kmh(),
        least_slide_kmh(noise_kmh=0.3),
        least_slide_kmh(line_whole=False),
    )
    assert 0.15 < clean < noisy < 1.2 < by_pipe < 4


class Treadmill(RollingTrain):
    """It has found its rail, and is pushed along at a steady speed."""

    def __init__(self, speed_kmh=60, handle=AUTO, reservoir_mbar=7000, **apparatus):
        super().__init__([wagon(load_t=8)], speed_kmh, mode=ADAPTIVE, **{"rail": 0.1} | apparatus)
        self.steady_kmh = speed_kmh
        self.step(60, flickering=[SPEED_WORD], raw_air={1: 1000 + reservoir_mbar})
        assert self.periods_until(lambda _: limit_g(self), 400, handle=handle)

    def tick(self, before=b""):
        commands = super().tick(before)
        self.speed_kmh, self.reservoirs_mbar[1] = self.steady_kmh, 7000
        return commands


@pytest.mark.parametrize("peak_slip", [0.015, 0.04, 0.1])
def test_one_slide_shows_the_limit_and_the_grip_is_back_just_under_it_within_a_second(peak_slip):
    train = Treadmill(peak_slip=peak_slip)
    assert 0.085 < limit_g(train) < 0.102
    assert train.periods_until(lambda _: asked_g(train) > 0.95 * limit_g(train), 100)


def test_an_even_rail_is_tried_again_every_few_seconds_and_more_seldom_when_air_is_short():
    def calm_periods(**conditions):
        train = Treadmill(**conditions)
        train.step(150)  # the first limit is a rough one
        return 150 + (train.periods_until(sliding, 1000) or 1000)

    plenty, less = calm_periods(), calm_periods(reservoir_mbar=5500)
    assert 200 < plenty < 800 and less > 1.3 * plenty
    assert calm_periods(reservoir_mbar=5500, handle=EMERGENCY_HANDLE) > less


def test_less_air_leaves_a_wider_margin_under_the_peak():
    assert 0.9 < limit_g(Treadmill(reservoir_mbar=5000)) / limit_g(Treadmill()) < 0.99


@pytest.mark.parametrize("speed_kmh", [30, 100])
def test_a_fall_in_the_slip_shows_a_better_rail_within_two_seconds(speed_kmh):
    train = Treadmill(speed_kmh, rail=0.07, peak_slip=0.05)
    train.step(150)
    assert train.periods_until(lambda _: asked_g(train) > 0.1, 200, rail=0.2)


def test_near_the_end_of_a_stop_the_limit_is_left_alone_unless_the_train_fails_to_stop():
    train = Treadmill(12, rail=0.07)
    train.step(600, rail=0.2)
    assert asked_g(train) < 0.075
    train.step(900)
    assert asked_g(train) > 0.1


def test_at_a_stand_the_grip_rises_past_the_limit_to_hold_the_train():
    train = Treadmill(12, rail=0.07)
    train.step(1000, steady_kmh=0)
    assert asked_g(train) > 0.09
