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
    MAGNETS,
    RUNNING,
    Host,
    wagon,
)


def test_the_faults_keep_their_numbers():
    assert (TRAIN_FAULTS.index("link_lost") + 1, TRAIN_FAULTS.index("train_parted") + 1) == (3, 8)
    assert WAGON_FAULTS.index("slide_timeout") + 21 == 25


@pytest.mark.parametrize("handle", [EMERGENCY_HANDLE, 31])
def test_an_emergency_vents_the_pipe_at_once(handle):
    commands = Host().step(handle=handle)
    assert (commands.state, commands.flags, commands.position, commands.drop) == (EMERGENCY, 0, 17, 2048)
    assert commands.settings == [0, 15, 8]


def test_an_adaptive_emergency_keeps_its_slide_protection():
    commands = Host(mode=ADAPTIVE).step(handle=EMERGENCY_HANDLE)
    assert (commands.flags, commands.drop) == (MAGNETS, 2048)


def test_an_emergency_latches_until_the_train_stands_and_the_driver_acknowledges():
    host = Host()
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


@pytest.mark.parametrize(
    ("broken", "mended", "number", "state"),
    [
        ({"answering": 2}, {"answering": 3}, 8, EMERGENCY),
        ({"answering": 0, "line_whole": False}, {"answering": 3, "line_whole": True}, 8, EMERGENCY),
        ({"line_whole": False}, {"line_whole": True}, 6, DEGRADED),
    ],
)
def test_a_break_counts_on_its_fourth_frame_and_clears_only_once_mended(broken, mended, number, state):
    host = Host()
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


def test_the_pipe_takes_over_from_a_cut_line():
    host = Host(mode=ADAPTIVE)
    commands = host.step(5, handle=AUTO, line_whole=False, adhesion=0, speed_kmh=70)
    # Never told the rail, it assumes 0.15, for which Q/P is 2.05 at 70 km/h.
    assert (commands.state, commands.flags, commands.position) == (DEGRADED, CHARGE, 10)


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
