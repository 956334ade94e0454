"""Today's freight brake against its quoted figures, closed forms and the balances."""

import numpy as np
import pytest
from pytest import approx

from tests.simulator.test_air import air_j
from tests.simulator.trains import AT, BAR, G, field, first_s, hold, kinetic_j, train

BOGIE = {"tare_t": 22, "capacity_t": 68, "axles": 4, "length_m": 14, "block_force_kn": 20}
FULL_AT = 1.5 * BAR / AT
CYLINDER = field("cylinder_pa")


def modern(speed_kmh=0, wagons=({},), brake=None, **tables):
    wagons = [BOGIE | wagon for wagon in wagons]
    return train(speed_kmh, wagons, brake={"equipment": "uic"} | (brake or {}), **tables)


@pytest.mark.parametrize(
    ("regime", "fill_s", "release_s"), [("P", (3, 5), (15, 20)), ("G", (18, 30), (45, 60))]
)
def test_the_times_to_fill_and_release_lie_in_the_regimes_ranges(regime, fill_s, release_s):
    simulator = modern(brake={"regime": regime})
    filling = hold(simulator, 30, FULL_AT, watch=CYLINDER)[:, 0]
    assert filling[-1] == approx(3.8 * BAR)
    assert fill_s[0] < first_s(filling > 0.95 * 3.8 * BAR) < fill_s[1]
    releasing = hold(simulator, 60, watch=CYLINDER)[:, 0]
    assert release_s[0] < first_s(releasing < 0.4 * BAR) < first_s(releasing == 0) < release_s[1]


def test_the_cylinder_follows_the_drop_by_steps_in_both_directions():
    simulator = modern(wagons=[{"count": 2}])
    for position in (1, 6, 17, 25, 11, 2, 0):
        hold(simulator, 15, FULL_AT * position / 17)
        share = min(position / 17, 1)
        assert simulator.wagons["cylinder_pa"] == approx(3.8 * BAR * share, abs=0.02 * BAR)
        assert simulator.wagons["shoe_n"] == approx(16 * 20e3 * share, abs=2e3)


@pytest.mark.parametrize("order", [{"drop_at": FULL_AT / 17}, {"drop_at": FULL_AT}, {"charge": False}])
@pytest.mark.parametrize("regime", ["P", "G"])
def test_the_brake_reaches_the_tail_of_700_m_at_250_m_s_and_slower_than_sound(regime, order):
    simulator = modern(wagons=[{"count": 35, "length_m": 20}], brake={"regime": regime})
    assert 250 < 700 / first_s(hold(simulator, 3, watch=CYLINDER, **order) > 0)[-1] < 340


def test_the_reservoir_pays_for_the_cylinder_and_makes_up_its_leak_until_they_are_equal():
    simulator = modern(wagons=[{}, {"leak_bar_min": 6}])
    hold(simulator, 15, charge=False)
    assert simulator.wagons["cylinder_pa"] == approx(3.8 * BAR, rel=1e-3)
    assert simulator.wagons["open_pa"][0] == approx(5 * BAR - 14 * (3.8 * BAR + AT) / 100, rel=1e-3)
    hold(simulator, 30, charge=False)
    assert simulator.wagons["cylinder_pa"][1] == approx(simulator.wagons["open_pa"][1], rel=1e-3)
    assert simulator.wagons["cylinder_pa"][1] < 3.7 * BAR


@pytest.mark.parametrize(
    ("blocks", "k"), [("Bg", (0.024, 62.5, 12.5, 100, 20)), ("composite", (0.055, 200, 50, 150, 75))]
)
def test_the_blocks_retard_the_wagon_by_karwatzkis_friction(blocks, k):
    simulator = modern(120, [{"load_t": 68, "blocks": blocks}])
    speeds = hold(simulator, 30, FULL_AT, watch=field("speed_m_s"))[:, 0]
    for at in (600, 2900):
        kmh = 3.6 * speeds[at]
        friction = k[0] * (20 + k[1]) / (20 + k[2]) * (kmh + k[3]) / (kmh + k[4])
        assert (speeds[at - 5] - speeds[at + 5]) / 0.1 == approx(16 * 20e3 * friction / 91_000, rel=0.005)


def test_the_magnets_override_the_distributor_until_the_line_is_cut():
    simulator = modern(wagons=[{"count": 2}], brake={"mode": "adaptive"})
    hold(simulator, 6, charge=False)
    simulator.cut_line(2)
    dumping = hold(simulator, 2, cells=-10, magnets=True, charge=False, watch=CYLINDER)
    assert first_s(dumping[:, 0] < 0.05 * 3.8 * BAR) == approx(0.03 + 0.9, abs=0.011)
    assert dumping[-1] == approx([0, 3.8 * BAR])
    had_pa = simulator.wagons["open_pa"][0]
    hold(simulator, 3, cells=10, magnets=True, charge=False)
    assert simulator.wagons["cylinder_pa"][0] == approx((100 * had_pa - 14 * AT) / 114, rel=0.01)


def test_air_and_energy_are_conserved():
    wagons = [{"count": 2, "leak_bar_min": 5}, {"braked": False}, {"load_t": 68, "blocks": "composite"}]
    track = {"adhesion": 0.06, "resistance": "freight"}
    simulator = modern(100, wagons, {"mode": "adaptive"}, track=track, locomotive={"braked": True})
    air_had_j, energy_had_j, random = air_j(simulator), kinetic_j(simulator), np.random.default_rng(1)
    for round_ in range(12):
        magnets = round_ % 3 == 2
        settings = random.integers(-10, 11, 4) * magnets
        hold(simulator, 2, FULL_AT * random.random(), settings, magnets=magnets, charge=round_ != 6)
    books = simulator.train
    assert air_j(simulator) + books["exhausted_j"] - books["compressed_j"] == approx(air_had_j, rel=1e-9)
    lost_j = sum(books[key] for key in ("shoe_heat_j", "resistance_work_j", "coupler_work_j"))
    lost_j += simulator.vehicles["rail_heat_j"].sum()
    assert kinetic_j(simulator) + lost_j == approx(energy_had_j, rel=1e-5)


def test_a_modern_wagon_coasts_against_the_freight_resistance():
    simulator = modern(80, track={"resistance": None})
    speeds = hold(simulator, 0.2, watch=field("speed_m_s"))[:, 0]
    assert (speeds[9] - speeds[19]) / 0.1 == approx(G * (1.6 + 5.7 * 0.64) / 1000 * 22 / 23, rel=5e-3)
