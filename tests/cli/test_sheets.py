"""What the commands say of wagon lists and lines."""

from pathlib import Path

import pytest

from luyers import load_scenario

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


MODERN = "Tara;Ladung;Bremsgewicht;Sohlen\n22;68;58;BGU\n22;0;22;K\n22;26;0;\n"


def test_consist_shows_braked_weights_and_their_percentage(luyers, answer):
    Path("train.csv").write_text(MODERN)
    train = answer("consist train.csv")
    assert (train["braked_weights_t"], train["braked_percent"]) == (pytest.approx([58, 22, 0], abs=0.05), 50)
    assert [wagon["blocks"] for wagon in train["wagons"]] == ["Bgu", "composite", None]
    assert "80.0 t, which is 50 %" in luyers("consist train.csv")[1]
    Path("train.csv").write_text(MODERN.replace("58", "200"))
    assert "braked_weight_t: 200 is over" in answer("consist train.csv")["warnings"][0]


def test_braked_weights_count_only_under_the_modern_brake():
    Path("train.csv").write_text(MODERN)
    Path("s.toml").write_text('wagons = "train.csv"\nstart.speed_kmh = 10')
    old, modern = load_scenario("s.toml"), load_scenario("s.toml", ["brake.equipment=uic"])
    assert [(wagon.braked_weight_t, wagon.braked) for wagon in old.wagons] == [(None, True)] * 3
    assert any('only with equipment = "uic"' in note for note in old.assumptions)
    assert [(wagon.braked_weight_t, wagon.braked) for wagon in modern.wagons] == [
        (58, True),
        (22, True),
        (None, False),
    ]
