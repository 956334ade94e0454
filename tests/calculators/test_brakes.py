"""The rule of 1884, clause by clause, and the stops that it is to secure."""

from fractions import Fraction
from itertools import combinations
from math import inf
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from luyers.calculators.brake_rule import Service, require
from luyers.calculators.gradients import Slope, needs_tail_brake, ruling_gradient
from luyers.calculators.placement import Rule
from luyers.readers.scenarios import dump_scenario, parse_scenario


@pytest.mark.parametrize(
    ("gradients", "passenger", "goods"),
    [
        ((0, 2), 8, 12),
        ((2.1, 10 / 3), 6, 10),
        ((3.4, 5), 5, 8),
        ((5.1, 10), 4, 7),
        ((10.1, 16.66, 16.67), 3, 5),
        ((16.8, 25), 2, 4),
    ],
)
def test_the_table(gradients, passenger, goods):
    for gradient in gradients:
        assert require(Service("passenger", 50), gradient).by_rule == Fraction(1, passenger)
        assert require(Service("goods", 30), gradient).by_rule == Fraction(1, goods)


def test_maristanys_cases(answer):
    goods = answer("brakes --kind goods --gradient 16.66 --speed 30")
    passenger = answer("brakes --kind passenger --gradient 16.66 --speed 50")
    assert (goods["share_by_rule"], passenger["share_by_rule"]) == (1 / 5, 1 / 3)
    assert (goods["share_by_formula"], passenger["share_by_formula"]) == pytest.approx(
        (0.2305, 0.3074), abs=3e-4
    )


@pytest.mark.parametrize(
    ("options", "one_in", "extra_brakes"),
    [
        ("--kind mixed --gradient 10 --speed 40", 7, 0),
        ("--kind mixed --gradient 10 --speed 50", 4, 0),
        ("--kind mixed --gradient 10 --speed 40 --passenger-speed 35", 4, 0),
        ("--kind mixed --gradient 10 --speed 75", 4, 1),
        ("--kind passenger --gradient 10 --speed 74", 4, 0),
        ("--kind passenger --gradient 10 --speed 75", 4, 1),
        ("--gradient 10 --speed 75", 7, 0),
        ("--gradient 16 --speed 18 --axles 80 --speed-indicator", 6, 0),
        ("--gradient 25 --speed 18 --axles 80 --speed-indicator", 5, 0),
        ("--gradient 10 --speed 18 --axles 80 --speed-indicator", 7, 0),
        ("--gradient 25 --speed 19 --axles 80 --speed-indicator", 4, 0),
        ("--gradient 25 --speed 18 --axles 81 --speed-indicator", 4, 0),
        ("--gradient 25 --speed 18 --axles 80", 4, 0),
        ("--kind passenger --gradient 25 --speed 18 --axles 80 --speed-indicator", 2, 0),
        ("--gradient 25 --speed 30 --gradient-length 999 --next-gradient 5", 8, 0),
        ("--gradient 25 --speed 30 --gradient-length 1000 --next-gradient 5", 4, 0),
        ("--gradient 25.1 --speed 30", None, 0),
    ],
)
def test_each_clause(answer, options, one_in, extra_brakes):
    result = answer(f"brakes {options}")
    assert (result["share_by_rule"], result["extra_brakes"]) == (one_in and 1 / one_in, extra_brakes)


def line(*lengths_and_gradients):
    slopes, start_m = [], 0
    for length_m, permille in lengths_and_gradients:
        slopes.append(Slope(start_m, start_m + length_m, permille))
        start_m += length_m
    return slopes


def test_the_ruling_gradient():
    assert ruling_gradient(line((inf, -12))) == 12
    assert ruling_gradient(line((500, 12))) == 12
    assert ruling_gradient(line((900, 20), (300, -15), (5000, 2))) == 15
    assert ruling_gradient(line((600, 20), (600, 20), (5000, 2))) == 20
    assert ruling_gradient(line((600, 20), (600, -20), (5000, 2))) == 2
    two_humps = line((500, 20), (2000, 3), (500, 15), (2000, 4))
    assert (ruling_gradient(two_humps), ruling_gradient(two_humps, stations_m=[2000])) == (15, 4)


def test_a_long_gradient_asks_for_a_brake_at_the_tail():
    assert needs_tail_brake(line((600, -6), (401, -9)))
    assert not needs_tail_brake(line((600, 6), (400, 9), (inf, 5)))
    assert not needs_tail_brake(line((600, 6), (600, -9)))


@pytest.mark.parametrize(
    ("braked", "tail_braked", "extra_brakes", "breach"),
    [
        ({5, 10}, True, 0, None),
        ({1, 5}, False, 0, None),
        ({4, 7, 10}, True, 1, None),
        ({5, 10}, True, 1, "one brake more"),
        ({5}, False, 0, "Too little"),
        ({1, 5}, True, 0, "last wagon is not braked"),
        ({1, 4}, False, 0, "6 wagons stand behind the last brake, and at most 5 may"),
        ({1, 10}, True, 0, "from wagon 5 back"),
    ],
)
def test_placing_one_brake_in_five_among_ten(braked, tail_braked, extra_brakes, breach):
    breaches = list(Rule([Fraction(2)] * 10, Fraction(1, 5), extra_brakes, tail_braked).breaches(braked))
    assert [breach in found for found in breaches] == ([True] if breach else [])


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.integers(1, 6), min_size=1, max_size=8), st.integers(2, 12), st.integers(0, 1))
def test_the_proposed_placement_is_legal_and_none_is_smaller(sizes, one_in, extra_brakes):
    rule = Rule([Fraction(size) for size in sizes], Fraction(1, one_in), extra_brakes, tail_braked=True)
    placement = rule.placement()
    assert not list(rule.breaches(set(placement)))
    if not extra_brakes:
        smaller = combinations(range(1, len(sizes) + 1), len(placement) - 1)
        assert all(list(rule.breaches(set(braked))) for braked in smaller)


def write_scenario(wagons, speed_kmh=30, **tables):
    scenario = parse_scenario({"wagons": wagons, "start": {"speed_kmh": speed_kmh}, **tables})
    Path("train.toml").write_text(dump_scenario(scenario))


def test_a_scenario_is_counted_by_axles_or_by_weight_without_its_engine(answer):
    wagons = [{"count": 3, "load_t": 15, "braked": False}, {"count": 2}]
    write_scenario(wagons, track={"gradient_permille": 25}, locomotive={})
    by_axles, by_weight = (
        answer(f"brakes train.toml --no-simulate --count-by {by}") for by in ("axles", "weight")
    )
    assert (by_axles["needed"], by_axles["provided"], by_axles["legal"]) == (8 / 4, 2, True)
    assert (by_weight["needed"], by_weight["provided"], by_weight["legal"]) == (80 / 4, 14, False)
    assert (by_axles["braked_wagons"], by_axles["last_wagon_must_brake"]) == ([4, 5], True)


def test_a_driven_train_is_judged_at_the_highest_speed_allowed(answer, luyers):
    track = {"sections": [{"start_m": 0, "speed_limit_kmh": 20}, {"start_m": 500, "speed_limit_kmh": 60}]}
    write_scenario([{"speed_limit_kmh": 45}], 0, track=track, locomotive={}, driver={})
    assert answer("brakes train.toml --no-simulate")["speed_kmh"] == 45
    write_scenario([{}], 0)
    assert "give --speed" in luyers("brakes train.toml")[2]


@pytest.mark.parametrize("mode", ["luyers", "adaptive", "conventional"])
def test_an_unbraked_tail_runs_away_and_the_rest_stop_within_the_energy_bound(answer, mode):
    wagons = [{"count": 2}, {"braked": False}]
    write_scenario(wagons, 50, track={"gradient_permille": 20, "resistance": "none"}, brake={"mode": mode})
    result = answer("brakes train.toml")
    distances_m = {stop["first_wagon"]: stop["stop_distance_m"] for stop in result["stops"]}
    assert (distances_m[3], result["all_stop"], result["legal"]) == (None, False, False)
    for part, braked_share in ((None, 2 / 3), (2, 1 / 2)):
        shortest_m = (50 / 3.6) ** 2 / (2 * 9.81 * (0.18 * braked_share - 0.020))
        assert shortest_m < distances_m[part] <= 800


def test_the_report_shows_the_verdict_and_each_stop(luyers):
    write_scenario([{}], locomotive={})
    status, output, _ = luyers("brakes train.toml --gradient 10")
    assert status == 0
    for words in ("1/7", "Legal now", "All stop within 800 m", "The whole train", "From wagon 1 back"):
        assert words in output
