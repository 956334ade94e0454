"""What each wagon's magnets are asked in `adaptive`, and what is found of the train once a round."""

import pytest
from pytest import approx

from luyers_fw.braking.magnets import protect_wagons
from tests.firmware.model import AT_MBAR
from tests.firmware.rules.bench import DISTRUSTED, SPRINGS_BAR, G, get, put, train_of

APPLY, SHUT, VENT = 20, 10, 0
FIRST_TURN, IDLE_TURN = 0, 6
BRAKING = {"position": 1, "demand_grip": 0.25, "ceiling": 4, "pulley_ratio": 3, "friction": 0.2}
BLIND = {"speed__strikes": DISTRUSTED}


def train_with(*wagons, axles=None, **amounts):
    train = train_of(*axles or [0] * len(wagons), **BRAKING | amounts)
    for wagon, its_own in zip(train.wagons, wagons, strict=True):
        put(wagon, **{"hold_grip": 0.2, "rested_for": 0.1} | its_own)
    return train


def protected(wagon=(), turn=IDLE_TURN, **amounts):
    train = train_with(dict(wagon), turn=turn, **amounts)
    protect_wagons(train)
    return train.wagon(1)


def looked_over(*wagons, **amounts):
    """After the one period of a round that looks over the train, which is the last."""
    train = train_with(*wagons, turn=7, **amounts)
    protect_wagons(train)
    return train


@pytest.mark.parametrize(
    ("amounts", "bar"),
    [
        ({}, 2 + SPRINGS_BAR),
        ({"demand_grip": 0.1}, 1 + SPRINGS_BAR),
        ({"ceiling": 1.5}, 1.5),
        ({"axles": [2]}, 4),
    ],
)
def test_a_wagon_gets_the_pressure_for_its_grip_up_to_the_ceiling_and_one_with_dump_valves_gets_that(
    amounts, bar
):
    assert get(protected(**amounts), "wanted", "setting") == approx((bar, APPLY), abs=0.002)


@pytest.mark.parametrize("amounts", [{"position": 0}, {"doubt_left": 1}])
def test_a_wagon_that_is_released_or_freed_vents_and_forgets_the_rail(amounts):
    assert get(protected({"guarded": True, "limit_grip": 0.2}, **amounts), "setting", "limit_grip") == (
        VENT,
        0,
    )


def test_an_unbraked_wagon_vents_and_one_behind_a_parting_is_shut():
    assert protected({"cylinders": 0}).setting == VENT
    assert protected({"setting": APPLY}, answering=0).setting == SHUT


def test_a_wagons_slip_is_estimated_from_its_first_readings_on():
    assert get(protected({"speed": 56, "best_grip": 0.2}), "slip") == 0.25 * 4
    assert get(protected({"speed": 56}, linked_for=0.01), "slip", "reference") == (0, 56)


def test_by_the_pipe_the_model_follows_the_reading_and_no_valve_is_worked_or_timed():
    wagon = protected({"expected": 1, "cylinder": 2, "timed_for": 0.02}, by_pipe=True)
    assert get(wagon, "expected", "setting", "timed_for") == (1.5, SHUT, 0)


def test_in_its_turn_a_wagon_is_weighed_and_guarded_unless_it_has_dump_valves():
    assert get(protected({"load": 5}, FIRST_TURN), "moved_mass", "guarded") == (15, True)
    assert not protected(turn=FIRST_TURN, axles=[2]).guarded


def test_by_the_pipe_the_margin_is_wider_by_1_km_h_and_a_128th_of_the_speed():
    by_magnets, by_pipe = (get(protected(turn=FIRST_TURN, by_pipe=flag), "margin") for flag in (False, True))
    assert by_pipe - by_magnets == approx(1 + 60 / 128)


def test_by_the_pipe_the_probe_past_a_limit_is_slow():
    def growth(limit_g, by_pipe):
        return get(protected({"growth": 1, "limit_grip": limit_g}, FIRST_TURN, by_pipe=by_pipe), "growth")

    assert growth(0.2, True) == approx(0.07, rel=0.01)
    assert growth(0.2, False) > 1 and growth(0, True) > 1


def test_a_wagon_that_cannot_be_seen_keeps_to_7_8_of_the_others():
    wagon = protected(BLIND | {"limit_grip": 0.1}, FIRST_TURN, mean_hold_grip=0.125)
    assert get(wagon, "asked_grip", "growth", "limit_grip") == (0.125 * 7 / 8, 0, 0)


@pytest.mark.parametrize(
    ("wagon", "vented_kgf"),
    [({}, 3400 * 9), ({"cylinders": 2}, 3400 * 9), ({"load": 21}, 14_000 * 5000 / AT_MBAR)],
    ids=["empty", "two cylinders", "held to the pipe's pressure"],
)
def test_with_no_others_it_keeps_to_15_16_of_what_a_vented_pipe_gives(wagon, vented_kgf):
    shoes_kgf = 15 / 16 * vented_kgf - 150 * wagon.get("cylinders", 1)
    due_g = shoes_kgf * 0.2 / 3 / (10_000 + 1000 * wagon.get("load", 0))
    assert get(protected(BLIND | wagon, FIRST_TURN), "asked_grip") == approx(due_g, rel=0.002)


def test_a_vented_pipe_gives_a_distributors_full_pressure():
    discs = {"has_discs": True, "blocks": 16, "block_force": 2}
    due_g = (15 / 16 - SPRINGS_BAR / 3.8) * 16 * 2 * 0.35 / (10 * G)
    assert get(protected(BLIND | discs, FIRST_TURN, equipment=1), "asked_grip") == approx(due_g, rel=0.003)


def test_and_it_takes_no_more_than_good_rail_gives():
    wagon = protected(BLIND | {"hold_grip": 0.1}, FIRST_TURN, friction=0.3)
    assert get(wagon, "asked_grip") == approx(0.2, abs=1e-4)


def test_the_shoes_friction_is_that_at_the_pulleys_rim_and_fades():
    assert get(looked_over({}, rubbed_for=20), "friction") == approx(0.23 / 2, abs=0.001)


def test_the_mean_grip_is_of_the_guarded_wheels_each_up_to_the_demand():
    train = looked_over({"guarded": True, "hold_grip": 0.125}, {"guarded": True, "hold_grip": 0.4}, {})
    assert get(train, "mean_hold_grip") == (0.125 + 0.25) / 2
    assert looked_over({}, mean_hold_grip=0.2).mean_hold_grip == 0


@pytest.mark.parametrize(("other", "is_blind"), [(BLIND, True), ({}, False), ({"guarded": True}, False)])
def test_the_train_is_blind_when_no_wheel_can_be_seen(other, is_blind):
    assert looked_over(BLIND, other, is_blind=not is_blind).is_blind == is_blind
