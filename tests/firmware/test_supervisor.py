"""The states, and each fault's deadline, reaction and clearing, as docs/faults.md gives them."""

import pytest

from luyers_fw.faults import TRAIN_FAULTS, WAGON_FAULTS
from tests.firmware.client import (
    ADAPTIVE,
    AUTO,
    CHARGE,
    DEGRADED,
    EMERGENCY,
    EMERGENCY_HANDLE,
    LIMIT_SLIDE,
    MAGNETS,
    RUNNING,
    Host,
    wagon,
)
from tests.firmware.model import AirTrain


def test_the_faults_keep_their_numbers():
    assert (TRAIN_FAULTS.index("link_lost") + 1, TRAIN_FAULTS.index("train_parted") + 1) == (3, 8)
    assert WAGON_FAULTS[25 - 21 :] == ("slide_timeout", "air_low", "reservoir_sensor")


@pytest.mark.parametrize("handle", [EMERGENCY_HANDLE, 31])
def test_an_emergency_vents_the_pipe_at_once(handle):
    commands = Host().step(handle=handle)
    assert (commands.state, commands.flags, commands.position, commands.drop) == (EMERGENCY, 0, 17, 2048)
    assert commands.settings == [0, 15, 8]


def test_an_adaptive_emergency_keeps_its_slide_protection():
    commands = Host(mode=ADAPTIVE).step(handle=EMERGENCY_HANDLE)
    assert (commands.flags, commands.drop) == (MAGNETS, 2048)


def test_an_emergency_latches_until_the_train_stands_and_the_driver_acknowledges():
    host = AirTrain()
    host.step(handle=EMERGENCY_HANDLE)
    assert host.step(handle=0).state == EMERGENCY
    assert host.press().state == EMERGENCY
    assert host.stand().state == EMERGENCY
    released = host.press()
    assert (released.state, released.flags) == (RUNNING, CHARGE)
    host.step(handle=EMERGENCY_HANDLE)
    assert host.step(handle=0).state == EMERGENCY


def test_acknowledging_does_nothing_while_the_handle_is_in_emergency():
    host = Host()
    host.step(handle=EMERGENCY_HANDLE)
    host.stand()
    assert host.press().state == EMERGENCY
    assert host.step(handle=0).state == EMERGENCY


def test_a_jammed_button_releases_nothing():
    host = Host()
    host.step(handle=EMERGENCY_HANDLE, acknowledge=True)
    host.step(handle=0)
    assert host.stand().state == EMERGENCY


@pytest.mark.parametrize(
    ("speed_kmh", "periods", "state"), [(0.5, 50, RUNNING), (0.5, 49, EMERGENCY), (0.52, 200, EMERGENCY)]
)
def test_standing_is_half_a_second_at_half_a_km_h(speed_kmh, periods, state):
    host = Host()
    host.step(handle=EMERGENCY_HANDLE, speed_kmh=speed_kmh)
    host.step(periods - 1, handle=0)
    assert host.press().state == state


@pytest.mark.parametrize(("periods", "state"), [(90, EMERGENCY), (110, RUNNING)])
def test_each_wagon_after_the_twentieth_adds_a_twentieth_of_a_second_to_a_stand(periods, state):
    host = Host([wagon()] * 30)
    host.step(10, handle=EMERGENCY_HANDLE, speed_kmh=1.2)
    host.step(periods, handle=0, speed_kmh=0)
    assert host.press().state == state


def test_a_train_that_moves_off_no_longer_stands():
    host = Host()
    host.stand()
    host.step(10, speed_kmh=3, handle=EMERGENCY_HANDLE)
    host.step(handle=0)
    assert host.press().state == EMERGENCY


def test_the_link_is_lost_when_the_last_command_heard_is_eight_periods_old():
    host = Host(mode=ADAPTIVE)
    host.step(5)
    assert [host.tick().state for _ in range(6)] == [RUNNING] * 6
    lost = host.tick()
    assert (lost.state, lost.flags, lost.faults) == (EMERGENCY, 0, {(3, 0)})


def test_the_link_is_lost_when_readings_come_but_commands_are_not_heard():
    assert Host().periods_to_fault(raw={1: 0}) == (9, {(3, 0)})


def test_a_lost_link_raises_no_other_fault_and_clears_once_it_is_back():
    host = Host()
    host.stand()
    assert [host.tick() for _ in range(400)][-1].faults == {(3, 0)}
    host.sequence += 9000
    assert host.press().state == EMERGENCY  # nothing shows yet that the train still stands
    host.step(50)
    assert host.press().state == RUNNING


@pytest.mark.parametrize("loses", ["readings", "commands"])
def test_a_link_that_still_loses_frames_is_not_shown_to_be_back(loses):
    host = AirTrain()
    host.step(speed_kmh=0)
    for _ in range(10):
        host.tick()
    for _ in range(4):
        host.step(40)
        if loses == "readings":
            host.sequence += 1
        else:
            host.echo -= 1
        assert host.press().state == EMERGENCY
    host.step(50)
    assert host.press().state == RUNNING


def test_a_lossy_link_does_not_hinder_the_release_of_another_emergency():
    host = Host()
    host.step(60, speed_kmh=0, handle=EMERGENCY_HANDLE)
    host.step(handle=0, sequence=100)
    assert host.press().state == RUNNING


def test_slide_protection_comes_back_with_the_link_while_the_emergency_stays():
    host = AirTrain(mode=ADAPTIVE)
    host.step(20, handle=9)
    assert [host.tick() for _ in range(10)][-1].flags == 0
    back = host.run(20)
    assert {commands.state for commands in back} == {EMERGENCY}
    assert [commands.flags for commands in (back[5], back[-1])] == [0, MAGNETS]
    assert back[5].settings == [0, 15, 8]


def test_a_train_does_not_stand_while_a_wheel_turns():
    host = Host()
    host.step(handle=EMERGENCY_HANDLE, speed_kmh=0, wheels_kmh={2: 2}, flickering=[9])
    host.step(100, handle=0)
    assert host.press().state == EMERGENCY
    host.step(10, wheels_kmh={2: 1})
    assert host.press().state == RUNNING


@pytest.mark.parametrize(("speed_kmh", "state"), [(0.9, RUNNING), (1.1, EMERGENCY)])
def test_noise_does_not_end_a_stand(speed_kmh, state):
    host = Host()
    host.step(60, handle=EMERGENCY_HANDLE, speed_kmh=0)
    host.step(60, handle=0, speed_kmh=speed_kmh / 2)
    host.step(60, speed_kmh=speed_kmh)
    assert host.press().state == state


@pytest.mark.parametrize(
    ("broken", "mended", "number", "state"),
    [
        ({"answering": 2}, {"answering": 3}, 8, EMERGENCY),
        ({"answering": 0, "line_whole": False}, {"answering": 3, "line_whole": True}, 8, EMERGENCY),
        ({"line_whole": False}, {"line_whole": True}, 6, DEGRADED),
    ],
)
def test_a_break_counts_on_its_fourth_frame_and_clears_only_once_mended(broken, mended, number, state):
    host = AirTrain()
    for _ in range(2):
        assert not host.step(3, **broken).faults
        assert not host.step(**mended).faults
    assert host.periods_to_fault(**broken) == (4, {(number, 0)})
    host.stand()
    assert (host.press().state, host.step().faults) == (state, {(number, 0)})
    assert host.step(5, **mended).state == state
    assert (host.press().state, host.step().faults) == (RUNNING, set())


def test_a_line_cut_and_a_parting_are_counted_apart():
    host = Host()
    host.step(3, line_whole=False)
    assert host.periods_to_fault(answering=2) == (4, {(8, 0)})


def test_a_pneumatic_train_has_no_line_to_cut():
    assert Host(flags=0).step(10, line_whole=False).state == RUNNING


def test_the_pipe_takes_over_from_a_cut_line_and_the_magnets_come_back_with_it():
    host = Host(mode=ADAPTIVE)
    commands = host.step(5, handle=AUTO, line_whole=False)
    assert (commands.state, commands.flags) == (DEGRADED, CHARGE) and commands.drop > 1024
    commands = host.step(line_whole=True)
    assert (commands.state, commands.flags, commands.drop) == (DEGRADED, CHARGE | MAGNETS, 0)


def test_an_emergency_with_the_line_cut_is_position_17_by_the_pipe():
    commands = Host(mode=ADAPTIVE).step(5, handle=EMERGENCY_HANDLE, line_whole=False)
    assert (commands.flags, commands.drop, commands.settings) == (0, 2048, [0, 15, 8])


@pytest.mark.parametrize(("handle", "speed_kmh", "drop"), [(3, 0, 2048), (3, 2.1, 0), (0, 0, 0)])
def test_at_a_stand_the_pipe_is_dropped_too_in_case_the_line_is_cut(handle, speed_kmh, drop):
    assert Host(mode=ADAPTIVE).step(handle=handle, speed_kmh=speed_kmh).drop == drop


@pytest.mark.parametrize("number", [1, 3])
def test_a_wagons_fault_degrades_and_clears(number):
    host = Host()
    commands = host.step(raw={6 + 2 * number: 0})
    assert (commands.state, commands.flags) == (DEGRADED, CHARGE)
    host.raw = {}
    assert host.stand().faults == {(22, number)}
    assert host.press().state == RUNNING


def test_wagons_behind_a_parting_are_not_judged():
    host = Host([wagon()] * 3)
    host.step(answering=1, raw={6: 0, 9: 0, 10: 0, 11: 0, 12: 0}, loads_100kg={1: 0, 2: -125, 3: -125})
    assert host.step(400, cylinders_mbar={1: 1680}).faults == {(8, 0)}


def held(handle=3, **apparatus):
    train = AirTrain([wagon()], **apparatus)
    assert train.step(60, handle=handle, speed_kmh=0).position == handle
    return train


@pytest.mark.parametrize(
    ("mode", "raw", "position"), [(ADAPTIVE, {}, 17), (0, {8: 0}, 17), (0, {}, 3), (2, {}, 3)]
)
def test_a_held_train_that_slips_gets_the_full_brake_unless_it_is_historical_and_sound(mode, raw, position):
    train = held(mode=mode)
    assert train.step(raw=raw).position == (17 if raw else 3)  # with a fault it does not wait to slip
    assert train.step(20, speed_kmh=1.5).position == position
    assert train.step(100, speed_kmh=0).position == position
    assert train.step(handle=2).position == 2


def test_a_released_train_may_move_off():
    assert held(0, mode=ADAPTIVE).step(20, speed_kmh=1.5).position == 0


@pytest.mark.parametrize(("handle", "wait", "position"), [(2, 1900, 2), (2, 2010, 17), (4, 1, 17)])
def test_for_twenty_seconds_after_the_handle_is_eased_the_train_is_meant_to_move(handle, wait, position):
    train = held()
    train.step(wait, handle=handle, raw={8: 0})
    assert train.step(20, speed_kmh=1.5).position == position


def test_a_train_that_was_eased_on_the_move_is_held_as_soon_as_it_stands():
    train = AirTrain([wagon()], mode=ADAPTIVE)
    train.step(handle=9, speed_kmh=3)
    assert train.step(5, handle=3).position == 3
    train.step(100, speed_kmh=0)
    assert train.step(20, speed_kmh=1.5).position == 17


@pytest.mark.parametrize(("periods", "position"), [(45, 3), (52, 17)])
def test_a_train_is_held_once_it_has_stood_for_half_a_second(periods, position):
    train = AirTrain([wagon()], mode=ADAPTIVE)
    train.step(periods, handle=3, speed_kmh=0)
    assert train.step(20, speed_kmh=1.5).position == position


def test_a_wheel_that_was_outvoted_is_believed_again_soon_after_its_fault_is_cleared():
    train = AirTrain(mode=ADAPTIVE)
    assert train.step(210, speed_kmh=0, wheels_kmh={2: 20}, flickering=[5, 9]).faults == {(21, 2)}
    train.step(60, wheels_kmh={})
    assert train.press().state == RUNNING
    train.step(100, speed_kmh=10, handle=9)
    assert train.step(5, wheels_kmh={2: 0}).flags & LIMIT_SLIDE
