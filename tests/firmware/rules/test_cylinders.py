"""How far a cylinder may be from what is due, for how long, and what is then blamed."""

import pytest
from pytest import approx

from luyers_fw.supervising.cylinders import check_cylinder, check_dump_valve, count_cylinders
from tests.firmware.client import CHARGE, ELECTRIC, MAGNETS, NOISY_READINGS
from tests.firmware.rules.bench import (
    CYLINDER_SENSOR,
    DISTRUSTED,
    LINE_CUT,
    LOAD_SENSOR,
    RESERVOIR_SENSOR,
    ROUND_S,
    VALVE_STUCK,
    calls_until,
    get,
    least,
    lone_wheel,
    most,
    put,
    train_of,
)

BY_MAGNETS = {"out_flags": CHARGE | MAGNETS, "cylinder_deadline": 0.8}
BY_PIPE = {"out_flags": CHARGE, "equipment": 1, "least_drop": 0.5, "most_drop": 0.75}
OVERDUE = {"cylinder_astray_for": 0.8, "astray_side": -1}
LOSSY = {"steady_for": 0}
ANY_RATE = dict.fromkeys(("drop_rise", "drop_fall", "quickest_rise", "quickest_fall"), 1)


def checked(train=(), **amounts):
    """A wagon that is due 2 bar, after a round."""
    whole, wagon = lone_wheel(BY_MAGNETS | dict(train), **{"wanted": 2} | amounts)
    check_cylinder(whole, wagon)
    return wagon


def checked_axle(train=(), coach=(), **amounts):
    whole = train_of(1, **{"dump_deadline": 0.8} | dict(train))
    put(whole.wagon(1), **dict(coach))
    check_dump_valve(whole, put(whole.axles[0], **{"wanted": 2} | amounts))
    return whole.axles[0]


def is_blamed(bar, others, train=(), place=3, astray_s=0):
    """Whether one of five wagons, each due 1 to 1.5 bar by the pipe, is blamed for being overdue at `bar`."""
    whole = train_of(*[0] * 5, **BY_PIPE | {"pipe_deadline": 2} | dict(train))
    for wagon in whole.wagons:
        put(wagon, **{"wanted": 2, "cylinder": 1.2} | others.get(wagon.place, {}))
    check_cylinder(
        whole,
        put(whole.wagon(place), cylinder=bar, cylinder_astray_for=astray_s, astray_side=1 if bar else -1),
    )
    return whole.wagon(place).faults == VALVE_STUCK


def bounds(**amounts):
    """The least and most drop after a round with half a drop at the head, and the tail fully charged."""
    train = train_of(**ANY_RATE | {"drop": 0.5, "flags": ELECTRIC, "out_flags": CHARGE} | amounts)
    count_cylinders(train)
    return get(train, "least_drop", "most_drop")


@pytest.mark.parametrize(
    ("check", "low_bar", "high_bar"),
    [
        (checked, 2, 2),
        (lambda **amounts: checked(supply=1, **amounts), 1, 2),
        (lambda **amounts: checked(BY_PIPE | LOSSY, **amounts), 1, 1.5),
        (checked_axle, 2, 2),
        (lambda **amounts: checked_axle(supply=1, **amounts), 1, 1),
        (lambda **amounts: checked_axle(coach={"supply": 1}, **amounts), 1, 2),
    ],
    ids=[
        "by the magnets",
        "short of air",
        "by the pipe",
        "an axle",
        "an axle behind a light brake",
        "an axle short of air",
    ],
)
def test_a_cylinder_may_have_from_50_mbar_under_half_of_its_due_to_a_quarter_and_0_2_bar_over(
    check, low_bar, high_bar
):
    assert most(lambda bar: check(cylinder=bar).astray_side == -1, 0, 2) == approx(
        low_bar / 2 - 0.05, abs=0.002
    )
    assert least(lambda bar: check(cylinder=bar).astray_side == 1, 1, 4) == approx(
        1.25 * high_bar + 0.2, abs=0.002
    )


@pytest.mark.parametrize("check", [checked, checked_axle])
@pytest.mark.parametrize(
    ("due_bar", "repeats", "low_bar", "high_bar"),
    [(2, 101, 2 - 0.35, 2 + 0.35), (2, 100, 1 - 0.05, 2.5 + 0.2), (0.4, 101, 0.2 - 0.05, 0.5 + 0.2)],
)
def test_one_that_has_not_stirred_for_a_second_must_also_be_within_0_35_bar(
    check, due_bar, repeats, low_bar, high_bar
):
    def side(bar):
        return check(wanted=due_bar, cylinder=bar, cylinder__repeats=repeats).astray_side

    assert most(lambda bar: side(bar) == -1, 0, 2) == approx(low_bar, abs=0.002)
    assert least(lambda bar: side(bar) == 1, 0, 3) == approx(high_bar, abs=0.002)


@pytest.mark.parametrize("repeats", [0, 101])
def test_luyers_cylinder_may_have_0_2_bar_with_no_drop(repeats):
    released = BY_PIPE | {"equipment": 0, "least_drop": 0, "most_drop": 0}
    assert [
        checked(released, cylinder=bar, cylinder__repeats=repeats).astray_side for bar in (0.2, 0.201)
    ] == [0, 1]


def test_an_empty_cylinder_is_excused_by_no_brake_an_unknown_reservoir_or_lost_pulses():
    excused = checked(cylinders=0), checked(faults=RESERVOIR_SENSOR), checked(LOSSY)
    assert [wagon.astray_side for wagon in excused] == [0, 0, 0]
    assert checked(faults=LOAD_SENSOR).astray_side == -1


@pytest.mark.parametrize(
    "excuse", [{"train": LOSSY}, {"coach": {"cylinder__strikes": DISTRUSTED}}, {"coach": OVERDUE}]
)
def test_an_axle_is_excused_by_lost_pulses_or_by_any_doubt_of_its_coachs_pressure(excuse):
    assert get(checked_axle(**excuse, **OVERDUE), "astray_side", "faults") == (0, 0)


def test_a_valve_is_stuck_once_the_deadline_has_passed():
    train, wagon = lone_wheel(BY_MAGNETS, wanted=2)
    assert calls_until(lambda: check_cylinder(train, wagon), lambda: wagon.faults) * ROUND_S == approx(0.88)
    assert get(wagon, "faults", "cylinder_astray_for") == (VALVE_STUCK, 0.8)
    assert [checked_axle(cylinder_astray_for=s).faults for s in (0.72, 0.8)] == [0, VALVE_STUCK]


@pytest.mark.parametrize(("bar", "astray_s"), [(2, 0), (4, ROUND_S)])
def test_a_cylinder_that_follows_or_changes_sides_starts_afresh(bar, astray_s):
    assert get(checked(cylinder=bar, **OVERDUE), "cylinder_astray_for", "faults") == (astray_s, 0)


@pytest.mark.parametrize(("supply_bar", "low_bar"), [(5, 1), (0.6, 0.6)])
def test_by_the_pipe_too_little_is_excused_by_a_neighbour_50_mbar_under_three_quarters_of_its_due(
    supply_bar, low_bar
):
    found = least(lambda bar: is_blamed(0, {2: {"cylinder": bar, "supply": supply_bar}}), 0, 2)
    assert found == approx(0.75 * low_bar - 0.05, abs=0.002)


@pytest.mark.parametrize(
    ("train", "high_bar"), [({}, 1.5), ({"equipment": 0, "least_drop": 0, "most_drop": 0}, 0)]
)
def test_and_too_much_by_a_neighbour_0_2_bar_over_its_due(train, high_bar):
    found = most(lambda bar: is_blamed(3, {2: {"cylinder": bar}, 4: {"cylinder": 0}}, train), 0, 2)
    assert found == approx(high_bar + 0.2, abs=0.002)


@pytest.mark.parametrize(("bar", "astray_s", "blamed"), [(0, 3.92, False), (0, 4, True), (3, 600, False)])
def test_a_pipe_may_lag_for_twice_its_deadline_but_leak_for_long(bar, astray_s, blamed):
    assert is_blamed(bar, {2: {"cylinder": bar}}, astray_s=astray_s) == blamed


@pytest.mark.parametrize(("place", "neighbours"), [(1, [2]), (2, [1, 3]), (3, [2, 4]), (5, [4])])
def test_only_the_wagon_just_ahead_or_just_behind_is_a_neighbour(place, neighbours):
    excusing = [other for other in range(1, 6) if not is_blamed(0, {other: {"cylinder": 0}}, place=place)]
    assert excusing == neighbours


@pytest.mark.parametrize(
    ("neighbour", "train"),
    [
        ({"cylinder": 3}, {}),
        ({"cylinders": 0}, {}),
        ({"faults": VALVE_STUCK}, {}),
        ({"faults": CYLINDER_SENSOR}, {}),
        ({}, {"answering": 3}),
        ({}, {"out_flags": CHARGE | MAGNETS}),
    ],
    ids=[
        "errs the other way",
        "has no brake",
        "is stuck",
        "misreads",
        "is behind a parting",
        "follows its magnets",
    ],
)
def test_a_neighbour_that_says_nothing_of_the_pipe_is_no_excuse(neighbour, train):
    assert is_blamed(0, {4: {"cylinder": 0} | neighbour}, train)


def test_a_distrusted_sensor_accuses_no_valve():
    assert checked(cylinder__strikes=DISTRUSTED, **OVERDUE).faults == 0


@pytest.mark.parametrize(
    ("drawn_bar", "repeats", "fault"),
    [(0.061, 101, CYLINDER_SENSOR), (0.06, 101, VALVE_STUCK), (1, 100, VALVE_STUCK)],
)
def test_the_sensor_is_blamed_if_it_has_not_stirred_for_a_second_while_60_mbar_left_the_reservoir(
    drawn_bar, repeats, fault
):
    wagon = checked(reservoir_mark=5, reservoir=5 - drawn_bar, cylinder__repeats=repeats, **OVERDUE)
    assert (wagon.faults, wagon.cylinder.is_sound) == (fault, fault == VALVE_STUCK)


@pytest.mark.parametrize(("bar", "repeats", "mark_bar"), [(4, 0, 4), (4, 8, 4.5), (5, 8, 5)])
def test_that_air_is_counted_from_the_most_that_there_was_since_the_reading_stirred(bar, repeats, mark_bar):
    assert (
        get(checked(reservoir_mark=4.5, reservoir=bar, cylinder__repeats=repeats), "reservoir_mark")
        == mark_bar
    )


@pytest.mark.parametrize(("flags", "own_s"), [(MAGNETS, 0.8), (CHARGE, 1.6)])
@pytest.mark.parametrize(
    ("third", "more_s"),
    [
        ({"faults": LOAD_SENSOR}, 8),
        ({"cylinder_astray_for": 0}, 0),
        ({"faults": VALVE_STUCK}, 0),
        ({"faults": CYLINDER_SENSOR}, 0),
    ],
)
def test_three_cylinders_newly_astray_wait_twice_the_pipes_deadline_more(flags, own_s, third, more_s):
    train = train_of(0, 0, 0, out_flags=flags, magnet_deadline=0.8, distributor_deadline=1.6, pipe_deadline=4)
    for wagon in train.wagons:
        put(wagon, cylinder_astray_for=ROUND_S)
    put(train.wagon(3), **third)
    count_cylinders(train)
    assert get(train, "cylinder_deadline") == approx(own_s + more_s)


@pytest.mark.parametrize(
    ("amounts", "drops"),
    [
        ({}, (0.5, 0.5)),
        ({"pipe": 5 - 1.125}, (0.5, 0.75)),
        ({"pipe": 0}, (0.5, 1)),
        ({"line_open_for": 0.01, "pipe": 5.1}, (0, 0.5)),
        ({"flags": NOISY_READINGS, "pipe": 5 - 0.375}, (0.25, 0.5)),
        ({"answering": 0}, (0, 1)),
        ({"pipe__strikes": DISTRUSTED}, (0, 1)),
        ({"out_flags": MAGNETS}, (0, 1)),
    ],
)
def test_a_wagon_feels_a_drop_between_the_heads_and_the_tails_but_at_least_the_heads_by_the_line(
    amounts, drops
):
    assert bounds(**amounts) == drops


@pytest.mark.parametrize(
    ("amounts", "drops"),
    [
        ({"least_drop": 0.125, "most_drop": 0.125}, (0.125 + 1 / 32, 0.125 + 1 / 8)),
        ({"least_drop": 0.875, "most_drop": 0.875}, (0.875 - 1 / 16, 0.875 - 1 / 64)),
        ({"least_drop": 0.125, "most_drop": 0.125, "faults": LINE_CUT}, (0.125 + 1 / 32, 0.5)),
    ],
)
def test_those_bounds_move_as_the_slowest_and_on_a_sound_train_the_quickest_cylinder_can(amounts, drops):
    rates = {"drop_rise": 1 / 32, "drop_fall": 1 / 64, "quickest_rise": 1 / 8, "quickest_fall": 1 / 16}
    assert bounds(**rates | amounts) == drops


@pytest.mark.parametrize(
    ("side", "faults", "count"),
    [(-1, VALVE_STUCK, 2), (0, VALVE_STUCK, 1), (1, VALVE_STUCK, 1), (-1, CYLINDER_SENSOR, 1), (-1, 0, 1)],
)
def test_a_wagon_is_brakeless_while_its_valve_is_reported_stuck_and_it_has_far_too_little(
    side, faults, count
):
    train = train_of(0, 0, brakeless_count=2)
    put(train.wagon(1), **OVERDUE, faults=VALVE_STUCK | LOAD_SENSOR)
    put(train.wagon(2), **OVERDUE | {"astray_side": side}, faults=faults)
    count_cylinders(train)
    assert train.brakeless_count == count
