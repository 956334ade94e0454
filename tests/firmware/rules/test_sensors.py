"""How one sensor earns and loses its trust, and when a load is believed."""

import pytest

from luyers_fw.memory.sensor import Sensor
from luyers_fw.sensing.sensors import condemn, forget_words, misreads, take_load
from tests.firmware.rules.bench import LOAD_SENSOR, calls_until, get, lone_wheel, put, train_of

SHARP = 200
QUIET_SENSORS = {"stale_repeats": 2**14}


def steady(word=3000, **amounts):
    return put(Sensor(), reading=word - 1000, last_word=word, word_before=word, **amounts)


def faults_of(sensor, words, still_word=0, **amounts):
    train = train_of(**amounts)
    return [misreads(train, sensor, word, SHARP, still_word) for word in words]


def readings_until_trusted(sensor):
    train = train_of()
    return calls_until(
        lambda: misreads(train, sensor, sensor.last_word ^ 1, SHARP, 0), lambda: sensor.is_sound, 7000
    )


@pytest.mark.parametrize(
    ("word", "bad", "reading"),
    [(499, True, 2000), (500, False, 0), (1001, False, 1), (13_500, False, 12_500), (13_501, True, 2000)],
)
def test_a_word_is_read_from_half_a_bar_under_zero_to_12_5_bar(word, bad, reading):
    sensor = steady()
    assert (faults_of(sensor, [word]), sensor.reading, sensor.is_sound) == ([bad], reading, not bad)


def test_the_21st_repeat_is_stuck_unless_it_is_the_word_of_a_toothed_wheel_at_rest():
    assert faults_of(steady(repeats=15), [3001] * 22) == [False] * 21 + [True]
    assert not any(faults_of(steady(1000), [1000] * 30, still_word=1000))


def test_repeats_are_counted_for_ten_seconds_so_that_a_quiet_sensor_never_seems_stuck():
    sensor = steady(repeats=995)
    assert not any(faults_of(sensor, [3000] * 10, **QUIET_SENSORS)) and sensor.repeats == 1000


@pytest.mark.parametrize(("bend", "strikes"), [(0, 9), (200, 9), (201, 13), (-200, 9), (-201, 13)])
def test_a_sharp_change_of_slope_is_three_strikes_and_any_other_reading_takes_one_back(bend, strikes):
    sensor = put(steady(strikes=10), word_before=2500)
    faults_of(sensor, [3500 + bend])
    assert (sensor.strikes, sensor.word_before, sensor.last_word) == (strikes, 3000, 3500 + bend)


def test_the_fifteenth_sharp_bend_running_is_noise():
    assert faults_of(steady(), [4000, 3000] * 8)[:15] == [False] * 14 + [True]


def test_a_bad_sensor_is_trusted_again_after_30_sound_readings():
    sensor = steady(13_500)
    faults_of(sensor, [13_501, 13_499, 13_498])
    assert 2 + readings_until_trusted(sensor) == 30


def test_a_live_sensor_that_is_contradicted_is_left_out_for_a_minute_even_if_it_goes_out_of_range():
    sensor = steady(13_500)
    condemn(sensor)
    faults_of(sensor, [13_501, 13_499, 13_498])
    assert 2 + readings_until_trusted(sensor) == 6000


def test_a_frozen_one_is_at_fault_until_its_word_changes():
    sensor = steady(repeats=8)
    condemn(sensor)
    assert not sensor.is_sound and all(faults_of(sensor, [3000] * 40, **QUIET_SENSORS))
    assert readings_until_trusted(sensor) == 30


def test_a_gap_leaves_only_the_last_good_reading():
    sensor = steady(strikes=70)
    forget_words(sensor)
    assert get(sensor, "reading", "last_word", "word_before", "strikes") == (2000, 0, 0, 0)


def weighed(loads_t, standing=True, counts=True):
    """The load and the faults of a wagon with 15 cells and 5 t, after so many readings."""
    train, wagon = lone_wheel({"standing": standing}, cells=15, load=5, load_word=1407)
    for count, load_t in enumerate(loads_t):
        take_load(train, wagon, 1000 + 8 * round(10 * load_t) + (count % 8 if counts else 7))
    return get(wagon, "load", "faults")


@pytest.mark.parametrize(
    ("loads_t", "load_t", "faults"),
    [
        ([8], 5, 0),
        ([8, 8], 8, 0),
        ([0, 0], 0, 0),
        ([15.9, 15.9], 15.9, 0),
        ([16, 16], 5, LOAD_SENSOR),
        ([-0.1, -0.1], 5, LOAD_SENSOR),
        ([6, 7, 8, 9, 10, 11], 5, 0),
        ([4.9, 4.8, 4.7, 4.6, 4.5], 5, 0),
        ([9, 1, 9, 1], 5, 0),
        ([9, 1, 9, 1, 9], 5, LOAD_SENSOR),
        ([7, 6, 8, 7, 9, 8, 10, 9], 5, LOAD_SENSOR),
    ],
)
def test_at_a_stand_a_load_in_range_is_taken_when_read_twice_and_may_not_keep_turning_back(
    loads_t, load_t, faults
):
    assert weighed(loads_t) == (load_t, faults)


def test_on_the_move_a_changed_load_is_never_taken_and_four_running_are_a_fault():
    assert weighed([8, 8, 8, 5, 8, 8, 8], standing=False) == (5, 0)
    assert weighed([6, 7, 8, 9], standing=False) == (5, LOAD_SENSOR)


@pytest.mark.parametrize("standing", [True, False])
def test_a_counter_that_stops_for_four_readings_is_a_fault(standing):
    assert [weighed([5] * count, standing, counts=False)[1] for count in (3, 4)] == [0, LOAD_SENSOR]
