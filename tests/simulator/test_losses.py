"""The metres lost against the ideal stop, by their cause."""

import numpy as np
import pytest

import luyers

UIC = {"tare_t": 22, "capacity_t": 58, "load_t": 20, "axles": 4}
TRAINS = {
    "luyers": {"wagons": [{"count": 2, "load_t": 4}], "track": {"adhesion": 0.12, "peak_slip": 0.08}},
    "uic": {
        "wagons": [UIC],
        "brake": {"mode": "adaptive", "equipment": "uic"},
        "track": {"adhesion": 0.06, "creep": "polach-wet"},
    },
}


class Spoilt:
    """It holds a slip, from some time on, with no more than some opening and some pressure."""

    def __init__(self, slip=0.06, from_s=0.0, opening=1.0, bar=9.0):
        self.slip, self.from_s, self.opening, self.bar = slip, from_s, opening, bar

    def step(self, readings):
        slip = 1 - readings.wheel_kmh / readings.speed_kmh if readings.speed_kmh > 5 else 0
        valves = np.minimum(
            np.minimum(self.opening, self.bar - readings.cylinder_bar), 6 * (self.slip - slip)
        )
        return luyers.Commands(valves=valves * (readings.t_s >= self.from_s))


def stop(controller, **keys):
    usual = {
        "brake": {"mode": "adaptive"},
        "start": {"speed_kmh": 40},
        "events": [{"at_s": 1, "handle": "auto"}],
    }
    return luyers.run(luyers.parse_scenario(usual | keys), controller, keep_trace=False)


def parts_m(summary):
    return [summary.lost_build_up_m, summary.lost_underbraking_m, summary.lost_sliding_m]


@pytest.mark.parametrize("train", TRAINS)
@pytest.mark.parametrize(
    ("spoilt", "largest"), [({"from_s": 3}, 0), ({"opening": 0.1}, 0), ({"bar": 0.8}, 1), ({"slip": 0.7}, 2)]
)
def test_the_parts_add_up_and_the_largest_is_the_controllers_fault(train, spoilt, largest):
    result = stop(Spoilt(**{"from_s": 1} | spoilt), **TRAINS[train])
    summary, parts = result.summary, parts_m(result.summary)
    assert sum(parts) == pytest.approx(summary.stop_distance_m - summary.ideal_distance_m, abs=1e-6)
    assert min(parts) >= 0 and parts[largest] > sum(parts) / 2
    assert np.sum(list(result.losses.values()), axis=0) == pytest.approx(parts, abs=0.002)


def test_two_seconds_of_delay_cost_their_distance_and_an_unbraked_wagon_loses_nothing():
    keys = {"wagons": [{}, {"braked": False}], "track": {"adhesion": 0.12, "resistance": "none"}}
    prompt, late = (stop(Spoilt(slip=9, from_s=from_s), **keys) for from_s in (1, 3))
    assert np.subtract(parts_m(late.summary), parts_m(prompt.summary)) == pytest.approx(
        [2 * 40 / 3.6, 0, 0], abs=0.3
    )
    assert [wheel.wagon for wheel in late.losses] == [1]


def test_a_run_with_no_stop_has_no_parts():
    assert parts_m(stop("cpython", wagons=[{}], duration_s=2).summary) == [None] * 3
