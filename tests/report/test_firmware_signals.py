"""`luyers run --signal`: our firmware's fields in the trace and the report."""

from pathlib import Path

import numpy as np
import pytest

import luyers as library
from tests.report.pages import charts, chooser


@pytest.mark.parametrize("target", ["cpython", "checked"])
def test_a_field_is_in_its_unit_and_watching_it_changes_nothing(target):
    scenario = library.load_scenario("short-stop", ["duration_s=1.5"])
    watched = library.run(scenario, target, signals=["speed"])
    assert watched.trace["signal.speed"][20:] == pytest.approx(watched.trace["speed_kmh"][20:], abs=0.5)
    assert watched.summary.output_sha256 == library.run(scenario).summary.output_sha256


def test_each_axle_has_its_column_and_its_plot_with_the_unit(luyers):
    line = "run coach --set expect= --set duration_s=9 --signal best_slip --signal rail_grip"
    assert luyers(f"{line} --trace t.csv --report r.html")[0] == 0
    trace = np.genfromtxt("t.csv", delimiter=",", names=True, deletechars="")
    slowing_g = (trace["speed_kmh"][-101] - trace["speed_kmh"][-1]) / 3.6 / 9.81
    assert trace["signal.rail_grip.w1.a3"][-100:].mean() == pytest.approx(slowing_g, rel=0.15)
    page = Path("r.html").read_text("utf-8")
    assert chooser(page)[2](2)["rail_grip"][1] == pytest.approx(trace["signal.rail_grip.w1.a3"], abs=0.01)
    chart = charts(page)[1]
    axes = {each.get("name"): "yaxis" + each.get("yaxis", "y")[1:] for each in chart["data"]}
    assert [chart["layout"][axes[name]]["title"]["text"] for name in ("best_slip", "rail_grip")] == [
        "km/h",
        "g",
    ]


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ("--signal best_slp --trace t.csv", 2, ["did you mean 'best_slip'", "rail_grip"]),
        ("--signal best_slip --trace t.csv --target baseline:dump", 2, ["not our firmware"]),
        ("--signal best_slip --trace t.csv --target micropython", 3, ["memory cannot be read"]),
        ("--signal passing --trace t.csv", 0, ["no part of this train has that field"]),
        ("--signal best_slip", 0, ["--trace or --report"]),
    ],
)
def test_a_field_that_cannot_be_shown_says_why(luyers, options, status, said):
    given, _, errors = luyers(f"run short-stop {options}")
    assert given == status and all(part in errors for part in said)
