"""`luyers stopping`: distances by speed and gradient, and the highest speed for a distance."""

import csv
from pathlib import Path

import pytest
from pytest import approx

from tests.report.pages import charts

MODERN = """
name = "<b>One wagon</b>"
[[wagons]]
tare_t = 45
axles = 4
braked_weight_t = 45
[brake]
equipment = "uic"
[track]
adhesion = 0.35
[start]
speed_kmh = 50
"""
OLD = "[[wagons]]\n[start]\nspeed_kmh = 30\n"


@pytest.fixture(autouse=True)
def files(luyers):
    Path("modern.toml").write_text(MODERN)
    Path("old.toml").write_text(OLD)


def distances_m(result, application):
    return [stop["distance_m"] for stop in result["stops"] if stop["application"] == application]


def test_a_modern_wagon_stops_near_the_braked_weight_curve(answer):
    result = answer("stopping modern.toml --speed 120 --speed 100 --gradient 0")
    for application in ("service", "emergency"):
        assert distances_m(result, application) == approx([52_840 / 110, 83_634 / 119], rel=0.05)


def test_by_default_it_runs_up_to_the_scenarios_speed_on_four_gradients(answer):
    result = answer("stopping old.toml")
    cases = [(stop["gradient_permille"], stop["speed_kmh"]) for stop in result["stops"]]
    assert cases == [(gradient, speed) for gradient in (10, 0, -10, -25) for speed in (20, 30)] * 2
    from_30_m = distances_m(result, "service")[1::2]
    assert from_30_m == sorted(set(from_30_m))


@pytest.mark.parametrize("file", ["old.toml", "modern.toml"])
def test_the_highest_speed_stops_within_the_distance_and_one_more_does_not(answer, file):
    options = f"stopping {file} --gradient -10 --position 6"
    for found in answer(f"{options} --speed 10 --within 150")["highest_speeds"]:
        result = answer(f"{options} --speed {found['speed_kmh']} --speed {found['speed_kmh'] + 1}")
        inside_m, outside_m = distances_m(result, found["application"])
        assert found["distance_m"] == inside_m <= 150 <= outside_m


def test_a_stop_is_the_one_that_run_gives_on_the_lines_worst_rail(answer, luyers):
    patchy = "[track]\nsections = [{start_m = 0}, {start_m = 900, adhesion = 0.06, gradient_permille = 9}]\n"
    Path("patchy.toml").write_text(OLD + patchy + '[[events]]\nat_s = 0\nfault = "link_cut"\n')
    Path("plain.toml").write_text(OLD + '[track]\nadhesion = 0.06\n[[events]]\nat_s = 0\nhandle = "auto"\n')
    result = answer("stopping patchy.toml --speed 30 --gradient 0")
    assert distances_m(result, "service") == approx([answer("run plain.toml")["stop_distance_m"]], abs=0.05)
    assert "faults" in result["notes"][0]


def test_a_runaway_and_a_locked_wheel_are_shown_in_every_form(luyers):
    options = "--set track.adhesion=0.05 --speed 30 --gradient 0 --gradient -80 --within 500"
    status, output, _ = luyers(f"stopping modern.toml {options} --csv s.csv --report s.html")
    assert status == 0
    assert all(words in output for words in ("no stop", "none", "80 ‰ down", "* A wheel locked"))
    rows = list(csv.DictReader(Path("s.csv").read_text().splitlines()))
    assert [(bool(row["distance_m"]), row["within_m"]) for row in rows] == [
        *[(True, ""), (False, "")] * 2,
        *[(True, "500.0"), (False, "500.0")] * 2,
    ]
    page = Path("s.html").read_text("utf-8")
    assert "<b>One wagon" not in page
    assert [trace["name"] for trace in charts(page)[0]["data"]] == ["level", "80 ‰ down"] * 2


def test_every_table_of_stops_says_that_it_is_nominal(luyers, answer):
    command = "stopping modern.toml --speed 10 --gradient 0"
    shown = [luyers(f"{command} --csv s.csv --report s.html")[1], luyers("brakes old.toml")[1]]
    shown += [Path(name).read_text("utf-8") for name in ("s.csv", "s.html")]
    shown += [answer(line)["caution"] for line in (command, "brakes old.toml")]
    assert all("nominal and carry no margin" in " ".join(text.split()) for text in shown)


def test_a_locomotives_braked_weight_counts_in_the_percentage_and_in_the_stop(answer):
    engine = "--set locomotive.mass_t=84 --set locomotive.braked_weight_t=120"
    result = answer(f"stopping modern.toml {engine} --speed 100 --gradient 0")
    percent = 100 * (120 + 45) / (84 + 45)
    assert result["braked_percent"] == approx(percent, abs=0.1)
    assert distances_m(result, "emergency") == approx([52_840 / (percent + 10)], rel=0.05)


@pytest.mark.parametrize("option", ["--speed 0", "--within nan", "--position 18", "--csv old.toml"])
def test_a_bad_option_is_refused(luyers, option):
    status, output, errors = luyers(f"stopping old.toml {option}")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert Path("old.toml").read_text() == OLD
