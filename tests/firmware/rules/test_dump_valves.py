"""When an axle's dump valve passes, holds or vents. The coach's brake gives 3 bar."""

import pytest
from pytest import approx

from luyers_fw.braking.dump_valves import protect_axles
from tests.firmware.rules.bench import (
    DISTRUSTED,
    LOAD_SENSOR,
    SLIDE_TIMEOUT,
    SPRINGS_BAR,
    get,
    least,
    most,
    put,
    train_of,
)

PASS, VENT = 20, 0
NO_AXLES_TURN = 7
BLIND = {"guarded": False, "speed__strikes": DISTRUSTED}


def held_at(grip_g):
    bar = 10 * grip_g + SPRINGS_BAR
    grips = dict.fromkeys(("hold_grip", "limit_grip", "asked_grip", "lagged_grip", "rail_grip"), grip_g)
    return grips | {"passing": False, "cylinder": bar, "expected": bar}


def protected(*axles, coach=(), **amounts):
    """The axles of one coach, after a period."""
    train = train_of(len(axles), **{"turn": NO_AXLES_TURN, "pulley_ratio": 1, "friction": 0.2} | amounts)
    put(train.wagon(1), **{"cylinder": 3} | dict(coach))
    for axle, its_own in zip(train.axles, axles, strict=True):
        put(axle, **{"guarded": True, "passing": True, "margin": 1} | its_own)
    protect_axles(train)
    return train.axles


@pytest.mark.parametrize(
    ("train", "passing"),
    [
        ({"linked_for": 0}, [1, 1]),
        ({"answering_axle_count": 0}, [1, 1]),
        ({"answering_axle_count": 1}, [0, 1]),
    ],
)
def test_an_axle_that_cannot_be_read_passes_and_forgets_its_slide(train, passing):
    slide = held_at(0.1) | {"sliding_for": 0.1, "steady_for": 0.1, "owed": -0.02, "setting": VENT}
    axles = protected(slide, slide, **{"linked_for": 0.01} | train)
    assert [axle.passing for axle in axles] == passing
    assert get(axles[1], "setting", "limit_grip", "sliding_for", "steady_for", "owed") == (PASS, 0, 0, 0, 0)


def test_the_first_readings_start_each_axles_reference():
    assert get(protected({"speed": 58}, linked_for=0.03)[0], "reference") == 58
    assert get(protected({"speed": 58}, linked_for=0.04)[0], "reference") > 59


@pytest.mark.parametrize(("coach", "supply_bar"), [({}, 3), ({"cylinder__strikes": DISTRUSTED}, 3.8)])
@pytest.mark.parametrize("is_read", [True, False])
def test_a_passing_axle_is_due_its_coachs_pressure_or_the_full_one_if_that_is_unknown(
    coach, supply_bar, is_read
):
    (axle,) = protected({"cylinder": 2, "cylinder__strikes": 0 if is_read else DISTRUSTED}, coach=coach)
    assert get(axle, "supply", "wanted", "expected") == (supply_bar, supply_bar, 2 if is_read else supply_bar)


@pytest.mark.parametrize(("bar", "held_g"), [(2.011, 0.2), (0.5, 0.11)])
def test_a_passing_axle_is_ready_to_hold_the_grip_that_it_has_or_that_of_a_poor_rail(bar, held_g):
    assert get(protected({"cylinder": bar, "hold_grip": 0.4})[0], "hold_grip") == approx(held_g, abs=1e-4)


def test_a_brake_under_0_1_bar_is_released_so_the_axle_passes_and_forgets_the_rail():
    def after(bar):
        return protected(held_at(0.1) | {"speed": 30, "best_grip": 0.1}, coach={"cylinder": bar})[0]

    assert most(lambda bar: after(bar).setting == PASS, 0, 1) == approx(0.1, abs=0.002)
    assert after(0).best_grip == 0


def test_an_axle_that_is_freed_vents_and_forgets_the_rail():
    (axle,) = protected({"best_grip": 0.1}, doubt_left=1)
    assert get(axle, "passing", "setting", "best_grip") == (False, VENT, 0)


def test_a_passing_axle_is_vented_as_soon_as_it_slides():
    (axle,) = protected(held_at(0.3) | {"passing": True, "speed": 30})
    assert (axle.passing, axle.setting) == (False, VENT)


def test_it_passes_again_once_it_can_take_the_whole_brake_and_its_last_pulse_is_over():
    assert least(lambda grip: protected(held_at(grip))[0].passing, 0.1, 0.5) == approx(0.3, abs=0.002)
    assert not protected(held_at(0.4) | {"owed": 0.005, "setting": PASS})[0].passing
    assert not protected(held_at(0.45) | {"sliding_for": 0.1})[0].passing


def test_an_axle_is_asked_for_at_most_half_a_g():
    assert get(protected(held_at(0.7), coach={"cylinder": 9})[0], "asked_grip") == 0.5


@pytest.mark.parametrize(
    ("others", "asked_g"),
    [
        ([held_at(0.2), held_at(0.16)], 0.14),
        ([held_at(0.2), {"asked_grip": 0.08}], 0.175),
        ([held_at(0.2), held_at(0.08) | {"guarded": False}], 0.175),
        ([{}], 7 / 16),
    ],
)
def test_an_axle_that_cannot_be_seen_asks_7_8_of_the_least_that_its_neighbours_are_held_to(others, asked_g):
    blind = protected(BLIND | {"faults": LOAD_SENSOR}, *others)[0]
    assert get(blind, "asked_grip") == approx(asked_g, abs=1e-4)
    assert blind.passing == (asked_g > 0.3)


def test_an_axle_that_has_timed_out_passes_whatever_its_neighbours_do():
    timed_out = held_at(0.1) | {"guarded": False, "faults": SLIDE_TIMEOUT}
    assert protected(timed_out, held_at(0.1))[0].setting == PASS


def test_an_axle_that_can_be_seen_but_is_not_guarded_takes_no_lead_from_its_neighbours():
    assert protected({"guarded": False}, held_at(0.1))[0].passing


def test_an_axle_forgets_its_limit_when_a_neighbour_that_holds_gets_three_quarters_more():
    def forgets(grip_g, **neighbour):
        return not protected(held_at(0.1), held_at(grip_g) | neighbour, turn=0)[0].limit_grip

    assert least(forgets, 0.1, 0.3) == approx(0.175, abs=0.001)
    assert not forgets(0.3, sliding_for=0.1) and not forgets(0.3, guarded=False)


def test_in_its_turn_an_axle_is_guarded_and_gets_its_share_of_its_coachs_weight():
    train = train_of(4, pulley_ratio=1, friction=0.2)
    coach = put(train.wagon(1), rated_mass=30, load=8, rotating_mass=2)
    axle = put(train.axles[0], hold_grip=0.25, inertia=0)
    protect_axles(train)
    assert get(axle, "guarded", "moved_mass") == (True, 10) and get(coach, "hold_grip") == 0.25
    assert (axle.inertia, axle.pressure_per_g) == (coach.inertia, coach.pressure_per_g)
