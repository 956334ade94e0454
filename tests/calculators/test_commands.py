"""`size`, `haul` and `consist` against the sources' figures, and what every calculator refuses."""

import subprocess
import sys
from pathlib import Path

import pytest

from luyers.calculators.worked_examples import worked_examples

HAUL = "haul --effort-kgf 1890 --gradient 6 --engine-mass 21"
BAR_PER_AT = 0.980665


def test_the_worked_examples_come_out():
    figures = worked_examples()
    assert [figure.source for figure in figures] == [0.3074, 0.2305, 133, 112, 108, 141, 9.40, 832]
    for figure, tolerance in zip(figures, [2e-4, 2e-4, 0.5, 0.5, 0.5, 0.5, 0.02 * 9.40, 0.5], strict=True):
        assert figure.computed == pytest.approx(figure.source, abs=tolerance), figure.name


def test_the_sources_wagon(answer):
    wagon = answer("size --tare 7 --capacity 15")
    assert (wagon["cylinders"], wagon["cells"], wagon["warnings"]) == (1, 15, [])
    assert (wagon["main_reservoir_l"], wagon["cell_l"]) == pytest.approx((9.49, 0.85), abs=0.005)
    full = wagon["positions"][-1]
    assert (full["position"], full["cells_open"]) == (17, 15)
    assert full["pipe_drop_bar"] == pytest.approx(BAR_PER_AT)
    assert full["empty_cylinder_bar"] == pytest.approx(1.71 * BAR_PER_AT, abs=0.005)
    assert answer("size --tare 8 --capacity 0 --position 13")["shoe_area_cm2"] == pytest.approx(832)


@pytest.mark.parametrize(("tare_t", "capacity_t", "load_t"), [(7, 15, 15), (3, 6, 2.5), (25, 59, 59)])
def test_each_position_obeys_boyle_and_is_within_a_cell_of_its_share(answer, tare_t, capacity_t, load_t):
    wagon = answer(f"size --tare {tare_t} --capacity {capacity_t} --load {load_t}")
    swept_l = 3.5 * wagon["cylinders"]
    for row in wagon["positions"]:
        open_l = wagon["main_reservoir_l"] + row["cells_open"] * wagon["cell_l"]
        assert (row["cylinder_bar"] + BAR_PER_AT) * swept_l == pytest.approx(open_l * row["pipe_drop_bar"])
        share_kgf = 200 * row["position"] * (tare_t + load_t)
        share_bar = (share_kgf / wagon["cylinders"] + 150) / 14000 * BAR_PER_AT
        cell_bar = wagon["cell_l"] * row["pipe_drop_bar"] / swept_l
        assert -1e-9 < share_bar - row["cylinder_bar"] < cell_bar


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("size --tare 25 --capacity 59", "so the wagon has 4"),
        ("size --tare 7 --capacity 15 --shoe-area 2000", "overloaded above 24.5"),
        ("size --tare 7 --capacity 15 --shoe-area 1000", "seize above 49.0"),
        ("size --tare 7 --capacity 15 --position 13", "in an emergency"),
        ("size --tare 7 --capacity 15 --pipe-bar 5", "a pipe at 5 bar cannot"),
        ("size --tare 7 --capacity 12.5", "the last 0.5 t"),
        ("size --tare 50 --capacity 120", "160 t in all"),
        ("haul --effort-kgf 4000 --speed 15", "bears only 3000 kgf"),
        ("haul --effort-kgf 100 --speed 15 --gradient 25", "cannot keep even its own weight"),
        ("haul --effort-kgf 1890 --speed 15 --gradient 150", "more than 141 per mille"),
        ("brakes --gradient 30 --speed 30", "table does not apply"),
        ("brakes --gradient 25 --speed 150", "braking every wagon does not stop"),
    ],
)
def test_a_passed_limit_is_a_warning(luyers, line, words):
    status, _, errors = luyers(line)
    assert status == 0
    assert words in errors


def test_hardings_haulage(answer):
    slow = answer(f"{HAUL} --speed 15 --curve-resistance 4")
    assert [round(slow[key]) for key in ("train_t", "hauled_t", "steepest_climb_permille")] == [133, 112, 141]
    assert round(answer(f"{HAUL} --speed 20 --curve-radius 150")["hauled_t"]) == 108


def test_haulage_by_the_est_formulas(answer):
    train_t = answer("haul --effort-kn 19.6133 --speed 40 --gradient 5 --resistance est")["train_t"]
    assert train_t * (1.80 + 0.08 * 40 + 0.009 * 5 * 40**2 / train_t + 5) == pytest.approx(2000)


def test_consist_lists_each_wagon_and_keeps_names_as_text(luyers, answer):
    Path("train.csv").write_text("name,tare_t,capacity_t,load_t,count\n[red]a\x1b[2J,7,15,4,2\nb,8,9,0,1\n")
    wagons = answer("consist train.csv")["wagons"]
    assert [(w["tare_t"], w["capacity_t"], w["load_t"]) for w in wagons] == [
        (7, 15, 4),
        (7, 15, 4),
        (8, 9, 0),
    ]
    assert r"[red]a\x1b[2J" in luyers("consist train.csv")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("size --tare nan --capacity 15", "--tare: nan"),
        ("size --tare 7 --capacity -1", "--capacity: -1"),
        ("size --tare 7 --capacity 15 --load 16", "--load: 16 is over the capacity"),
        ("haul --effort-kgf inf --speed 15", "--effort-kgf: inf"),
        ("haul --effort-kgf 1890 --speed -15", "--speed: -15"),
        ("haul --speed 15", "give either --effort-kgf or --effort-kn"),
        (f"{HAUL} --speed 15 --curve-radius 150 --curve-resistance 4", "give one of them"),
        ("brakes --gradient nan --speed 30", "--gradient: nan"),
        ("brakes --gradient 5", "give --gradient and --speed"),
        ("brakes --gradient 5 --speed 15 --speed-indicator", "give --axles"),
        ("brakes --gradient 5 --speed 15 --gradient-length 500", "give --next-gradient"),
        ("brakes --gradient 5 --speed 15 --next-gradient 2", "give --gradient-length"),
        ("brakes --gradient 5 --speed 15 --gradient-length 500 --next-gradient 9", "swap them"),
        ("brakes --gradient 5 --speed 15 --station 100", "--station"),
        ("brakes mixed-goods --wagons 4", "remove --wagons"),
        ("consist absent.csv", "absent.csv: no such file"),
    ],
)
def test_senseless_options_get_one_line_and_status_2(luyers, line, words):
    status, output, errors = luyers(line)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert words in errors


def test_the_calculators_import_nothing_heavy():
    script = f"""
import sys
from luyers.cli.app import app
for line in ("size --tare 7 --capacity 15", "{HAUL} --speed 15", "brakes --gradient 5 --speed 30"):
    app(line.split(), standalone_mode=False)
print("heavy:", *sorted({{"numba", "numpy", "luyers.scenario", "openpyxl"}} & sys.modules.keys()))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b"heavy:"
