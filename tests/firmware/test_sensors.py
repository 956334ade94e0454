"""Each sensor by itself: range, staleness and noise."""

import pytest

from tests.firmware.client import ELECTRIC, NOISY_READINGS, Host, wagon
from tests.firmware.records import of_wagons

# The index in SENSORS of each reading, and its fault.
CHANNELS = {5: (1, 0), 6: (2, 0), 7: (21, 1), 8: (22, 1), 11: (21, 3), 12: (22, 3)}
each_channel = pytest.mark.parametrize(("index", "fault"), CHANNELS.items())


def feed(host, index, words):
    """Every other reading dithers. Returns the faults after each frame."""
    faults = []
    for word in words:
        host.raw = dict.fromkeys(range(5, 13), 3000 + host.period % 2) | {index: word}
        faults.append(host.step().faults)
    return faults


@each_channel
@pytest.mark.parametrize(("word", "bad"), [(499, True), (500, False), (13_500, False), (13_501, True)])
def test_a_reading_out_of_range_is_a_fault_at_once(index, fault, word, bad):
    assert feed(Host(), index, [word]) == [{fault} if bad else set()]


@each_channel
def test_a_noisy_sensor_that_repeats_itself_21_times_is_stuck(index, fault):
    faults = feed(Host(flags=ELECTRIC | NOISY_READINGS), index, [3001] * 21 + [3000] * 22)
    assert faults == [set()] * 42 + [{fault}]


def test_a_sensor_with_no_noise_may_repeat_itself():
    assert not Host([wagon()]).step(1100).faults


@each_channel
@pytest.mark.parametrize(("swing", "frames"), [(100, None), (101, 16)])
def test_fifteen_sharp_bends_running_are_noise(index, fault, swing, frames):
    host = Host()
    feed(host, index, [3000] * 10)
    faults = feed(host, index, [3000 + swing, 3000] * 10)
    assert (faults.index({fault}) + 1 if any(faults) else None) == frames


@pytest.mark.parametrize(("calm_frames", "bad"), [(6, False), (5, True)])
def test_three_calm_frames_forgive_a_bend(calm_frames, bad):
    steps = [3000] * (calm_frames + 2) + [3300] * (calm_frames + 2)  # two bends a step
    assert ((1, 0) in feed(Host(), 5, [3000] * 10 + steps * 22)[-1]) == bad


def test_a_steep_ramp_is_no_noise():
    assert not any(feed(Host(), 7, range(13_000, 1000, -300)))


def test_a_reading_out_of_range_leaves_the_last_good_one():
    host = Host()
    host.step(cylinders_mbar={1: 700, 2: 1, 3: -300})
    host.step(raw={8: 16_000})
    assert of_wagons(host, "cylinder.reading") == [700, 1, 0]


@each_channel
def test_a_sensor_is_not_blamed_for_what_it_did_before_a_gap_in_the_frames(index, fault):
    host = Host(flags=ELECTRIC | NOISY_READINGS)
    feed(host, index, [3000, 3500] * 6)
    for _ in range(10):
        host.tick()
    assert feed(host, index, [3000, 3500] * 6)[-1] == {(3, 0)}


def cells(host):
    return host.step(handle=17).settings


@pytest.mark.parametrize(("load_100kg", "bad"), [(-1, True), (0, False), (159, False), (160, True)])
def test_a_load_out_of_range_is_a_fault_and_is_not_used(load_100kg, bad):
    host = Host([wagon(), wagon(load_t=8)])
    host.stand()
    commands = host.step(6, loads_100kg={1: 0, 2: load_100kg})
    assert commands.faults == ({(23, 2)} if bad else set())
    assert cells(host) == [0, 8 if bad else load_100kg // 10]


def test_a_load_changes_at_a_stand_once_it_is_read_twice():
    host = Host([wagon(load_t=8)])
    host.stand()
    host.loads_100kg = {1: 120}
    assert [cells(host), cells(host)] == [[8], [12]]


@pytest.mark.parametrize(
    ("loads", "faults"), [((90, 100, 110, 120, 130), set()), ((95, 60, 99, 70, 90), {(23, 1)})]
)
def test_at_a_stand_a_load_may_grow_but_not_leap_about(loads, faults):
    host = Host([wagon(load_t=8)])
    host.stand()
    assert [host.step(loads_100kg={1: load}).faults for load in loads][-1] == faults


def test_a_load_that_changes_under_way_is_a_fault_on_its_fourth_reading():
    host = Host([wagon(load_t=8)])
    for load_100kg in (30, 80):
        assert not host.step(3, loads_100kg={1: load_100kg}).faults
    assert host.periods_to_fault(loads_100kg={1: 30}) == (4, {(23, 1)})
    assert cells(host) == [8]


def test_a_load_sensor_whose_counter_stops_is_stuck():
    assert Host([wagon(load_t=8)] * 2).periods_to_fault(raw={4: 1640}) == (9, {(23, 1)})
