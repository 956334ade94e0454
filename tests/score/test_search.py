"""The draws cover their ranges, and the search finds the flaws that are put into a controller."""

from typing import get_args

import numpy as np
import pytest

import luyers
from luyers.scenario.events import Fault
from luyers.scoring.draws.envelope import changing_rail_stop, envelope_stop
from luyers.scoring.draws.modern import searched_modern_run
from luyers.scoring.draws.search import searched_run
from luyers.scoring.judging import judge, judge_seed
from luyers.scoring.saving import as_evidence
from luyers.scoring.trial import Trial, fault_of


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
    assert searched_run(7) == searched_run(7) != searched_run(8)


def test_the_modern_search_has_both_regimes_with_and_without_magnets_and_every_block():
    runs = [searched_modern_run(seed).scenario for seed in range(100)]
    assert {run.brake.title for run in runs} == {"UIC G", "UIC P", "UIC G adaptive", "UIC P adaptive"}
    assert {wagon.blocks for run in runs for wagon in run.wagons} == {"Bg", "Bgu", "composite"}
    assert spans([len(run.consist) for run in runs], 1, 50)


class Flawed:
    """Brakes gently by the magnets and latches an emergency, but for its one flaw."""

    def __init__(self, flaw):
        self.flaw, self.latched = flaw, False

    def start(self, train):
        self.latched = False

    def step(self, readings):
        flaw, cut = self.flaw, not readings.line_whole
        if (
            readings.acknowledge
            and flaw != "never releases"
            and (readings.speed_kmh < 0.5 or flaw == "hasty")
        ):
            self.latched = False
        self.latched |= readings.handle == "emergency"
        wanted_bar = {"weak": 0.05, "harsh": 5}.get(flaw, 0.6) * (self.latched or readings.handle != 0)
        valves = np.clip(5 * (wanted_bar - readings.cylinder_bar), -1, 1)
        if flaw == "wasteful":
            valves[:] = 1 if readings.t_s % 1.6 < 0.6 else -1
        return luyers.Commands(
            **(
                {"drop_bar": 0 if flaw == "no fallback" else 0.7, "cells": [0, 0]}
                if cut
                else {"valves": valves}
            ),
            charge=not self.latched,
            state="emergency" if self.latched else "running",
            faults=["pipe_leak"] if flaw == "alarmist" else [],
        )


def trial(speed_kmh, *events, **driver):
    keys = {
        "wagons": [{"count": 2, "capacity_t": 1}],
        "brake": {"mode": "adaptive"},
        "track": {"gradient_permille": -25, "adhesion": 0.2, "resistance": "none"},
        "start": {"speed_kmh": speed_kmh},
        "events": list(events),
    }
    return Trial(luyers.parse_scenario(keys), **driver)


AUTO, CUT = {"at_s": 0, "handle": "auto"}, {"at_s": 3, "fault": "electric_line_cut"}
PULLED = {"at_s": 0, "handle": "emergency"}, {"at_s": 0.5, "handle": 0}


@pytest.mark.parametrize(
    ("flaw", "promise", "run"),
    [
        ("weak", 1, trial(20, AUTO)),
        ("alarmist", 2, trial(10, AUTO)),
        ("no fallback", 3, trial(20, AUTO, CUT)),
        ("no fallback", 4, trial(0, AUTO, CUT, hold_s=8)),
        ("hasty", 5, trial(15, *PULLED, impatient_s=1)),
        ("never releases", 5, trial(5, *PULLED, hold_s=3, release_to=0)),
        ("harsh", 6, trial(25, AUTO)),
        ("wasteful", 7, trial(10, PULLED[0], hold_s=12)),
    ],
    ids=lambda value: "" if isinstance(value, Trial) else value,
)
def test_a_flaw_breaks_its_promise_and_the_same_controller_without_it_does_not(flaw, promise, run):
    assert promise in judge(run, luyers.open_target(Flawed(flaw))).broken
    sound = judge(run, luyers.open_target(Flawed(None)))
    assert promise in sound.tested and promise not in sound.broken


def test_a_train_that_rolls_off_from_the_start_is_not_blamed_on_a_later_fault():
    """It gathers speed so slowly that, at first, it seems to stand."""
    run = trial(0, {"at_s": 0, "handle": 1}, {"at_s": 6, "fault": "sensor_dead", "wagon": 1}, hold_s=8)
    gentle = Trial(luyers.revise(run.scenario, {"track": {"gradient_permille": -12}}), run.hold_s)
    judged = judge(gentle, luyers.open_target(Flawed("weak")))
    assert not judged.summary.stopped and 3 not in judged.tested


def test_a_saved_run_repeats_with_all_that_its_driver_did(tmp_path):
    run = trial(15, *PULLED, impatient_s=1, hold_s=3, release_to="auto")
    judged = judge_seed(lambda seed: run, 0, Flawed("never releases"))
    assert sum(event.acknowledge for event in judged.scenario.events) >= 4
    (tmp_path / "saved.toml").write_text(luyers.dump_scenario(as_evidence(judged)))
    saved = luyers.load_scenario(tmp_path / "saved.toml")
    assert saved.name.startswith("Promise 5: acknowledged at a stand")
    assert luyers.run(saved, Flawed("never releases")).summary.output_sha256 == judged.summary.output_sha256
