"""What a reservoir is taken to hold, when it is low, and when its reading is frozen."""

import pytest
from pytest import approx

from luyers_fw.supervising.air import check_frozen_reservoir, check_reservoir, count_air
from tests.firmware.rules.bench import (
    AIR_LOW,
    DISTRUSTED,
    LOAD_SENSOR,
    RESERVOIR_SENSOR,
    ROUND_S,
    calls_until,
    get,
    least,
    lone_wheel,
    put,
    train_of,
)

UNCHANGED = {"reservoir": 4, "reservoir_word": 5000, "reservoir__repeats": 20}


def checked(**amounts):
    train, wagon = lone_wheel(**amounts)
    check_reservoir(train, wagon)
    return wagon


def watched(pipe_bar=0, **amounts):
    """A wagon whose reservoir still reads 4 bar, after one more round of the two seconds so far."""
    train, wagon = lone_wheel({"least_pipe": pipe_bar}, **UNCHANGED | {"reservoir_frozen_for": 2} | amounts)
    check_frozen_reservoir(train, wagon)
    return wagon


@pytest.mark.parametrize(
    ("amounts", "bar"),
    [({}, 2), ({"reservoir__word_before": 0}, 4.5), ({"reservoir__strikes": DISTRUSTED}, 4.5)],
)
def test_a_reservoir_that_is_not_read_twice_or_is_distrusted_is_half_a_bar_under_the_pipe(amounts, bar):
    assert get(checked(reservoir=2, **amounts), "supply", "faults") == (bar, AIR_LOW * (bar < 3))


@pytest.mark.parametrize(
    ("now", "before", "cylinders", "low"), [(2.999, 2.999, 1, 1), (3, 2, 1, 0), (2, 3, 1, 0), (2, 2, 0, 0)]
)
def test_a_braked_wagons_air_is_low_after_two_readings_under_the_level(now, before, cylinders, low):
    wagon = checked(reservoir=now, reservoir__word_before=1000 + 1000 * before, cylinders=cylinders)
    assert wagon.faults == AIR_LOW * low


def test_a_reading_should_stir_when_the_pipe_is_0_45_bar_over_it_unless_its_air_is_low():
    found = least(lambda bar: watched(bar, faults=LOAD_SENSOR).reservoir_frozen_for, 4, 6)
    assert found == approx(4.45, abs=0.002)
    assert not watched(5, faults=AIR_LOW).reservoir_frozen_for


def test_it_should_stir_too_once_its_cylinder_has_gained_half_a_bar_in_all_beyond_8_mbar_a_round():
    def after(bar):
        return watched(unseen_filling=0.2, filling_mark=1, cylinder=bar)

    assert least(lambda bar: after(bar).reservoir_frozen_for, 1, 2) == approx(1.3 + 0.008, abs=0.001)
    assert get(after(0.4), "unseen_filling", "filling_mark") == (0.2, 0.4)


@pytest.mark.parametrize(
    "amounts", [{"reservoir": 4.001}, {"reservoir__word_before": 0}, {"cylinder__strikes": DISTRUSTED}]
)
def test_the_suspicion_ends_when_the_reading_stirs_or_has_no_past_or_the_cylinder_cannot_be_read(amounts):
    wagon = watched(5, unseen_filling=1, **amounts)
    assert get(wagon, "reservoir_frozen_for", "unseen_filling") == (0, 0)
    assert wagon.reservoir_word == wagon.reservoir.last_word


@pytest.mark.parametrize(("bar", "unseen_bar"), [(1.008, 0), (1.009, 0.001)])
def test_the_pipe_may_make_up_for_a_cylinder_that_gains_8_mbar_a_round(bar, unseen_bar):
    assert get(watched(filling_mark=1, cylinder=bar), "unseen_filling") == unseen_bar


@pytest.mark.parametrize(("steady_s", "after"), [(0.19, (0, 0)), (0.2, (2 + ROUND_S, 1))])
def test_the_suspicion_also_ends_within_0_2_s_of_a_lost_frame(steady_s, after):
    train, wagon = lone_wheel({"steady_for": steady_s}, **UNCHANGED, reservoir_frozen_for=2, unseen_filling=1)
    check_frozen_reservoir(train, wagon)
    assert get(wagon, "reservoir_frozen_for", "unseen_filling") == approx(after)


def test_an_unbraked_wagons_reservoir_need_not_stir():
    assert not watched(5, cylinders=0).reservoir_frozen_for


def test_after_3_2_s_of_that_its_sensor_is_blamed():
    train, wagon = lone_wheel(**UNCHANGED, unseen_filling=1)
    rounds = calls_until(lambda: check_frozen_reservoir(train, wagon), lambda: wagon.faults)
    assert rounds * ROUND_S == approx(3.2, abs=0.1)
    assert (wagon.faults, wagon.reservoir.is_sound, wagon.unseen_filling) == (RESERVOIR_SENSOR, False, 0)


@pytest.mark.parametrize(("repeats", "faults"), [(1, 0), (2, RESERVOIR_SENSOR)])
def test_it_must_have_been_read_three_times(repeats, faults):
    assert watched(5, reservoir_frozen_for=4, reservoir__repeats=repeats).faults == faults


def test_the_air_is_counted_over_the_braked_wagons_and_one_is_short_until_it_has_0_7_bar_more():
    train = train_of(0, 0, 0, 0, spent_count=3, short_count=3)
    for wagon, bar, faults in zip(train.wagons, (3.69, 3.7, 3.11, 1), (AIR_LOW, AIR_LOW, 1, 0), strict=True):
        put(wagon, supply=bar, faults=faults, cylinders=bar > 1)
    count_air(train)
    assert get(train, "mean_air", "least_air", "spent_count", "short_count") == (3.5, 3.11, 2, 1)
    put(train.wagon(1), supply=3.7)
    count_air(train)
    assert get(train, "spent_count", "short_count") == (2, 0)


def test_a_train_with_no_brakes_has_no_air_and_lacks_none():
    train, _ = lone_wheel(cylinders=0)
    count_air(train)
    assert get(train, "mean_air", "least_air") == (0, 5)
