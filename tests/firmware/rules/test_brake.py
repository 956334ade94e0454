"""From the state and the handle to a position, and the choice between the magnets and the pipe."""

import pytest
from pytest import approx

from luyers_fw.braking.brake import brake
from tests.firmware.client import (
    ADAPTIVE,
    AUTO,
    CHARGE,
    CONVENTIONAL,
    EMERGENCY,
    LIMIT_VALVES,
    LUYERS,
    MAGNETS,
    RUNNING,
    STARTING,
)
from tests.firmware.rules.bench import (
    DISTRUSTED,
    LINE_CUT,
    LINK_LOST,
    PERIOD_S,
    calls_until,
    get,
    least,
    most,
    put,
    train_of,
)

NO_WAGONS_TURN = 6
RUNNING_TRAIN = {"state": RUNNING, "mode": ADAPTIVE, "turn": NO_WAGONS_TURN, "pulley_ratio": 3}
UIC = {"equipment": 1}
CUT = {"line_open_for": 0.01}
AIR_ALONE = UIC | CUT | {"mode": LUYERS}
SIXTEEN_WAGONS = [0] * 16


def braked(*axles, **amounts):
    train = train_of(*axles, **RUNNING_TRAIN | amounts)
    brake(train)
    return train


@pytest.mark.parametrize(
    ("amounts", "position", "grip_g"),
    [
        ({"handle": 0}, 0, 0),
        ({"handle": 6}, 6, 0.25 * 6 / 17),
        ({"handle": 17}, 17, 0.25),
        ({"handle": AUTO}, 17, 0.4),
        ({"state": EMERGENCY, "mode": LUYERS}, 17, 0.4),
        ({"state": STARTING}, 17, 0.4),
    ],
)
def test_full_service_is_a_quarter_of_g_and_a_full_demand_is_more_than_any_rail_gives(
    amounts, position, grip_g
):
    assert get(braked(**amounts), "position", "demand_grip") == approx((position, grip_g), abs=1e-4)


def test_the_position_for_auto_is_held_until_the_handle_leaves_it():
    assert braked(mode=LUYERS, handle=AUTO, auto_position=5).position == 5
    assert braked(mode=LUYERS, handle=3, auto_position=5).auto_position == 0


@pytest.mark.parametrize(
    ("amounts", "flags"),
    [({}, CHARGE), ({"state": EMERGENCY}, 0), ({"state": EMERGENCY, "recharging_left": 1}, CHARGE)],
)
def test_an_emergency_vents_the_pipe_except_for_a_recharge(amounts, flags):
    assert braked(mode=CONVENTIONAL, **amounts).out_flags == flags


@pytest.mark.parametrize(
    ("handle", "before_s", "after_s"), [(1, 5, 5.01), (1, 20, 20), (0, 5, 4.99), (0, 0, 0)]
)
def test_the_shoes_fade_for_20_s_and_recover_as_fast(handle, before_s, after_s):
    assert get(braked(handle=handle, rubbed_for=before_s), "rubbed_for") == after_s


@pytest.mark.parametrize(
    ("amounts", "by_magnets"),
    [
        ({}, True),
        ({"mode": LUYERS}, False),
        ({"linked_for": 0}, False),
        (CUT, False),
        ({"linked_for": 0.01, "faults": LINE_CUT}, True),
        ({"linked_for": 0.1, "faults": LINK_LOST}, False),
        ({"linked_for": 0.11, "faults": LINK_LOST}, True),
        ({"is_blind": True, "handle": 17}, True),
        ({"is_blind": True, "handle": AUTO}, False),
        ({"is_blind": True, "state": EMERGENCY}, False),
    ],
)
def test_the_magnets_need_the_line_a_settled_link_and_for_a_full_demand_a_wheel_in_sight(amounts, by_magnets):
    assert bool(braked(**amounts).out_flags & MAGNETS) == by_magnets


def test_with_the_magnets_the_pipe_is_dropped_only_in_an_emergency_or_under_2_km_h_with_the_brake_on():
    assert most(lambda kmh: braked(handle=1, speed=kmh).drop == 2048, 0, 5) == approx(2, abs=0.02)
    assert [braked(**amounts).drop for amounts in ({"handle": 1}, {"speed": 0}, {"state": EMERGENCY})] == [
        0,
        0,
        2048,
    ]


@pytest.mark.parametrize(
    ("amounts", "drop"),
    [({"handle": 17}, 0), ({"state": EMERGENCY}, 1), ({"handle": AUTO, "is_blind": True}, 1)],
)
def test_by_the_pipe_a_slide_eases_the_drop_unless_the_pipe_is_vented_or_no_wheel_is_seen(amounts, drop):
    train = train_of(**RUNNING_TRAIN | UIC | CUT | {"drop": 0.5} | amounts)
    train.wagon(1).sliding_for = 1
    brake(train)
    assert get(train, "drop") == drop


@pytest.mark.parametrize("handle", [0, 1])
def test_a_release_forgets_how_the_pipe_was_eased(handle):
    train = braked(handle=handle, eased_speed=1, ran_away=1, locked_for=1)
    assert get(train, "eased_speed", "ran_away", "locked_for") == (handle,) * 3


@pytest.mark.parametrize(("axles", "mode", "protected"), [(0, LUYERS, 0), (0, ADAPTIVE, 1), (2, LUYERS, 1)])
def test_slow_valves_are_flagged_and_the_rail_is_measured_only_under_slide_protection(axles, mode, protected):
    train = braked(axles, mode=mode, has_slow_valves=True, mean_rail_grip=0.1)
    assert train.out_flags & ~MAGNETS == CHARGE | LIMIT_VALVES * protected
    assert get(train, "mean_rail_grip") == approx(0 if protected else 0.4, abs=1e-4)


def test_dump_valves_are_worked_in_every_mode():
    assert [braked(1, mode=mode).axles[0].setting for mode in range(3)] == [20] * 3


@pytest.mark.parametrize(
    ("amounts", "drop"),
    [
        ({}, 1.5 * 8 / 17),
        ({"pipe": 5 - 1.5 * 0.4}, 8 / 17 + (8 / 17 - 0.4)),
        ({"pipe": 4}, 8 / 17),
        ({"pipe__strikes": DISTRUSTED}, 8 / 17),
        ({"line_open_for": 0}, 8 / 17),
        ({"handle": 14}, 1),
    ],
)
def test_with_the_line_cut_the_head_drops_by_what_the_tail_lacks_up_to_half_as_much_again(amounts, drop):
    train = braked(*SIXTEEN_WAGONS, **AIR_ALONE | {"handle": 8} | amounts)
    assert (get(train, "drop"), train.out_flags) == (approx(drop, abs=0.001), CHARGE)


@pytest.mark.parametrize(("wagons", "more"), [(1, 0), (8, 0), (9, 1 / 16), (15, 7 / 16), (17, 1 / 2)])
def test_that_further_drop_grows_from_nothing_on_8_wagons_to_its_most_on_16(wagons, more):
    train = braked(*[0] * wagons, **AIR_ALONE, handle=8)
    assert get(train, "drop") == approx((1 + more) * 8 / 17, abs=0.001)


def test_the_pipe_is_vented_for_a_full_drop_or_once_more_than_that_has_been_needed_for_3_s():
    assert braked(**AIR_ALONE, handle=17).out_flags == 0
    train = train_of(*SIXTEEN_WAGONS, **RUNNING_TRAIN | AIR_ALONE, handle=14)
    assert calls_until(lambda: brake(train), lambda: not train.out_flags) * PERIOD_S == approx(3)
    found = least(
        lambda handle: braked(*SIXTEEN_WAGONS, **AIR_ALONE, handle=handle, lagging_for=1).lagging_for, 1, 16
    )
    assert found == approx(17 / 1.5, abs=0.5)


def test_the_magnets_are_asked_for_the_position_in_the_same_period():
    assert get(braked(**UIC, handle=17).wagon(1), "wanted") > 0
    assert get(braked(**UIC, handle=17), "ceiling") == 3.8


@pytest.mark.parametrize(("sliding_s", "position", "drop"), [(0, 5, 5 / 17), (0.01, 17, 0)])
def test_while_the_distributors_are_released_for_a_slide_the_locomotive_brakes_in_full(
    sliding_s, position, drop
):
    train = train_of(**RUNNING_TRAIN | UIC | CUT, handle=5)
    put(train.wagon(1), sliding_for=sliding_s)
    brake(train)
    assert get(train, "position", "drop") == approx((position, drop), abs=0.001)


@pytest.mark.parametrize(("locked_s", "position"), [(0.02, 17), (0.01, 5)])
def test_so_it_does_until_the_easing_of_luyers_pipe_has_run_back(locked_s, position):
    assert braked(**CUT, handle=5, locked_for=locked_s).position == position


@pytest.mark.parametrize("mode", [ADAPTIVE, LUYERS])
def test_an_easing_is_over_once_the_pipe_no_longer_gives_the_grips(mode):
    assert get(braked(mode=mode, handle=5, is_eased=True), "position", "is_eased") == (5, False)


@pytest.mark.parametrize(
    ("brakeless", "of", "handle", "position"),
    [(2, 2, 1, 17), (1, 1, 5, 17), (1, 2, 5, 5), (0, 0, 5, 5), (2, 2, 0, 0)],
)
def test_if_every_wagons_brake_is_stuck_off_the_locomotive_gives_any_demand_in_full(
    brakeless, of, handle, position
):
    assert braked(0, 0, brakeless_count=brakeless, braked_count=of, handle=handle).position == position
