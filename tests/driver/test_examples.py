"""The built-in scenarios show what their names say."""

import numpy as np

from luyers import load_scenario, run


def test_the_light_railway_holds_its_speed_down_the_gradient_without_hunting():
    result = run(load_scenario("light-railway"))
    trace = result.trace
    descending = (trace["x_m"] > 300) & (trace["x_m"] < 3150)
    speeds_kmh, positions = trace["speed_kmh"][descending], trace["position"][descending]
    assert result.summary.passed
    assert 20 < speeds_kmh.min() < speeds_kmh.max() < 25
    assert positions.min() > 0  # it never releases, so it spends no air on taking up the slack again
    assert np.count_nonzero(np.diff(positions)) < 3 * descending.sum() / 6000  # three moves a minute


def test_the_breakaway_stops_itself_and_stays():
    result = run(load_scenario("breakaway"))
    assert result.summary.passed and result.summary.parted
    assert result.trace["w10_wheel_kmh"].min() > -0.1
    assert not result.trace["w10_wheel_kmh"][-50:].any()


def test_on_fifty_wagons_the_electric_line_stops_shorter_and_far_more_gently():
    electric, air = (run(load_scenario(name)).summary for name in ("fifty-wagons", "fifty-wagons-air"))
    assert electric.passed and air.passed
    assert electric.stop_distance_m < 140 / 179 * air.stop_distance_m  # as at Burlington, or better
    assert electric.max_coupler_kn < air.max_coupler_kn / 5


def test_a_journey_is_not_reported_as_one_stop(luyers, tmp_path):
    (tmp_path / "a.toml").write_text("[[wagons]]\n[start]\nspeed_kmh = 20\n[driver]\nstop_at_m = 100")
    output = luyers("run a.toml")[1]
    assert "Highest speed" in output and "Efficiency" not in output


def test_the_command_gives_the_drivers_warning_once(luyers, tmp_path):
    (tmp_path / "a.toml").write_text("[[wagons]]\n[start]\nspeed_kmh = 40\n[driver]\nstop_at_m = 10")
    assert luyers("run a.toml")[2].count("before setting off") == 1
