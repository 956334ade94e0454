import pytest

from luyers_fw import protocol
from luyers_fw.controller import Controller
from luyers_fw.wire.framing import IDLE, KIND
from tests.firmware.client import (
    ADAPTIVE,
    CHARGE,
    EMERGENCY,
    EMERGENCY_HANDLE,
    HASH,
    RUNNING,
    STARTING,
    UNCONFIGURED,
    Host,
    ask,
    configuration,
    frame,
    unframe,
    wagon,
)
from tests.firmware.records import contents


def test_the_handshake_gives_the_nonce_version_reset_cause_and_hash():
    assert ask(Controller(HASH, 2), frame("H", [777])) == ("i", [777, 1, 2, *HASH])


def test_an_unconfigured_controller_vents_the_pipe():
    controller = Controller(HASH, 0)
    ask(controller, frame("H", [777]))
    assert ask(controller, frame("T", [5])) == ("c", [5, 0, 0, 0, 0, 0, 0, 0])


def test_a_new_host_starts_with_no_train():
    host = Host()
    host.step()
    ask(host.controller, frame("H", [0]))
    assert host.tick().state == UNCONFIGURED


@pytest.mark.parametrize("mode", range(3))
def test_the_brakes_stay_on_until_readings_come(mode):
    host = Host(mode=mode)
    waiting = host.tick()
    assert (waiting.state, waiting.flags, waiting.position, waiting.drop) == (STARTING, 0, 17, 2048)
    assert waiting.answering == 3
    running = host.step()
    assert (running.state, running.flags & CHARGE, running.position, running.drop) == (RUNNING, CHARGE, 0, 0)


def test_commands_name_their_period_and_the_readings_that_they_answer():
    commands = Host().step(period=3, sequence=4000)
    assert (commands.period, commands.sequence) == (3, 4000)


def test_the_numbers_wrap():
    host = Host()
    assert host.step(20, period=16375, echo=16374, sequence=16380, handle=4).state == RUNNING
    assert host.step(handle=5).position == 5


@pytest.mark.parametrize(
    ("ahead", "taken"), [(0, False), (-1, False), (1, True), (8192, True), (8193, False)]
)
def test_only_newer_readings_are_taken(ahead, taken):
    host = Host()
    host.step(sequence=100, handle=9)
    assert host.step(sequence=100 + ahead, handle=3).position == (3 if taken else 9)


def test_readings_for_another_train_are_ignored():
    host = Host()
    host.step(handle=9)
    assert host.tick(Host([wagon()] * 2).sensors() + Host([wagon()] * 4).sensors()).position == 9
    other = Host([wagon()] * 4)
    other.sequence = 5
    assert host.tick(other.sensors()).position == 9


def test_more_wagons_cannot_answer_than_there_are():
    commands = Host().step(10, answering=127)
    assert (commands.answering, commands.faults) == (3, set())


@pytest.mark.parametrize(("cause", "number"), [(0, 4), (1, 4), (2, 5)])
def test_a_reset_in_mid_run_comes_back_in_emergency(cause, number):
    controller = Controller(HASH, cause)
    ask(controller, Host().sensors())
    commands = Host(controller=controller, mode=ADAPTIVE).step()
    assert (commands.state, commands.flags, commands.faults) == (EMERGENCY, 0, {(number, 0)})
    ask(controller, frame("H", [0]))
    assert Host(controller=controller).step().state == RUNNING


def test_a_frame_for_the_board_is_left_for_it():
    controller = Controller(HASH, 0)
    assert ask(controller, frame("R", [0])) is None
    assert controller.reader.state[KIND] == ord("R")


@pytest.mark.parametrize(
    ("panel", "cab", "position", "state"),
    [
        (5, 9, 5, RUNNING),
        (1, 9, 1, RUNNING),
        (0, 18, 0, RUNNING),
        (0, EMERGENCY_HANDLE, 17, EMERGENCY),
        (EMERGENCY_HANDLE, 0, 17, EMERGENCY),
    ],
)
def test_the_boards_handle_overrides_all_but_an_emergency(panel, cab, position, state):
    host = Host()
    host.controller.train.panel_handle = panel + 1
    commands = host.step(handle=cab)
    assert (commands.position, commands.state) == (position, state)


def test_the_boards_handle_outlasts_a_new_host():
    controller = Controller(HASH, 0)
    controller.train.panel_handle = 5 + 1
    ask(controller, frame("H", [0]))
    assert Host(controller=controller).step().position == 5


def test_a_period_by_the_boards_clock_is_the_same_as_one_by_a_tick():
    ticked, clocked = Host(), Host()
    for host in (ticked, clocked):
        host.step(3, handle=9)
    length = clocked.controller.tick(3)
    assert unframe(clocked.controller.answer[:length]) == ask(ticked.controller, frame("T", [3]))


def test_frames_of_any_kinds_may_come_together():
    host = Host()
    host.handle = 9
    before = frame("H", [1]) + frame("C", host.configuration) + frame("R", [0]) + host.sensors()
    assert host.tick(before).position == 9
    assert ask(host.controller, frame("T", [1]) + frame("R", [0]) + host.sensors())[0] == "c"


@pytest.mark.parametrize("mode", range(3))
def test_a_new_train_inherits_nothing_from_the_last(mode):
    used = Host([wagon()] * 4, mode=ADAPTIVE)
    used.step(30, handle=EMERGENCY_HANDLE, wheels_kmh={2: 0}, raw={8: 0}, reservoirs_mbar={4: 100})
    again, fresh = Host(controller=used.controller, mode=mode), Host(mode=mode)
    assert contents(again.controller.train) == contents(fresh.controller.train)


LIMITS = [
    ({"mode": 2}, {"mode": 3}),
    ({"mode": 1, "flags": 1}, {"mode": 1, "flags": 14}),
    ({"mode": 0, "flags": 0}, {"mode": 1, "flags": 0}),
    ({"ratio": 1}, {"ratio": 0}),
    ({"ratio": 4}, {"ratio": 5}),
    ({"pipe_mbar": 3000}, {"pipe_mbar": 2999}),
    ({"pipe_mbar": 10_000}, {"pipe_mbar": 10_001}),
    *(({key: good}, {key: bad}) for key in ("fill", "vent") for good, bad in ((10, 9), (6000, 6001))),
    *(
        ({"wagons": [wagon(), wagon(**good)]}, {"wagons": [wagon(), wagon(**good | bad)]})
        for good, bad in [
            ({"tare_t": 0.01}, {"tare_t": 0}),
            ({"tare_t": 33, "cells": 127, "cylinders": 15}, {"tare_t": 33.01}),
            ({"tare_t": 33, "cells": 127, "cylinders": 15}, {"cylinders": 16}),
            ({"cells": 127, "cylinders": 0}, {"cells": 128}),
            ({"load_t": 15.9}, {"load_t": 16}),
            ({"tare_t": 83.5, "cylinders": 2}, {"rotating_t": 0.51}),
            ({"tare_t": 33.5}, {"rotating_t": 0.51}),
        ]
    ),
    ({"wagons": [wagon()]}, {"wagons": []}),
    ({"wagons": [wagon()] * 100}, {"wagons": [wagon(), [700]]}),
]


@pytest.mark.parametrize(("good", "bad"), LIMITS)
def test_a_train_is_accepted_up_to_each_limit_and_refused_past_it(good, bad):
    host = Host(**good)
    assert len(host.step().settings) == len(host.wagons)
    assert ask(host.controller, frame("C", configuration(**{"wagons": [wagon()]} | bad))) == ("v", [1])
    assert host.tick().state == UNCONFIGURED


def test_the_numbers_that_only_a_host_or_a_board_reads_are_the_documented_ones():
    identity = ["NONCE", "VERSION", "RESET_CAUSE", "HASH"]
    assert [getattr(protocol, f"IDENTITY_{name}") for name in identity] == [0, 1, 2, 3]
    assert (protocol.RESET_BY_POWER, protocol.RESET_BY_COMMAND, protocol.HASH_WORDS) == (0, 1, 4)
    assert (protocol.MODE_LUYERS, protocol.STATE_UNCONFIGURED, protocol.HANDLE_EMERGENCY) == (0, 0, 19)
    assert (protocol.FLAG_REALTIME, protocol.FLAG_PANEL_HANDLE, IDLE) == (2, 4, 0)
    assert (protocol.COUNTS_PER_KMH, protocol.COUNTS_PER_BAR) == (50, 1000)


def test_the_numbers_that_only_other_controllers_need_are_the_documented_ones():
    assert (protocol.PART_TARE_10KG, protocol.PART_LOAD_100KG, protocol.PART_ROTATING_10KG) == (0, 1, 2)
    assert (chr(protocol.NO_COMMANDS), protocol.EQUIPMENT_UIC, protocol.BLOCKS_CAST_IRON) == ("n", 1, 0)
