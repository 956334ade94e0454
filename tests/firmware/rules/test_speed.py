"""The train's speed from its speedometer or its wheels, the doubt of locked wheels, and the stand."""

import pytest
from pytest import approx

from luyers_fw.memory.sensor import FROZEN
from luyers_fw.sensing.speed import BY_SPEEDOMETER, BY_WHEELS, NO_SOURCE, is_measured, track_speed
from tests.firmware.rules.bench import (
    DISTRUSTED,
    LINE_CUT,
    LINK_LOST,
    PERIOD_S,
    G,
    calls_until,
    get,
    least,
    most,
    put,
    train_of,
)

KMH_A_PERIOD = 3.6 * PERIOD_S  # at 1 m/s²
LEAPT, STUCK, BAD = {"speed__strikes": 1}, {"speed__repeats": 50}, {"speed__strikes": DISTRUSTED}
AFTER_A_GAP = {"faults": LINK_LOST, "linked_for": 0.01, "emptying_time": 1.5}
QUIET = {"fine_speed": 0, "quiet_for": 0.5}


def measured(kmh, **amounts):
    train = train_of(**{"speedometer": kmh, "speed_source": BY_SPEEDOMETER} | amounts)
    track_speed(train)
    return train


def by_wheels(*wheels, **amounts):
    """After a period with no speedometer. Each wheel is its speed, or its fields."""
    blind = {"speedometer__strikes": DISTRUSTED, "speed_source": BY_WHEELS}
    train = train_of(*[0] * len(wheels), **blind | amounts)
    for wagon, wheel in zip(train.wagons, wheels, strict=True):
        put(wagon, **wheel if isinstance(wheel, dict) else {"speed": wheel})
    track_speed(train)
    return train


def first_kmh(*wheels):
    return get(by_wheels(*wheels, speed_source=NO_SOURCE), "speed")


@pytest.mark.parametrize("source", [NO_SOURCE, BY_WHEELS])
def test_a_speedometer_starts_at_its_reading_with_no_doubt_and_a_deep_slide_is_a_quarter_and_2_km_h(source):
    train = measured(80, speed_source=source, acceleration=1, doubt_left=1)
    assert get(train, "speed", "deep_speed", "acceleration", "doubt_left") == (80, 58, 0, 0)
    assert is_measured(train)


@pytest.mark.parametrize(("surprise_kmh", "taken_kmh"), [(0.4, 0.4), (5, 0.8), (-5, -0.8)])
def test_a_surprise_of_up_to_0_8_km_h_moves_the_speed_by_a_quarter_and_its_step_by_a_32nd(
    surprise_kmh, taken_kmh
):
    step_kmh = -0.04
    train = measured(60 + step_kmh + surprise_kmh, acceleration=step_kmh / KMH_A_PERIOD)
    assert get(train, "fine_speed") == approx(60 + step_kmh + taken_kmh / 4)
    assert get(train, "acceleration") * KMH_A_PERIOD == approx(step_kmh + taken_kmh / 32)


def test_the_acceleration_is_at_most_4_m_s2_and_the_speed_at_least_nothing():
    assert get(measured(70, acceleration=3.9), "acceleration") == approx(4, abs=0.01)
    assert get(measured(0, fine_speed=0, acceleration=-9), "fine_speed", "acceleration") == approx(
        (0, -4), 0.01
    )


def test_a_speedometer_that_has_not_stirred_for_a_round_or_is_not_in_use_measures_nothing():
    assert [is_measured(measured(60, speedometer__repeats=count)) for count in (7, 8)] == [True, False]
    assert not is_measured(by_wheels(60))


@pytest.mark.parametrize(
    ("wheels", "kmh"),
    [
        ((40, 50, 45), 50),
        ((40, {"speed": 50} | LEAPT), 40),
        ((40, {"speed": 50} | STUCK), 40),
        ((40, {"speed": 50, "speed__repeats": 49}), 50),
        (({"speed": 0} | STUCK, {"speed": 50} | LEAPT), 0),
        (({"speed": 50} | LEAPT, {"speed": 40} | STUCK, {"speed": 70} | BAD), 50),
        (({"speed": 0} | LEAPT,), 0),
        (({"speed": 40} | BAD,), 60),
        ((1.5,), 1.5),
        ((1.48,), 0),
    ],
)
def test_the_speed_is_the_fastest_wheels_and_one_that_leapt_or_sticks_counts_only_for_want_of_better(
    wheels, kmh
):
    assert first_kmh(*wheels) == kmh


@pytest.mark.parametrize(
    ("wheel", "is_kept"), [({}, True), ({"speed": 0}, True), (STUCK, False), (LEAPT, False), (BAD, False)]
)
def test_the_gradient_is_forgotten_when_no_wheel_tells_the_speed(wheel, is_kept):
    assert get(by_wheels(STUCK, wheel, drift=0.1), "drift") == approx(0.1 * is_kept, rel=0.01)


def test_the_speed_goes_half_way_to_the_wheels_in_a_period():
    assert get(by_wheels(64), "speed") == 62


@pytest.mark.parametrize("grip_g", [0, 0.2])
def test_it_falls_no_faster_than_by_a_quarter_more_than_the_rail_gives_and_0_5_m_s2(grip_g):
    fall_kmh = 60 - get(by_wheels(20, mean_rail_grip=grip_g), "fine_speed")
    assert fall_kmh / KMH_A_PERIOD == approx(1.25 * grip_g * G + 0.5, rel=0.01)


@pytest.mark.parametrize(
    ("source", "repeats", "kmh"),
    [(BY_SPEEDOMETER, FROZEN, 20), (BY_SPEEDOMETER, 0, 60), (BY_WHEELS, FROZEN, 60)],
)
def test_the_speed_of_a_frozen_speedometer_is_dropped_once(source, repeats, kmh):
    train = by_wheels(20, speed_source=source, speedometer__repeats=repeats)
    assert get(train, "speed", "speed_source") == approx((kmh, BY_WHEELS), abs=0.05)


@pytest.mark.parametrize(
    ("wheel_kmh", "amounts", "doubted"),
    [
        (0, {}, True),
        (1.5, {}, False),
        (0, {"faults": LINE_CUT}, False),
        (0, {"linked_for": 1.5}, False),
        (0, {"fine_speed": 1.6}, True),
        (0, {"fine_speed": 1.5}, False),
        (0, {"speed_source": NO_SOURCE}, True),
        (0, {"speed_source": NO_SOURCE, "quiet_for": 0.5}, False),
    ],
)
def test_wheels_that_are_still_soon_after_a_gap_are_doubted_if_the_train_was_moving(
    wheel_kmh, amounts, doubted
):
    assert get(by_wheels(wheel_kmh, **AFTER_A_GAP | amounts), "doubt_left") == 1.49 * doubted


def test_by_the_pipe_they_are_doubted_over_8_km_h_and_the_doubt_waits_for_the_magnets():
    def after(kmh):
        return by_wheels(0, by_pipe=True, fine_speed=kmh, emptying_time=1.5, doubt_mark=3)

    assert least(lambda kmh: after(kmh).doubt_left, 0, 20) == approx(8, abs=0.02)
    assert get(after(20), "doubt_left", "doubt_mark", "speed") == approx((1.5, 0, 20), rel=0.01)


@pytest.mark.parametrize(("wheel_kmh", "left_s", "kmh"), [(0, 0.2, 4), (10, 0.2, 10), (0, 0.01, 0)])
def test_in_doubt_the_train_is_taken_to_run_at_4_km_h_or_its_wheels_speed(wheel_kmh, left_s, kmh):
    train = by_wheels(wheel_kmh, **AFTER_A_GAP, doubt_left=left_s, doubt_mark=10)
    assert get(train, "speed", "doubt_left") == approx((kmh, left_s - PERIOD_S))


@pytest.mark.parametrize(
    ("wheel_kmh", "left_s", "after"),
    [(11, 0.1, (10, 0.09)), (11.1, 0.1, (11.1, 0.29)), (11.1, 1, (11.1, 0.99))],
)
def test_each_km_h_that_a_freed_wheel_gains_keeps_it_free_for_0_3_s(wheel_kmh, left_s, after):
    assert get(by_wheels(wheel_kmh, doubt_left=left_s, doubt_mark=10), "doubt_mark", "doubt_left") == after


@pytest.mark.parametrize(("by_pipe", "sure_kmh"), [(False, 80), (True, 8)])
def test_the_doubt_ends_when_a_wheel_passes_80_km_h_or_8_by_the_pipe(by_pipe, sure_kmh):
    found = most(lambda kmh: by_wheels(kmh, doubt_left=1, by_pipe=by_pipe).doubt_left, 2, 100)
    assert found == approx(sure_kmh, abs=0.1)


@pytest.mark.parametrize(
    ("amounts", "unresolved"),
    [
        ({}, False),
        ({"steady_for": 0.19}, True),
        ({"speed_source": NO_SOURCE}, True),
        ({"steady_for": 0, "linked_for": 2.99}, True),
        ({"steady_for": 0, "linked_for": 3}, False),
        ({"steady_for": 0, "doubt_left": 0}, False),
    ],
)
def test_frames_lost_while_wheels_are_freed_leave_the_doubt_open_unless_the_link_has_lasted_two_emptyings(
    amounts, unresolved
):
    train = by_wheels(0, **{"doubt_left": 1, "emptying_time": 1.5, "linked_for": 1} | amounts)
    assert train.doubt_unresolved == unresolved


@pytest.mark.parametrize(
    ("wheel_kmh", "steady_s", "after"), [(0, 0.2, (1.49, False)), (0, 0.19, (0, True)), (1.5, 0.2, (0, True))]
)
def test_wheels_that_stay_still_are_then_freed_again_once_the_link_has_been_steady_for_0_2_s(
    wheel_kmh, steady_s, after
):
    train = by_wheels(wheel_kmh, **AFTER_A_GAP, doubt_unresolved=True, steady_for=steady_s)
    assert get(train, "doubt_left", "doubt_unresolved") == after


def test_a_speedometer_that_is_back_settles_an_open_doubt():
    assert not measured(60, speed_source=BY_WHEELS, doubt_unresolved=True).doubt_unresolved


def test_a_wheel_that_passes_8_km_h_settles_an_open_doubt():
    found = most(lambda kmh: by_wheels(kmh, doubt_unresolved=True).doubt_unresolved, 2, 20)
    assert found == approx(8, abs=0.02)


@pytest.mark.parametrize(("quiet_s", "limit_kmh"), [(0.2, 0.5), (0.5, 1)])
def test_a_train_is_quiet_at_half_a_km_h_and_then_stays_so_up_to_1(quiet_s, limit_kmh):
    found = most(lambda kmh: measured(kmh, fine_speed=kmh, quiet_for=quiet_s).quiet_for, 0, 3)
    assert found == approx(limit_kmh, abs=0.01)


@pytest.mark.parametrize(("wagons", "seconds"), [(1, 0.5), (20, 0.5), (23, 0.65)])
def test_it_stands_after_half_a_second_and_50_ms_for_each_wagon_after_the_twentieth(wagons, seconds):
    train = measured(60, wagon_count=wagons, quiet_for=0.5, proved_for=0.5)
    put(train, speedometer=0, fine_speed=0)
    assert calls_until(lambda: track_speed(train), lambda: train.standing) * PERIOD_S == approx(seconds)


def test_it_does_not_stand_while_a_wheel_turns_at_1_5_km_h():
    found = most(lambda kmh: measured(0, **QUIET, proved_for=0.5, fastest_wheel=kmh).standing, 0, 4)
    assert found == approx(1.5, abs=0.02)


def test_with_no_speedometer_only_a_still_wheel_with_a_sound_and_empty_cylinder_proves_a_stand():
    def is_proved(bar, train=(), **wheel):
        braked, tried = {"speed": 0, "cylinder": 1}, {"speed": 0, "cylinder": bar} | wheel
        return by_wheels(braked, tried, braked, **QUIET, proved_for=0.3, **dict(train)).proved_for

    assert most(is_proved, 0, 0.2) == approx(0.05, abs=0.001)
    assert not is_proved(0, cylinder__strikes=DISTRUSTED) and not is_proved(0, **LEAPT)
    assert is_proved(1, {"recharging_left": 0.08})
