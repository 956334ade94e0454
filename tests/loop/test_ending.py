"""When a run with no duration ends."""

import pytest

import luyers

COASTING = {"wagons": [{}], "track": {"resistance": "none"}, "start": {"speed_kmh": 36}}
MISSED = "the run ended before the moment of 1 of its events"


@pytest.fixture(autouse=True)
def short_cap(monkeypatch):
    monkeypatch.setattr("luyers.loop.rig.CAP_S", 9)


def summary_of(*events):
    return luyers.run(luyers.parse_scenario(COASTING | {"events": list(events)}), keep_trace=False).summary


@pytest.mark.parametrize("moment", [{"at_s": 1e9}, {"at_m": 1e9}])
def test_it_does_not_wait_for_an_event_that_no_run_would_reach(moment):
    summary = summary_of(moment | {"handle": 9})
    assert summary.simulated_s == 9 and MISSED in summary.warnings


@pytest.mark.parametrize("moment", [{"at_s": 10}, {"at_m": 100}])
def test_it_waits_past_the_cap_for_one_that_comes(moment):
    summary = summary_of(moment | {"handle": "auto"})
    assert summary.stopped and summary.final_position_m - summary.stop_distance_m == pytest.approx(
        100, abs=0.2
    )


def test_it_does_not_wait_for_the_end_of_a_fault_that_never_ends():
    summary = summary_of(
        {"at_s": 0, "fault": "sensor_dead", "sensor": "load", "wagon": 1, "duration_s": 1e9},
        {"at_s": 0, "handle": "auto"},
    )
    assert summary.stopped and summary.simulated_s < 10
