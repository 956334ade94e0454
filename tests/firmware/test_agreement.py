"""The sensors against each other and against the commands. Each check runs every third period."""

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, AUTO, EMERGENCY, EMERGENCY_HANDLE, Host, wagon


def after(periods, *faults):
    return approx(periods + 1, abs=3), set(faults)


NEVER = None, set()


@pytest.mark.parametrize(
    ("wheel_kmh", "cylinder_mbar", "outcome"),
    [
        (60, 0, after(200, (21, 2))),
        (59.98, 0, NEVER),
        (60, 150, after(200, (21, 2))),
        (40, 60, after(200, (21, 2))),
        (40.02, 0, NEVER),
        (0, 61, NEVER),  # it may be sliding
    ],
)
def test_a_wheel_must_keep_within_10_km_h_of_the_train(wheel_kmh, cylinder_mbar, outcome):
    assert (
        Host().periods_to_fault(260, wheels_kmh={2: wheel_kmh}, cylinders_mbar={2: cylinder_mbar}) == outcome
    )


@pytest.mark.parametrize(("gain_kmh", "faults"), [(1.02, set()), (1, {(21, 3)})])
def test_a_freed_wheel_may_lag_while_it_catches_up(gain_kmh, faults):
    host = Host()
    host.step(150, wheels_kmh={3: 5})
    assert host.step(150, wheels_kmh={3: 5 + gain_kmh}).faults == faults


def test_a_wheel_that_agrees_again_starts_afresh():
    host = Host()
    host.step(150, wheels_kmh={1: 70})
    host.step(3, wheels_kmh={})
    assert host.periods_to_fault(wheels_kmh={1: 70}) == after(200, (21, 1))


@pytest.mark.parametrize(
    ("wagons", "differing", "faults"),
    [(1, 1, {(21, 1)}), (2, 2, {(1, 0)}), (3, 2, {(1, 0)}), (4, 2, {(21, 1), (21, 2)}), (5, 3, {(1, 0)})],
)
def test_most_of_the_wheels_outvote_the_trains_own_sensor(wagons, differing, faults):
    host = Host([wagon()] * wagons)
    wheels_kmh = dict.fromkeys(range(1, differing + 1), 70)
    assert host.step(215, wheels_kmh=wheels_kmh).faults == faults


def test_a_broken_sensor_has_no_vote():
    host = Host([wagon()] * 4)
    assert host.step(215, raw={13: 0}, wheels_kmh={1: 70, 2: 70}).faults == {(1, 0), (21, 4)}


def test_wheels_cannot_outvote_a_sensor_that_is_already_out():
    faults = Host().step(215, raw={5: 0}, wheels_kmh={1: 20, 2: 20}).faults
    assert faults == {(1, 0), (21, 1), (21, 2)}


# At position 17 an empty wagon's cylinder settles at (3.4 * 7000 + 150) / 14000 at, which is 1678 mbar.
@pytest.mark.parametrize(
    ("handle", "pipe_mbar", "cylinder_mbar", "stuck"),
    [
        (0, 7000, 200, False),
        (0, 7000, 201, True),
        (17, 6019, 795, False),
        (17, 6019, 783, True),
        (17, 6019, 2290, False),
        (17, 6019, 2305, True),
        (17, 7000, 0, False),  # the drop has yet to reach the tail
        (17, 7000, 2290, False),
        (17, 6215, 528, False),  # four fifths of it have
        (17, 6215, 516, True),
        (0, 6019, 2290, False),  # the tail has yet to recharge
        (0, 6019, 0, False),
        (EMERGENCY_HANDLE, 0, 1678, False),
        (EMERGENCY_HANDLE, 0, 2305, True),
    ],
)
def test_a_cylinder_must_follow_the_pipe_within_twice_its_filling_time(
    handle, pipe_mbar, cylinder_mbar, stuck
):
    host = Host([wagon()] * 12, flags=0)
    settled_mbar = 1678 if handle else 0
    cylinders_mbar = dict.fromkeys(range(1, 12), settled_mbar) | {12: cylinder_mbar}
    outcome = host.periods_to_fault(320, handle=handle, pipe_mbar=pipe_mbar, cylinders_mbar=cylinders_mbar)
    assert outcome == (after(300, (24, 12)) if stuck else NEVER)


@pytest.mark.parametrize(("line_whole", "stuck"), [(True, {(24, 1)}), (False, {(6, 0)})])
def test_on_a_whole_electric_line_a_cylinder_need_not_wait_for_the_pipe(line_whole, stuck):
    assert Host([wagon()]).step(320, handle=17, line_whole=line_whole).faults == stuck


def test_a_loaded_wagons_cylinder_is_held_to_its_own_share():
    """14000 p - 150 = 3.4 times 22 t, at p = 5.25 bar."""
    for cylinder_mbar, faults in ((5250, set()), (2500, {(24, 1)})):
        host = Host([wagon(load_t=15), wagon(cylinders=0)])
        assert host.step(320, handle=17, pipe_mbar=6019, cylinders_mbar={1: cylinder_mbar}).faults == faults


def test_wheels_that_slow_together_under_the_pipes_brake_are_believed():
    host = Host(flags=0)
    host.step(handle=1, speed_kmh=80, raw={5: 0})
    for period in range(500):
        commands = host.step(handle=0, speed_kmh=80 - 0.07 * period)  # 0.2 g
    assert commands.faults == {(1, 0)}


def test_frames_that_come_seldom_accuse_no_sensor():
    host = Host()
    for gap in range(40):
        host.sequence = 24 * gap  # the same load word each time
        host.step(echo=host.period - 9 & 16_383, cylinders_mbar={3: 3000 * (gap % 2)})
    assert host.step().faults == {(3, 0)}


@pytest.mark.parametrize(("count", "periods"), [(2, 300), (3, 300 + 2 * (100 + 25 * 8))])
def test_three_cylinders_astray_at_once_wait_twice_the_pipes_deadline_more(count, periods):
    numbers = range(1, count + 1)
    outcome = Host([wagon()] * 8).periods_to_fault(cylinders_mbar=dict.fromkeys(numbers, 900))
    assert outcome == after(periods, *((24, number) for number in numbers))


@pytest.mark.parametrize(("wheel_kmh", "faults"), [(65.9, set()), (66.1, {(21, 80)})])
def test_far_down_a_train_a_wheel_may_differ_by_a_fifth_of_a_km_h_a_wagon(wheel_kmh, faults):
    assert Host([wagon()] * 80).step(210, wheels_kmh={80: wheel_kmh}).faults == faults


def test_the_slower_of_filling_and_venting_sets_the_deadline():
    assert Host(fill=30, vent=60).periods_to_fault(cylinders_mbar={1: 900}) == after(120, (24, 1))


def test_a_cylinder_that_follows_again_starts_afresh():
    host = Host()
    host.step(250, cylinders_mbar={1: 900})
    host.step(3, cylinders_mbar={})
    assert host.periods_to_fault(cylinders_mbar={1: 900}) == after(300, (24, 1))


def test_a_cylinder_must_follow_its_magnets_whatever_the_pipe_does():
    host = Host([wagon()], mode=ADAPTIVE)
    assert host.periods_to_fault(handle=AUTO) == after(300, (24, 1))


def test_a_broken_pressure_sensor_accuses_no_valve_and_no_pipe():
    host = Host()
    host.step(cylinders_mbar={1: 4000}, pipe_mbar=0)
    assert host.step(400, raw={6: 0, 8: 0}).faults == {(2, 0), (22, 1)}


def test_without_the_pipes_sensor_a_cylinder_may_hold_anything_up_to_full():
    host = Host([wagon()] * 2)
    host.step(pipe_mbar=6019)
    assert host.step(320, raw={6: 0}, handle=17, cylinders_mbar={1: 0, 2: 2305}).faults == {(2, 0), (24, 2)}


@pytest.mark.parametrize(
    ("mode", "handle", "lowest_mbar"), [(0, 0, 6500), (0, 17, 5476), (ADAPTIVE, 0, 6500), (ADAPTIVE, 5, 5000)]
)
def test_a_pipe_that_stays_low_leaks(mode, handle, lowest_mbar):
    def outcome(pipe_mbar):
        return Host(mode=mode).periods_to_fault(200, handle=handle, pipe_mbar=pipe_mbar)

    assert outcome(lowest_mbar) == NEVER
    assert outcome(lowest_mbar - 1) == after(100 + 25 * 3 + 2, (7, 0))


@pytest.mark.parametrize(("rise_mbar", "leaks"), [(81, False), (80, True)])
def test_a_pipe_that_is_recharging_does_not_leak(rise_mbar, leaks):
    host = Host()
    host.step(30)
    host.step(120, pipe_mbar=3000)
    assert (host.step(120, pipe_mbar=3000 + rise_mbar).state == EMERGENCY) == leaks


def test_a_pipe_vented_on_purpose_does_not_leak():
    assert not Host().step(250, handle=EMERGENCY_HANDLE, pipe_mbar=0).faults
