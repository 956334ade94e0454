"""What a controller is told and reads, and what its commands do to the train."""

import math
from itertools import pairwise

import numpy as np
import pytest

import luyers
from luyers import Commands
from luyers.controllers.templates.controller import Mine


class Spy:
    """Keeps all that it is given, and always gives the same commands."""

    def __init__(self, **commands):
        self.commands, self.trains, self.readings = commands, [], []

    def start(self, train):
        self.trains.append(train)

    def step(self, readings):
        self.readings.append(readings)
        return Commands(**self.commands)


def run(stop, controller, duration_s, *events, **changes):
    scenario = luyers.revise(stop, {"duration_s": duration_s, "events": list(events), **changes})
    return luyers.run(scenario, target=controller)


def test_the_train_and_the_readings_are_in_engineering_units(stop):
    spy = Spy(valves=[0.2, 0])
    result = run(stop, spy, 1, {"at_s": 0.5, "handle": 9}, {"at_s": 0.7, "handle": "emergency"})
    [train], last = spy.trains, spy.readings[69]
    assert (train.wagons, train.period_s, train.mode, train.electric_line) == (2, 0.01, "adaptive", True)
    assert (train.pipe_bar, train.fill_s, train.vent_s) == (7, stop.brake.fill_s, stop.brake.vent_s)
    assert (list(train.tare_t), list(train.load_t), list(train.cells)) == ([7, 7], [0, 7.5], [15, 15])
    assert train.full_cylinder_bar == pytest.approx(
        [(3400 * t + 150) / 14_000 * 0.981 for t in (7, 14.5)], rel=1e-3
    )
    assert [readings.t_s for readings in spy.readings] == [period / 100 for period in range(100)]
    assert [spy.readings[period].handle for period in (49, 50, 70)] == [0, 9, "emergency"]
    assert (last.line_whole, last.answering, last.acknowledge, last.stated_adhesion) == (True, 2, False, 0)
    true = {name: column[69] for name, column in result.trace.items()}
    assert 0 < abs(last.wheel_kmh[0] - true["w1_wheel_kmh"]) < 0.5
    assert last.speed_kmh == pytest.approx(true["speed_kmh"], abs=0.5)
    assert last.cylinder_bar == pytest.approx([true["w1_cylinder_bar"], 0], abs=0.05)
    assert last.pipe_bar == pytest.approx(true["tail_pipe_bar"], abs=0.05)
    assert last.reservoir_bar[0] < 6.8 and last.reservoir_bar[1] == pytest.approx(7, abs=0.05)
    assert list(last.load_t) == [0, 7.5]


def test_a_dead_sensor_and_a_lost_wagon_read_nan(stop):
    spy = Spy()
    dead = [
        {"at_s": 0.1, "fault": "sensor_dead", "sensor": name, "wagon": 1} for name in ("cylinder", "load")
    ]
    run(stop, spy, 0.5, *dead, {"at_s": 0.3, "fault": "train_parts", "wagon": 1})
    before, after = spy.readings[25], spy.readings[35]
    assert np.isnan([before.cylinder_bar, before.load_t]).tolist() == [[True, False]] * 2
    assert np.isnan([after.wheel_kmh, after.reservoir_bar]).tolist() == [[False, True]] * 2
    assert (after.answering, after.line_whole, math.isnan(after.pipe_bar)) == (1, False, True)


def test_a_valve_opens_for_its_share_of_the_time_however_small(stop):
    """The pressure rises with the time open, so a tenth of the opening takes ten times as long."""
    quick, slow = (
        run(stop, Spy(valves=[opening] * 2), 0.03 + 0.03 / opening + 0.01).trace["w1_cylinder_bar"][-1]
        for opening in (0.3, 0.03)
    )
    assert slow == pytest.approx(quick, rel=0.1) and quick > 0.2


def test_an_opening_out_of_range_is_held_to_it(stop):
    assert len({run(stop, Spy(valves=[v, -v]), 0.1).summary.output_sha256 for v in (1, 7)}) == 1


@pytest.mark.parametrize("transmission", ["electric", "pneumatic"])
def test_braking_by_the_pipe_meters_the_air_of_the_cells(stop, transmission):
    """With its cells open for its load, a full application presses with 3.4 times a wagon's weight."""
    brake = {"mode": "luyers", "transmission": transmission}
    for cells, braked_t in ((None, 14), ([0, 2], 9)):
        trace = run(stop, Spy(drop_bar=0.981, cells=cells), 6, brake=brake, start={"speed_kmh": 0}).trace
        assert trace["w2_cylinder_bar"][-1] == pytest.approx(
            (3400 * braked_t + 150) / 14_000 * 0.981, rel=0.02
        )


def test_the_pipe_and_the_position_follow_the_handle_unless_given(stop):
    emergency = {"at_s": 0, "handle": "emergency"}
    by_default = run(stop, Spy(), 1, emergency)
    assert by_default.trace["pipe_bar"][-1] < 3 and by_default.summary.position == 17
    assert by_default.summary.final_state == "emergency"
    given = run(stop, Spy(charge=True, position=4), 1, emergency)
    assert given.trace["pipe_bar"][-1] == pytest.approx(7) and given.summary.position == 4


def test_a_state_and_faults_reach_the_summary(stop):
    faults = ["pipe_leak", ("air_low", 2)]
    with luyers.open_target(Spy(state="degraded", faults=faults)) as target:
        summary = run(stop, target, 0.1).summary
        assert target.reports_state and target.reports_faults
    assert [(fault.code, fault.wagon) for fault in summary.faults] == [("pipe_leak", None), ("air_low", 2)]
    assert (summary.final_state, summary.target) == ("degraded", "Spy")
    with luyers.open_target("baseline:none") as target:
        run(stop, target, 0.1)
        assert not target.reports_state and not target.reports_faults


@pytest.mark.parametrize("direction", ["both", "sensors", "commands"])
def test_while_the_link_is_down_there_is_no_step_and_the_brake_applies(stop, direction):
    spy = Spy(valves=[-1, -1])
    trace = run(
        stop, spy, 3, {"at_s": 0.5, "fault": "link_cut", "duration_s": 1, "direction": direction}
    ).trace
    times_s = [readings.t_s for readings in spy.readings]
    assert not [t_s for t_s in times_s if 0.57 < t_s < 1.5] and 1.52 in times_s
    assert trace["w1_cylinder_bar"][150] > 1 and trace["w1_cylinder_bar"][-1] < 0.1


def test_repeated_and_overtaken_readings_are_not_stepped(stop):
    spy = Spy()
    faults = [{"at_s": 0, "fault": fault, "rate": 0.3} for fault in ("frames_duplicated", "frames_reordered")]
    run(stop, spy, 1, *faults)
    assert len(spy.readings) > 50 and all(old.t_s < new.t_s for old, new in pairwise(spy.readings))


def test_a_reset_calls_start_again_and_the_time_goes_on(stop):
    spy = Spy()
    run(stop, spy, 2, {"at_s": 0.2, "fault": "controller_reset"})
    assert len(spy.trains) == 2
    assert [readings.t_s for readings in spy.readings[19:21]] == [0.19, 1.21] and spy.readings[-1].t_s == 1.99


def test_a_rig_takes_a_controller_as_it_is(stop):
    spy = Spy()
    rig = luyers.Rig(stop, spy)
    rig.cab.acknowledge()
    rig.run(0.3)
    assert [readings.acknowledge for readings in spy.readings] == [True] * 20 + [False] * 10


@pytest.mark.parametrize("mode", ["luyers", "adaptive", "conventional"])
def test_each_baseline_stops_in_any_mode_and_the_better_rule_locks_less(stop, mode):
    scenario = luyers.revise(stop, {"brake": {"mode": mode}, "start": {"speed_kmh": 30}})
    none, dump, threshold = (
        luyers.run(scenario, f"baseline:{name}", keep_trace=False).summary
        for name in ("none", "dump", "threshold")
    )
    assert none.stopped and dump.stopped and threshold.stopped
    assert none.max_lock_s > 3 > dump.max_lock_s > threshold.max_lock_s


def test_valves_with_no_electric_line_are_warned_of(stop):
    summary = run(
        stop, Spy(valves=[1, 1]), 0.1, brake={"mode": "luyers", "transmission": "pneumatic"}
    ).summary
    assert "no electric line" in summary.warnings[0]


UIC_WAGON = {"tare_t": 22, "capacity_t": 68, "load_t": 68, "axles": 4, "blocks": "Bgu", "block_force_kn": 34}


def uic(**brake):
    wagons = [UIC_WAGON, UIC_WAGON | {"blocks": "composite", "block_count": 8, "block_force_kn": 20}]
    return luyers.parse_scenario(
        {"wagons": wagons, "brake": {"equipment": "uic", **brake}, "start": {"speed_kmh": 30}}
        | {"events": [{"at_s": 0, "handle": "auto"}]}
    )


def test_the_uic_equipment_is_told_and_half_its_full_drop_gives_half_its_pressure():
    spy = Spy(drop_bar=0.75)
    trace = run(uic(), spy, 8, {"at_s": 0, "fault": "controller_reset"}).trace
    [train] = spy.trains
    assert (train.equipment, train.full_drop_bar, train.electric_line) == ("uic", 1.5, False)
    assert (list(train.block_count), list(train.block_force_kn), list(train.composite)) == (
        [16, 8],
        [34, 20],
        [0, 1],
    )
    assert list(train.full_cylinder_bar) == [3.8, 3.8] and list(train.cylinders) == [1, 1]
    assert (train.distributor_fill_s, train.distributor_vent_s) == (train.fill_s, train.vent_s)
    assert trace["pipe_bar"][-1] == pytest.approx(train.pipe_bar - 0.75, abs=0.05)
    assert run(uic(), spy, 5).trace["w2_cylinder_bar"][-1] == pytest.approx(1.9, abs=0.05)


@pytest.mark.parametrize("brake", [{}, {"mode": "adaptive"}])
@pytest.mark.parametrize("target", ["baseline:threshold", Mine])
def test_a_baseline_and_the_starter_stop_a_uic_train(brake, target):
    assert luyers.run(uic(**brake), target, keep_trace=False).summary.stop_distance_m < 100


@pytest.mark.parametrize("mode", ["luyers", "adaptive", "conventional"])
def test_the_true_masses_are_told_in_every_mode(stop, mode):
    spy = Spy()
    wagons = [{"tare_t": 9, "load_t": 7.5, "load_setting_t": 3, "axles": 3}, {"braked": False}]
    run(stop, spy, 0.1, wagons=wagons, brake={"mode": mode})
    [train] = spy.trains
    assert [list(train.true_tare_t), list(train.true_load_t)] == [[9, 7], [7.5, 0]]
    assert list(train.true_rotating_t) == [0.75, 0.5]
    assert (train.load_t[0], train.cylinders[1], train.cells[1]) == (0 if mode == "conventional" else 3, 0, 0)


@pytest.mark.parametrize("mode", ["luyers", "conventional"])
def test_a_full_application_gives_the_pressure_that_was_told(stop, mode):
    spy = Spy(drop_bar=0.981)
    wagons = [{"tare_t": 20, "capacity_t": 50, "load_t": 40}, {}]
    trace = run(stop, spy, 8, wagons=wagons, brake={"mode": mode}, start={"speed_kmh": 0}).trace
    reached_bar = [trace[f"w{wagon}_cylinder_bar"][-1] for wagon in (1, 2)]
    assert reached_bar == pytest.approx(spy.trains[0].full_cylinder_bar, rel=0.02)
