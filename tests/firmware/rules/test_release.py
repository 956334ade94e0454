"""What a press of the button starts, and how the stand and the air are proved."""

import pytest
from pytest import approx

from luyers_fw.sensing.speed import BY_SPEEDOMETER, BY_WHEELS
from luyers_fw.supervising.release import acknowledge, prove_air, prove_stand
from tests.firmware.client import AUTO, CHARGE, DEGRADED, EMERGENCY, EMERGENCY_HANDLE, MAGNETS
from tests.firmware.rules.bench import (
    DISTRUSTED,
    LEAK,
    LINK_LOST,
    LOAD_SENSOR,
    PARTED,
    ROUND_S,
    VALVE_STUCK,
    calls_until,
    get,
    least,
    most,
    put,
    train_of,
)

STANDING = {"standing": True, "quiet_for": 0.5, "pipe_deadline": 2, "state": EMERGENCY}
UNPROVED = {"quiet_for": 0.5, "speed_source": BY_WHEELS, "out_flags": MAGNETS}
# The tail is at a full application, and has stopped filling.
RECHARGING = STANDING | {
    "faults": LEAK,
    "recharging_left": 4,
    "pipe": 3.5,
    "mean_air": 4,
    "recharge_mark": 7.5,
}


def pressed(**amounts):
    train = train_of(**STANDING | amounts)
    acknowledge(train)
    return train


def freed(*wheels, axles=None, **amounts):
    """The wheels that a press frees, counting from 0 through the wagons and then the axles."""
    train = train_of(*axles or [0] * len(wheels), **UNPROVED | amounts)
    for wheel, its_own in zip(train.wheels, wheels, strict=True):
        put(wheel, **its_own)
    acknowledge(train)
    return [index for index, wheel in enumerate(train.wheels) if wheel.proves_stand]


def recharged(**amounts):
    train = train_of(**RECHARGING | amounts)
    prove_air(train)
    return train


def test_forgiveness_clears_every_fault_and_gives_each_outvoted_speed_a_new_trial():
    train = train_of(
        1, **STANDING, faults=PARTED, spent_count=1, recharging_left=1, speedometer__strikes=6000
    )
    put(train.wagon(1), faults=LOAD_SENSOR)
    put(train.axles[0], faults=VALVE_STUCK, speed__strikes=6000)
    acknowledge(train)
    assert get(train, "faults", "spent_count", "recharging_left", "forgiven") == (0, 0, 0, True)
    assert [(wheel.faults, wheel.speed.strikes) for wheel in train.wheels] == [(0, 0), (0, DISTRUSTED)]
    assert train.speedometer.strikes == DISTRUSTED


def test_a_lost_link_is_forgiven_once_it_has_been_steady_for_half_a_second():
    assert least(lambda s: pressed(faults=LINK_LOST, steady_for=s).forgiven, 0, 2) == approx(0.5, abs=0.01)
    assert pressed(faults=PARTED, steady_for=0).forgiven


@pytest.mark.parametrize("cause", [{"faults": LEAK}, {"short_count": 1}])
def test_a_leak_or_an_emergency_for_air_starts_a_recharge_with_4_s_more_than_the_pipes_deadline(cause):
    train = pressed(recharge_mark=7, tight_for=1, **cause)
    assert get(train, "recharging_left", "recharge_mark", "tight_for", "forgiven") == (6, 0, 0, False)
    assert get(pressed(recharging_left=0.8, **cause), "recharging_left") == 0.8


def test_low_air_that_has_not_stopped_the_train_needs_no_proof():
    assert pressed(short_count=1, state=DEGRADED).forgiven


def test_the_first_of_the_lightest_wheels_is_freed_however_heavy_they_are():
    assert freed({"moved_mass": 320}, {"moved_mass": 300}, {"moved_mass": 300}) == [1]


@pytest.mark.parametrize(
    "unfit",
    [
        {"cylinders": 0},
        {"speed__strikes": 1},
        {"cylinder__strikes": DISTRUSTED},
        {"faults": VALVE_STUCK},
        {"supply": 3},
    ],
)
@pytest.mark.parametrize("tonnes", [5, 10])
def test_a_wheel_that_cannot_show_the_stand_is_passed_over(unfit, tonnes):
    assert freed({"moved_mass": tonnes} | unfit, {"faults": LOAD_SENSOR}, {}) == [1]


def test_none_is_freed_unless_another_is_braked():
    assert freed({}, {}) == [0]
    assert freed({}, {"cylinders": 0}) == freed({}, {}, axles=[1]) == []


def test_an_axle_can_be_freed_in_any_mode_and_a_wagon_only_by_its_magnets():
    assert freed({"moved_mass": 5}, {}, {}, axles=[0, 1], out_flags=CHARGE) == [2]


@pytest.mark.parametrize("amounts", [{"speed_source": BY_SPEEDOMETER}, {"quiet_for": 0.49}])
def test_none_is_freed_while_the_speedometer_works_or_the_train_moves(amounts):
    assert freed({}, {}, **amounts) == []


def test_a_second_press_leaves_the_freed_wheel_free():
    assert freed({}, {"proves_stand": True}, easing_left=1) == [1]


def test_a_wheel_is_freed_for_its_delay_and_eight_time_constants_and_a_second():
    train = train_of(0, 0, **UNPROVED)
    acknowledge(train)
    assert calls_until(lambda: prove_stand(train), lambda: not train.easing_left) == 6 + 8 * 30 + 100
    assert not train.forgiven


@pytest.mark.parametrize(("amounts", "forgiven"), [(STANDING, True), ({"quiet_for": 0}, False)])
def test_its_brake_is_back_at_once_when_the_stand_is_proved_or_it_turns(amounts, forgiven):
    train = train_of(easing_left=1, **UNPROVED | amounts)
    prove_stand(train)
    assert (train.easing_left, train.forgiven) == (0, forgiven)


@pytest.mark.parametrize(
    ("amounts", "after"),
    [({"pipe": 3.505}, (3.92, 7.5)), ({"pipe": 3.506}, (6, 7.506)), ({"mean_air": 4.006}, (6, 7.506))],
)
def test_the_recharge_goes_on_for_as_long_as_the_pipe_or_the_reservoirs_gain_5_mbar(amounts, after):
    assert get(recharged(**amounts), "recharging_left", "recharge_mark") == after


def test_the_pipe_is_tight_when_a_sound_sensor_has_the_tail_near_a_full_application():
    short_bar = most(lambda bar: recharged(pipe=3.6 - bar, pipe_offset=0.1).tight_for, 0, 0.5)
    assert short_bar == approx(0.09, abs=0.002)
    assert not recharged(pipe__strikes=DISTRUSTED).tight_for


def test_a_lack_of_air_needs_full_reservoirs_and_no_tight_pipe():
    assert recharged(faults=PARTED, pipe=3).tight_for and not recharged(short_count=1).tight_for


def test_the_proof_takes_about_a_second_and_a_bad_reading_sets_it_back_by_two_rounds():
    train = train_of(**RECHARGING)
    assert calls_until(lambda: prove_air(train), lambda: train.forgiven) * ROUND_S == approx(0.96)
    assert get(recharged(pipe=3, tight_for=0.8), "tight_for") == approx(0.8 - 2 * ROUND_S)


@pytest.mark.parametrize(
    ("amounts", "goes_on", "forgiven"),
    [
        ({"drivers_handle": AUTO}, False, True),
        ({"drivers_handle": EMERGENCY_HANDLE}, False, False),
        ({"quiet_for": 0}, False, False),
        ({"standing": False}, True, False),
    ],
)
def test_the_proof_ends_if_the_train_moves_or_the_driver_says_so_and_waits_for_a_stand(
    amounts, goes_on, forgiven
):
    train = recharged(tight_for=2, **amounts)
    assert (train.recharging_left > 0, train.forgiven) == (goes_on, forgiven)
