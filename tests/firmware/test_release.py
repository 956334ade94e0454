"""An emergency ends only once the stand is proved and the cause is shown to have gone."""

import math

import pytest

from tests.firmware.client import (
    ADAPTIVE,
    CHARGE,
    DEGRADED,
    EMERGENCY,
    EMERGENCY_HANDLE,
    PIPE_WORD,
    RUNNING,
    SPEED_WORD,
    wagon,
)
from tests.firmware.model import AirTrain


def released(commands):
    return commands.state != EMERGENCY


def vented(commands):
    return not commands.flags & CHARGE


def blind(mode=ADAPTIVE, **changes):
    """In an emergency with no speedometer, and every wheel still. The second wagon is the lightest braked."""
    wagons = [wagon(load_t=3), wagon(8), wagon(3, cylinders=0), wagon(9)]
    train = AirTrain(wagons, mode=mode)
    train.step(100, handle=EMERGENCY_HANDLE, speed_kmh=0, raw={SPEED_WORD: 0, 11: 0}, **changes)
    train.step(handle=0)
    return train


def emptied(train, periods):
    """The braked wagons whose cylinders are nearly empty at some time before the release."""
    numbers = set()
    for _ in range(periods):
        if released(train.step()):
            break
        numbers |= {number for number in (1, 2, 4) if train.cylinders_mbar[number] < 300}
    return numbers


def test_with_no_speedometer_locked_wheels_prove_no_stand_until_the_lightest_wagon_is_eased():
    train = blind()
    assert emptied(train, 300) == set()
    assert train.press().state == EMERGENCY
    assert emptied(train, 300) == {2}
    commands = train.step()
    assert (commands.state, commands.faults) == (DEGRADED, {(1, 0), (21, 3)})


def test_an_eased_wheel_that_turns_keeps_the_emergency_and_is_braked_again_at_once():
    train = blind()
    train.press()
    assert train.periods_until(lambda _: train.cylinders_mbar[2] < 100)
    assert train.step(3, wheels_kmh={2: 3}).settings[1] == 20
    assert train.periods_until(released, 300, wheels_kmh={}) is None


def test_a_wagon_whose_cylinder_cannot_be_seen_to_empty_proves_nothing_and_is_braked_again():
    train = blind()
    train.step(raw=train.raw | {10: 1000 + 900})
    train.press()
    train.step(100)
    train.press()  # which does not make the trial longer
    assert train.step(260).state == EMERGENCY
    assert train.step(raw=train.raw | {10: 1000}).settings[1] > 0


@pytest.mark.parametrize(
    "hindrance",
    [{"mode": 0}, {"line_whole": False}, {"wheels_kmh": {1: 2}, "flickering": [7]}],
    ids=["no magnets", "line cut", "a wheel turns"],
)
def test_where_no_wagon_can_be_eased_the_emergency_stays(hindrance):
    train = blind(**hindrance)
    train.press()
    assert emptied(train, 300) == set()
    assert train.step().state == EMERGENCY


@pytest.mark.parametrize("words", [{"raw_air": {2: 1000 + 2900}}, {"raw": {9: 0}}, {"raw": {10: 0}}], ids=str)
def test_a_wagon_that_lacks_air_or_a_sensor_leaves_the_proof_to_the_next_lightest(words):
    train = blind()
    train.step(20, **{key: getattr(train, key) | value for key, value in words.items()})
    train.press()
    assert emptied(train, 300) == {4}


@pytest.mark.parametrize("offset_mbar", [-60, 60])
def test_a_cylinder_whose_sensor_reads_off_still_proves_the_stand(offset_mbar):
    train = blind(offset_mbar=offset_mbar)
    train.press()
    assert train.periods_until(released, 360)


def test_a_fault_that_remains_keeps_the_emergency_though_the_stand_is_proved():
    train = blind(answering=3, line_whole=False)
    train.press()
    assert train.periods_until(released, 400) is None


def test_with_no_speedometer_a_mended_pipe_is_proved_after_the_stand():
    train = blind(flickering=[PIPE_WORD])
    train.press()
    assert train.periods_until(released, 360)
    assert train.periods_until(vented, leak_mbar=900)
    train.step(200, leak_mbar=0)
    train.press()
    assert train.periods_until(released, 800)


def test_such_an_emergency_ends_once_the_speedometer_works():
    train = blind(mode=0)
    train.step(170, raw={})
    assert train.press().state == RUNNING


def test_an_empty_cylinder_by_a_broken_sensor_proves_no_stand():
    train = blind()
    train.step(raw=train.raw | {8: 1000})
    train.step(100, raw=train.raw | {8: 0})
    assert train.press().state == EMERGENCY


def test_with_no_sound_sensor_at_all_the_train_never_stands():
    train = AirTrain([wagon()])
    train.step(60, handle=EMERGENCY_HANDLE, speed_kmh=0)
    train.step(handle=0, raw={SPEED_WORD: 0, 7: 0})
    assert train.press().state == EMERGENCY


def leaking(**apparatus):
    """It has stopped for a leak, and its pipe is empty."""
    train = AirTrain([wagon()] * 2, **apparatus)
    assert train.periods_to_fault(speed_kmh=0, leak_mbar=900, flickering=[PIPE_WORD])[1] == {(7, 0)}
    assert vented(train.step(100))
    return train


@pytest.mark.parametrize("mode", [0, ADAPTIVE])
def test_a_mended_pipe_is_proved_tight_for_a_second_with_the_brakes_on_and_then_released(mode):
    train = leaking(mode=mode)
    train.leak_mbar = 0
    commands = train.press()
    assert (commands.state, commands.flags & CHARGE, commands.drop) == (EMERGENCY, CHARGE, 2048)
    assert train.periods_until(lambda _: train.pipe_mbar > 6019 - 90)
    train.press()  # which does not start the proof again
    assert min(train.cylinders_mbar.values()) > 1500
    assert 85 <= train.periods_until(released) <= 105
    commands = train.step(300)
    assert (commands.state, commands.faults, commands.drop) == (RUNNING, set(), 0)


@pytest.mark.parametrize("leak_mbar", [110, 900])
def test_a_pipe_that_still_leaks_is_vented_again_and_never_released(leak_mbar):
    train = leaking()
    train.leak_mbar = leak_mbar
    train.press()
    assert 500 < train.periods_until(lambda commands: vented(commands) or released(commands)) < 800
    assert (train.step(100).state, train.step().faults) == (EMERGENCY, {(7, 0)})


@pytest.mark.parametrize("change", [{"speed_kmh": 2}, {"handle": EMERGENCY_HANDLE}, {"raw": {1: 0}}])
def test_the_proof_ends_if_the_train_moves_or_the_driver_or_the_link_says_so(change):
    train = leaking()
    train.leak_mbar = 0
    train.press()
    assert not vented(train.step(40))
    assert train.periods_until(vented, 20, **change)
    assert train.periods_until(released, 250, speed_kmh=0, handle=0, raw={}) is None


def test_a_broken_sensor_cannot_show_the_pipe_to_be_tight():
    train = leaking()
    train.leak_mbar = 0
    train.press()
    train.step(80)
    assert train.periods_until(released, 300, raw={PIPE_WORD: 0}) is None


def test_the_proof_waits_for_a_wheel_that_turns():
    train = leaking()
    train.leak_mbar = 0
    train.press()
    assert train.periods_until(released, 250, wheels_kmh={2: 3}, flickering=[PIPE_WORD, 9]) is None
    assert train.periods_until(released, 20, wheels_kmh={})


def drained(wagons, **changes):
    train = AirTrain([wagon()] * wagons)
    train.reservoirs_mbar[1] = 2500
    assert train.step(100, speed_kmh=0, recharge_periods=math.inf, **changes).faults == {(26, 1)}
    return train


def test_a_train_stopped_for_low_air_is_released_only_once_the_reservoirs_have_refilled():
    train = drained(2)
    assert not vented(train.press())
    assert train.periods_until(released, 2000, recharge_periods=2000) > 800  # far past its patience
    assert 3700 < train.reservoirs_mbar[1] < 3900
    assert train.step(50).faults == set()


def test_a_reservoir_that_does_not_refill_keeps_the_emergency():
    train = drained(2)
    train.press()
    assert train.periods_until(vented)
    assert (train.step().state, train.step().faults) == (EMERGENCY, {(26, 1)})


def test_low_air_on_one_wagon_of_many_is_cleared_without_a_proof_and_is_back_if_it_remains():
    train = drained(3)
    train.press()
    commands = train.step(8)
    assert (commands.state, commands.drop, commands.faults) == (DEGRADED, 0, {(26, 1)})
    train.reservoirs_mbar[1] = 3200
    train.step(16)
    assert train.press().state == train.step(16).state == RUNNING
