"""The figures of a stop, as a run gives them, against closed forms."""

import math
import random

import pytest
from pytest import approx

import luyers
from luyers.readers.scenarios import merged, parse_scenario
from tests.simulator.trains import G

V = 20.0  # 72 km/h
AUTO = {"at_s": 0, "handle": "auto"}


def summary_of(wagons=({},), events=(AUTO,), **tables):
    data = {"wagons": list(wagons), "events": list(events), "start": {"speed_kmh": 3.6 * V}}
    scenario = parse_scenario(merged(data | {"track": {"resistance": "none"}}, tables))
    return luyers.run(scenario, keep_trace=False).summary


def ideal_m(*args, duration_s=3, **tables):
    """The run ends long before the ideal stop does."""
    return summary_of(*args, duration_s=duration_s, **tables).ideal_distance_m


def test_the_ideal_stop_feels_the_gradient_and_may_never_end():
    slowing = G * (0.18 * math.sqrt(1 - 0.02**2) - 0.02)
    assert ideal_m(track={"gradient_permille": -20}) == approx(V**2 / (2 * slowing), abs=1e-3)
    assert ideal_m(track={"gradient_permille": -60, "adhesion": 0.05}) is None


def test_the_ideal_stop_has_the_trains_resistance():
    # With a slowing of a + b v², the distance is ln(1 + b V² / a) / 2b.
    wagon = {"base_resistance_permille": 4, "air_resistance_permille": 30}
    a, b = G * (0.02 + 0.004), G * 0.030 / (100 / 3.6) ** 2
    expected_m = math.log(1 + b * V**2 / a) / (2 * b)
    assert ideal_m([wagon], track={"adhesion": 0.02, "resistance": "harding"}) == approx(expected_m, rel=1e-3)


def test_an_unbraked_vehicle_adds_its_mass_and_its_wheels_but_no_grip():
    slowing = G * 0.18 * 7000 / (7000 + 7500 + 21_750)
    assert ideal_m([{}, {"braked": False}], locomotive={}) == approx(V**2 / (2 * slowing), abs=1e-3)
    assert ideal_m(locomotive={"braked": True}) == approx(V**2 / (2 * G * 0.18), abs=1e-3)


def test_each_vehicle_of_the_ideal_stop_has_the_rail_under_it():
    # The middles start at -20 and -60 m, so they run 50 and 90 m on the good rail, 70 m on average.
    track = {"sections": [{"start_m": 0}, {"start_m": 30, "adhesion": 0.06}]}
    expected_m = 70 + (V**2 / (2 * G) - 0.18 * 70) / 0.06
    assert ideal_m([{"count": 2, "length_m": 40}], track=track) == approx(expected_m, rel=2e-3)


def test_the_ideal_stop_meets_a_change_of_adhesion_at_its_moment():
    later = V - 2 * G * 0.18
    expected_m = V + later + later**2 / (2 * G * 0.05)
    assert ideal_m(events=[AUTO, {"at_s": 2, "adhesion": 0.05}]) == approx(expected_m, abs=1e-3)


def test_a_parted_train_is_measured_by_the_part_that_runs_furthest():
    parting = {"at_s": 0, "fault": "train_parts", "wagon": 1}
    summary = summary_of([{}, {"count": 3}], [parting], locomotive={}, track={"adhesion": 0.3})
    assert summary.parted
    assert summary.stop_distance_m == approx(summary.final_position_m, abs=0.1)
    assert summary.ideal_distance_m == approx(V**2 / (2 * G * 0.3 * 7000 / 28_750), abs=1e-3)


def test_a_loose_part_that_runs_into_the_front_is_stopped_with_it():
    parting = {"at_s": 0, "fault": "train_parts", "wagon": 1}
    slowing = G * 0.18 * 7000 / 14_500
    assert ideal_m([{}, {"braked": False}], [parting]) == approx(V**2 / (2 * slowing), rel=1e-3)


def test_a_train_that_rolls_back_is_measured_to_where_it_turned():
    events = [{"at_s": 0, "fault": "valve_stuck", "wagon": 1, "duration_s": 8}, AUTO]
    summary = summary_of(events=events, start={"speed_kmh": 7.2}, track={"gradient_permille": 40})
    turned_m = 2**2 / (2 * G * 0.04 * 7000 / 7500)
    assert summary.final_position_m < turned_m - 1
    assert summary.stop_distance_m == approx(turned_m, rel=1e-3)


def test_a_train_that_coasts_to_rest_has_no_stopping_distance():
    summary = summary_of([{"base_resistance_permille": 200}], [], track={"resistance": "harding"})
    assert summary.stopped
    figures = (summary.stop_distance_m, summary.stop_time_s, summary.ideal_distance_m, summary.efficiency)
    assert figures == (None,) * 4


def test_a_locked_slide_turns_the_wagons_energy_into_heat_at_its_axles():
    brake = {"pulley_ratio": 1, "dead_time_s": 0, "fill_s": 0.1}
    wagon = {"axles": 4, "rotating_kg_per_axle": 50}
    summary = summary_of([wagon], [{"at_s": 0, "handle": 17}], brake=brake, track={"adhesion": 0.05})
    assert summary.max_slide_kmh == approx(3.6 * V, rel=0.01)
    assert summary.slide_energy_kj == approx(7 * V**2 / 2 / 4, rel=0.02)


@pytest.mark.parametrize("share", [0.19, 0.36])
def test_a_rolling_stop_slides_by_its_creep_alone(share):
    # Under a steady pull with no brake of its own to vary it, the parabola gives the slip in closed form.
    wagon = {"braked": False, "axles": 1, "rotating_kg_per_axle": 3000, "base_resistance_permille": 100}
    adhesion = 0.1 * 3000 / 10_000 / share
    summary = summary_of([wagon], [], duration_s=1, track={"resistance": "harding", "adhesion": adhesion})
    assert summary.max_slide_kmh == approx(3.6 * V * 0.02 * (1 - math.sqrt(1 - share)), rel=0.04)


def test_a_speed_limit_counts_from_a_vehicles_front_to_its_rear():
    short_limit = [{"start_m": -100}, {"start_m": 5, "speed_limit_kmh": 60}, {"start_m": 5.01}]
    behind = [{"start_m": -100, "speed_limit_kmh": 50}, {"start_m": -7}]
    for sections, duration_s, over_kmh in ((short_limit, 0.2, 0), (short_limit, 0.3, 12), (behind, 0.1, 22)):
        tables = {"track": {"sections": sections}, "start": {"position_m": 0}, "duration_s": duration_s}
        assert summary_of(events=[], **tables).max_overspeed_kmh == approx(over_kmh)


def hard_case(seed):
    """Poor and changing rail, gradients, unbraked vehicles and partings, with valves that act at once."""
    rng = random.Random(seed)

    def rail():
        return {"adhesion": rng.choice([0.02, 0.05, 0.2]), "gradient_permille": rng.choice([-8, 0, 30])}

    wagons = [{"load_t": rng.choice([0, 15]), "braked": rng.random() < 0.7} for _ in range(3)]
    track = rail() | {"resistance": rng.choice(["harding", "est", "none"]), "creep": "polach-wet"}
    track["sections"] = [{"start_m": 20 * number, **rail()} for number in range(rng.choice([0, 4]))]
    surprises = [{"adhesion": rng.choice([0.02, 0.3])}, {"fault": "train_parts", "wagon": rng.randint(1, 3)}]
    return {
        "wagons": [*wagons, {}],
        "events": [AUTO, *({"at_s": 5 * rng.random(), **each} for each in surprises if rng.random() < 0.4)],
        "track": track,
        "brake": {"mode": "adaptive", "dead_time_s": 0, "fill_s": 0.3, "vent_s": 0.2},
        "start": {"speed_kmh": rng.uniform(10, 40)},
        "duration_s": 40,
    }


def test_no_stop_beats_the_ideal_one():
    summaries = (luyers.run(parse_scenario(hard_case(seed)), keep_trace=False).summary for seed in range(16))
    efficiencies = [summary.efficiency for summary in summaries if summary.stopped]
    assert len(efficiencies) > 8
    assert 0.8 < max(efficiencies) <= 1


def test_a_stop_that_owes_something_to_luck_beats_the_ideal_one():
    # The ideal stop is still on the poor rail when the good rail ahead is spoilt. The late one has used it.
    track = {"sections": [{"start_m": 0, "adhesion": 0.05}, {"start_m": 370, "adhesion": 0.4}]}
    events = [{"at_s": 0, "fault": "valve_stuck", "wagon": 1, "duration_s": 19}]
    events += [{"at_s": 19, "handle": 17}, {"at_s": 27, "adhesion": 0.01}]
    brake = {"pulley_ratio": 1, "fill_s": 0.1}
    summary = summary_of([{"friction_factor": 0.7}], events, track=track, brake=brake)
    left_m_s = V - 27 * 0.05 * G
    ideal_m = 27 * (V + left_m_s) / 2 + left_m_s**2 / (2 * 0.01 * G)
    assert summary.ideal_distance_m == approx(ideal_m, rel=1e-4) and summary.efficiency > 1.2
