"""Today's equipment: the pressure for a grip, and the one drop that serves every distributor."""

import pytest
from pytest import approx

from luyers_fw.equipment import uic
from tests.firmware.client import CAST_IRON, COMPOSITE
from tests.firmware.model import block_friction
from tests.firmware.rules.bench import G, calls_until, get, least, lone_wheel, put, train_of

BLOCKS = {"blocks": 16, "block_force": 20}
LIMITED = {"limit_grip": 0.16, "hold_grip": 0.16}  # 7/8 of which takes 1.4 bar
SLIDING = {"sliding_for": 0.1, "best_grip": 0.08, "hold_grip": 0.16}  # 0.7 bar


def eased(*wagons, **amounts):
    train = train_of(*[0] * len(wagons), **{"ceiling": 3.8, "position": 17} | amounts)
    for wagon, its_own in zip(train.wagons, wagons, strict=True):
        put(wagon, **its_own)
    uic.brake_by_grip(train)
    return train


def cylinder_bar(train):
    return 3.8 * get(train, "drop")


@pytest.mark.parametrize(
    ("amounts", "fits"),
    [
        ({"block_kind": COMPOSITE, "blocks": 128, "block_force": 0.01}, True),
        ({"blocks": 1}, True),
        ({"block_kind": 2}, False),
        ({"blocks": 0}, False),
        ({"blocks": 129}, False),
        ({"block_force": 0}, False),
    ],
)
def test_a_wagon_has_1_to_128_blocks_of_a_known_kind_and_some_force(amounts, fits):
    assert uic.fits(lone_wheel(**BLOCKS | amounts)[1]) == fits


@pytest.mark.parametrize(("position", "grip_g"), [(0, 0), (5, 0.4), (17, 0.4)])
def test_a_position_is_so_many_17ths_of_the_full_pressure_and_of_the_full_drop(position, grip_g):
    train = train_of(0, 0, position=position)
    put(train.wagon(2), cylinders=0)
    uic.set_ceiling(train)
    uic.brake_by_position(train)
    due = (3.8 * position / 17, position / 17, grip_g)
    assert get(train, "ceiling", "drop", "demand_grip") == approx(due, abs=0.001)
    assert [get(wagon, "setting", "wanted") for wagon in train.wagons] == [(0, 3.8), (0, 0)]
    assert uic.cylinder_at(train.wagon(1), train.drop) == approx(3800 * position / 17, abs=2)


@pytest.mark.parametrize("kind", [CAST_IRON, COMPOSITE])
@pytest.mark.parametrize(
    ("kmh", "hold_g", "bar"), [(0, 0.2, 2), (100, 0.2, 2), (250, 0.2, 2), (60, 0, 0.3), (60, 0.6, 3.8)]
)
def test_the_pressure_for_1_g_follows_karwatzki_at_the_pressure_now_from_0_3_bar_to_full(
    kind, kmh, hold_g, bar
):
    train, wagon = lone_wheel({"speed": kmh}, block_kind=kind, hold_grip=hold_g, moved_mass=40, **BLOCKS)
    full_g = 16 * 20 * block_friction(kind, 20 * bar / 3.8, kmh) / (40 * G)
    assert uic.pressure_per_g(train, wagon) == approx(3800 / full_g, rel=0.01)


def test_pads_have_a_friction_of_0_35():
    train, wagon = lone_wheel(has_discs=True, moved_mass=40, **BLOCKS)
    assert uic.pressure_per_g(train, wagon) == approx(3800 * 40 * G / (16 * 20 * 0.35), rel=0.002)


@pytest.mark.parametrize(
    ("wagons", "bar"),
    [
        ([{}], 3.8),
        ([LIMITED], 1.4),
        ([LIMITED | {"hold_grip": 0.6}], 3.8),
        ([LIMITED | {"load": 17.1}, {}], (27 * 1.4 + 9 * 3.8) / 36),
        ([LIMITED, {"cylinders": 0}], 1.4),
        ([LIMITED, {"rated_mass": 1.01}], (9 * 1.4 + 2 * 3.8) / 11),
        ([SLIDING, LIMITED | {"load": 0.1}], (9 * 0.7 + 10 * 1.4) / 19),
        ([SLIDING, LIMITED], 0),
    ],
)
def test_the_pressure_is_the_mean_by_whole_tonnes_of_7_8_of_the_limits_and_off_if_half_the_mass_slides(
    wagons, bar
):
    assert cylinder_bar(eased(*wagons)) == approx(bar, abs=0.005)


@pytest.mark.parametrize(
    ("wagon", "since_kmh", "after"),
    [(LIMITED, 64, (64, 1.01)), (LIMITED, 64.02, (60, 0)), (LIMITED, 0, (60, 0)), ({}, 62, (60, 0))],
)
def test_an_easing_is_timed_from_when_it_began_or_the_train_last_lost_4_km_h(wagon, since_kmh, after):
    assert get(eased(wagon, eased_speed=since_kmh, eased_for=1), "eased_speed", "eased_for") == after


def test_the_brake_is_back_for_good_if_the_train_gains_4_km_h_or_takes_6_s_to_lose_that():
    assert least(lambda kmh: eased(LIMITED, eased_speed=60 - kmh).ran_away, 0, 10) == approx(4, abs=0.02)
    train = eased(LIMITED)
    assert calls_until(lambda: uic.brake_by_grip(train), lambda: train.ran_away) == 601
    assert cylinder_bar(eased(SLIDING, ran_away=True)) == 3.8


def test_it_is_then_applied_in_full_whatever_was_asked():
    assert cylinder_bar(eased(LIMITED, ceiling=1, ran_away=True)) == 3.8


@pytest.mark.parametrize(
    ("wagon", "ran_away", "is_eased"), [(SLIDING, False, True), ({}, True, True), (LIMITED, False, False)]
)
def test_the_pipe_counts_as_eased_while_it_is_released_and_after_a_runaway(wagon, ran_away, is_eased):
    assert eased(wagon, ran_away=ran_away, is_eased=not is_eased).is_eased == is_eased
