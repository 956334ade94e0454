"""Luyers' equipment by the pipe alone, judged by Boyle's law: the drop, and each wagon's cells."""

import pytest
from pytest import approx

from luyers_fw.equipment import luyers
from luyers_fw.sensing.speed import BY_SPEEDOMETER, BY_WHEELS
from tests.firmware.client import CHARGE, LIMIT_CELLS, LUYERS
from tests.firmware.model import AT_MBAR
from tests.firmware.rules.bench import DISTRUSTED, get, least, lone_wheel, most, put, train_of

AT_BAR = AT_MBAR / 1000
KGF_PER_BAR, DEAD_KGF, CELL_KGF = 14_000 / AT_BAR, 14_150, 3400
MAIN_KGF = DEAD_KGF + 9 * CELL_KGF  # of a tare of 9 t, at a full drop
BY_PIPE = {"ceiling": 6, "demand_grip": 0.4, "pipe__strikes": DISTRUSTED}
# It has found its limit, and has the 2 bar that it asks.
SETTLED = {"cells": 15, "asked_grip": 0.2, "hold_grip": 0.2, "limit_grip": 0.2, "expected": 2}
LADEN = {"load": 15}  # so that a vented pipe would give it far more than that
GREEDY = {"cells": 0, "asked_grip": 0.4, "hold_grip": 0.4}  # only a full drop serves it
LOCKED = {"speed": 0, "cylinder": 1, "sliding_for": 1}


def force_kgf(bar):
    return DEAD_KGF + KGF_PER_BAR * bar


def by_grip(*wagons, **amounts):
    train = train_of(*[0] * len(wagons), **BY_PIPE | amounts)
    for wagon, its_own in zip(train.wagons, wagons, strict=True):
        put(wagon, **SETTLED | its_own)
    luyers.brake_by_grip(train)
    return train


def is_easing(*wagons):
    return get(by_grip(*wagons, locked_for=1), "locked_for") > 1


def felt_drop(tail_drop, **amounts):
    """The drop that the cells are chosen for, while the head has 0.4. A free wagon's spare cell shows it."""
    tail = {"pipe": 5 - AT_BAR * tail_drop, "pipe__strikes": 0, "far_drop": min(max(tail_drop, 0), 1)}
    train = by_grip(LADEN | {"limit_grip": 0, "cells": 60}, **tail | amounts)
    return (train.wagon(1).share_force - force_kgf(2)) / CELL_KGF


def test_a_cylinder_may_have_a_bar_less_than_the_pipe():
    train = train_of()
    luyers.set_ceiling(train)
    assert get(train, "ceiling") == 4


def test_the_pressure_for_1_g_is_the_weight_times_the_pulley_ratio_over_the_friction():
    train, wagon = lone_wheel({"pulley_ratio": 3, "friction": 0.2}, cylinders=2)
    assert luyers.pressure_per_g(train, wagon) / 1000 == approx(10_000 * 3 / 0.2 / 2 / KGF_PER_BAR, rel=0.001)


def test_at_a_position_a_cylinder_is_due_its_share_of_a_fifth_of_the_weight_a_step():
    train, wagon = lone_wheel({"position": 10}, cylinders=2)
    luyers.brake_by_position(train)
    due_bar = (0.2 * 10 * 9000 / 2 + 150) / KGF_PER_BAR
    assert luyers.cylinder_at(wagon, train.drop) / 1000 == approx(due_bar, abs=0.002)


@pytest.mark.parametrize(("cells", "flags"), [(4, CHARGE | LIMIT_CELLS), (5, CHARGE)])
def test_a_wagon_with_too_few_cells_is_flagged(cells, flags):
    train, wagon = lone_wheel({"position": 17, "out_flags": CHARGE}, load=5, cells=cells)
    luyers.brake_by_position(train)
    assert (train.out_flags, wagon.setting) == (flags, cells)


@pytest.mark.parametrize(
    ("wagon", "train", "drop"),
    [
        ({}, {}, 9 / 8 * force_kgf(2) / (MAIN_KGF + 15 * CELL_KGF)),
        ({}, {"ceiling": 1.5}, 9 / 8 * force_kgf(1.5) / (MAIN_KGF + 15 * CELL_KGF)),
        (LADEN | {"cylinders": 2}, {}, 9 / 8 * 2 * force_kgf(2) / (MAIN_KGF + DEAD_KGF + 15 * CELL_KGF)),
        ({"asked_grip": 0}, {}, 0.4),
        ({"cells": 0}, {}, force_kgf(2) / MAIN_KGF),
        ({"cells": 0}, {"demand_grip": 0.1}, force_kgf(1) / MAIN_KGF),
    ],
)
def test_the_drop_is_an_eighth_over_the_least_that_serves_and_at_least_0_4_but_over_brakes_none(
    wagon, train, drop
):
    assert get(by_grip(wagon, **train), "drop") == approx(drop, abs=0.002)


def test_a_wagon_opens_the_most_cells_that_do_not_over_brake_it():
    train = by_grip({}, {"asked_grip": 0.15, "expected": 1.5})
    due = [int((force_kgf(bar) / get(train, "drop") - MAIN_KGF) / CELL_KGF) for bar in (2, 1.5)]
    assert [wagon.setting for wagon in train.wagons] == due


@pytest.mark.parametrize(("has_bar", "aim_bar"), [(1.85, 2), (2.15, 2), (1.75, 2.2), (2.25, 1.8)])
def test_its_share_makes_up_twice_for_any_error_past_0_15_bar(has_bar, aim_bar):
    assert by_grip(LADEN | {"expected": has_bar}).wagon(1).share_force == approx(
        force_kgf(aim_bar), rel=0.002
    )


@pytest.mark.parametrize(("cylinders", "load_t"), [(1, 0), (1, 5), (15, 15)])
def test_its_share_is_between_nothing_and_the_3_4_times_its_weight_that_a_vented_pipe_gives(
    cylinders, load_t
):
    wagon = {"cylinders": cylinders, "load": load_t}
    assert by_grip(wagon | {"expected": 6}).wagon(1).share_force == 0
    assert by_grip(wagon | {"expected": 0}).wagon(1).share_force == cylinders * DEAD_KGF + 3400 * (9 + load_t)


def test_the_drop_serves_no_more_than_that_either():
    train = by_grip(GREEDY | {"cells": 15})
    assert get(train, "drop") == approx(9 / 8 * MAIN_KGF / (MAIN_KGF + 15 * CELL_KGF), abs=0.002)


@pytest.mark.parametrize("cylinders", [1, 2])
def test_a_wagon_that_knows_no_limit_gets_one_spare_cell_however_many_cylinders_it_has(cylinders):
    train = by_grip(LADEN | {"limit_grip": 0, "cylinders": cylinders})
    spare_kgf = train.wagon(1).share_force - cylinders * force_kgf(2)
    assert spare_kgf == approx(CELL_KGF * get(train, "drop"), rel=0.02)


@pytest.mark.parametrize(("cylinders", "load_t"), [(1, 0), (2, 15)])
def test_a_vented_pipe_gives_the_pressure_for_3_4_times_the_weight(cylinders, load_t):
    due_bar = 3400 * (9 + load_t) / cylinders / KGF_PER_BAR
    assert luyers.vented_pressure(*lone_wheel(cylinders=cylinders, load=load_t)) / 1000 == approx(
        due_bar, abs=0.002
    )


@pytest.mark.parametrize(
    ("wagon", "count", "tail_bar", "flags"),
    [(GREEDY, 26, 4.001, 0), (GREEDY, 26, 4, CHARGE), (GREEDY, 25, 5, CHARGE), ({"cells": 0}, 26, 5, CHARGE)],
)
def test_a_full_drop_vents_the_pipe_of_over_25_wagons_until_the_tail_has_it(wagon, count, tail_bar, flags):
    tail = {"pipe": tail_bar, "pipe__strikes": 0, "full_drop": 1}
    assert by_grip(*[wagon] * count, **tail, out_flags=CHARGE | LIMIT_CELLS).out_flags == flags | LIMIT_CELLS


def test_a_sliding_wagon_gets_no_spare_cell_though_it_knows_no_limit():
    wagon = by_grip({"limit_grip": 0, "sliding_for": 1}).wagon(1)
    assert wagon.share_force == approx(force_kgf(2), rel=0.002)


@pytest.mark.parametrize(("locked_s", "share"), [(0, 1), (2, 0.5), (4, 0)])
def test_the_drop_is_eased_to_nothing_over_4_s_of_locked_wheels(locked_s, share):
    train = by_grip(LOCKED | {"asked_grip": 0}, locked_for=locked_s)
    assert get(train, "drop") == approx(0.4 * share, abs=0.003)
    assert get(train, "locked_for") == min(locked_s + 0.01, 4)


def test_that_time_runs_back_as_fast_once_they_turn():
    assert [get(by_grip({}, locked_for=s), "locked_for") for s in (1, 0)] == [0.99, 0]


def test_the_pipe_counts_as_eased_for_as_long_as_any_of_that_time_is_left():
    assert by_grip(LOCKED).is_eased and by_grip({}, locked_for=0.02).is_eased
    assert not by_grip({}, locked_for=0.01, is_eased=True).is_eased


def test_a_wheel_is_locked_if_it_slides_under_1_5_km_h_with_over_0_1_bar():
    assert most(lambda kmh: is_easing(LOCKED | {"speed": kmh}), 0, 4) == approx(1.5, abs=0.02)
    assert least(lambda bar: is_easing(LOCKED | {"cylinder": bar}), 0, 1) == approx(0.1, abs=0.002)
    assert not is_easing(LOCKED | {"sliding_for": 0})


def test_the_pipe_is_eased_for_a_third_of_the_mass_on_up_to_25_wagons():
    assert is_easing(LOCKED, {"load": 9}) and not is_easing(LOCKED, {"load": 9.1})
    assert is_easing(*[LOCKED] * 25) and not is_easing(*[LOCKED] * 26)


@pytest.mark.parametrize(
    ("kmh", "tail_drop", "felt"),
    [
        (5.02, 0.2, 0.4),
        (5.02, 0.415, 0.4),
        (5.02, 0.43, 0.43),
        (5.02, 2, 1),
        (5, 0.2, 0.2),
        (5, 0.7, 0.4),
        (5, -0.1, 0),
    ],
)
def test_the_cells_allow_for_a_tail_with_clearly_more_drop_or_from_5_km_h_down_for_one_with_less(
    kmh, tail_drop, felt
):
    assert felt_drop(tail_drop, speed=kmh) == approx(felt, abs=0.008)


def test_the_tails_drop_is_smoothed_over_sixteen_periods():
    train = by_grip({}, pipe=5 - AT_BAR, pipe__strikes=0, far_drop=0.2)
    assert get(train, "far_drop") == approx(0.2 + 0.8 / 16, abs=0.001)


def test_with_no_speedometer_auto_is_a_full_application_if_the_wheels_are_under_2_km_h_as_it_begins():
    def position(kmh, **amounts):
        slippery = {"mode": LUYERS, "pulley_ratio": 3, "stated_adhesion": 0.1, "speed_source": BY_WHEELS}
        train = train_of(**slippery | amounts, speed=kmh)
        assert luyers.auto_position(train) == train.auto_position
        return train.auto_position

    assert most(lambda kmh: position(kmh) == 17, 0, 5) == approx(2, abs=0.02)
    assert 0 < position(2) == position(2, speed_source=BY_SPEEDOMETER)
    assert position(0, speed_source=BY_SPEEDOMETER) < 17
    assert position(0, auto_position=5) == 5
