"""Lines that come as ranges with gaps, in several files or sheets, or as a TTOBench track."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from openpyxl import Workbook

from luyers import InputError, load_scenario, parse_scenario

SHEETS = Path(__file__).with_name("sheets")
TRACK = json.loads((SHEETS / "track.json").read_text())
GRADIENTS = "From (m),To (m),Gradient (‰)\n100,900,-25\n1400,2500,4\n"
LIMITS = "km,Vmax\n0,80\n1.8,40\n"


def scenario_on(path, start_m=None, **track):
    start = {"speed_kmh": 10, "position_m": start_m}
    return parse_scenario({"wagons": [{}], "start": start, "track": {"path": path} | track}, folder=SHEETS)


def along(scenario, key, *places_m):
    return [getattr(scenario.track.stretch_at(place_m), key) for place_m in places_m]


@pytest.fixture
def book(tmp_path):
    book = Workbook()
    for title, text in (("Limits", "start_m,speed_limit_kmh\n0,80\n1800,40"), ("Profile", GRADIENTS)):
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "line.xlsx")
    return str(tmp_path / "line.xlsx")


def test_between_and_beyond_ranges_the_track_has_its_own_values():
    scenario = scenario_on("ranges-with-gaps.csv", -500, gradient_permille=-3, end_m=2000)
    assert along(scenario, "gradient_permille", -1, 50, 100, 900, 1400, 1600) == [-3, 0, -25, -3, 4, -3]
    assert "no row covers the line from 900 to 1400 m" in " ".join(scenario.notes)
    assert scenario_on("ranges-with-gaps.csv").track.end_m == 1600


def test_a_gap_between_heights_slopes_evenly(saved):
    file = saved("From m,To m,Start height m,End height m\n0,100,50,49\n300,400,45,45\n")
    assert along(scenario_on(file), "gradient_permille", 0, 100, 300) == [-10, -20, 0]


def test_files_are_laid_over_each_other(saved):
    texts = GRADIENTS, LIMITS, "From (m),To (m),Speed,Radius (m)\n1700,1900,60,300\n"
    scenario = scenario_on([saved(text, f"{number}.csv") for number, text in enumerate(texts)])
    places_m = 0, 100, 900, 1700, 1800, 1900
    assert along(scenario, "gradient_permille", *places_m) == [0, -25, 0, 4, 4, 4]
    assert along(scenario, "speed_limit_kmh", *places_m) == [80, 80, 80, 60, 40, 40]
    assert along(scenario, "curve_radius_m", *places_m) == [None, None, None, 300, 300, None]
    assert scenario.track.end_m == 2500 and "level" not in " ".join(scenario.notes)


def test_layers_whose_positions_fall_are_measured_from_one_place(saved):
    layers = [saved("km,Vmax\n9,80\n8,40\n", "a.csv"), saved("km,Slope ‰\n10,0\n8.5,-9\n7,\n", "b.csv")]
    scenario = scenario_on(layers)
    assert along(scenario, "speed_limit_kmh", 0, 1000, 2000) == [None, 80, 40]
    assert (along(scenario, "gradient_permille", 1499, 1500), scenario.track.end_m) == ([0, -9], 3000)
    with pytest.raises(InputError, match="fall in one layer and rise in another"):
        scenario_on([*layers, saved(LIMITS)])


def test_gradients_on_another_sheet_are_never_passed_over_in_silence(book):
    with pytest.raises(InputError, match="it has no gradient, and the sheet 'Profile' has") as refused:
        scenario_on(book)
    advice = tomllib.loads(str(refused.value).partition("over each other: ")[2])
    scenario = scenario_on(advice["path"])
    assert along(scenario, "gradient_permille", 100) + along(scenario, "speed_limit_kmh", 1800) == [-25, 40]
    notes = " ".join(scenario_on({"file": book, "sheet": "Limits"}).notes)
    assert "the line is level" in notes and "nothing is read from the sheet 'Profile'" in notes


def test_the_commands_take_layers(answer, book):
    line = answer(f"consist {book} --sheet Limits --sheet Profile")
    assert [section["start_m"] for section in line["sections"]] == [0, 100, 900, 1400, 1800]
    Path("a.csv").write_text(GRADIENTS)
    Path("b.csv").write_text(LIMITS)
    assert answer("consist a.csv b.csv")["sections"] == line["sections"]
    assert len(load_scenario("short-stop", ['track.path=["a.csv", "b.csv"]']).track.sections) == 5


def test_a_ttobench_track(answer):
    scenario = scenario_on("track.json")
    assert along(scenario, "gradient_permille", 0, 100, 900) == [0, -25, 0]
    assert along(scenario, "speed_limit_kmh", 0, 1799, 1800) == [80, 80, 40]
    assert scenario.track.end_m == answer(f"consist {SHEETS / 'track.json'}")["end_m"] == 2500


def test_a_track_in_other_units_with_transition_curves(saved):
    radii = {"position": "km", "radius at start": "m", "radius at end": "m"}
    track = {
        "stops": {"unit": "km", "values": [0, 1, 2]},
        "speed limits": {"units": {"position": "km", "velocity": "m/s"}, "values": [[0, 20]]},
        "curvatures": {"units": radii, "values": [[0, "infinity", -400], [0.5, -400, 400], [1, 400, 400]]},
    }
    scenario = scenario_on(saved(json.dumps(track, indent="\t"), "track.json"))
    assert along(scenario, "curve_radius_m", 0, 500, 1000) == [800, 800, 400]
    assert (along(scenario, "speed_limit_kmh", 0), scenario.track.end_m) == ([72], 2000)
    assert "the line is level" in scenario.notes[-1] and "stops at 1000 m are passed" in scenario.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"gradients"', '"gradient"', "unknown key 'gradient'"),
        ("permil", "degrees", "slope has no known unit"),
        ("[900, 0]", "[90, 0]", "the positions must rise"),
        ("[900, 0]", "[900]", "gradients: values[3]: it cannot be read"),
        ("[1800, 40]", "[1800, -40]", "speed limits: values[2]: speed_limit_kmh"),
    ],
)
def test_a_faulty_track_is_refused(saved, old, new, words):
    with pytest.raises(InputError, match=re.escape(words)):
        scenario_on(saved(json.dumps(TRACK).replace(old, new), "track.json"))
