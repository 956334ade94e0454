"""Real sensors and valves against their closed forms, and the figures of the valves' work."""

import math

import numpy as np
import pytest
from pytest import approx

import luyers
from luyers.simulator import state
from luyers_fw import protocol
from luyers_hil.frames.codec import decode
from tests.simulator.trains import BAR, G, field, first_s, hold, train

QUIET = {"speed_noise_kmh": 0, "pressure_noise_bar": 0}
TOOTH_M = 2 * math.pi * 0.46 / 80


def reading(row, column):
    return lambda simulator: simulator.sensors["value"][row, column]


def test_a_wheels_reading_ripples_once_a_revolution():
    simulator = train(36, [{"wheel_ripple_percent": 2, "count": 2}], sensors=QUIET)
    read = hold(simulator, 3, watch=reading(slice(None), state.SPEED))
    angles = np.arange(300) * 0.01 * 10 / 0.46
    fit, misfit, *_ = np.linalg.lstsq(np.c_[np.sin(angles), np.cos(angles)], read - 10)
    assert np.hypot(*fit) == approx([0, 0.2, 0.2], abs=1e-9) and misfit.max() < 1e-12
    assert read[:, 1] != approx(read[:, 2], abs=0.01)


@pytest.mark.parametrize("speed_kmh", [0.6, 3, 160])
def test_a_toothed_sensor_times_a_steady_speed_exactly(speed_kmh):
    simulator = train(speed_kmh, sensors=QUIET | {"teeth": 80})
    assert hold(simulator, 1, watch=reading(1, state.SPEED)) == approx(speed_kmh / 3.6)


def test_at_a_crawl_a_toothed_sensor_is_late_by_the_time_of_one_tooth():
    # Its value is half a tooth old when it comes, and is then held for a tooth.
    simulator = train(1.8, track={"gradient_permille": -1}, sensors=QUIET | {"teeth": 80})
    true, read = hold(simulator, 4, watch=lambda s: [field("wheel_m_s")(s)[0], reading(1, state.SPEED)(s)]).T
    assert (true - read)[20:].mean() == approx(G / 1000 * 7 / 7.5 * TOOTH_M / true.mean(), rel=0.03)
    assert len(set(read)) == approx(true.mean() * 4 / TOOTH_M, abs=2)


def test_toothed_speeds_are_exactly_zero_at_rest_and_never_repeat_otherwise():
    simulator = train(10, sensors={"teeth": 80})

    def speeds(s):
        return [[s.wagons["speed_m_s"][0], s.wagons["wheel_m_s"][0]], s.sensors["value"][:, state.SPEED]]

    for true, read in hold(simulator, 5, 0.8, watch=speeds).T:
        assert first_s(true < 0.5 / 3.6) < first_s(read == 0) <= first_s(true == 0) + TOOTH_M / (0.5 / 3.6)
        assert not read[-100:].any() and np.diff(read[read != 0]).all()


def test_pressure_sensors_lag_a_ramp_by_their_time_constant_and_keep_their_offsets():
    sensors = QUIET | {"pressure_lag_s": 0.05, "pipe_offset_bar": -0.03}
    simulator = train(wagons=[{"cylinder_offset_bar": 0.06}], brake={"equipment": "uic"}, sensors=sensors)
    assert simulator.sensors["value"][:, state.PRESSURE] / BAR == approx([4.97, 0.06])
    hold(simulator, 2, charge=False)
    behind_pa = simulator.wagons["cylinder_pa"][0] - reading(1, state.PRESSURE)(simulator)
    assert behind_pa / BAR == approx(0.95 * 3.8 / 4 * 0.05 - 0.06)


def test_a_wagons_valves_take_their_factor_of_the_time():
    simulator = train(wagons=[{"load_t": 15}, {"load_t": 15, "valve_time_factor": 1.3}])
    filling = hold(simulator, 9, 1.0, watch=field("cylinder_pa"))
    assert first_s(filling > 0.95 * filling[-1]) == approx([0.03 + 1.5, 0.03 + 1.95], abs=0.011)
    venting = hold(simulator, 2, cells=-10, magnets=True, watch=field("cylinder_pa"))
    assert first_s(venting < 0.05 * filling[-1]) == approx([0.03 + 0.9, 0.03 + 1.17], abs=0.011)


@pytest.mark.parametrize("dead_time_s", [0, 0.03])
@pytest.mark.parametrize(
    ("least_ms", "pulses", "acting_ms", "openings"),
    [
        (5, [4, 4, 4], 0, 0),
        (5, [5, 4, 6], 11, 2),
        (15, [10, 4, 0, 9, 9], 0, 0),
        (15, [10, 5, 10], 15, 1),
        (25, [10, 10, 4, 10, 10, 10, 1], 31, 1),
        (0, [1, 10, 10, 0, 10], 31, 3),
    ],
)
def test_an_opening_acts_in_full_or_not_at_all(dead_time_s, least_ms, pulses, acting_ms, openings):
    simulator = train(100, brake={"min_pulse_s": least_ms / 1000, "dead_time_s": dead_time_s})
    hold(simulator, 0.1, cells=10, magnets=True)
    before_pa = hold(simulator, 0.1, cells=0, magnets=True, watch=field("cylinder_pa"))[-1, 0]
    simulator.mark()
    for tenths in pulses + [0] * (20 - len(pulses)):
        hold(simulator, 0.01, cells=-tenths, magnets=True)
    assert simulator.wagons["cylinder_pa"][0] / before_pa == approx(0.05 ** (acting_ms / 900), rel=3e-4)
    assert simulator.valve_openings_per_s == approx(openings / 0.2)


def stop_with(valves, **changes):
    class Controller:
        def step(self, readings):
            return luyers.Commands(valves=[valves(readings.t_s)] * 3)

    data = {"wagons": [{"count": 2}, {"braked": False}], "brake": {"mode": "adaptive"}, "duration_s": 5}
    data |= {"start": {"speed_kmh": 100}, "events": [{"at_s": 0, "handle": 17}]}
    return luyers.run(luyers.parse_scenario(data | changes), Controller())


def test_the_summary_counts_any_controllers_openings_and_its_longest_release():
    def valves(t_s):
        return 1.0 if t_s < 0.1 or 4 <= t_s < 4.1 else -1.0 if 1 <= t_s < 2 else 0.0

    result = stop_with(valves, expect={"valve_openings_per_s": {"max": 0.5}})
    assert result.summary.valve_openings_per_s == approx(3 / 5) and not result.summary.passed
    assert 4 - 1.9 < result.summary.max_release_s < 4.05 - 1  # it is off at some point of the venting
    assert stop_with(lambda t_s: float(t_s < 0.1)).summary.max_release_s == 0
    assert stop_with(lambda t_s: 0.0).summary.max_release_s == approx(5 - 0.03)
    assert stop_with(valves, events=[]).summary.max_release_s == 0


def test_the_controller_is_told_the_true_parts_and_gets_no_train_speed():
    wagon = {"load_t": 9, "load_setting_t": 2, "valve_time_factor": 1.3}
    data = {"wagons": [wagon], "brake": {"mode": "conventional", "min_pulse_s": 0.0025}}
    data |= {"sensors": {"train_speed": False, "teeth": 80}, "start": {"speed_kmh": 50}, "duration_s": 0.01}
    heard = []
    with luyers.open_target("cpython") as target:
        exchange = target.exchange
        target.exchange = lambda request: heard.append(dict(decode(request))) or exchange(request)
        luyers.run(luyers.parse_scenario(data), target)
    told, sensed = heard[-2:]
    assert list(told) == [protocol.PARTS, protocol.CONFIGURE]
    assert told[protocol.PARTS] == [3, 25, 100, 40, 700, 90, 50, 0]
    assert told[protocol.CONFIGURE][protocol.CONFIG_FILL_PERIODS] == 150
    assert sensed[protocol.SENSORS][protocol.SENSORS_PAIRS] == 0
