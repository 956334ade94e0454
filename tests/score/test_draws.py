"""The draws cover their ranges."""

import hashlib
from typing import get_args

import numpy as np
import pytest

import luyers
from luyers.scenario.events import Fault
from luyers.scoring.draws.coaches import coaches_stop
from luyers.scoring.draws.envelope import changing_rail_stop, envelope_stop
from luyers.scoring.draws.modern import searched_modern_run
from luyers.scoring.draws.parts import no_speed_stop, parts_stop
from luyers.scoring.draws.search import searched_run
from luyers.scoring.faults import fault_of
from luyers.scoring.suite import GROUPS, VERSION


def spans(values, low, high):
    """They lie in the range, and come within a tenth of each end."""
    margin = (high - low) / 10
    return low <= min(values) < low + margin and high - margin < max(values) <= high


def test_the_envelope_is_drawn_evenly_over_its_ranges():
    stops = [envelope_stop(seed).scenario for seed in range(200)]
    wagons = [wagon for stop in stops[:20] for wagon in stop.consist]
    lengths = [len(stop.consist) for stop in stops]
    peaks = [stop.track.peak_slip for stop in stops if stop.track.creep == "parabola"]
    assert spans(lengths, 1, 100) and np.mean(lengths) == pytest.approx(50.5, abs=5)
    assert spans(peaks, 0.01, 0.1) and np.median(peaks) == pytest.approx(0.0316, rel=0.35)
    assert len(peaks) == pytest.approx(100, abs=20)
    assert {stop.track.creep for stop in stops} == {"parabola", "polach-dry", "polach-wet"}
    assert {stop.brake.dead_time_s for stop in stops} == {0.03, 0.05, 0.1}
    assert spans([stop.start.speed_kmh for stop in stops], 60, 100)
    assert spans([stop.track.adhesion for stop in stops], 0.05, 0.2)
    assert spans([stop.sensors.speed_noise_kmh for stop in stops], 0.05, 0.3)
    assert spans([stop.sensors.train_speed_delay_s for stop in stops], 0, 0.05)
    assert spans([wagon.load_t for wagon in wagons], 0, 15)
    assert spans([wagon.friction_factor for wagon in wagons], 0.8, 1.2)
    assert spans([wagon.wheel_error_percent for wagon in wagons], -3, 3)
    for stop in stops:
        assert (stop.track.gradient_permille, stop.track.resistance) == (0, "none")
        assert [(event.at_s, event.handle) for event in stop.events] == [(2, "auto")]


def test_changing_rail_changes_before_even_an_ideal_stop_has_ended():
    for stop in (changing_rail_stop(seed).scenario for seed in range(50)):
        speed_m_s, slowing_m_s2 = stop.start.speed_kmh / 3.6, 9.81 * stop.track.adhesion
        if stop.track.sections:
            assert stop.track.sections[1].start_m < 2 * speed_m_s + speed_m_s**2 / (2 * slowing_m_s2)
        else:
            assert 2 < stop.events[1].at_s < 2 + speed_m_s / slowing_m_s2


def test_the_search_reaches_every_mode_handle_and_fault():
    runs = [searched_run(seed).scenario for seed in range(600)]
    faults = [fault for run in runs if (fault := fault_of(run))]
    assert all(sum(bool(event.fault) for event in run.events) <= 1 for run in runs)
    assert {fault.fault for fault in faults} == set(get_args(Fault))
    assert {fault.duration_s is None for fault in faults} == {True, False}
    assert len({(run.brake.mode, run.brake.transmission) for run in runs}) == 5
    assert {event.handle for run in runs for event in run.events} == {None, *range(18), "auto", "emergency"}
    assert spans([len(run.consist) for run in runs], 1, 100)
    assert spans([run.start.speed_kmh for run in runs if run.start.speed_kmh], 20, 120)
    assert spans([run.track.gradient_permille for run in runs], -45, 0)
    assert max(wagon.gross_t for run in runs for wagon in run.wagons) == 90
    assert len({(run.sensors.teeth, run.sensors.train_speed) for run in runs}) == 4
    assert searched_run(7) == searched_run(7) != searched_run(8)


def test_the_modern_search_has_both_regimes_with_and_without_magnets_and_every_block():
    runs = [searched_modern_run(seed).scenario for seed in range(200)]
    assert {run.brake.title for run in runs} == {"UIC G", "UIC P", "UIC G adaptive", "UIC P adaptive"}
    assert {wagon.blocks for run in runs for wagon in run.wagons} == {"Bg", "Bgu", "composite", None}
    assert {fault.axle for run in runs if (fault := fault_of(run))} == {None, 1, 2, 3, 4}
    assert spans([len(run.consist) for run in runs], 1, 50)


def values_of(wagons, key):
    return [value for wagon in wagons for value in wagon.per_axle(key)]


@pytest.mark.parametrize(
    ("draw", "train_speed", "pulses_s"),
    [
        (parts_stop, True, (0.002, 0.005)),
        (no_speed_stop, False, (0.002, 0.005)),
        (coaches_stop, False, (0.01, 0.02)),
    ],
)
def test_real_parts_are_drawn_over_their_ranges(draw, train_speed, pulses_s):
    stops = [draw(seed).scenario for seed in range(60)]
    wagons = [wagon for stop in stops[:20] for wagon in stop.wagons]
    assert {(stop.sensors.teeth, stop.sensors.train_speed) for stop in stops} == {(80, train_speed)}
    assert spans([stop.sensors.pipe_offset_bar for stop in stops], -0.05, 0.05)
    assert spans([stop.sensors.pressure_lag_s for stop in stops], 0, 0.05)
    assert spans([stop.brake.min_pulse_s for stop in stops], *pulses_s)
    assert spans(values_of(wagons, "wheel_ripple_percent"), 0, 0.3)
    assert spans(values_of(wagons, "wheel_error_percent"), -3, 3)
    assert spans(values_of(wagons, "cylinder_offset_bar"), -0.05, 0.05)
    assert spans(values_of(wagons, "valve_time_factor"), 0.75, 1.3)


def test_coaches_are_drawn_over_their_ranges():
    stops = [coaches_stop(seed).scenario for seed in range(60)]
    coaches = [coach for stop in stops for coach in stop.wagons]
    assert {len(stop.wagons) for stop in stops} == set(range(1, 11))
    assert {(coach.valved_axles, coach.disc_brake) for coach in coaches} == {(4, True)}
    assert {(stop.brake.title, stop.events[0].at_s, stop.events[0].handle) for stop in stops} == {
        ("UIC P", 2, "emergency")
    }
    assert spans([coach.gross_t for coach in coaches], 40, 55)
    assert spans([round(100 * coach.braked_weight_t / coach.gross_t, 1) for coach in coaches], 130, 160)
    assert spans(values_of(coaches, "rotating_kg_per_axle"), 500, 900)
    assert spans(values_of(coaches, "friction_factor"), 0.85, 1.15)
    assert spans(
        [coach.rotating_kg / 4 / kg for coach in coaches for kg in coach.rotating_kg_per_axle], 0.8, 1.2
    )
    assert spans([stop.start.speed_kmh for stop in stops], 80, 160)
    assert spans([stop.track.adhesion for stop in stops], 0.05, 0.08)
    assert spans([stop.brake.dump_fill_s for stop in stops], 0.6, 1.5)
    assert spans([stop.brake.dump_vent_s for stop in stops], 0.3, 0.6)
    assert spans([stop.brake.dead_time_s for stop in stops], 0.02, 0.05)


def test_the_draws_change_only_with_the_suites_version():
    """The first three are those of release 1.1. If another must change, raise `VERSION` with its digest."""
    texts = {
        group.name: "".join(luyers.dump_scenario(group.draw(seed).scenario) for seed in range(10))
        for group in GROUPS
    }
    digests = {name: hashlib.sha256(text.encode()).hexdigest()[:12] for name, text in texts.items()}
    assert (VERSION, digests) == (
        2,
        {
            "envelope": "cc6aa4a1034c",
            "changing": "c2c63646e962",
            "modern": "9b8d2366677b",
            "parts": "ea93f0d7c9f5",
            "no-speed": "5b51025a2f0a",
            "coaches": "e1b50b844424",
            "faults": "e14c7d1e4bdf",
        },
    )
