"""The view of one wagon or axle, the signals, and the columns of the trace that they need."""

from pathlib import Path

import numpy as np
import pytest

import luyers as library
from luyers.report.stop import write_report
from luyers.report.wheel_plots import axles_chart
from tests.report.pages import chooser

G_M_S2 = 9.80665


def view_of(result, tmp_path):
    write_report(result, tmp_path / "run.html")
    return chooser((tmp_path / "run.html").read_text("utf-8"))


def test_a_steady_brake_sits_at_one_point_of_the_parabola(tmp_path):
    class Steady:
        def step(self, readings):
            return library.Commands(valves=[1 if readings.t_s < 0.1 else 0])

    keys = {
        "wagons": [{}],
        "brake": {"mode": "adaptive"},
        "track": {"adhesion": 0.3, "peak_slip": 0.1, "resistance": "none"},
        "start": {"speed_kmh": 30},
    }
    result = library.run(library.parse_scenario(keys), Steady, keep_trace="report")
    shown, speed_kmh = view_of(result, tmp_path)[2](0), result.trace["speed_kmh"]
    used = (speed_kmh[149] - speed_kmh[151]) / 3.6 / 0.02 / G_M_S2
    at = {name: np.interp(1.5, *shown[name]) for name in ("used", "available", "vehicle", "wheels")}
    slip = 0.1 * (1 - np.sqrt(1 - used / 0.3))
    expected = {
        "used": used,
        "available": 0.3,
        "vehicle": speed_kmh[150],
        "wheels": speed_kmh[150] * (1 - slip),
    }
    assert at == pytest.approx(expected, rel=2e-3)
    assert np.interp([0.05, 1], *shown["magnet valves"]) == pytest.approx([1, 0], abs=1e-3)
    (bars, times_s), (places, curve) = shown["time"], shown["creep curve"]
    assert times_s.sum() == pytest.approx((speed_kmh > 5).sum() / 100, abs=0.1)
    assert 10 ** bars[times_s.argmax()] == pytest.approx(100 * slip, rel=0.3)
    assert np.interp(np.log10([5, 10]), places, curve) == pytest.approx([75, 100], abs=0.2)


def test_a_coach_opens_on_its_locked_axle_with_that_axles_signals(coach, tmp_path):
    labels, chosen, view = view_of(coach, tmp_path)
    assert [label.partition(" ·")[0] for label in labels] == [
        *(f"wagon 1, axle {n}" for n in "1234"),
        "wagon 2",
    ]
    assert chosen == 2 and "locked" in labels[2] and "locked" not in labels[0]
    axle, wagon = view(2), view(4)
    assert {"vehicle", "axle 1", "2", "3", "4", "supply", "dump valve", "axle_slip"} <= axle.keys() - {
        "wheels"
    }
    assert not {"axle 1", "dump valve", "axle_slip"} & wagon.keys()
    assert np.interp(5, *axle["3"]) == 0 < np.interp(5, *axle["axle 1"])
    assert np.interp(5, *axle["axle_slip"]) == pytest.approx(1, abs=0.02)
    assert np.interp(5, *wagon["wheel"]) == pytest.approx(coach.trace["speed_kmh"][500], abs=0.5)
    assert axle["clock"][1] == pytest.approx(axle["clock"][0], abs=0.011)
    times_s, late = axle["late"]
    assert np.isnan(late[times_s < 0.99]).all() and (late[times_s > 1.01] == -3e9).all()
    # What the axle got at each slip lies on Polach's curve.
    (places, curve), (bars, used) = axle["creep curve"], axle["mean used"]
    assert used[:8] == pytest.approx(np.interp(bars[:8], places, curve), abs=15, nan_ok=True)


def test_the_chart_of_the_axles_has_their_speeds_above_their_pressures(coach):
    lines = {(trace.yaxis, trace.name): trace.y for trace in axles_chart(coach).figure.data if trace.name}
    names = ["axle 1", "2", "3", "4"]
    assert list(lines) == [("y", name) for name in ("vehicle", *names)] + [
        ("y2", n) for n in ("supply", *names)
    ]
    assert lines["y2", "3"].max() == pytest.approx(coach.trace["w1_a3_cylinder_bar"].max())


def test_the_full_trace_has_what_a_controller_read_and_commanded(coach):
    trace = coach.trace
    assert trace["reading.wheel_kmh.w2"] == pytest.approx(trace["signal.wheel.w2"], abs=0.03)
    slip = 1 - trace["reading.axle_kmh.w1.a2"] / np.maximum(trace["reading.speed_kmh"], 5)
    assert slip == pytest.approx(trace["signal.axle_slip.w1.a2"], abs=0.01)
    vented = trace["command.axle_valves.w1.a2"] == -1
    assert vented.any() and (trace["signal.axle_slip.w1.a2"][vented] > 0.05).all()
    assert trace["command.drop_bar"] == pytest.approx(1.5) and set(trace["reading.handle"]) == {18}
    assert trace["reading.axle_cylinder_bar.w1.a4"] == pytest.approx(trace["w1_a4_cylinder_bar"], abs=0.06)
    assert np.isnan(trace["command.valves.w1"]).all()


def test_the_file_has_the_readings_and_the_commands_only_on_request(luyers):
    def columns(options):
        assert luyers(f"run short-stop --trace t.csv {options}")[0] == 0
        header, *rows = Path("t.csv").read_text().splitlines()
        assert {row.count(",") for row in rows} == {header.count(",")}
        return header.split(",")

    plain, full = columns(""), columns("--full-trace")
    assert columns("--report r.html") == plain == full[: len(plain)]
    assert {"reading.wheel_kmh.w1", "command.cells.w1", "w1_adhesion_used"} <= set(full) - set(plain)
    assert luyers("run short-stop --full-trace")[0] == 2
