"""The law of slide protection in each period: raising the grip, telling a slide, easing it and ending it."""

import pytest
from pytest import approx

from luyers_fw.braking.slide import protect, stand_by
from luyers_fw.sensing.speed import BY_SPEEDOMETER
from luyers_fw.units import g
from tests.firmware.client import CHARGE, LIMIT_SLIDE
from tests.firmware.rules.bench import PERIOD_S, SPRINGS_BAR, G, get, least, lone_wheel, most, put

GRIPS = ("rail_grip", "brake_grip", "lagged_grip", "best_grip", "asked_grip", "hold_grip")
LEAST_RELIEF_G = 0.075 * 0.2 + 0.1 * 1.2 / G  # 7.5 % of the rail, and what gains the wheel 1.2 m/s²
CLEAR_G = LEAST_RELIEF_G / 2
MEASURED = {"speed_source": BY_SPEEDOMETER}


def protected(train=(), most_g=0.4, grip_g=0.2, **amounts):
    """After one period. Unless told otherwise the wheel holds, and the rail gives all that is asked."""
    steady = dict.fromkeys(GRIPS, grip_g) | {"expected": 10 * grip_g + SPRINGS_BAR}
    whole, wheel = lone_wheel(train, **steady | {"guarded": True, "margin": 1} | amounts)
    protect(whole, wheel, g(most_g))
    return wheel


def eased(train=(), **amounts):
    return protected(train, **{"sliding_for": 0.1} | amounts)


def ended(**amounts):
    """After the last period of a slide, in which the wheel has rolled steadily for long."""
    wheel = eased(**{"steady_for": 1, "hold_grip": 0.4, "calm_for": 0.4} | amounts)
    assert (wheel.sliding_for, wheel.steady_for, wheel.calm_for) == (0, 0, 0)
    assert get(wheel, "hold_grip") == get(wheel, "limit_grip")
    return wheel


def slides(**amounts):
    return protected(**amounts).sliding_for > 0


@pytest.mark.parametrize(("slip", "kept"), [(3, 0.5), (0.3, 0.3), (-3, -0.5)])
def test_a_released_wheel_forgets_the_rail_and_any_slip_over_half_its_margin(slip, kept):
    forgotten = ("asked_grip", "best_grip", "limit_grip", "sliding_for", "steady_for")
    _, wheel = lone_wheel(margin=1, slip=slip, **dict.fromkeys(forgotten, 0.2))
    stand_by(wheel)
    assert get(wheel, *forgotten) == (0,) * 5
    assert get(wheel, "hold_grip", "slip", "reference") == approx((0.11, kept, 60 - slip + kept), abs=0.001)


@pytest.mark.parametrize(("slip", "forgiven"), [(0.3, 0.3), (1.5, 0.12 * 0.1 * 60), (-0.3, 0)])
def test_a_tenth_more_grip_from_the_rail_explains_a_slip_of_1_2_per_cent(slip, forgiven):
    wheel = protected(best_grip=0.18, slip=slip)
    assert slip - get(wheel, "slip") == approx(forgiven, rel=0.04)
    assert get(wheel, "best_grip") == approx(0.2, abs=1e-4)


def test_a_rail_that_gives_less_leaves_its_best_grip_standing():
    assert get(protected(best_grip=0.25), "best_grip") == 0.25


@pytest.mark.parametrize("trend_m_s2", [0, 4, -4])
def test_a_wheel_slides_when_its_slip_will_pass_its_margin_within_30_ms(trend_m_s2):
    found = least(lambda kmh: slides(slip=kmh, trend=trend_m_s2), 0, 3)
    assert found == approx(1 - 3.6 * trend_m_s2 * 0.03, abs=0.005)


@pytest.mark.parametrize(("lagged_g", "creep_kmh"), [(0.16, 0.12 * 0.1 * 60), (0.24, 0)])
def test_creep_is_allowed_for_half_of_a_rise_that_the_filter_has_yet_to_show(lagged_g, creep_kmh):
    found = least(lambda kmh: slides(slip=kmh, lagged_grip=lagged_g), 0, 3)
    assert found == approx(1 + creep_kmh, abs=0.02)


def test_a_brake_that_any_rail_bears_causes_no_slide():
    assert least(lambda grip: slides(slip=5, grip_g=grip), 0.001, 0.1) == approx(0.11 / 8, rel=0.02)


def test_a_wheel_under_the_deep_speed_slides_with_no_slip_and_one_that_is_not_guarded_never_does():
    assert most(lambda kmh: slides(speed=kmh), 30, 60) == approx(43, abs=0.05)
    assert not slides(speed=30, slip=30, guarded=False)


def test_a_new_slide_is_flagged_and_keeps_nothing_of_the_last():
    train, wheel = lone_wheel({"out_flags": CHARGE}, guarded=True, slip=2, **dict.fromkeys(GRIPS, 0.2))
    put(wheel, past_peak=True, has_gained=True, regained_grip=0.3, lost=1, trend=-0.1)
    protect(train, wheel, g(0.4))
    assert (train.out_flags, wheel.sliding_for) == (CHARGE | LIMIT_SLIDE, 1)
    assert get(wheel, "past_peak", "has_gained", "lost", "regained_grip") == approx((0, 0, 0, 0.2), abs=1e-4)


@pytest.mark.parametrize(("trend_m_s2", "share"), [(-1, 1), (0, 1), (1.1, 0.5), (2.2, 0), (4, 0)])
def test_the_grip_rises_at_its_growth_and_slows_to_a_halt_as_the_slip_quickens(trend_m_s2, share):
    wheel = protected(growth=2, trend=trend_m_s2)
    assert get(wheel, "hold_grip", "asked_grip") == approx((0.2 * (1 + 2 * PERIOD_S * share),) * 2, abs=1e-4)


def test_the_rise_waits_while_the_rail_gives_far_less_than_is_asked_unless_the_wheel_is_not_guarded():
    def rises(asked_g, guarded=True):
        return get(protected(growth=2, asked_grip=asked_g, guarded=guarded), "hold_grip") > 0.201

    assert most(rises, 0.2, 0.8) == approx(1.5 * 0.2 + 0.11 / 2, abs=0.001)
    assert rises(0.8, guarded=False)


@pytest.mark.parametrize(("most_g", "held_g"), [(0.15, 0.15), (0.05, 0.11)])
def test_no_more_is_asked_than_the_demand_but_what_a_poor_rail_gives_is_kept_ready(most_g, held_g):
    assert get(protected(most_g=most_g), "asked_grip", "hold_grip") == approx((most_g, held_g), abs=1e-4)


@pytest.mark.parametrize(("sliding_s", "times"), [(0.1, 1), (1.1, 1), (1.3, 2), (2.5, 3), (30, 9)])
def test_the_least_relief_grows_every_1_2_s_of_a_slide_up_to_ninefold(sliding_s, times):
    asked_g = get(eased(sliding_for=sliding_s, grip_g=0.6, most_g=1), "asked_grip")
    assert 0.6 - asked_g == approx(times * (0.075 * 0.6 + 0.1 * 1.2 / G), rel=0.02)


@pytest.mark.parametrize("delay_s", [0.03, 0.2])
def test_the_relief_wins_back_in_0_24_s_the_slip_that_there_will_be_when_it_acts(delay_s):
    wheel = eased(slip=10, delay=delay_s, brake_grip=0.24, expected=3.2 + SPRINGS_BAR)
    slip_g_s = 0.1 * 10 / 3.6 / G + (0.28 - 0.2) * delay_s
    assert 0.2 - get(wheel, "asked_grip") == approx(slip_g_s / (0.24 + delay_s), rel=0.01)


def test_an_eased_brake_is_between_nothing_and_both_what_was_held_and_what_is_demanded():
    assert eased(slip=50).asked_grip == 0
    assert get(eased(hold_grip=0.125), "asked_grip") == get(eased(most_g=0.125), "asked_grip") == 0.125


def test_the_most_that_the_rail_gives_is_remembered_only_while_the_wheel_comes_back():
    back, going = (eased(regained_grip=0.21, trend=trend, slip=1.1) for trend in (-0.003, 0))
    assert get(back, "regained_grip", "asked_grip") == approx((0.21, 0.21 - LEAST_RELIEF_G), abs=0.001)
    assert going.regained_grip == 0


def test_a_locked_wheel_is_past_its_peak_and_is_asked_for_nothing():
    assert most(lambda kmh: eased(speed=kmh).asked_grip == 0, 0, 5) == approx(1.5, abs=0.02)
    wheel = eased(speed=0, trend=-1, steady_for=0.2)
    assert get(wheel, "regained_grip", "steady_for", "past_peak") == (0, 0, 1)


@pytest.mark.parametrize(("best_g", "before", "after"), [(0.25, 1, 1.05), (0.15, 1, 1), (0.25, 64, 64)])
def test_the_braking_that_a_slide_costs_is_summed_up_to_a_limit(best_g, before, after):
    assert get(eased(best_grip=best_g, lost=before), "lost") == approx(after, abs=1e-4)


@pytest.mark.parametrize("side", [1, -1])
def test_a_slide_is_steady_while_the_rail_gives_what_is_asked_within_half_the_least_relief(side):
    def steady_s(gap_g):
        return get(eased(lagged_grip=0.2 + side * gap_g, steady_for=0.2), "steady_for")

    assert most(steady_s, 0, 0.05) == approx(CLEAR_G, rel=0.02)
    assert steady_s(0) == 0.21


def test_a_wheel_has_gained_when_the_rail_gives_clearly_more_than_the_brake_asks():
    assert least(lambda gap: eased(lagged_grip=0.2 - gap).has_gained, 0, 0.05) == approx(CLEAR_G, rel=0.02)


def test_a_wheel_is_past_its_peak_when_the_rail_gives_clearly_less_as_a_large_slip_grows():
    def is_past(gap_g=0.05, trend=0.003, slip=2):
        return eased(best_grip=0.2 + gap_g, trend=trend, slip=slip).past_peak

    assert least(is_past, 0, 0.05) == approx(CLEAR_G, rel=0.02)
    assert not is_past(trend=0) and not is_past(slip=0.9)


@pytest.mark.parametrize(("past_peak", "best_g"), [(False, 0.2), (True, 0.15)])
def test_the_best_grip_rises_in_a_slide_only_short_of_the_peak(past_peak, best_g):
    assert get(eased(best_grip=0.15, past_peak=past_peak), "best_grip") == approx(best_g, abs=1e-4)


def test_with_the_trains_speed_a_slide_ends_30_ms_before_the_slip_has_gone():
    assert most(lambda kmh: not eased(MEASURED, slip=kmh, trend=-4).sliding_for, 0, 2) == approx(
        0.43, abs=0.01
    )
    assert eased(slip=0, trend=-4).sliding_for and eased(MEASURED, slip=-1, trend=0).sliding_for


def test_without_it_a_slide_ends_once_the_slip_is_small_and_the_rail_gives_clearly_less_again():
    def ends(gap_g=0.05, slip=0.5):
        return not eased(regained_grip=0.2 + gap_g, trend=-1, slip=slip).sliding_for

    assert least(ends, 0, 0.05) == approx(CLEAR_G, rel=0.02)
    assert most(lambda kmh: ends(slip=kmh), 0, 3) == approx(1, abs=0.01)


def test_a_slide_ends_when_it_has_been_steady_for_0_37_s_or_a_wagon_has_gained_nothing_for_0_72_s():
    assert least(lambda s: not eased(steady_for=s).sliding_for, 0, 2) == approx(0.37, abs=0.01)
    assert least(lambda s: not eased(released_for=s).sliding_for, 0, 2) == approx(0.72, abs=0.08)
    assert eased(released_for=2, is_axle=True).sliding_for


def test_no_slide_ends_under_the_deep_speed():
    assert eased(steady_for=1, speed=42).sliding_for


@pytest.mark.parametrize(("lost_s", "under"), [(0, 0.032), (0.32, 0.064), (2, 0.096)])
def test_the_limit_is_3_per_cent_under_the_peak_and_1_more_for_each_0_1_s_lost_up_to_threefold(lost_s, under):
    wheel = ended(has_gained=True, past_peak=True, lost=0.2 * lost_s / PERIOD_S, growth=1)
    assert get(wheel, "limit_grip") == approx(0.2 * (1 - under), abs=0.001)
    assert get(wheel, "growth") == approx(0.0047, rel=0.02)


@pytest.mark.parametrize("sign", ["has_gained", "past_peak"])
@pytest.mark.parametrize(("before", "after"), [(1, 0.25), (0.01, 0.0047)])
def test_a_false_alarm_keeps_the_whole_grip_and_a_quarter_of_its_growth(sign, before, after):
    wheel = ended(growth=before, **{sign: True})
    assert get(wheel, "limit_grip", "growth") == approx((0.2, after), rel=0.02)


@pytest.mark.parametrize(
    ("amounts", "limit_g"),
    [
        ({"best_grip": 0.35}, 0.35),
        ({"best_grip": 0.35, "has_gained": True}, 1.5 * 0.2),
        ({"regained_grip": 0.25, "trend": -1}, 0.25),
        ({"thrift": 0.125}, 0.175),
        ({"hold_grip": 0.15}, 0.15),
        ({"grip_g": 0.001}, 0.11 / 8),
    ],
    ids=["the best", "a worse rail", "on the way back", "short of air", "what was held", "no rail at all"],
)
def test_the_limit_is_the_peak_as_the_slide_showed_it(amounts, limit_g):
    assert get(ended(**amounts), "limit_grip") == approx(limit_g, abs=1e-4)


@pytest.mark.parametrize("thrift", [0, 0.125])
def test_a_grip_a_fifth_over_the_limit_and_twice_the_thrift_is_kept_as_a_sign_of_better_rail(thrift):
    def is_kept(regained_g):
        wheel = ended(hold_grip=0.17, regained_grip=regained_g, trend=-1, thrift=thrift)
        return get(wheel, "best_grip") > 0.2

    assert least(is_kept, 0.201, 0.4) == approx(0.17 * (1.2 + 2 * thrift), abs=0.001)


@pytest.mark.parametrize(("slip", "kept"), [(0.5, 0), (-0.5, -0.5)])
def test_the_slip_that_is_left_after_a_slide_is_forgiven(slip, kept):
    assert get(ended(slip=slip), "slip") == kept
