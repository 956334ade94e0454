"""`luyers validate`: the measured stops, the sources' figures, and a user's own trials."""

from pathlib import Path
from statistics import fmean

import pytest
from pytest import approx

from luyers import parse_scenario, run
from luyers.readers.trials import Trial
from luyers.validation.braked_weight import curve_stop
from luyers.validation.stops import FIT, Fit, predict_m

MEASURED_M = [199, 193, 183, 218, 253, 242, 296, 276, 288, 243, 332, 116, 196, 246, 370]
HEADER = "vehicles,wagon_mass_t,speed_kmh,shoe_force_ratio,cylinder_at,distance_m\n"
LONE_WAGON = Trial(vehicles=1, wagon_mass_t=7, speed_kmh=80, shoe_force_ratio=2.0, distance_m=1)


def test_the_trials_and_the_figures_are_matched(answer):
    result = answer("validate")
    assert [trial["measured_m"] for trial in result["trials"]] == MEASURED_M
    errors = [abs(trial["predicted_m"] / trial["measured_m"] - 1) for trial in result["trials"]]
    assert max(errors[:3]) <= 0.08
    assert fmean(errors[3:]) <= 0.08
    assert result["train_mean_error_percent"] == approx(100 * fmean(errors[3:]), abs=0.05)
    assert len(result["fitted"]) <= 3

    unseen = result["unseen_trials"]
    assert [trial["measured_m"] for trial in unseen] == [279, 247, 273, 382, 311]
    unseen_errors = [abs(trial["predicted_m"] / trial["measured_m"] - 1) for trial in unseen]
    assert 100 * fmean(unseen_errors) == approx(result["unseen_mean_error_percent"], abs=0.05)
    assert fmean(unseen_errors) < 0.04

    curve = {100: (52_840, 10), 120: (83_634, 19)}
    misses = []
    for stop in result["curve_stops"]:
        c, d = curve[stop["speed_kmh"]]
        misses.append(abs(stop["predicted_m"] / (c / (stop["braked_percent"] + d)) - 1))
    assert len(misses) > 40 and max(misses) < 0.10 and fmean(misses) < 0.05
    assert result["curve_max_error_percent"] == approx(100 * max(misses), abs=0.05)

    predicted_m = [stop["predicted_m"] for stop in result["regulation_stops"]]
    assert predicted_m == approx([810, 700, 480, 390, 700, 580], rel=0.065)

    computed = {figure["source"]: figure["computed"] for figure in result["figures"][:6]}
    assert [computed[f] for f in (0.191, 0.209, 0.072, 0.163)] == approx(
        [0.191, 0.209, 0.072, 0.163], abs=1.1e-3
    )
    assert (computed[630], computed[212]) == approx((630, 212), rel=0.04)
    assert result["figures"][5]["computed"] == approx((100 / 3.6) ** 2 / (2 * 9.80665 * 0.18), abs=1e-3)
    assert {0.3074, 0.2305, 133, 112, 108, 141, 9.40, 832} < {
        figure["source"] for figure in result["figures"]
    }


@pytest.mark.parametrize(("mass_t", "percent"), [(22, 100), (90, 70)])
def test_a_composite_wagon_stops_as_its_braked_weight_says(mass_t, percent):
    errors = [curve_stop("composite", mass_t, percent, kmh).error_percent for kmh in (100, 120)]
    assert max(errors) == approx(0, abs=4)  # the speed that rates it lower


def test_nothing_is_fitted_for_a_lone_wagon():
    assert predict_m(LONE_WAGON, Fit(20, 0.1, 0)) == predict_m(LONE_WAGON, FIT)


def test_a_prediction_is_what_the_closed_loop_gives_and_leans_on_the_air():
    def stop_m(resistance):
        track = {"adhesion": 0.25, "resistance": resistance}
        scenario = {"wagons": [{}], "track": track, "start": {"speed_kmh": 80}}
        return run(parse_scenario(scenario | {"events": [{"at_s": 0, "handle": 10}]})).summary.stop_distance_m

    assert predict_m(LONE_WAGON) == approx(stop_m("harding"), rel=0.005)
    assert stop_m("none") / stop_m("harding") == approx(1.2, abs=0.02)


def test_a_users_trials_are_predicted_from_the_shipped_fit_whatever_they_measured(answer, luyers):
    Path("own.csv").write_text(HEADER + "10,,60,,2.5,100\n10,,60,,2.5,900\n10,,60,,1.5,100\n")
    result = answer("validate --trials own.csv")
    first, same, weaker = (trial["predicted_m"] for trial in result["trials"])
    assert first == same < weaker
    assert (result["fitted"], result["single_max_error_percent"]) == (vars(FIT), None)
    output = luyers("validate --trials own.csv")[1]
    assert "Trains, mean error" in output and "Single wagons" not in output
    assert all(name in output for name in vars(FIT))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1,60,80,,5.6,200", "own.csv: trial 1: cylinder_at 5.6 is past position 17"),
        ("1,7,80,2,,-5", "own.csv: row 2: distance_m: -5.0 is too low"),
    ],
)
def test_an_impossible_trial_is_refused(luyers, row, words):
    Path("own.csv").write_text(HEADER + row)
    status, _, errors = luyers("validate --trials own.csv")
    assert status == 2
    assert words in errors
