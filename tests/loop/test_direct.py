"""Many periods in one compiled call give what one period at a time from Python gives."""

from dataclasses import replace

import numpy as np
import pytest

import luyers
from luyers.loop.connection import Connection
from luyers_hil.targets.cpython import CPythonTarget

TRAIN = {"wagons": [{"count": 2}, {"load_t": 15}], "brake": {"mode": "adaptive"}, "start": {"speed_kmh": 40}}
EVENTFUL = [
    {"at_m": 3.3, "handle": 7},
    {"at_s": 0.55, "fault": "frames_delayed", "duration_s": 0.2},
    {"at_s": 1.03, "fault": "sensor_dead", "wagon": 2, "duration_s": 0.5},
    {"at_m": 21, "adhesion": 0.07},
    {"at_s": 2.5, "fault": "link_noise", "duration_s": 0.3},
    {"at_s": 3, "fault": "controller_reset"},
    {"at_s": 29, "acknowledge": True, "handle": 0},
]
DRIVEN = {"locomotive": {}, "driver": {"stop_at_m": 300}}


class ThroughPython(CPythonTarget):
    pass


def assert_same(one, other):
    assert replace(one.summary, wall_s=0) == replace(other.summary, wall_s=0)
    assert [time_s for time_s, _ in one.events] == [time_s for time_s, _ in other.events]
    assert all(np.array_equal(one.trace[name], other.trace[name]) for name in one.trace)


@pytest.mark.parametrize("changes", [{"events": EVENTFUL}, DRIVEN], ids=["eventful", "driven"])
def test_the_summary_the_events_and_the_trace_are_the_same(changes):
    scenario = luyers.parse_scenario(TRAIN | changes)
    stepped = luyers.Rig(scenario, ThroughPython())
    while stepped.simulator.period % 10 or not stepped.finished:
        stepped.step()
    result = luyers.run(scenario)
    assert result.summary.stopped and result.trace.rows > 2048
    assert_same(result, stepped.result())


def test_slices_of_a_run_add_up_to_it():
    scenario = luyers.parse_scenario(TRAIN | {"events": EVENTFUL, "duration_s": 7})
    sliced = luyers.Rig(scenario, "cpython")
    for _ in range(100):
        sliced.run(0.07)
    assert_same(luyers.run(scenario), sliced.result())


def test_python_has_only_the_periods_of_a_link_fault(monkeypatch):
    exchange, periods = Connection.exchange, []
    monkeypatch.setattr(Connection, "exchange", lambda *given: periods.append(1) or exchange(*given))
    cut = {"at_s": 1, "fault": "link_cut", "duration_s": 0.5}
    luyers.run(luyers.parse_scenario(TRAIN | {"events": [cut], "duration_s": 5}))
    assert len(periods) == 50


def test_a_users_own_exchange_on_the_target_sees_every_period():
    with luyers.open_target("cpython") as target:
        exchange, requests = target.exchange, []
        target.exchange = lambda request: requests.append(request) or exchange(request)
        luyers.run(luyers.parse_scenario(TRAIN | {"duration_s": 1}), target)
    assert sum(request.startswith(b"A") for request in requests) == 100
