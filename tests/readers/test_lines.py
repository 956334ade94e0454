"""The line profiles that people keep: their positions, gradients, heights and curves."""

import re
import tomllib
from pathlib import Path

import pytest

from luyers import parse_scenario
from luyers.errors import InputError
from luyers.readers.lines import LineFile, read_line

SHEETS = Path(__file__).with_name("sheets")
DESCENT = [(0, 0), (100, -25), (900, 0)]
STOP = {"wagons": [{}], "start": {"speed_kmh": 10}}


def profile(sections):
    return [(section.start_m, section.gradient_permille) for section in sections]


@pytest.fixture
def read(saved):
    return lambda text, **choices: read_line(LineFile(file=saved(text), **choices))


@pytest.mark.parametrize(
    "name", ["percent", "elevation", "one-in", "chainage-signed-radii", "falling-kilometres"]
)
def test_a_kept_profile_gives_the_descent(name):
    sections = read_line(LineFile(file=f"line-{name}.csv"), SHEETS).sections
    assert profile(sections) == DESCENT
    radii_m = [None, 300, 450] if "radii" in name else [None] * 3
    assert [section.curve_radius_m for section in sections] == radii_m


@pytest.mark.parametrize(
    "text",
    [
        "km;Neigung [‰]\n0;0\n0,1;-25\n0,9;0\n",
        "von km;bis km;Steigung ‰;Gefälle ‰\n0;0,1;0;\n0,1;0,9;;25\n0,9;1,5;0;\nGesamtlänge;1,5 km\n",
        "km,,Gefälle\nvon,bis,‰\n0,0.1,0\n0.1,0.9,25\n0.9,1.5,0\n",
        "PK;Nature;Déclivité (mm/m)\n0+000;Palier;0\n0+100;Pente;25\n0+900;Palier;0\n",
        "P.K.;Cota (m)\n0.000;120\n0.100;120\n0.900;100\n1.500;100\n",
        "Distance,Gradient\n0 m,0\n100 m,-2.5%\n0.9 km,0\n",
        "From (m),Gradient (1 in)\n0,level\n100,-40\n900,0\n",
        "Distance from town (km),Height above sea level (m)\n0,120\n0.1,120\n0.9,100\n1.5,100\n",
        "Station,Neigung,Radius\nm,‰,m (0 = Gerade)\n0,0,0\n100,-25,0\n900,0,0\n\nSteepest,25\n",
        "Chainage,Gradient\n0,L\n100,1:40 F\n900,L\n",
        'start_m,Height (m)\n0,120\n100,120\n900,100\n"1,500",100\n',
        "start_m,Gradient % (+ = downhill)\n0,0\n100,2.5\n900,0\n",
        "Gradients in %; positive is downhill\nstart_m,Gradient\n0,0\n100,2.5\n900,0\n",
        "Length (m),Slope (o/oo)\n100,0\n800,-25\n600,0\n1500\n",
        "From m,To m,Start height m,End height m\n0,100,120,120\n100,900,120,100\n900,1500,100,100\n",
    ],
)
def test_other_ways_to_write_the_descent(read, text):
    assert profile(read(text).sections) == DESCENT


@pytest.mark.parametrize(
    "text",
    [
        "Miles,Chains,Speed (mph),Radius (chains)\n1,40,50,20 L\n2,0,,\n",
        "Mileage,Max MPH,Radius (ft)\n1m 40ch,50,R 1320\n2m 0ch,,\n",
        "Station (ft),Speed,Curve\n79+20,50 mph,-1320 ft\n105+60,,\n",
    ],
)
def test_imperial_units_are_converted(read, text):
    line = read(text)
    (section,) = line.sections
    figures = (section.start_m, line.end_m, section.speed_limit_kmh, section.curve_radius_m)
    assert figures == pytest.approx((2414.016, 3218.688, 80.4672, 402.336))


@pytest.mark.parametrize(
    "column", ["Direction,Down,Down", "Chains,20,89", "Curve,1,2", "Grade %,9,9", "To,Ash,Elm"]
)
def test_a_column_beside_the_keys_themselves_changes_nothing(read, column):
    rows = zip(["start_m,gradient_permille", "0,5", "400,12"], column.split(","), strict=True)
    line = read("\n".join(map(",".join, rows)))
    assert [section.model_dump(exclude_none=True) for section in line.sections] == [
        {"start_m": 0, "gradient_permille": 5},
        {"start_m": 400, "gradient_permille": 12},
    ]


def test_a_height_that_is_left_out_lies_on_the_slope(read):
    line = read("start_m,height_m,speed_limit_kmh\n0,50,80\n300,,60\n1000,40,\n")
    assert (profile(line.sections), line.end_m) == ([(0, -10), (300, -10)], 1000)


def test_a_limit_under_peoples_own_heading_holds_until_it_changes_unless_the_track_has_one(saved):
    file = saved("km,Neigung ‰,Vmax\n0,2,60\n1,5,\n2,0,80\n")
    for track, limits_kmh in (({}, [60, 60, 80]), ({"speed_limit_kmh": 100}, [60, 100, 80])):
        stretches = parse_scenario(STOP | {"track": track | {"path": file}}).track.profile()
        assert [stretch.speed_limit_kmh for stretch in stretches] == limits_kmh


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Kaltevuus", "0 -25 0"),
        ("Kaltevuus", "0 12 5"),
        ("Kaltevuus", "1.5 2.5 1"),
        ("Korkeus", "120 120 100"),
        ("Kaltevuus (%)", "1 2 1"),
        ("Ruling gradient uphill", "1 2 3"),
        ("Remarks", "level 1:40 level"),
        ("Track", "0 -25 0"),
    ],
)
def test_a_column_that_could_be_the_gradient_is_refused(saved, heading, cells):
    rows = (f"{500 * index},{cell}\n" for index, cell in enumerate(cells.split()))
    track = {"path": saved(f"start_m,{heading}\n{''.join(rows)}")}
    with pytest.raises(InputError, match=f"no gradient, and the column {re.escape(repr(heading))} could be"):
        parse_scenario(STOP | {"track": track})
    assert (
        parse_scenario(STOP | {"track": track | {"gradient_permille": 5}})
        .track.profile()[0]
        .gradient_permille
        == 5
    )


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Track", "1 2 12"), ("Raide", "1 1 2"), ("Station", "Ash Oak Elm"), ("Cant (mm)", "0 90 40")],
)
def test_a_column_that_cannot_be_the_gradient_is_only_noted(read, heading, cells):
    rows = (f"{500 * index},80,{cell}\n" for index, cell in enumerate(cells.split()))
    notes = " ".join(read(f"start_m,speed_limit_kmh,{heading}\n{''.join(rows)}").assumptions)
    assert f"nothing is read from the column {heading!r}" in notes and "the line is level" in notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Distance,Grade %\n0,0\n1.2,1\n3.5,0\n",
            "'Distance' has no unit, and could be in km, m, miles or ft",
        ),
        ("Miles,Speed\n0,60\n2,40\n", "'Speed' has no unit, and could be in mph or km/h"),
        ("PK,Rampe ‰\n0,0\n100,5\n900,0\n", "gives sections of 450 km"),
        ("Station,Grade %\n0+00,0\n12+50,1\n", "may count hundreds of feet or kilometres"),
        ("km,Gefälle ‰\n0,5\n1,-5\n", "a negative fall may be a climb or a descent"),
        (
            "km,Slope ‰,Height\n0,20,100\n1,0,80\n",
            "it gives 20 per mille from here on, and the heights give -20",
        ),
        ("km,Slope ‰,Notes\n0,20,\n1,10,descent\n", "speaks of a descent, but no gradient is negative"),
        ("km,Slope ‰,Up/down\n0,20,down\n1,10,\n", "row 3: 'Up/down': the gradient has no direction"),
        ("km,Slope ‰,Least radius\n0,2,300\n", "could be the curve radius"),
        ("km,Slope ‰,Freight km/h\n0,2,80\n", "could be the speed limit"),
        ("start_m,Gradient\nabout 0,level\n100,1 in 40\n", "row 2: start_m: 'about 0' is not a number"),
    ],
)
def test_where_it_cannot_be_told_the_reader_asks(read, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text)


def test_the_advice_for_a_slope_with_no_unit_works():
    with pytest.raises(InputError, match="could be in per mille or per cent") as refused:
        read_line(LineFile(file="line-slope-no-unit.csv"), SHEETS)
    track = tomllib.loads(str(refused.value).partition("in the scenario: ")[2])
    assert profile(parse_scenario(STOP | {"track": track}, folder=SHEETS).track.sections) == DESCENT
