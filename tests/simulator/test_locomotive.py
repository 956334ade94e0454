"""A locomotive with a braked weight and a dynamic brake, and vehicles in regimes of their own."""

import tomllib

import pytest
from pytest import approx

import luyers
from luyers.loop.equipment_frame import equipment_words
from tests.simulator.trains import BAR, G, first_s, hold, kinetic_j, train

ENGINE = {"mass_t": 84, "axles": 4, "length_m": 19}
WAGON = {"tare_t": 80, "capacity_t": 0, "axles": 4, "length_m": 15, "braked_weight_t": 56}
UIC = {"equipment": "uic"}


def scenario(engine, wagons=(WAGON,), **changes):
    data = {"locomotive": engine and ENGINE | engine, "wagons": list(wagons), "brake": UIC}
    data |= {"track": {"adhesion": 0.25}, "start": {"speed_kmh": 100}}
    return luyers.parse_scenario(data | {"events": [{"at_s": 0, "handle": "emergency"}]} | changes)


def summary(*arguments, **changes):
    return luyers.run(scenario(*arguments, **changes), keep_trace=False).summary


@pytest.mark.parametrize("weight_t", [20, 60, 95])
def test_a_locomotive_stops_a_train_as_a_wagon_of_its_braked_weight_does(weight_t):
    led = summary({"braked_weight_t": weight_t}, [WAGON] * 2)
    plain = summary(None, [WAGON | {"tare_t": 84, "axles": 8, "braked_weight_t": weight_t}, WAGON, WAGON])
    assert led.stop_distance_m == approx(plain.stop_distance_m, rel=0.05)
    assert led.braked_percent == approx(100 * (weight_t + 112) / 244, abs=0.06) and not led.warnings


def test_a_braked_weight_of_well_over_100_t_keeps_to_the_curve():
    stop = summary({"braked_weight_t": 150}, [{"tare_t": 1, "braked": False}])
    assert stop.stop_distance_m == approx(52_840 / (15_000 / 85 + 10), rel=0.05)


def test_under_the_magnets_it_follows_the_demand_and_guards_its_own_wheels():
    events, brake = [{"at_s": 0, "handle": 17}], UIC | {"mode": "adaptive"}
    wagons, track = [{"tare_t": 1, "braked": False}], {"adhesion": 0.06}
    stop = summary({"braked_weight_t": 120}, wagons, brake=brake, events=events, track=track)
    assert stop.max_lock_s < 0.3 and stop.efficiency > 0.7


@pytest.mark.parametrize("braked", [{}, {"braked": False}])
def test_a_brake_that_is_cut_out_stays_so_in_a_saved_scenario(braked):
    first = scenario({"braked_weight_t": 95} | braked)
    assert luyers.parse_scenario(tomllib.loads(luyers.dump_scenario(first))) == first
    assert first.braked_percent == approx(100 * (56 + 95 * (not braked)) / 164, abs=0.01)
    assert len(first.notes) == len(braked)


def test_each_vehicle_fills_in_its_own_regime_and_the_controller_is_told_the_slowest():
    engine, wagons = ENGINE | {"braked_weight_t": 60, "regime": "G"}, [WAGON | {"regime": "G"}, WAGON]
    simulator = train(0, wagons, locomotive=engine, brake=UIC)
    filling = hold(simulator, 25, charge=False, watch=lambda s: s.vehicles["cylinder_pa"])
    assert first_s(filling > 0.95 * 3.8 * BAR) == approx([24, 24, 4], abs=0.2)
    assert equipment_words(scenario(None, wagons))[3:5] == [2400, 5250]
    assert equipment_words(scenario(None, [WAGON | {"regime": "P"}], brake=UIC | {"regime": "G"}))[3] == 400


@pytest.mark.parametrize(
    ("speed_kmh", "throttle", "adhesion", "force_kn"),
    [(25, -1, 0.3, 100), (75, -0.5, 0.3, 75), (50, -1, 0.1, 8.4 * G)],
)
def test_the_dynamic_brake_keeps_to_its_curve_and_to_the_adhesion(speed_kmh, throttle, adhesion, force_kn):
    engine = {"dynamic_brake_kn": [[0, 0], [50, 200], [100, 100]]}
    changes = {"track": {"adhesion": adhesion, "resistance": "none"}, "start": {"speed_kmh": speed_kmh}}
    end = summary(engine, events=[{"at_s": 0, "throttle": throttle}], duration_s=0.2, **changes)
    assert (speed_kmh - end.final_speed_kmh) / 3.6 / 0.2 * 166 == approx(force_kn, rel=0.02)


def test_on_a_long_descent_the_brakes_and_the_resistance_take_the_height_lost():
    track = {"gradient_permille": -25, "resistance": "freight"}
    engine = ENGINE | {"dynamic_brake_kn": 60, "braked_weight_t": 95}
    simulator = train(60, [WAGON | {"count": 4}], locomotive=engine, brake=UIC, track=track)
    books, vehicles, had_j = simulator.train, simulator.vehicles, kinetic_j(simulator)
    books["throttle"] = -1
    hold(simulator, 200, 0.1)
    fall_j = 0.025 * G * vehicles["mass_kg"] @ vehicles["moved_m"]
    assert (
        -books["traction_work_j"] == approx(60e3 * vehicles["moved_m"][0])
        and books["shoe_heat_j"] > fall_j / 10
    )
    taken_j = books["shoe_heat_j"] + books["resistance_work_j"] - books["traction_work_j"]
    assert taken_j + kinetic_j(simulator) - had_j == approx(fall_j, rel=1e-3)


@pytest.mark.parametrize(
    ("engine", "changes", "words"),
    [
        ({"braked_weight_t": 60}, {"brake": {}, "wagons": [{}]}, "locomotive.braked_weight_t.*uic"),
        ({"braked_weight_t": 400}, {}, "over 2.5 times mass_t"),
        ({"dynamic_brake_kn": [[50, 1], [20, 2]]}, {}, "dynamic_brake_kn must rise"),
        ({"name": "plain"}, {"events": [{"at_s": 0, "throttle": -1}]}, "give dynamic_brake_kn"),
    ],
)
def test_what_does_not_fit_is_refused(engine, changes, words):
    with pytest.raises(luyers.InputError, match=words):
        scenario(engine, **changes)
