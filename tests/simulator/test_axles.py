"""Coaches: their discs, their axle loads, their dump valves and the rail that they clean."""

import math

import numpy as np
import pytest
from pytest import approx

import luyers
from luyers.controllers.targets import connect
from luyers.loop.equipment_frame import equipment_words
from luyers.simulator import state
from luyers_fw import protocol
from luyers_hil.frames.codec import decode, encode
from luyers_hil.link.recording import Recorder
from luyers_hil.link.replay import replay
from tests.simulator.trains import BAR, G, air_j, first_s, hold, kinetic_j, train

COACH = {"tare_t": 45, "capacity_t": 0, "axles": 4, "length_m": 26.4, "rotating_kg_per_axle": 700}
COACH |= {"disc_brake": True, "axle_valves": True, "braked_weight_t": 67.5}
UIC = {"equipment": "uic"}
CURVE = {100: (52_840, 10), 120: (83_634, 19), 160: (161_280, 19)}
QUIET = {"speed_noise_kmh": 0, "pressure_noise_bar": 0}


def coach(speed_kmh=0, keys=None, **tables):
    return train(speed_kmh, [COACH | (keys or {})], **{"brake": UIC} | tables)


def of_axles(name):
    return lambda simulator: simulator.axles[name]


def dump(simulator, time_s, tenths=10, **watch):
    """With the pipe vented."""
    simulator.axles["ordered_setting"] = tenths
    return hold(simulator, time_s, charge=False, **watch)


def stop_m(simulator):
    while not simulator.settled:
        assert simulator.time_s < 200
        dump(simulator, 1)
    return simulator.stop_distance_m


@pytest.mark.parametrize("speed_kmh", CURVE)
@pytest.mark.parametrize(
    ("mass_t", "percent", "valves"), [(40, 160, True), (55, 130, True), (45, 150, False)]
)
def test_a_coach_stops_as_the_curve_of_its_braked_weight_says(speed_kmh, mass_t, percent, valves):
    keys = {"tare_t": mass_t, "braked_weight_t": mass_t * percent / 100, "axle_valves": valves}
    simulator = coach(speed_kmh, keys, track={"resistance": "freight"})
    c, d = CURVE[speed_kmh]
    assert stop_m(simulator) == approx(c / (percent + d), rel=0.02)
    assert simulator.outcome["max_lock_s"] == 0 and simulator.outcome["still_s"] > 0


def test_pads_have_one_friction_at_every_speed_and_each_axle_its_own_parts():
    factors = [0.85, 1, 1.15, 1]
    keys = {"braked_weight_t": None, "block_force_kn": 5, "friction_factor": factors}
    simulator = coach(160, keys | {"wheel_error_percent": [1, 0, 0, -2]}, sensors=QUIET)
    for _ in range(3):
        dump(simulator, 12)
        assert simulator.axles["rim_n"] == approx(np.multiply(factors, 4 * 5000 * 0.35))
    read = simulator.arrays.axles.sensors["value"][:, state.SPEED]
    assert read / simulator.axles["wheel_m_s"] == approx([1.01, 1, 1, 0.98])
    assert simulator.sensors["value"][1, state.SPEED] == read[3]


@pytest.mark.parametrize("axles", [2, 3, 4, 6])
def test_the_axle_loads_balance_the_weight_and_the_moment(axles):
    simulator = coach(120, {"axles": axles})
    speeds = dump(simulator, 10, watch=lambda s: s.outcome["speed_m_s"])
    loads_n, levers_m = simulator.axles["load_n"], simulator.axles["ahead_m"]
    assert loads_n.sum() == approx(45_000 * G)
    assert loads_n @ levers_m == approx(45_000 * (speeds[-101] - speeds[-1]) * 1.7, rel=1e-3)
    if axles == 4:
        assert levers_m == approx([10.78, 8.22, -8.22, -10.78])
        assert loads_n[0] > loads_n[2] > loads_n[1] > loads_n[3]


def test_a_dump_valve_vents_holds_and_passes_in_its_times_and_passes_with_no_orders():
    simulator = coach(keys={"valve_time_factor": [1, 1.3, 1, 1]})
    dump(simulator, 12)
    venting = dump(simulator, 1, [-10, -10, 0, 10], watch=of_axles("cylinder_pa")) / BAR
    assert first_s(venting[:, :2] < 0.05 * 3.8) == approx([0.43, 0.55], abs=0.011)
    assert venting[-1] == approx([0, 3.8 * 0.05 ** (0.97 / 0.52), 3.8, 3.8], abs=1e-3)
    assert not dump(simulator, 1, 0, watch=of_axles("cylinder_pa"))[:, 0].any()
    filling = dump(simulator, 2, 10, watch=of_axles("cylinder_pa")) / BAR
    assert first_s(filling[:, :2] > 0.95 * 3.8) == approx([1.03, 1.33], abs=0.011)
    dump(simulator, 1, -10)
    for _ in range(300):
        simulator.advance()
    assert simulator.axles["cylinder_pa"] / BAR == approx(3.8, abs=0.01)


def test_air_and_energy_are_conserved_and_the_reservoir_outlasts_ten_dry_stops():
    wagons = [COACH | {"leak_bar_min": [1, 0, 0, 0]}, {"braked_weight_t": 5}, COACH]
    simulator = train(160, wagons, brake=UIC, track={"adhesion": 0.06})
    had_j, moving_j, random = air_j(simulator), kinetic_j(simulator), np.random.default_rng(1)
    dump(simulator, 5)
    dry_j = simulator.axles["cylinder_j"].sum()
    while simulator.train["air_used_j"] < 10 * dry_j:
        dump(simulator, 0.3, random.choice([-10, -3, 0, 10, 10], 8))
    books, vehicles, axles = simulator.train, simulator.vehicles, simulator.axles
    left_j = air_j(simulator) + axles["cylinder_j"].sum()
    assert left_j + books["exhausted_j"] - books["compressed_j"] == approx(had_j, rel=1e-9)
    assert vehicles["open_pa"].min() > 3.3 * BAR
    vehicles["rotating_kg"][[0, 2]] = 0
    spent_j = books["shoe_heat_j"] + books["coupler_work_j"] + vehicles["rail_heat_j"].sum()
    left_j = kinetic_j(simulator) + (axles["rail_heat_j"] + 350 * axles["wheel_m_s"] ** 2).sum()
    assert left_j + spent_j == approx(moving_j, rel=1e-4)


def test_a_coach_with_one_brake_off_still_stands_on_a_gradient():
    simulator = coach(20, track={"gradient_permille": -30})
    simulator.stick_valve(1, state.STUCK_RELEASING, axle=4)
    stop_m(simulator)
    assert simulator.outcome["still_s"] > 0 and not simulator.axles["wheel_m_s"].any()


def test_the_ideal_stop_has_each_axle_on_its_own_rail():
    sections = [{"start_m": -99, "adhesion": 0.05}, {"start_m": -13.2, "adhesion": 0.2}]
    simulator = coach(10, track={"sections": sections}, start={"position_m": 0})
    assert simulator.ideal_stop().distance_m == approx((10 / 3.6) ** 2 / (2 * G * 0.125), rel=1e-3)


@pytest.mark.parametrize("valves", [True, False])
def test_sliding_cleans_the_rail_for_the_wheels_behind(valves):
    wagons = [COACH | {"axle_valves": valves, "count": 2}]
    simulator = train(60, wagons, brake=UIC, track={"adhesion": 0.03, "cleaned_adhesion": 0.05})
    simulator.drag(True)
    dump(simulator, 9)
    wheels = simulator.axles if valves else simulator.wagons
    assert simulator.outcome["speed_m_s"] == approx(60 / 3.6) and not wheels["wheel_m_s"].any()
    # The work of a locked wheel on each metre is its force.
    forces_n = wheels["grip_n"] * (0.4 + 0.6 * math.exp(-0.4 * 60 / 3.6))
    adhesions = 0.05 - 0.02 * np.exp(-(np.cumsum(forces_n) - forces_n / 2) / 3000)
    assert wheels["grip_n"] / (wheels["load_n"] if valves else 45_000 * G) == approx(adhesions, rel=1e-3)
    assert simulator.ideal_stop().distance_m == approx((60 / 3.6) ** 2 / (2 * G * 0.03), rel=1e-3)


def scenario(*events, **changes):
    data = {"wagons": [{"braked_weight_t": 5}, COACH | {"count": 2}], "brake": UIC, "duration_s": 8}
    data |= {"start": {"speed_kmh": 100}, "events": [{"at_s": 0, "handle": "emergency"}, *events]}
    return luyers.parse_scenario(data | changes)


class Idle:
    """It brakes by the pipe, and remembers its last readings."""

    def step(self, readings):
        self.axle_kmh, self.wheel_kmh = readings.axle_kmh.copy(), readings.wheel_kmh.copy()
        self.axle_bar = readings.axle_cylinder_bar.copy()
        return self.command(readings)

    def command(self, readings):
        return luyers.Commands(charge=False)


def test_a_controller_works_one_axle_and_the_summary_and_the_trace_show_it():
    class One(Idle):
        def command(self, readings):
            return luyers.Commands(
                charge=False, axle_valves=[1] * 6 + [-1 if 5 <= readings.t_s < 7 else 1, 1]
            )

    result = luyers.run(scenario(), One())
    assert (result.trace["w3_a3_cylinder_bar"][690], result.trace["w3_cylinder_bar"][690]) == approx((0, 3.8))
    assert result.trace["w3_a4_cylinder_bar"][690] == approx(3.8, abs=0.01)
    assert result.summary.valve_openings_per_s == approx(2 / 8 / 9, abs=1e-3)
    # It is off from 0.4 bar on the way down, until a fifth of the rail's grip or 0.4 bar on the way up.
    assert result.summary.max_release_s == approx(2 - 0.4 / 3 * math.log(3.8 / 0.4) + 0.04, abs=0.02)


def test_locks_and_slides_are_those_of_the_worst_axle():
    weak = COACH | {"friction_factor": [0.1, 0.1, 2, 0.1]}
    result = luyers.run(scenario(wagons=[weak], track={"adhesion": 0.1}), Idle())
    locked_s = (result.trace["w1_a3_wheel_kmh"] < 1).sum() / 100
    assert result.summary.max_lock_s == approx(locked_s, abs=0.011) and locked_s > 3
    assert result.summary.max_slide_kmh > 90 and result.trace["w1_a1_wheel_kmh"][-1] > 80
    assert result.trace["w1_wheel_kmh"][-1] == 0


def test_a_fault_hits_the_axle_that_it_names():
    controller = Idle()
    dead = {"at_s": 1, "fault": "sensor_dead", "wagon": 2}
    stuck = {"at_s": 0, "fault": "valve_stuck", "wagon": 3, "axle": 1}
    faults = dead | {"axle": 2}, dead | {"axle": 4, "sensor": "cylinder"}, dead | {"wagon": 3}, stuck
    luyers.run(scenario(*faults), controller)
    assert list(np.flatnonzero(np.isnan(controller.axle_kmh))) == [1, 4, 5, 6, 7]
    assert list(np.isnan(controller.wheel_kmh)) == [False, False, True]
    assert controller.axle_bar == approx([3.8, 3.8, 3.8, math.nan, 0, 3.8, 3.8, 3.8], abs=0.05, nan_ok=True)


def test_the_axles_frame_has_its_place_and_an_axles_fault_is_reported_with_its_number():
    heard = []

    def exchange(request):
        heard.append(dict(decode(request)))
        [(kind, words)] = decode(answer := plain(request))
        if kind != protocol.COMMANDS:
            return answer
        return encode(kind, words[:11] + [20] * 5 + [20 | 1 << 3 + 7, 20, 20])

    with luyers.open_target("cpython") as target:
        plain, target.exchange = target.exchange, exchange
        parting = {"at_s": 0.02, "fault": "train_parts", "wagon": 2}
        summary = luyers.run(scenario(parting, duration_s=0.05), target).summary
    assert (summary.faults[0].code, summary.faults[0].wagon, summary.faults[0].axle) == ("valve_stuck", 3, 2)
    assert bytes(heard[-1]) == b"AWST"
    sequence, *pairs = heard[-1][protocol.AXLES]
    assert sequence == 4 and all(pairs[:8]) and pairs[8:] == [0] * 8
    assert heard[1][protocol.PARTS][-4:] == [4500, 0, 280, 4 | protocol.FITTED_DISCS]


def test_a_run_with_axles_replays_through_link_faults_and_names_the_axle_that_differs(tmp_path):
    class Venting(Idle):
        def command(self, readings):
            return luyers.Commands(charge=False, axle_valves=[1] * 7 + [-1])

    noise = {"at_s": 0.1, "fault": "frames_reordered", "rate": 0.3}
    with connect(Venting()) as target, Recorder(target, tmp_path / "run") as recorder:
        luyers.run(scenario(noise, duration_s=1), recorder)
    with connect(Venting()) as same, connect(Idle()) as other:
        assert replay(tmp_path / "run", same).difference is None
        assert replay(tmp_path / "run", other).difference.field == "axle1_setting"  # it has no such word


def test_the_controller_is_told_the_true_force_of_the_pads():
    rig = luyers.Rig(scenario(), Idle())
    rig.run()
    kind, count, force_10n = equipment_words(rig.scenario)[-3:]
    assert kind == protocol.BLOCKS_COMPOSITE
    assert rig.simulator.wagons["rim_n"][2] == approx(count * force_10n * 10 * 0.35, rel=1e-3)


def test_a_dragged_train_keeps_its_speed_until_it_is_let_go():
    trace = luyers.run(scenario({"at_s": 0, "drag": True}, {"at_s": 6, "drag": False}), Idle()).trace
    assert trace["speed_kmh"][:600] == approx(100) and trace["speed_kmh"][-1] < 93


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"wagons": [COACH | {"count": 25}, {}]}, "101 wheels .* limit of 100"),
        (
            {"wagons": [COACH | {"friction_factor": [1, 1]}]},
            r"wagons\[1\].friction_factor: 2 values .* 4 axles",
        ),
        ({"wagons": [COACH | {"friction_factor": [1, 1, 3, 1]}]}, r"friction_factor\[3\]: 3 is too high"),
        ({"wagons": [{"wheel_error_percent": [1, 1]}]}, "a list needs axle_valves"),
        ({"wagons": [COACH | {"blocks": "Bg"}]}, "pads in their place"),
        ({"wagons": [{"axle_valves": True}], "brake": {}}, 'axle_valves.*set equipment = "uic"'),
        ({"events": [{"at_s": 0, "fault": "valve_stuck", "wagon": 1, "axle": 1}]}, "has no axle_valves"),
        ({"events": [{"at_s": 0, "fault": "valve_stuck", "wagon": 2, "axle": 5}]}, "has axles 1 to 4"),
        ({"events": [{"at_s": 0, "fault": "sensor_dead", "sensor": "pipe", "axle": 1}]}, "no sensor"),
    ],
)
def test_what_does_not_fit_is_refused(changes, words):
    with pytest.raises(luyers.InputError, match=words):
        scenario(**changes)
