"""The train's speed, in counts of 0.02 km/h. 1 m/s² is 1.8 counts a period."""

from random import Random
from statistics import pstdev

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, SPEED_WORD, Host, wagon
from tests.firmware.records import of_train


class Tracker(Host):
    def measured(self, counts):
        self.step(speed_kmh=counts / 50)
        return of_train(self, "speed")

    def by_wheels(self, *wheels):
        """A wheel of None has a dead sensor."""
        words = {7 + 2 * index: 0 if counts is None else 1000 + counts for index, counts in enumerate(wheels)}
        self.step(raw={SPEED_WORD: 0} | words)
        return of_train(self, "speed")


def test_it_starts_at_the_first_reading_and_follows_a_stop_with_no_lag():
    tracker = Tracker()
    errors = [tracker.measured(5000 - 6 * period) - (5000 - 6 * period) for period in range(200)]
    assert errors[0] == 0
    assert max(map(abs, errors)) <= 15  # 0.3 km/h, as a stop of 0.34 g begins
    assert set(errors[40:]) <= {-1, 0}


def test_it_halves_the_noise():
    chance, tracker = Random(1), Tracker([wagon()])
    assert pstdev(tracker.measured(chance.gauss(3000, 5)) for _ in range(1000)) < 2.5


def test_a_wild_reading_moves_it_a_fifth_of_a_km_h():
    for wild, moved in ((12_000, 3010), (0, 2990)):
        tracker = Tracker()
        tracker.measured(3000)
        assert tracker.measured(wild) == moved


def test_it_changes_no_faster_than_4_m_s2_and_one_surprise():
    for start, end in ((6000, 0), (0, 6000)):
        tracker = Tracker()
        tracker.measured(start)
        speeds = [tracker.measured(end) for _ in range(150)]
        assert abs(speeds[149] - speeds[49]) == approx(100 * (4 * 1.8 + 10), abs=2)


def test_it_is_never_negative():
    tracker = Tracker()
    assert min(tracker.measured(max(600 - 6 * period, 0)) for period in range(150)) == 0


def test_after_a_gap_in_the_frames_it_starts_again_at_the_first_reading():
    tracker = Tracker()
    tracker.measured(3000)
    for _ in range(10):
        tracker.tick()
    assert tracker.measured(2000) == 2000


def test_without_its_sensor_it_follows_the_fastest_sound_wheel():
    tracker = Tracker()
    tracker.measured(5000)
    for _ in range(10):
        tracker.tick()
    assert tracker.by_wheels(2000, None, 3000) == 3000
    assert [tracker.by_wheels(3400, None, 100) for _ in range(2)] == [3200, 3300]


@pytest.mark.parametrize(("counts", "speed"), [(74, 0), (75, 75)])
def test_a_wheel_under_1_5_km_h_may_be_only_noise(counts, speed):
    assert Tracker([wagon()]).by_wheels(counts) == speed


@pytest.mark.parametrize(("mode", "least_g", "most_g"), [(0, 0.4, 0.6), (ADAPTIVE, 0.03, 0.07)])
def test_when_every_wheel_slides_it_falls_no_faster_than_the_train_can(mode, least_g, most_g):
    """The pipe may be braking as hard as any rail allows. With the magnets off, only a climb slows it."""
    tracker = Tracker([wagon()], mode=mode)
    for _ in range(20):
        tracker.by_wheels(4000)
    speeds = [tracker.by_wheels(0) for _ in range(100)]
    assert least_g < (4000 - speeds[-1]) / 180 / 9.81 < most_g


def test_a_speedometer_that_dies_while_every_wheel_slides_leaves_its_last_speed():
    tracker = Tracker([wagon()])
    tracker.measured(4000)
    assert tracker.by_wheels(0) == approx(4000, abs=12)


def test_a_speedometer_that_is_found_frozen_leaves_nothing_of_its_speed():
    tracker = Tracker([wagon()])
    tracker.step(20, raw={SPEED_WORD: 3500})
    for period in range(100):
        if tracker.step(speed_kmh=45 - period / 50).faults:
            break
    tracker.step()
    assert of_train(tracker, "speed") == approx(50 * tracker.speed_kmh, abs=2)


def test_with_no_sound_sensor_at_all_it_keeps_the_last_speed():
    tracker = Tracker([wagon()])
    tracker.measured(2000)
    assert [tracker.by_wheels(None) for _ in range(20)] == [2000] * 20


def test_a_speedometer_is_believed_again_after_30_sound_readings():
    tracker = Tracker([wagon()])
    tracker.step(raw={SPEED_WORD: 0}, wheels_kmh={1: 48})
    tracker.raw = {}
    speeds = [tracker.measured(2500) for _ in range(50)]
    assert (speeds[28], speeds[-1]) == (2400, 2500)


def test_a_speedometer_that_the_wheels_have_outvoted_stays_out_while_it_is_wrong():
    tracker = Tracker()
    tracker.step(210, wheels_kmh={1: 70, 2: 70, 3: 70}, flickering=[SPEED_WORD])
    assert min(tracker.measured(2500) for _ in range(300)) > 3400
