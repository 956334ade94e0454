"""When slide protection may ease a wheel's brake, and how warily."""

import pytest
from pytest import approx

from luyers_fw.braking.guarding import guard, is_freed, is_starting, start
from luyers_fw.units import bar, slip_kmh
from tests.firmware.rules.bench import (
    AIR_LOW,
    DISTRUSTED,
    LINE_CUT,
    LINK_LOST,
    LOAD_SENSOR,
    RESET,
    SLIDE_TIMEOUT,
    WATCHDOG,
    get,
    least,
    lone_wheel,
    train_of,
)


def guarded(train=(), extra_kmh=0, **amounts):
    whole, wagon = lone_wheel(train, **amounts)
    guard(whole, wagon, wagon, bar(4), slip_kmh(extra_kmh))
    return wagon


def test_the_filters_start_from_the_readings_of_the_first_30_ms():
    assert is_starting(train_of(linked_for=0.03)) and not is_starting(train_of(linked_for=0.04))


@pytest.mark.parametrize(
    ("fault", "model_bar"), [(0, 1), (LINE_CUT, 1), (LINK_LOST, 2), (RESET, 2), (WATCHDOG, 2)]
)
def test_a_wheel_starts_afresh_and_after_a_gap_in_the_orders_its_model_starts_from_its_reading(
    fault, model_bar
):
    train, wheel = lone_wheel({"faults": fault}, speed=40, limit_grip=0.1, expected=1, cylinder=2)
    start(train, wheel)
    assert get(wheel, "reference", "limit_grip", "expected") == (40, 0, model_bar)


@pytest.mark.parametrize(
    ("train", "wheel", "freed"),
    [
        ({"easing_left": 0.01}, {"proves_stand": True}, True),
        ({"easing_left": 0.01}, {"guarded": True}, False),
        ({"doubt_left": 0.01}, {"guarded": True}, True),
        ({"doubt_left": 0.01}, {"proves_stand": True}, False),
        ({"doubt_left": 0.01, "by_pipe": True}, {"guarded": True}, False),
    ],
)
def test_one_wheel_is_freed_to_prove_a_stand_and_every_guarded_one_to_resolve_a_doubt(train, wheel, freed):
    assert is_freed(*lone_wheel(train, **wheel)) == freed


def test_a_wheel_is_guarded_over_2_km_h_and_under_that_forgets_its_limit():
    assert least(lambda kmh: guarded({"speed": kmh}).guarded, 0, 5) == approx(2, abs=0.02)
    assert least(lambda kmh: guarded({"speed": kmh}, limit_grip=0.1).limit_grip, 0, 5) == approx(2, abs=0.02)


@pytest.mark.parametrize(
    "amounts", [{"cylinders": 0}, {"speed__strikes": DISTRUSTED}, {"faults": SLIDE_TIMEOUT}]
)
def test_a_wheel_with_no_brake_or_that_cannot_be_seen_is_not_guarded_and_its_slide_ends(amounts):
    wagon = guarded(speed=50, sliding_for=1, steady_for=0.1, **amounts)
    assert get(wagon, "guarded", "sliding_for", "steady_for", "reference") == (0, 0, 0, 50)


def test_after_air_low_a_wagon_is_not_guarded_until_it_has_0_7_bar_more():
    assert least(lambda supply: guarded(supply=supply, faults=AIR_LOW).guarded, 2, 5) == approx(3.7, abs=0.01)
    assert guarded(supply=2, faults=LOAD_SENSOR).guarded


def test_meanwhile_it_forgets_its_limit_which_a_wheel_that_is_only_unseen_keeps():
    found = least(lambda supply: guarded(supply=supply, faults=AIR_LOW, limit_grip=0.1).limit_grip, 2, 5)
    assert found == approx(3.7, abs=0.01)
    assert guarded(supply=2, limit_grip=0.1, speed__strikes=DISTRUSTED).limit_grip


@pytest.mark.parametrize(("supply_bar", "thrift"), [(5, 0), (4.2, 0), (3.6, 0.06), (3, 0.12), (2, 0.12)])
def test_thrift_rises_to_12_per_cent_over_the_last_1_2_bar_of_spare_air(supply_bar, thrift):
    assert get(guarded(supply=supply_bar), "thrift") == approx(thrift, abs=0.003)


def test_a_guarded_valve_is_too_slow_when_its_delay_and_time_constant_pass_0_6_s():
    def is_slow(constant_s, cylinders=1):
        train, wagon = lone_wheel(delay=0.2, vent_constant=constant_s, cylinders=cylinders)
        guard(train, wagon, wagon, bar(4), 0)
        return train.has_slow_valves

    assert least(is_slow, 0, 2) == approx(0.41, abs=0.01)
    assert not is_slow(2, cylinders=0)


@pytest.mark.parametrize(
    ("amounts", "more_kmh"),
    [
        ({"cylinder": 3.5}, 0),
        ({"cylinder": 3.51}, 0.94),
        ({"cylinder": 3.51, "extra_kmh": 1}, 1.94),
        ({"cylinder": 3.51, "limit_grip": 0.1}, 0),
    ],
)
def test_rail_that_has_borne_seven_eighths_of_the_full_brake_earns_a_wider_margin(amounts, more_kmh):
    assert get(guarded(**amounts), "margin") - get(guarded(), "margin") == approx(more_kmh, abs=0.01)


def test_the_filter_is_tuned_in_the_same_round():
    assert get(guarded(noise=0.16), "noise") == approx(0.15)
