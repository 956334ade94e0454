"""What slide protection settles once a round: its margin, its reference, its limit and its growth."""

from math import e

import pytest
from pytest import approx

from luyers_fw.braking.slide import plan
from luyers_fw.units import slip_kmh
from tests.firmware.rules.bench import ROUND_S, calls_until, get, least, lone_wheel, most

LIMITED = {"limit_grip": 0.1, "best_grip": 0.1, "growth": 0.01}


def planned(extra_kmh=0, **amounts):
    train, wheel = lone_wheel(**{"guarded": True, "noise": 0} | amounts)
    plan(train, wheel, slip_kmh(extra_kmh))
    return wheel


@pytest.mark.parametrize(("noise_kmh", "gain", "extra_kmh"), [(0, 0.25, 0), (0.4, 0.125, 0), (0.4, 0.5, 1)])
def test_the_margin_is_0_64_km_h_and_1_9_times_the_noise_that_passes_the_filter(noise_kmh, gain, extra_kmh):
    wheel = planned(extra_kmh, noise=noise_kmh, slip_gain=gain)
    assert get(wheel, "margin") == approx(0.64 + 1.9 * noise_kmh * (gain + 0.25) + extra_kmh, rel=0.01)


@pytest.mark.parametrize(("before", "after"), [(42.9, 60 * 15 / 16), (43.1, 43.1)])
def test_a_reference_that_has_sunk_to_the_deep_speed_starts_again_a_sixteenth_under_the_train(before, after):
    wheel = planned(reference=before, sliding_for=1)
    assert get(wheel, "reference", "slip") == approx((after, after - before), abs=0.02)


@pytest.mark.parametrize(("reference", "guarded", "best"), [(57, True, 3), (61, True, 0), (57, False, 0)])
def test_the_best_slip_is_what_the_reference_of_a_guarded_wheel_lags_the_train(reference, guarded, best):
    assert get(planned(reference=reference, guarded=guarded, best_slip=1), "best_slip") == best


def test_a_slide_keeps_its_limit_and_its_growth():
    wheel = planned(**LIMITED | {"best_grip": 0.3, "sliding_for": 0.01})
    assert get(wheel, "limit_grip", "growth") == approx((0.1, 0.01), rel=0.01)


def test_the_limit_is_forgotten_when_the_rail_gives_a_fifth_more():
    found = most(lambda grip: planned(**LIMITED | {"best_grip": grip}).limit_grip, 0.1, 0.2)
    assert found == approx(0.12, abs=0.001)


def test_it_is_forgotten_too_when_a_wheel_that_has_settled_gains_more_than_its_margin():
    found = most(lambda kmh: planned(**LIMITED, calm_for=0.72, slip=-kmh).limit_grip, 0, 2)
    assert found == approx(0.64, abs=0.01)
    assert planned(**LIMITED, calm_for=0.4, slip=-2).limit_grip


@pytest.mark.parametrize(("slip", "kept"), [(-2, -0.64), (-0.3, -0.3), (0.3, 0.3)])
def test_with_no_limit_a_wheel_counts_as_settled_and_may_lead_its_reference_by_its_margin(slip, kept):
    assert get(planned(slip=slip), "slip", "calm_for") == approx((kept, 0.72))


@pytest.mark.parametrize(("slip", "kept"), [(-0.5, 0), (0.5, 0.5)])
def test_what_a_wheel_has_gained_0_72_s_after_a_slide_is_an_error_in_its_reference(slip, kept):
    train, wheel = lone_wheel(**LIMITED, slip=slip)
    slips = [plan(train, wheel, 0) or get(wheel, "slip") for _ in range(11)]
    assert slips == [slip] * 8 + [kept] * 3
    assert get(wheel, "calm_for") == approx(0.72) and (train.wandered < 0) == (slip < 0)


@pytest.mark.parametrize("delay_s", [0.03, 0.3])
def test_the_search_overshoots_by_26_per_cent_in_the_time_that_a_slide_takes_to_show(delay_s):
    assert get(planned(delay=delay_s), "growth") == approx(0.26 / (0.12 + delay_s), rel=0.01)


def test_past_a_limit_the_growth_rises_by_a_factor_of_e_in_1_2_s():
    train, wheel = lone_wheel(**LIMITED | {"growth": 0.1})
    rounds = calls_until(lambda: plan(train, wheel, 0), lambda: get(wheel, "growth") > 0.1 * e)
    assert rounds * ROUND_S == approx(1.2, abs=0.1)
    assert planned(**LIMITED | {"growth": 0}).growth > 0


@pytest.mark.parametrize(
    ("thrift", "fastest"), [(0, 0.26 / 0.18), (4 / 256, 0.26 / 0.18 / 4), (0.12, 0.00235)]
)
def test_the_probe_is_no_faster_than_the_search_and_slows_to_a_creep_as_air_runs_short(thrift, fastest):
    assert get(planned(**LIMITED | {"growth": 5}, thrift=thrift), "growth") == approx(fastest, rel=0.03)


def test_a_wheel_short_of_air_needs_a_clearer_sign_of_better_rail():
    found = least(lambda grip: not planned(**LIMITED | {"best_grip": grip}, thrift=0.1).limit_grip, 0.1, 0.2)
    assert found == approx(0.14, abs=0.001)
