"""When a valve opens and for how long, and what its model then expects.

The cylinder has 2 bar. From a supply of 5 bar its valve gives 6 mbar a ms, and it vents 4 mbar a ms.
"""

import pytest
from pytest import approx

from luyers_fw.braking.valves import release, stop_timing, work_valve
from luyers_fw.units import fine_bar
from tests.firmware.rules.bench import (
    DISTRUSTED,
    VALVE_STUCK,
    calls_until,
    get,
    least,
    lone_wheel,
    most,
    put,
)

RESTING = {"expected": 2, "cylinder": 2, "vent_constant": 0.5, "rested_for": 0.1, "timed_for": -0.01}
SLOW = {"fill_constant": 2, "vent_constant": 2}
LOSSY = {"steady_for": 0}
BOTH_WAYS = pytest.mark.parametrize("way", [1, -1], ids=["filling", "venting"])


def worked(wanted_bar=2, train=(), **amounts):
    whole, wheel = lone_wheel(train, **RESTING | amounts)
    work_valve(whole, wheel, fine_bar(wanted_bar))
    return wheel


def opening_ms(*wanted_and_train, **amounts):
    return worked(*wanted_and_train, **amounts).setting - 10


def released(**amounts):
    _, wheel = lone_wheel(**RESTING | amounts)
    release(wheel)
    return wheel


@pytest.mark.parametrize(
    ("wanted_bar", "ms"), [(2, 0), (2.044, 7), (2.046, 8), (3, 10), (1.96, -10), (1, -10)]
)
def test_a_valve_opens_for_the_nearest_whole_ms_that_gives_what_is_wanted(wanted_bar, ms):
    wheel = worked(wanted_bar)
    assert (wheel.setting, wheel.rested_for) == (10 + ms, 0 if ms else 11)
    assert get(wheel, "wanted") == wanted_bar
    assert get(wheel, "expected") == approx(2 + ms * (0.006 if ms > 0 else 0.004), abs=0.001)


@pytest.mark.parametrize(("way", "bar_per_ms"), [(1, 0.006), (-1, 0.004)])
def test_an_open_valve_stays_open_for_any_error_worth_half_a_ms(way, bar_per_ms):
    found = least(lambda bar: opening_ms(2 + way * bar, setting=10 + 10 * way, rested_for=0), 0, 0.02)
    assert found == approx(bar_per_ms / 2, abs=0.0002)


def test_the_model_of_a_cylinder_stays_between_nothing_and_its_supply():
    assert get(worked(6, expected=4.999), "expected") == 5
    assert get(worked(6, expected=5.5), "expected") == 5.5
    assert released(expected=0, cylinder=0).expected == 0


def test_near_its_supply_a_cylinder_is_taken_to_fill_as_from_0_3_bar_more():
    assert get(worked(6, expected=4.9, fill_constant=0.1), "expected") == approx(4.93, abs=0.001)


def test_even_the_slowest_valve_is_taken_to_move_some_air():
    slowest = {"expected": 1, "supply": 1.2, "fill_constant": 20, "vent_constant": 20}
    assert [worked(bar, **slowest).expected - fine_bar(1) for bar in (2, 0)] == [10, -10]


@BOTH_WAYS
@pytest.mark.parametrize(
    ("amounts", "band_bar"),
    [
        ({}, 0.019 * 2),
        ({"sliding_for": 0.1}, 0.052 * 2),
        ({"rested_for": 0.2}, 0.019 * 2),
        ({"rested_for": 0.21}, 0.011),
        ({"rested_for": 0.21, "limit_grip": 0.1}, 0.019 * 2),
        ({"rested_for": 0.21, "sliding_for": 0.1}, 0.052 * 2),
    ],
)
def test_an_error_of_2_per_cent_is_left_or_5_in_a_slide_but_a_free_brake_is_trimmed(way, amounts, band_bar):
    assert least(lambda bar: opening_ms(2 + way * bar, **amounts), 0, 0.3) == approx(band_bar, rel=0.04)


def test_a_light_brake_leaves_an_error_of_11_mbar():
    assert least(lambda bar: opening_ms(0.2 + bar, expected=0.2), 0, 0.1) == approx(0.011, rel=0.02)


def test_a_valve_rests_50_ms_before_it_fills_and_not_at_all_before_it_vents():
    assert [opening_ms(3, rested_for=s) for s in (0.04, 0.05)] == [0, 10]
    assert opening_ms(1, rested_for=0) == -10


def test_its_rest_is_counted_up_to_ten_seconds():
    assert get(worked(rested_for=10), "rested_for") == 10


@pytest.mark.parametrize(
    ("way", "amounts", "least_bar"),
    [(1, {}, 0.004 * 30 / 2), (1, {"vent_constant": 0.2}, 0.006 * 30 / 2), (-1, {}, 0.004 * 30 * 2 / 3)],
)
def test_the_shortest_pulse_is_spent_on_half_of_what_the_finer_valve_moves_or_two_thirds_to_vent(
    way, amounts, least_bar
):
    found = least(lambda bar: opening_ms(2 + way * bar, {"min_pulse": 0.03}, **amounts), 0, 0.3)
    assert found == approx(least_bar, rel=0.03)


@BOTH_WAYS
def test_the_shortest_pulse_runs_on_into_the_next_periods_whatever_is_wanted_then(way):
    train, wheel = lone_wheel({"min_pulse": 0.021}, **RESTING)
    openings = []
    for wanted_bar in (2 + way, 2 - way, 2 - way):
        work_valve(train, wheel, fine_bar(wanted_bar))
        openings.append(wheel.setting - 10)
    assert (openings, wheel.owed) == ([10 * way, 10 * way, way], 0)


@pytest.mark.parametrize(("surprise_bar", "share"), [(0.04, 1 / 8), (0.048, 1 / 2), (-0.048, 1 / 2)])
def test_a_reading_corrects_an_eighth_of_a_small_error_and_half_of_one_over_44_mbar(surprise_bar, share):
    wheel = worked(cylinder=2 + surprise_bar, rested_for=0.16)
    assert get(wheel, "expected") == approx(2 + share * surprise_bar)


def is_corrected(train=(), **amounts):
    return get(worked(2, train, **{"cylinder": 2.04} | amounts), "expected") > 2


def test_it_does_so_once_the_valve_has_rested_for_its_delay_and_90_ms():
    assert not is_corrected(rested_for=0.15) and is_corrected(rested_for=0.16)


def test_a_reading_that_has_not_stirred_since_the_last_opening_is_believed_only_of_a_stuck_valve():
    assert is_corrected(rested_for=0.16, cylinder__repeats=15)
    assert not is_corrected(rested_for=0.16, cylinder__repeats=16)
    assert is_corrected(rested_for=0.16, cylinder__repeats=16, faults=VALVE_STUCK)


def test_on_a_lossy_link_a_sound_reading_corrects_a_sixteenth_with_no_rest():
    assert get(worked(2, LOSSY, cylinder=2.16), "expected") == approx(2.01)
    assert not is_corrected(LOSSY, cylinder__strikes=DISTRUSTED, rested_for=1)


def test_a_wheel_still_locked_after_0_6_s_is_vented_whatever_is_wanted():
    assert least(lambda s: opening_ms(3, speed=0, sliding_for=s) == -10, 0, 2) == approx(0.6, abs=0.01)
    assert most(lambda kmh: opening_ms(3, speed=kmh, sliding_for=1) == -10, 0, 5) == approx(1.5, abs=0.02)


def test_a_release_vents_for_the_whole_period_and_is_ready_to_fill_at_once():
    wheel = released(wanted=2, owed=0.005, rested_for=0)
    assert get(wheel, "setting", "wanted", "owed", "expected") == approx((0, 0, 0, 1.96), abs=0.001)
    assert opening_ms(3, rested_for=get(wheel, "rested_for")) == 10


@pytest.mark.parametrize(
    ("reading_bar", "zero_bar", "learnt_bar"), [(0.12, 0.04, 0.045), (-0.08, 0, -0.005), (-0.9, -0.14, -0.15)]
)
def test_an_empty_cylinder_teaches_a_sixteenth_of_its_offset_up_to_0_15_bar(
    reading_bar, zero_bar, learnt_bar
):
    assert get(released(expected=0, cylinder=reading_bar, zero=zero_bar), "zero") == approx(learnt_bar)


def test_a_cylinder_is_empty_when_its_model_has_a_quarter_of_what_the_springs_hold():
    assert most(lambda bar: released(expected=bar, cylinder=0.1).zero, 0, 0.02) == approx(0.0033, abs=0.0003)


def test_a_reading_over_0_15_bar_is_air_and_no_offset():
    full, empty = (released(expected=0, cylinder=bar, zero=0.1) for bar in (0.151, 0.15))
    assert get(full, "expected", "zero") == (0.15, 0.1)
    assert empty.expected == 0


@BOTH_WAYS
def test_the_delay_is_timed_from_an_opening_for_over_0_1_bar(way):
    assert least(lambda bar: worked(2 + way * bar, timed_for=0).timed_for, 0, 0.3) == approx(0.1, abs=0.001)
    assert worked(3, timed_for=0, rested_for=0).timed_for == 0


@BOTH_WAYS
def test_the_delay_lasts_until_the_reading_has_moved_by_50_mbar(way):
    train, wheel = lone_wheel(**RESTING | SLOW | {"timed_for": 0})
    for moved_bar in (0, 0, 0.02, 0.05, 0.051, 0.2, 0.3):
        put(wheel, cylinder=2 + way * moved_bar)
        work_valve(train, wheel, fine_bar(2 + way))
    assert get(wheel, "delay", "timed_for") == (0.04, -0.01)


def test_a_timing_is_given_up_after_a_second():
    train, wheel = lone_wheel(**RESTING | SLOW | {"timed_for": 0})
    periods = calls_until(lambda: work_valve(train, wheel, fine_bar(4)), lambda: not wheel.timed_for)
    assert (periods, get(wheel, "delay")) == (101, 0.07)


def test_a_release_or_a_bad_sensor_cuts_a_timing_short_and_leaves_an_ordinary_delay():
    for wheel in (released(timed_for=0.01), worked(timed_for=0.01, cylinder__strikes=DISTRUSTED)):
        assert get(wheel, "timed_for", "delay") == (0, 0.07)


def test_a_delay_that_has_been_measured_is_kept():
    _, wheel = lone_wheel(timed_for=-0.01, delay=0.2)
    stop_timing(wheel)
    assert get(wheel, "timed_for", "delay") == (-0.01, 0.2)
