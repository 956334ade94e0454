"""The train's speed, in counts of 0.02 km/h. 1 m/s² is 1.8 counts a period."""

from array import array
from random import Random
from statistics import pstdev

from pytest import approx

from luyers_fw.speed import SPEED_WORDS, STANDING, track_speed


class Tracker:
    def __init__(self):
        self.state = array("i", [0] * SPEED_WORDS)

    def measured(self, counts):
        return track_speed(self.state, [round(counts), 0, 0, 0], [0, 0], 1, 0)

    def by_wheels(self, *wheels, faults=(0, 0, 0), grip_g=0.0):
        readings = [9999, 0, *(word for wheel in wheels for word in (wheel, 9999))]
        return track_speed(self.state, readings, [1, *faults], len(wheels), round(grip_g * 16_384))


def test_it_starts_at_the_first_reading_and_follows_a_stop_with_no_lag():
    tracker = Tracker()
    errors = [tracker.measured(5000 - 6 * period) - (5000 - 6 * period) for period in range(200)]
    assert errors[0] == 0
    assert max(map(abs, errors)) <= 15  # 0.3 km/h, as a stop of 0.34 g begins
    assert set(errors[40:]) <= {-1, 0}


def test_it_halves_the_noise():
    chance, tracker = Random(1), Tracker()
    assert pstdev(tracker.measured(chance.gauss(3000, 5)) for _ in range(2000)) < 2.5


def test_a_wild_reading_moves_it_a_fifth_of_a_km_h():
    for wild, moved in ((12_000, 3010), (0, 2990)):
        tracker = Tracker()
        tracker.measured(3000)
        assert tracker.measured(wild) == moved


def test_it_changes_no_faster_than_4_m_s2_and_one_surprise():
    for start, end in ((6000, 0), (0, 6000)):
        tracker = Tracker()
        tracker.measured(start)
        speeds = [tracker.measured(end) for _ in range(200)]
        assert abs(speeds[199] - speeds[99]) == approx(100 * (4 * 1.8 + 10), abs=2)


def test_it_is_never_negative():
    tracker = Tracker()
    assert min(tracker.measured(max(600 - 6 * period, 0)) for period in range(150)) == 0


def test_without_its_sensor_it_follows_the_fastest_sound_wheel():
    tracker = Tracker()
    assert tracker.by_wheels(2000, 5000, 3000, faults=(0, 1, 0)) == 3000
    assert [tracker.by_wheels(3400, 100, 100) for _ in range(2)] == [3200, 3300]
    assert Tracker().by_wheels(1) == 1


def test_when_every_wheel_slides_it_falls_no_faster_than_the_brakes_ask():
    for grip_g, fall_m_s2 in ((0, 0.3), (0.2, 0.3 + 1.13 * 0.2 * 9.81)):
        tracker = Tracker()
        tracker.by_wheels(4000)
        speeds = [tracker.by_wheels(0, grip_g=grip_g) for _ in range(100)]
        assert 4000 - speeds[-1] == approx(180 * fall_m_s2, rel=0.03)


def test_locked_wheels_are_no_stand_until_the_worst_rail_would_have_stopped_the_train():
    tracker = Tracker()
    tracker.by_wheels(385)  # 2 m/s over a stand, which takes 10 s at 0.2 m/s²
    standing = []
    for _ in range(1100):
        tracker.by_wheels(0, grip_g=0.2)
        standing.append(tracker.state[STANDING])
    assert standing.index(1) == approx(1000 + 50, abs=3)


def test_with_no_sound_sensor_at_all_it_keeps_the_last_speed_and_never_stands():
    tracker = Tracker()
    for _ in range(60):
        tracker.measured(20)
    assert tracker.state[STANDING]
    assert tracker.by_wheels(0, faults=(1,)) == 20
    assert not tracker.state[STANDING]
