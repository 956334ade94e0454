"""The checks of the brake pipe. It runs at 5 bar, a full drop is 1.5 bar, and its deadline is 2 s."""

import pytest
from pytest import approx

from luyers_fw.supervising.pipe import calibrate_pipe, check_pipe
from tests.firmware.client import ADAPTIVE, CHARGE, LUYERS, MAGNETS
from tests.firmware.rules.bench import (
    DISTRUSTED,
    LEAK,
    LINE_CUT,
    PIPE_SENSOR,
    ROUND_S,
    calls_until,
    get,
    least,
    most,
    put,
    train_of,
)

CHARGED = {"out_flags": CHARGE, "pipe_deadline": 2} | dict.fromkeys(
    ("pipe_floor", "pipe_mark", "frozen_pipe_mark", "mean_air", "least_air", "air_mark"), 5
)
STILL = {"pipe__repeats": 8}
APPLIED = {"pipe_floor": 4, "pipe_mark": 4}  # of late, and now released
BY_MAGNETS = {"mode": ADAPTIVE, "position": 1}


def charged(**amounts):
    return train_of(**CHARGED | amounts)


def checked(**amounts):
    train = charged(**amounts)
    check_pipe(train)
    return train


def seconds_to_fault(train):
    return calls_until(lambda: check_pipe(train), lambda: train.faults) * ROUND_S


def test_the_offset_is_the_mean_of_the_first_four_readings():
    train = train_of()
    for period, bar in enumerate((5.12, 5.04, 5.02, 4.98, 5.14), 2):
        calibrate_pipe(put(train, linked_for=period / 100, pipe=bar))
    assert get(train, "pipe_offset") == 0.04


@pytest.mark.parametrize(
    ("bar", "faults", "offset"), [(5.149, 0, 0.149), (4.851, 0, -0.149), (5.15, 0, 0), (5.1, LINE_CUT, 0)]
)
def test_it_is_under_0_15_bar_and_is_not_taken_from_a_train_with_a_fault(bar, faults, offset):
    train = train_of(linked_for=0.01, pipe=bar, faults=faults)
    calibrate_pipe(train)
    assert get(train, "pipe_offset") == offset


@pytest.mark.parametrize(
    ("amounts", "bar"), [({"drop": 0.5}, 4.25), ({"pipe": 4.9}, 4.9), ({"out_flags": MAGNETS}, 0)]
)
def test_the_least_that_any_wagon_has_is_the_lower_of_the_head_and_the_tail(amounts, bar):
    assert get(checked(**amounts), "least_pipe") == bar


def test_nor_is_it_more_than_was_asked_of_late_or_anything_while_the_reading_may_be_frozen():
    assert get(checked(**APPLIED), "least_pipe") == 4
    assert get(checked(**STILL), "least_pipe") == 5
    assert get(checked(drop=0.5, **STILL), "least_pipe") == 0
    assert get(checked(pipe_frozen_for=1), "least_pipe") == 5


@pytest.mark.parametrize("amounts", [{"answering": 0}, {"pipe__strikes": DISTRUSTED}])
def test_nothing_is_known_of_a_pipe_whose_sensor_is_bad_or_behind_a_parting(amounts):
    train = checked(pipe=1, leaking_for=2, least_pipe=5, **amounts)
    assert get(train, "leaking_for", "least_pipe", "faults") == (0, 0, 0)


@pytest.mark.parametrize("way", [1, -1], ids=["rising", "falling"])
def test_a_still_reading_is_suspect_once_the_head_has_moved_0_25_bar_and_is_0_08_bar_past_it(way):
    def is_suspect(moved=0.5, past=0.3):
        amounts = {"drop": 0.5, "frozen_pipe_mark": 4.25 - way * moved, "pipe": 4.25 - way * past}
        return checked(**amounts | STILL).pipe_frozen_for

    assert least(is_suspect, -0.5, 1) == approx(0.25, abs=0.002)
    assert least(lambda bar: is_suspect(past=bar), -0.3, 0.3) == approx(0.08, abs=0.002)


def test_it_is_suspect_at_0_4_bar_over_a_head_that_has_not_moved_but_never_for_being_under_it():
    assert least(lambda bar: checked(pipe=bar, **STILL).pipe_frozen_for, 3, 6) == approx(5.4, abs=0.002)


@pytest.mark.parametrize("wagons", [10, 30])
def test_it_is_suspect_too_once_the_reservoirs_have_lost_15_bar_between_them(wagons):
    def is_suspect(bar):
        return checked(braked_count=wagons, frozen_air_mark=4.8, mean_air=bar, **STILL).pipe_frozen_for

    assert most(is_suspect, 3, 5) == approx(4.8 - 15 / wagons, abs=0.002)


@pytest.mark.parametrize(
    ("amounts", "mark_bar"), [({"mean_air": 4.5}, 4.5), ({"pipe": 4.7}, 4.7), (STILL, 4)]
)
def test_that_loss_counts_from_when_it_last_stirred_and_only_under_the_pipes_pressure_then(amounts, mark_bar):
    assert get(checked(frozen_air_mark=4, **amounts), "frozen_air_mark") == mark_bar


def test_a_reading_that_stirs_ends_the_suspicion():
    train = checked(drop=0.5, pipe_frozen_for=1)
    assert get(train, "pipe_frozen_for", "frozen_pipe_mark") == (0, 4.25)


def test_a_still_reading_is_blamed_after_the_deadline_and_is_no_leak_meanwhile():
    train = charged(pipe=4, frozen_pipe_mark=4, leaking_for=1.6, **APPLIED | STILL)
    check_pipe(train)
    assert get(train, "leaking_for") == ROUND_S
    assert seconds_to_fault(train) == approx(2)
    assert (train.faults, train.pipe.is_sound) == (PIPE_SENSOR, False)


@pytest.mark.parametrize("offset_bar", [0, 0.1])
def test_a_tail_that_is_0_4_bar_too_low_is_suspect(offset_bar):
    found = most(lambda bar: checked(pipe=bar, pipe_offset=offset_bar).leaking_for, 4, 5)
    assert found == approx(4.6 + offset_bar, abs=0.002)


def test_it_leaks_once_the_deadline_has_passed():
    train = charged(pipe=4)
    assert (seconds_to_fault(train), train.faults) == (approx(2 + ROUND_S), LEAK)


@pytest.mark.parametrize(("bar", "has_risen"), [(4.081, True), (4.7, False)])
def test_a_tail_that_rises_by_0_08_bar_or_recovers_starts_afresh(bar, has_risen):
    train = checked(pipe=bar, pipe_mark=4, leaking_for=1, mean_air=4.9, pipe_has_risen=not has_risen)
    assert get(train, "leaking_for", "pipe_has_risen", "pipe_mark", "air_mark") == (0, has_risen, bar, 4.9)
    assert checked(pipe=4.08, pipe_mark=4).leaking_for


@pytest.mark.parametrize(("has_risen", "mark_bar"), [(False, 3.5), (True, 4)])
def test_a_rise_counts_from_the_lowest_point_unless_the_tail_has_risen_already(has_risen, mark_bar):
    train = checked(pipe=3.5, pipe_mark=4, pipe_has_risen=has_risen, mean_air=4.5)
    assert get(train, "pipe_mark", "air_mark") == (mark_bar, 4.5)


def test_reservoirs_that_have_gained_25_mbar_excuse_a_low_tail():
    found = most(lambda bar: checked(pipe=4, least_air=4, air_mark=4, mean_air=bar).leaking_for, 4, 4.1)
    assert found == approx(4.025, abs=0.001)


@pytest.mark.parametrize(("before", "lowest_bar"), [(5000, 4 - 0.2), (0, 5 - 1.8 - 0.2)])
def test_while_the_magnets_brake_the_tail_may_be_0_2_bar_under_the_emptiest_or_2_bar_down_if_none_is_read(
    before, lowest_bar
):
    def is_suspect(bar):
        train = charged(pipe=bar, least_air=4, **BY_MAGNETS)
        put(train.wagon(1), reservoir__word_before=before)
        check_pipe(train)
        return train.leaking_for

    assert most(is_suspect, 2, 5) == approx(lowest_bar, abs=0.003)


@pytest.mark.parametrize("amounts", [{"position": 0}, {"mode": LUYERS}])
def test_that_is_no_excuse_with_the_brake_off_or_in_another_mode(amounts):
    assert checked(pipe=4, least_air=4, **BY_MAGNETS | amounts).leaking_for


def test_the_floor_falls_at_once_to_what_is_asked_and_rises_once_the_tail_has_followed_for_the_deadline():
    train = checked(drop=0.5, pipe=4.25, floor_held_for=1)
    assert get(train, "pipe_floor", "floor_held_for") == (4.25, ROUND_S)
    put(train, drop=0, pipe=4.69, pipe_offset=0.1)
    check_pipe(train)
    assert train.floor_held_for == 0
    put(train, pipe=4.7)
    rounds = calls_until(lambda: check_pipe(train), lambda: get(train, "pipe_floor") == 5)
    assert rounds * ROUND_S == approx(2 + 2 * ROUND_S)


@pytest.mark.parametrize(("air_bar", "sunk_bar"), [(5, 4 - 0.4), (3.5, 3.5 - 0.2)])
def test_a_tail_has_sunk_when_it_is_0_4_bar_under_the_floor_and_0_2_under_the_reservoirs(air_bar, sunk_bar):
    found = most(lambda bar: checked(pipe=bar, least_air=air_bar, **APPLIED).sunk_for, 3, 4)
    assert found == approx(sunk_bar, abs=0.002)


def test_that_counts_only_after_an_application_of_0_08_bar():
    assert most(lambda bar: checked(pipe=3, pipe_floor=bar).sunk_for, 4, 5) == approx(4.92, abs=0.002)


def test_it_is_then_a_leak_in_0_32_s_unless_reservoirs_that_are_not_read_may_be_drawing_on_it():
    train = charged(pipe=3.5, **APPLIED)
    assert (seconds_to_fault(train), train.faults) == (approx(0.32), LEAK)
    drawn_on = charged(pipe=3.5, sunk_for=0.32, **APPLIED | BY_MAGNETS)
    put(drawn_on.wagon(1), reservoir__word_before=0)
    check_pipe(drawn_on)
    assert not drawn_on.faults
