"""When a wheel's speed is astray, who is then blamed, and how long a brake may stay off."""

import pytest
from pytest import approx

from luyers_fw.sensing.speed import BY_SPEEDOMETER, BY_WHEELS
from luyers_fw.supervising.wheels import (
    check_frozen_speedometer,
    check_wheel,
    judge_wheels,
    time_dump,
    time_release,
)
from tests.firmware.client import CHARGE, MAGNETS
from tests.firmware.rules.bench import (
    DISTRUSTED,
    LOAD_SENSOR,
    ROUND_S,
    SLIDE_TIMEOUT,
    SPEEDOMETER,
    SPRINGS_BAR,
    VALVE_STUCK,
    WHEEL_SENSOR,
    calls_until,
    get,
    least,
    lone_wheel,
    most,
    put,
    train_of,
)

BAD, STILL = {"speed__strikes": DISTRUSTED}, {"speed__repeats": 8}
ASTRAY, OVERDUE = {"speed_astray_for": 1.84}, {"speed_astray_for": 1.92}
RELEASED = {"sliding_for": 0.01, "released_for": 2, "speed": 20, "release_mark": 20}
SUSPECT = {"speedometer__repeats": 8, "frozen_mark": 60, "frozen_for": ROUND_S}


def checked(train=(), **amounts):
    whole, wheel = lone_wheel(train, **amounts)
    check_wheel(whole, wheel)
    return wheel


def is_astray(*train, **amounts):
    return checked(*train, **amounts).speed_astray_for > 0


def timed(flags=MAGNETS, **amounts):
    train, wagon = lone_wheel({"out_flags": flags}, **RELEASED | amounts)
    time_release(train, wagon)
    return wagon


def judged(*wheels, source=BY_SPEEDOMETER):
    train = train_of(*[0] * len(wheels), speed_source=source)
    for wagon, its_own in zip(train.wagons, wheels, strict=True):
        put(wagon, **its_own)
    judge_wheels(train)
    return train


def witnessed(first, second=None, axles=(0, 0), **amounts):
    """A speedometer that stays at 60 km/h, after a round. The second wheel is as the first unless given."""
    train = train_of(*axles, **SUSPECT | amounts)
    for wheel, its_own in zip(train.axles or train.wagons, (first, second or first), strict=True):
        put(wheel, **its_own)
    check_frozen_speedometer(train)
    return train


@pytest.mark.parametrize("way", [1, -1], ids=["faster", "slower"])
@pytest.mark.parametrize(
    ("kmh", "place", "band_kmh"), [(60, 1, 10), (192, 1, 192 / 16), (64, 80, 80 * 0.3 + 64 / 32)]
)
def test_a_free_wheel_may_differ_by_10_km_h_and_by_more_at_speed_or_far_back(way, kmh, place, band_kmh):
    found = least(lambda gap: is_astray({"speed": kmh}, speed=kmh + way * gap, place=place), 0, 40)
    assert found == approx(band_kmh, abs=0.04)


def test_a_slow_wheel_is_free_only_if_under_0_12_bar_is_both_wanted_and_read():
    for name in ("wanted", "cylinder"):
        found = most(lambda bar, name=name: is_astray({"position": 1}, speed=30, **{name: bar}), 0, 1)
        assert found == approx(0.12, abs=0.002)
    assert is_astray(speed=30, wanted=3) and not is_astray(speed=30, cylinder__strikes=DISTRUSTED)


def test_a_released_brake_counts_as_asked_off_once_the_pipe_is_within_a_quarter_of_a_full_drop():
    found = most(lambda drop: is_astray({"most_drop": drop}, speed=30, wanted=3), 0, 1)
    assert found == approx(0.25, abs=0.001)
    assert is_astray({"most_drop": 1}, speed=30)


def test_a_braked_wheel_may_not_outrun_the_train_and_a_bad_sensor_is_not_judged():
    assert is_astray(speed=80, cylinder=3)
    assert not is_astray(speed=80, **BAD | STILL)


def test_a_slow_wheel_that_has_gained_1_km_h_since_it_went_astray_is_catching_up():
    assert get(checked(speed=30), "speed_mark") == 30
    assert get(checked(speed=31, speed_mark=30, speed_astray_for=0.08), "speed_mark", "speed_astray_for") == (
        30,
        0.16,
    )
    assert not is_astray(speed=31.02, speed_mark=30, speed_astray_for=0.08)


@pytest.mark.parametrize("way", [1, -1])
def test_a_turning_wheel_may_keep_one_reading_while_the_train_changes_by_4_km_h(way):
    assert least(lambda kmh: is_astray(frozen_mark=60 + way * kmh, **STILL), 0, 9) == approx(4, abs=0.03)


def test_a_wheel_under_1_5_km_h_may_keep_it_for_ever():
    assert least(lambda kmh: is_astray(speed=kmh, cylinder=3, **STILL), 0, 4) == approx(1.5, abs=0.02)


def test_a_wheel_that_is_astray_is_reported_within_2_s():
    train, wagon = lone_wheel(speed=80)
    rounds = calls_until(lambda: check_wheel(train, wagon) or judge_wheels(train), lambda: wagon.faults)
    assert rounds * ROUND_S == approx(1.92)
    assert (wagon.faults, wagon.speed.is_sound) == (WHEEL_SENSOR, False)


@pytest.mark.parametrize(
    ("wheels", "source", "faults"),
    [
        ([OVERDUE], BY_SPEEDOMETER, [0, WHEEL_SENSOR]),
        ([OVERDUE, ASTRAY, {}], BY_SPEEDOMETER, [SPEEDOMETER, 0, 0, 0]),
        ([OVERDUE, ASTRAY, {}, BAD], BY_SPEEDOMETER, [SPEEDOMETER, 0, 0, 0, 0]),
        ([OVERDUE, ASTRAY, {}, {}], BY_SPEEDOMETER, [0, WHEEL_SENSOR, 0, 0, 0]),
        ([OVERDUE, OVERDUE], BY_WHEELS, [0, WHEEL_SENSOR, WHEEL_SENSOR]),
        ([ASTRAY, ASTRAY], BY_SPEEDOMETER, [0, 0, 0]),
    ],
)
def test_two_or_more_wheels_that_are_most_of_the_sound_ones_outvote_the_speedometer(wheels, source, faults):
    train = judged(*wheels, source=source)
    assert [record.faults for record in (train, *train.wagons)] == faults
    assert train.speedometer.is_sound == bool(train.wagon(1).speed_astray_for) == (not faults[0])


def test_the_fastest_wheel_is_one_that_is_sound_and_has_stirred_within_half_a_second():
    wheels = {"speed": 40, "speed__repeats": 49}, {"speed": 30}, {"speed__repeats": 50}, BAD
    assert get(judged(*wheels), "fastest_wheel") == 40
    assert judged(BAD).fastest_wheel == 0


def test_a_brake_is_off_under_what_position_1_asks_unless_a_sound_sensor_shows_twice_that():
    assert most(lambda grip: timed(brake_grip=grip).released_for, 0, 0.05) == approx(0.014, abs=0.0002)
    assert most(lambda bar: timed(cylinder=bar).released_for, 0, 1) == approx(0.28 + SPRINGS_BAR, abs=0.003)
    assert timed(cylinder=1, cylinder__strikes=DISTRUSTED).released_for


def test_only_a_release_by_the_magnets_for_a_slide_is_timed():
    assert get(timed(sliding_for=0, speed=30), "released_for", "release_mark") == (0, 30)
    assert get(timed(CHARGE), "released_for") == 2


@pytest.mark.parametrize(
    ("amounts", "after"),
    [
        ({"speed": 21.5}, (2.08, 20)),
        ({"speed": 21.52}, (2 - 0.96, 21.52)),
        ({"speed": 30, "released_for": 0.4}, (0, 30)),
        ({"speed": 10}, (2.08, 11)),
    ],
)
def test_each_1_5_km_h_that_a_wheel_gains_from_1_over_its_slowest_earns_it_about_a_second(amounts, after):
    assert get(timed(**amounts), "released_for", "release_mark") == approx(after)


def test_a_wagon_times_out_after_5_5_s_and_an_axle_after_9_6_s():
    train, wagon = lone_wheel({"out_flags": MAGNETS}, **RELEASED | {"released_for": 0})
    (axle,) = train_of(1).axles
    assert calls_until(lambda: time_release(train, wagon), lambda: wagon.faults) * ROUND_S == approx(5.52)
    assert calls_until(lambda: time_dump(axle), lambda: axle.faults) * ROUND_S == approx(9.6)
    assert wagon.faults == axle.faults == SLIDE_TIMEOUT


@pytest.mark.parametrize("amounts", [{"passing": True}, {"brake_grip": 0.1}])
def test_an_axle_that_passes_or_brakes_starts_afresh(amounts):
    axle = put(train_of(1).axles[0], released_for=2, **amounts)
    time_dump(axle)
    assert axle.released_for == 0


@pytest.mark.parametrize("axles", [(0, 0), (2,)], ids=["wagons", "axles"])
@pytest.mark.parametrize("way", [1, -1])
def test_a_still_speedometer_is_suspect_once_the_first_wheel_changes_by_2_km_h_and_the_second_by_1(
    axles, way
):
    def is_suspect(first_kmh, second_kmh):
        wheels = ({"speed": 60 + way * kmh} for kmh in (first_kmh, second_kmh))
        return witnessed(*wheels, axles=axles).frozen_for

    assert least(lambda kmh: is_suspect(kmh, 5), 0, 5) == approx(2, abs=0.02)
    assert least(lambda kmh: is_suspect(5, kmh), 0, 5) == approx(1, abs=0.02)


def test_a_second_wheel_that_is_dead_supports_nothing():
    assert witnessed({"speed": 55, "faults": LOAD_SENSOR}, {"speed__last_word": 0}).frozen_for


def test_a_guarded_wheel_bears_witness_by_its_reference_and_not_by_its_slides():
    assert not witnessed({"speed": 55, "guarded": True}).frozen_for
    assert witnessed({"speed": 55, "reference": 55, "guarded": True}).frozen_for


@pytest.mark.parametrize(
    ("wheel", "train"),
    [({}, {"speedometer__repeats": 7}), ({}, {"answering": 0}), (BAD, {}), ({"faults": VALVE_STUCK}, {})],
)
def test_the_suspicion_ends_when_the_speedometer_stirs_or_the_first_wheel_is_no_witness(wheel, train):
    assert get(witnessed({"speed": 55} | wheel, **train), "frozen_for", "frozen_mark") == (0, 55)


@pytest.mark.parametrize(("linked_s", "after"), [(0.19, (0, 55)), (0.2, (2 * ROUND_S, 60))])
def test_it_also_ends_in_the_first_0_2_s_after_a_gap(linked_s, after):
    assert get(witnessed({"speed": 55}, linked_for=linked_s), "frozen_for", "frozen_mark") == after


def test_a_first_wheel_that_is_a_sixteenth_and_10_km_h_slower_is_locking_even_if_it_always_was():
    found = most(lambda kmh: witnessed({"speed": kmh}, frozen_mark=kmh, answering=1).frozen_for, 30, 60)
    assert found == approx(60 * 15 / 16 - 10, abs=0.04)


@pytest.mark.parametrize(("kmh", "seconds"), [(55, 0.48), (0, 3.2)])
def test_the_speedometer_is_blamed_after_half_a_second_or_3_2_s_if_the_wheel_is_locking(kmh, seconds):
    train = witnessed({"speed": kmh}, frozen_for=0)
    rounds = calls_until(lambda: check_frozen_speedometer(train), lambda: train.faults)
    assert (rounds * ROUND_S, train.faults, train.speedometer.is_sound) == (
        approx(seconds),
        SPEEDOMETER,
        False,
    )
