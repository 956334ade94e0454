"""The reservoirs and the pipe: low air, its sensor, and leaks true and false."""

import pytest

from tests.firmware.client import (
    ADAPTIVE,
    AUTO,
    DEGRADED,
    ELECTRIC,
    EMERGENCY,
    EMERGENCY_HANDLE,
    LIMIT_SLIDE,
    NEVER,
    NOISY_READINGS,
    PIPE_WORD,
    Host,
    after,
    frame,
    wagon,
)
from tests.firmware.model import AirTrain
from tests.firmware.records import contents

LEAK = after(100 + 25 * 3, (7, 0))  # on three wagons


@pytest.mark.parametrize(
    ("pipe_mbar", "lowest_mbar"), [(7000, 3000), (10_000, 3000), (5000, 3000), (4000, 2400)]
)
def test_air_is_low_under_3_bar_or_three_fifths_of_the_pipe(pipe_mbar, lowest_mbar):
    host = Host(pipe_mbar=pipe_mbar)
    commands = host.step(16, reservoirs_mbar={1: lowest_mbar, 3: lowest_mbar - 1})
    assert (commands.state, commands.faults) == (DEGRADED, {(26, 3)})


@pytest.mark.parametrize("period", range(8))
def test_one_low_reading_is_not_believed(period):
    host = Host([wagon()])
    host.step(16 + period, reservoirs_mbar={})
    host.step(reservoirs_mbar={1: 1000})
    assert not host.step(16, reservoirs_mbar={}).faults


@pytest.mark.parametrize(
    ("braked", "unbraked", "low", "state"),
    [
        (1, 0, 1, EMERGENCY),
        (3, 0, 1, DEGRADED),
        (3, 0, 2, EMERGENCY),
        (4, 0, 2, EMERGENCY),
        (5, 0, 2, DEGRADED),
        (2, 3, 1, EMERGENCY),
    ],
)
def test_low_air_on_half_the_braked_wagons_stops_the_train(braked, unbraked, low, state):
    host = Host([wagon()] * braked + [wagon(cylinders=0)] * unbraked)
    commands = host.step(32, reservoirs_mbar=dict.fromkeys(range(1, low + 1), 2000))
    assert (commands.state, commands.faults) == (state, {(26, number + 1) for number in range(low)})


def test_an_unbraked_wagon_needs_no_air():
    commands = Host([wagon(cylinders=0)]).step(32, reservoirs_mbar={1: 0})
    assert (commands.state != EMERGENCY, commands.faults) == (True, set())


def test_a_drained_reservoir_is_no_stuck_valve():
    host = Host([wagon(load_t=15)], mode=ADAPTIVE)
    commands = host.step(
        400, handle=AUTO, reservoirs_mbar={1: 400}, cylinders_mbar={1: 400}, flickering=[PIPE_WORD]
    )
    assert commands.faults == {(26, 1)}


@pytest.mark.parametrize(("reservoir_mbar", "eased"), [(2900, False), (3200, False), (5000, True)])
def test_after_air_low_a_wagon_keeps_its_air_until_it_has_refilled(reservoir_mbar, eased):
    train = AirTrain(mode=ADAPTIVE)
    assert train.step(100, handle=9, raw_air={2: 1000 + 2900}).faults == {(26, 2)}
    train.step(24, raw_air={2: 1000 + reservoir_mbar})
    assert bool(train.step(10, wheels_kmh={2: 30}).flags & LIMIT_SLIDE) == eased


@pytest.mark.parametrize("word", [0, 499, 13_501])
def test_a_reservoirs_sensor_out_of_range_is_a_fault_of_its_own_and_no_low_air(word):
    host = Host()
    host.step(12, reservoirs_mbar={})
    commands = host.step(40, raw_air={2: word})
    assert (commands.state, commands.faults) == (DEGRADED, {(27, 2)})


def test_a_reservoirs_sensor_may_be_silent_once_as_the_train_parts():
    host = Host()
    host.step(12, reservoirs_mbar={})
    for _ in range(2):
        host.step(3, raw_air={3: 0})
        assert not host.step(3, raw_air={}).faults
    host.step(2)
    assert host.step(20, raw_air={3: 0}, answering=2).faults == {(8, 0)}


def test_a_noisy_reservoirs_sensor_that_repeats_itself_is_stuck():
    host = Host([wagon()], flags=ELECTRIC | NOISY_READINGS)
    host.step(flickering=range(5, 9))
    assert host.periods_to_fault(reservoirs_mbar={}) == (22, {(27, 1)})


@pytest.mark.parametrize(("swing_mbar", "faults"), [(300, set()), (301, {(27, 1)}), (5000, {(27, 1)})])
def test_a_reservoirs_sensor_that_leaps_about_is_noisy(swing_mbar, faults):
    host = Host([wagon()])
    for period in range(40):
        commands = host.step(reservoirs_mbar={1: 7000 - swing_mbar * (period % 2)})
    assert commands.faults == faults


def test_a_sensor_in_disgrace_reports_no_low_air():
    host = Host([wagon()])
    host.step(2, reservoirs_mbar={1: 2000}, raw_air={1: 16_000})
    assert host.step(24, raw_air={}).faults == {(27, 1)}
    assert host.step(50).faults == {(26, 1), (27, 1)}


@pytest.mark.parametrize("words", [[0, 100], [4, 100], [16_383, 100], [1], [1, 100, 100]])
def test_an_air_frame_that_does_not_fit_the_train_changes_nothing(words):
    host, plain = Host(), Host()
    for _ in range(3):
        assert host.tick(frame("A", words) + host.sensors()) == plain.step()

    assert contents(host.controller.train.wagons) == contents(plain.controller.train.wagons)


@pytest.mark.parametrize(
    ("mode", "handle", "lowest_mbar"), [(0, 0, 6600), (ADAPTIVE, 0, 6600), (ADAPTIVE, 5, 5000)]
)
def test_a_pipe_that_stays_low_leaks_though_the_host_reads_no_reservoir(mode, handle, lowest_mbar):
    def outcome(pipe_mbar):
        host = Host(mode=mode)
        host.step(16, handle=handle)
        return host.periods_to_fault(200, pipe_mbar=pipe_mbar)

    assert outcome(lowest_mbar) == NEVER
    assert outcome(lowest_mbar - 1) == LEAK


@pytest.mark.parametrize(("rise_mbar", "leaks"), [(81, False), (80, True)])
def test_a_pipe_that_is_recharging_does_not_leak(rise_mbar, leaks):
    host = Host()
    host.step(30)
    host.step(120, pipe_mbar=3000)
    assert (host.step(120, pipe_mbar=3000 + rise_mbar).state == EMERGENCY) == leaks


def test_a_pipe_vented_on_purpose_does_not_leak():
    assert not Host().step(250, handle=EMERGENCY_HANDLE, pipe_mbar=0).faults


@pytest.mark.parametrize(("pipe_mbar", "outcome"), [(3800, NEVER), (3799, LEAK)])
def test_while_the_magnets_brake_the_pipe_may_sink_to_the_emptiest_reservoir(pipe_mbar, outcome):
    host = Host(mode=ADAPTIVE)
    host.step(24, handle=5, reservoirs_mbar={2: 4000})
    assert host.periods_to_fault(200, pipe_mbar=pipe_mbar) == outcome


def test_full_reservoirs_do_not_excuse_a_low_pipe_while_the_magnets_brake():
    host = Host(mode=ADAPTIVE)
    host.step(24, handle=5, reservoirs_mbar={})
    assert host.periods_to_fault(200, pipe_mbar=6400) == LEAK


@pytest.mark.parametrize(("mbar_a_second", "faults"), [(25, set()), (10, {(7, 0)})])
def test_after_a_release_the_pipe_may_stay_low_while_the_reservoirs_fill_from_it(mbar_a_second, faults):
    host = Host(mode=ADAPTIVE)
    host.step(24, reservoirs_mbar={})
    for period in range(400):
        filled = dict.fromkeys((1, 2, 3), 4500 + mbar_a_second * period / 100)
        commands = host.step(pipe_mbar=5000, reservoirs_mbar=filled, flickering=[PIPE_WORD])
    assert commands.faults == faults


@pytest.mark.parametrize(("applied_mbar", "outcome"), [(5619, NEVER), (5618, after(32, (7, 0)))])
def test_a_pipe_that_sinks_under_the_last_application_leaks_whatever_the_handle_does(applied_mbar, outcome):
    host = Host(flags=0)
    host.step(200, flickering=[PIPE_WORD])
    host.step(8, handle=17, pipe_mbar=6019)
    assert host.periods_to_fault(100, handle=0, pipe_mbar=applied_mbar, flickering=()) == outcome


def test_a_pipe_that_rises_and_falls_under_what_is_asked_still_leaks():
    host = Host()
    host.step(16)
    commands = [host.step(40, pipe_mbar=mbar) for mbar in (5000, 5500) * 4]
    assert commands[-1].faults == {(7, 0)}


@pytest.mark.parametrize("offset_mbar", [-100, 0, 100])
def test_the_first_readings_show_what_the_pipes_sensor_reads_too_high(offset_mbar):
    def outcome(true_mbar):
        host = Host()
        host.step(16, pipe_mbar=7000 + offset_mbar)
        return host.periods_to_fault(200, pipe_mbar=true_mbar + offset_mbar)

    assert (outcome(6605), outcome(6595)) == (NEVER, LEAK)


@pytest.mark.parametrize(
    ("reservoir_mbar", "cylinder_mbar", "frozen"),
    [(7000, 450, False), (7000, 550, True), (6600, 0, False), (6500, 0, True)],
)
def test_a_clean_reservoir_reading_must_stir_when_air_leaves_or_comes(reservoir_mbar, cylinder_mbar, frozen):
    host = Host([wagon()], fill=6000)
    host.step(16, reservoirs_mbar={1: reservoir_mbar})
    faults = host.step(340, cylinders_mbar={1: cylinder_mbar}).faults
    assert faults == ({(27, 1)} if frozen else set())


@pytest.mark.parametrize(("count", "readings"), [(2, 15), (96, 6)])
def test_a_noisy_reservoir_is_told_from_fewer_readings_on_a_long_train(count, readings):
    host = Host([wagon()] * count)

    def read(mbar):
        return host.tick(frame("A", [1, 1000 + mbar]) + host.sensors()).faults

    assert not any(read(7000) for _ in range(12))
    assert [bool(read(6000 + 1000 * (index % 2))) for index in range(readings)][-2:] == [False, True]


def test_a_cylinder_may_lack_air_when_its_reservoir_cannot_be_read():
    host = Host([wagon()], mode=ADAPTIVE)
    host.step(16, reservoirs_mbar={1: 7000})
    assert host.step(400, handle=9, raw_air={1: 0}).faults == {(27, 1)}


def test_a_reservoir_whose_readings_are_lost_is_not_taken_to_be_frozen():
    host = Host([wagon()], fill=6000)
    host.step(16, reservoirs_mbar={1: 7000}, flickering=[5])
    host.step(reservoirs_mbar={1: 6999})
    assert not host.step(400, cylinders_mbar={1: 900}, reservoirs_mbar=None).faults
