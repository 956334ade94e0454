"""What the commands say of wagon lists and lines."""

from pathlib import Path

import pytest

FILES = {"train.csv": "Tare,Capacity,Load\n7,15,\n", "line.csv": "km,Grade (%)\n0,0\n0.1,-2.5\n0.9,\n"}


@pytest.fixture(autouse=True)
def _sheets(luyers):
    for name, text in FILES.items():
        Path(name).write_text(text)


def test_consist_shows_a_line_in_the_products_units(luyers, answer):
    line = answer("consist line.csv")
    assert [(each["start_m"], each["gradient_permille"]) for each in line["sections"]] == [(0, 0), (100, -25)]
    output = luyers("consist line.csv")[1]
    assert "ending at 900 m" in output and "-25" in output and f"note: {line['notes'][0]}" in output


def test_consist_can_be_told_what_a_column_is(answer):
    Path("line.csv").write_text("Paikka,Kaltevuus\n0,1\n2,3\n")
    line = answer("consist line.csv --column Paikka=start_km --column Kaltevuus=gradient_percent")
    assert [(each["start_m"], each["gradient_permille"]) for each in line["sections"]] == [
        (0, 10),
        (2000, 30),
    ]


@pytest.mark.parametrize("line", ["run train.csv", "brakes line.csv"])
def test_a_sheet_given_as_a_scenario_gets_a_scenario_that_runs(luyers, answer, line):
    status, _, errors = luyers(line)
    message, _, scenario = errors.partition("\n")
    assert status == 2 and "this is not a scenario" in message
    Path("stop.toml").write_text(scenario)
    summary = answer("run stop.toml --set duration_s=0.1")
    assert summary["warnings"] == []
    assert summary["notes"] and all(line.split()[1] in note for note in summary["notes"])
