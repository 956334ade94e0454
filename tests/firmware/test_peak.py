"""The search for the rail's limit: when a wheel counts as sliding, and how boldly its grip is raised."""

from itertools import pairwise

import pytest

from tests.firmware.client import ADAPTIVE, AUTO, LIMIT_SLIDE, SPEED_WORD, wagon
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
    assert 0.3 < clean < noisy < 1.5 and 2 * clean < by_pipe < 4


class Treadmill(RollingTrain):
    """It has found its rail, and is pushed along at a steady speed."""

    def __init__(self, speed_kmh=60, handle=AUTO, reservoir_mbar=7000, **apparatus):
        super().__init__([wagon(load_t=8)], speed_kmh, mode=ADAPTIVE, **{"rail": 0.1} | apparatus)
        self.steady_kmh, self.reservoir_mbar = speed_kmh, reservoir_mbar
        self.step(60, flickering=[SPEED_WORD])
        assert self.periods_until(lambda _: limit_g(self), 400, handle=handle)

    def tick(self, before=b""):
        commands = super().tick(before)
        self.speed_kmh, self.reservoirs_mbar[1] = self.steady_kmh, self.reservoir_mbar + self.period % 2
        return commands


@pytest.mark.parametrize("peak_slip", [0.015, 0.04, 0.1])
def test_one_slide_shows_the_limit_and_the_grip_is_back_just_under_it_within_a_second(peak_slip):
    train = Treadmill(peak_slip=peak_slip)
    assert 0.085 < limit_g(train) < 0.102
    assert train.periods_until(lambda _: asked_g(train) > 0.95 * limit_g(train), 100)


def test_an_even_rail_is_tried_again_every_few_seconds_and_more_seldom_when_air_is_short():
    def slides(**conditions):
        commands = Treadmill(**conditions).run(2000)
        return sum(not sliding(before) and bool(sliding(now)) for before, now in pairwise(commands))

    assert slides(reservoir_mbar=3100) <= 1 and 4 <= slides() <= 12


def test_less_air_leaves_a_wider_margin_under_the_peak():
    assert limit_g(Treadmill(reservoir_mbar=3100)) / limit_g(Treadmill()) == pytest.approx(0.87, abs=0.05)


@pytest.mark.parametrize("speed_kmh", [30, 100])
def test_a_fall_in_the_slip_shows_a_better_rail_within_two_seconds(speed_kmh):
    train = Treadmill(speed_kmh, rail=0.07, peak_slip=0.05)
    train.step(150)
    assert train.periods_until(lambda _: asked_g(train) > 0.1, 200, rail=0.2)


def test_a_better_rail_that_the_slip_does_not_show_is_found_by_the_probe_within_seven_seconds():
    train = Treadmill(12, rail=0.07, peak_slip=0.01)
    assert train.periods_until(lambda _: asked_g(train) > 0.14, 700, rail=0.2) > 200


def test_at_a_stand_the_grip_rises_past_the_limit_to_hold_the_train():
    train = Treadmill(12, rail=0.07)
    train.step(1000, steady_kmh=0)
    assert asked_g(train) > 0.09
