"""One step of each estimate, against the mechanics and the filters' closed forms."""

from math import sqrt

import pytest
from pytest import approx

from luyers_fw.sensing import estimates
from luyers_fw.sensing.speed import BY_SPEEDOMETER
from luyers_fw.units import fine_bar, g, slip_kmh
from tests.firmware.rules.bench import (
    DISTRUSTED,
    PERIOD_S,
    SPRINGS_BAR,
    G,
    get,
    least,
    lone_wheel,
    put,
    train_of,
)

KMH_A_PERIOD = 3.6 * PERIOD_S  # at 1 m/s²


def braked(grip_g):
    return {"cylinder": 10 * grip_g + SPRINGS_BAR, "lagged_grip": grip_g}


def estimated(train=(), **amounts):
    whole, wheel = lone_wheel(train, **amounts)
    estimates.estimate(whole, wheel)
    return wheel


def tuned(train=(), step_kmh=0, rounds=1, **amounts):
    whole, wheel = lone_wheel(train, **amounts)
    wheel.speed.last_word += round(50 * step_kmh)
    for _ in range(rounds):
        estimates.tune_filter(whole, wheel)
    return wheel


@pytest.mark.parametrize(("bar", "grip_g"), [(0, 0), (0.011, 0), (2.511, 0.25), (12, 1)])
def test_the_grip_is_in_step_with_the_pressure_over_the_springs_up_to_1_g(bar, grip_g):
    assert estimates.grip_of(lone_wheel()[1], fine_bar(bar)) == g(grip_g)


def test_the_pressure_for_a_grip_makes_up_for_the_springs():
    assert estimates.pressure_for(lone_wheel()[1], g(0.25)) == fine_bar(2.511)


@pytest.mark.parametrize(("repeats", "grip_g"), [(15, 0.2), (16, 0.1)])
def test_a_pressure_that_has_not_stirred_for_0_16_s_is_taken_from_the_model(repeats, grip_g):
    wheel = estimated(cylinder=2.111, zero=0.1, expected=1.011, cylinder__repeats=repeats)
    assert get(wheel, "brake_grip") == approx(grip_g, abs=1e-4)


def test_the_slip_and_its_trend_follow_an_alpha_beta_filter():
    wheel = estimated({"fall": 2}, speed=57, slip=1, trend=5, slip_gain=0.5, trend_gain=0.25)
    reference, predicted = 60 - 2 * KMH_A_PERIOD, 1 + 5 * KMH_A_PERIOD
    change = 0.5 * (reference - 57 - predicted)
    expected = (reference, predicted + change, 5 + 0.25 * change / KMH_A_PERIOD)
    assert get(wheel, "reference", "slip", "trend") == approx(expected, abs=0.005)


def test_the_brakes_grip_is_exactly_as_late_as_the_trend_that_it_causes():
    """With no rail, 0.05 g of brake slows the tenth of the mass that rotates at 0.5 g."""
    train, wheel = lone_wheel(cylinder=0.5 + SPRINGS_BAR, slip_gain=0.25, trend_gain=0.125)
    for period in range(1, 30):
        put(wheel, speed=60 - period * 0.5 * G * KMH_A_PERIOD)
        estimates.estimate(train, wheel)
        assert get(wheel, "lagged_grip") == approx(0.1 * get(wheel, "trend") / G, abs=0.001)
    assert get(wheel, "lagged_grip") == approx(0.05, rel=0.05)


@pytest.mark.parametrize(("trend_g", "rail_g"), [(0, 0.2), (1, 0.1), (-1, 0.3), (3, 2**-16), (-9, 1)])
def test_the_rail_gives_what_the_brake_asks_less_what_slows_the_wheel(trend_g, rail_g):
    assert get(estimated(**braked(0.2), trend=trend_g * G), "rail_grip") == approx(rail_g, rel=0.01)


def test_a_wheel_under_1_5_km_h_is_taken_to_get_no_more_than_0_05_g():
    rails = [get(estimated(**braked(0.2), speed=kmh), "rail_grip") for kmh in (1.48, 1.5)]
    assert rails == approx([0.05, 0.2], abs=1e-4)


def test_a_wheel_that_cannot_be_read_is_taken_to_get_what_it_asks():
    wheel = estimated(cylinder=2.011, speed=0, speed__strikes=DISTRUSTED)
    assert get(wheel, "rail_grip", "slip") == approx((0.2, 0), abs=1e-4)


@pytest.mark.parametrize(
    ("slip", "amounts", "forgiven"),
    [
        (0.08, {}, 0.005),
        (2, {}, 0.21 * KMH_A_PERIOD),
        (-2, {}, -0.21 * KMH_A_PERIOD),
        (2, {"sliding_for": 1, "steady_for": 0.1}, 0.21 * KMH_A_PERIOD),
        (2, {"sliding_for": 1}, 0),
        (2, {"guarded": False}, 0),
    ],
)
def test_a_wheel_that_holds_is_forgiven_a_sixteenth_of_its_slip_up_to_0_21_m_s2(slip, amounts, forgiven):
    wheel = estimated(**{"guarded": True, "slip": slip, "speed": 60 - slip} | amounts)
    assert (60 - get(wheel, "reference"), slip - get(wheel, "slip")) == approx((forgiven,) * 2, abs=2e-4)


def test_a_restart_takes_the_wheel_to_be_rolling():
    _, wheel = lone_wheel(speed=40, slip=3, trend=2)
    estimates.restart(wheel)
    assert get(wheel, "reference", "slip", "trend") == (40, 0, 0)


def test_the_train_slows_by_the_mean_of_what_the_rails_give_by_mass_and_by_its_drift():
    train = train_of(0, 0, 0, drift=0.3)
    for wagon, tonnes, grip_g in zip(train.wagons, (8, 24, 50), (0.1, 0.2, 0.4), strict=True):
        put(wagon, moved_mass=tonnes, **braked(grip_g))
    put(train.wagon(3), speed__strikes=DISTRUSTED)
    for wagon in train.wagons:
        estimates.estimate(train, wagon)
    estimates.follow_train(train)
    assert get(train, "mean_rail_grip", "fall") == approx((0.175, 0.175 * G + 0.3), rel=0.005)
    estimates.follow_train(train)
    assert get(train, "mean_rail_grip", "fall") == approx((0, 0.3), rel=0.02)


@pytest.mark.parametrize(
    ("error_kmh", "limit_g", "counted_kmh"), [(1, 0, 1), (1, 0.1, 0.25), (-4, 0, -4), (-9, 0, -5)]
)
def test_a_forgiven_error_goes_into_the_drift_within_a_second_or_a_quarter_of_it_at_the_limit(
    error_kmh, limit_g, counted_kmh
):
    train, wheel = lone_wheel(moved_mass=6.4, limit_grip=limit_g)
    estimates.estimate(train, wheel)
    estimates.forgive_error(train, wheel, slip_kmh(error_kmh))
    for _ in range(2):
        estimates.follow_train(train)
        assert get(train, "drift") == approx(counted_kmh / 3.6, rel=0.001)


def followed(**amounts):
    train = train_of(**amounts)
    estimates.follow_train(train)
    return get(train, "drift")


def test_a_speedometer_corrects_a_hundredth_of_the_fall_in_each_period():
    assert followed(speed_source=BY_SPEEDOMETER, acceleration=-3, fall=1) == approx(0.02, rel=0.01)


def test_the_drift_is_at_most_1_5_m_s2_and_is_forgotten_at_a_crawl_or_in_doubt():
    assert [followed(drift=m_s2) for m_s2 in (4, -4)] == approx([1.5, -1.5], rel=0.005)
    assert least(lambda kmh: followed(drift=1, speed=kmh), 0, 5) == approx(2, abs=0.02)
    assert followed(drift=1, doubt_left=1) == 0


@pytest.mark.parametrize(("rotating", "taken"), [(0.05, 0.05), (0.25, 0.25), (0, 0.00215), (0.9, 0.276)])
def test_it_takes_the_rotating_share_of_1_g_to_slow_the_wheels_at_1_g_within_bounds(rotating, taken):
    _, wheel = lone_wheel()
    estimates.weigh_wheel(wheel, 2000, round(2000 * rotating))
    assert get(wheel, "moved_mass") == 20
    assert estimates.grip_to_change(wheel, slip_kmh(G * KMH_A_PERIOD)) == approx(g(taken), rel=0.01)


@pytest.mark.parametrize(("step_kmh", "sample_kmh"), [(0, 0), (1, 0.886), (-1, 0.886), (10, 4 * 0.5)])
def test_the_noise_moves_a_sixteenth_of_the_way_to_each_sample_of_at_most_four_times_itself(
    step_kmh, sample_kmh
):
    assert get(tuned(step_kmh=step_kmh, noise=0.5), "noise") == approx(
        0.5 + (sample_kmh - 0.5) / 16, abs=3e-4
    )


def test_neither_the_trains_fall_nor_the_slips_trend_nor_a_slide_is_noise():
    explained = tuned({"fall": 2}, step_kmh=-10 * KMH_A_PERIOD, trend=8, noise=0.5)
    assert get(explained, "noise") == approx(0.5 * 15 / 16, abs=3e-4)
    assert get(tuned(step_kmh=1, noise=0.5, sliding_for=0.01), "noise") == 0.5


def test_the_noise_is_taken_to_be_between_0_01_and_2_5_km_h():
    assert [get(tuned(step_kmh=kmh, noise=kmh), "noise") for kmh in (0.001, 3)] == [0.01, 2.5]


@pytest.mark.parametrize(
    ("hold_g", "limit_g", "feared_g", "noise_kmh"),
    [(0.1, 0.1, 0.1, 0.1), (0.1, 0, 0.25, 0.1), (0.8, 0, 1, 1)],
)
def test_the_filter_spans_90_ms_times_the_root_of_the_noise_over_a_periods_free_slide(
    hold_g, limit_g, feared_g, noise_kmh
):
    wheel = tuned(rounds=4, sliding_for=1, hold_grip=hold_g, limit_grip=limit_g, noise=noise_kmh)
    span_s = 0.09 * sqrt(noise_kmh / (feared_g / 0.1 * G * KMH_A_PERIOD))
    gain = PERIOD_S / span_s
    assert get(wheel, "slip_gain", "trend_gain") == approx((gain, gain / (2 - gain)), abs=0.008)


def test_its_gain_is_between_0_08_and_0_75():
    gains = [get(tuned(rounds=4, hold_grip=grip, noise=0.01), "slip_gain") for grip in (0, 0.4)]
    assert gains == approx([0.08, 0.75], abs=0.004)
