"""Every single fault ends safely, under its own name. `make sweep` runs many more of these."""

import numpy as np
import pytest

import luyers
from tools import cases

SHORT_TRAINS = (2, 3, 5, 10)


def coasting(*events, mode="luyers", **changes):
    wagons = [{"count": 3}, {"count": 3, "load_t": 15}]
    scenario = {"wagons": wagons, "brake": {"mode": mode}, "start": {"speed_kmh": 40}, "events": list(events)}
    return luyers.parse_scenario(scenario | changes)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("failure", cases.FAILURES, ids=str)
def test_a_single_fault(run_scenario, failure, seed):
    scenario = cases.faulty_run(failure, seed, SHORT_TRAINS)
    assert cases.misjudged(failure, scenario, run_scenario(scenario).summary) is None


@pytest.mark.parametrize("mode", ["luyers", "adaptive"])
@pytest.mark.parametrize("direction", ["both", "sensors", "commands"])
def test_the_pipe_starts_to_vent_within_100_ms_of_a_lost_link(run_scenario, direction, mode):
    cut = {"at_s": 1, "fault": "link_cut", "direction": direction}
    trace = run_scenario(coasting(cut, mode=mode, duration_s=2)).trace
    falling = trace["pipe_bar"] < trace["pipe_bar"][99] - 0.01
    # A row holds the state as its period begins, so the first low one is at the end of the venting period.
    assert 1 < trace["t_s"][np.argmax(falling)] - 0.01 <= 1.1 + 1e-9


@pytest.mark.parametrize("mode", ["luyers", "adaptive", "conventional"])
def test_both_halves_of_a_parted_train_stop_and_stay(make_rig, mode):
    rig = make_rig(coasting({"at_s": 1, "fault": "train_parts", "wagon": 2}, mode=mode))
    rig.run()
    rig.run(5)
    assert not rig.simulator.vehicles["speed_m_s"].any()
    assert [(fault.code, fault.wagon) for fault in rig.result().summary.faults] == [("train_parted", 2)]


def test_an_emergency_holds_until_the_train_stands_and_the_driver_acknowledges(make_rig):
    rig = make_rig(coasting({"at_s": 0, "handle": "emergency"}, {"at_s": 0.5, "handle": 0}))

    def state_after(duration_s):
        rig.run(duration_s)
        return rig.result().summary.final_state

    rig.run(1)
    rig.cab.acknowledge()
    assert state_after(20) == "emergency" and rig.simulator.stopped
    rig.cab.acknowledge()
    assert state_after(1) == "running"


@pytest.mark.parametrize("sensor", ["wheel_speed", "cylinder", "load"])
def test_a_wagon_with_a_dead_sensor_goes_on_braking_without_sliding(run_scenario, sensor):
    events = {"at_s": 0, "handle": "auto"}, {"at_s": 1, "fault": "sensor_dead", "sensor": sensor, "wagon": 5}
    result = run_scenario(coasting(*events, mode="adaptive", expect={"max_lock_s": 0}))
    degraded, sound = (result.trace[f"w{number}_cylinder_bar"][200:500] for number in (5, 6))
    assert degraded.min() > 0.6 * sound.mean()


def test_with_the_electric_line_cut_the_pipe_takes_over(run_scenario):
    events = {"at_s": 0, "handle": 8}, {"at_s": 1, "fault": "electric_line_cut", "wagon": 3}
    result = run_scenario(coasting(*events, mode="adaptive", expect={"final_state": "degraded"}))
    assert result.summary.stopped and result.trace["w6_cylinder_bar"][400] > 1
