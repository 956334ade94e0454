"""The sensors against each other and against the commands. Each check runs once in 8 periods."""

import pytest

from tests.firmware.client import (
    ADAPTIVE,
    AUTO,
    EMERGENCY_HANDLE,
    NEVER,
    PIPE_WORD,
    SPEED_WORD,
    Host,
    after,
    wagon,
)


@pytest.mark.parametrize(
    ("wheel_kmh", "cylinder_mbar", "outcome"),
    [
        (60, 0, after(192, (21, 2))),
        (59.98, 0, NEVER),
        (60, 150, after(192, (21, 2))),
        (40, 120, after(192, (21, 2))),
        (40.02, 0, NEVER),
        (0, 121, NEVER),  # it may be sliding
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


@pytest.mark.parametrize(("wheel_kmh", "faults"), [(30, {(21, 2)}), (0, set())])
def test_a_braked_wheel_may_lock_but_not_keep_one_speed_while_the_trains_changes(wheel_kmh, faults):
    host = Host([wagon()] * 2, fill=6000)
    host.step(20, handle=17, speed_kmh=35, wheels_kmh={2: wheel_kmh}, flickering=[PIPE_WORD])
    assert change_speed(host, 0.03, 350) == faults


@pytest.mark.parametrize(("change_kmh", "faults"), [(3.6, set()), (4.5, {(21, 2)})])
def test_a_clean_wheel_may_keep_its_reading_while_the_train_changes_by_4_km_h(change_kmh, faults):
    host = Host([wagon()] * 3)
    host.step(20, wheels_kmh={2: 50}, flickering=[SPEED_WORD, 7, 11])
    change_speed(host, -change_kmh / 150)
    assert host.step(220).faults == faults


def test_a_cylinder_that_is_too_full_and_too_empty_in_turn_is_only_late():
    host = Host([wagon()], mode=ADAPTIVE)
    assert not any(host.step(200, handle=4, cylinders_mbar={1: mbar}).faults for mbar in (0, 3000, 0))


def test_a_wheel_that_locks_accuses_a_clean_speedometer_only_after_three_seconds():
    host = Host([wagon()])
    host.step(20, handle=17, cylinders_mbar={1: 1678}, pipe_mbar=6019)
    assert not any(host.step(wheels_kmh={1: max(50 - period, 0)}).faults for period in range(300))
    assert host.step(50).faults == {(1, 0)}


def test_a_wheel_that_agrees_again_starts_afresh():
    host = Host()
    host.step(150, wheels_kmh={2: 70})
    host.step(8, wheels_kmh={})
    assert host.periods_to_fault(wheels_kmh={2: 70}) == after(192, (21, 2))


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
    host = Host([wagon()] * 4, flags=0, fill=75, vent=60)
    settled_mbar = 1678 if handle else 0
    cylinders_mbar = dict.fromkeys(range(1, 4), settled_mbar) | {4: cylinder_mbar}
    outcome = host.periods_to_fault(170, handle=handle, pipe_mbar=pipe_mbar, cylinders_mbar=cylinders_mbar)
    assert outcome == (after(150, (24, 4)) if stuck else NEVER)


@pytest.mark.parametrize(("line_whole", "stuck"), [(True, {(24, 1)}), (False, {(6, 0)})])
def test_on_a_whole_electric_line_a_cylinder_need_not_wait_for_the_pipe(line_whole, stuck):
    host = Host([wagon()])
    assert host.step(320, handle=17, line_whole=line_whole, flickering=[PIPE_WORD]).faults == stuck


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
    numbers = range(1, 2 * count, 2)  # no two are neighbours
    host = Host([wagon()] * 8)
    assert not host.step(periods - 16, cylinders_mbar=dict.fromkeys(numbers, 900)).faults
    assert host.step(24).faults == {(24, number) for number in numbers}


@pytest.mark.parametrize(("wheel_kmh", "faults"), [(75.5, set()), (75.7, {(21, 80)})])
def test_far_down_a_train_a_wheel_may_differ_by_0_3_km_h_a_wagon_and_3_per_cent(wheel_kmh, faults):
    assert Host([wagon()] * 80).step(210, wheels_kmh={80: wheel_kmh}).faults == faults


def test_the_slower_of_filling_and_venting_sets_the_deadline():
    assert Host(fill=30, vent=60).periods_to_fault(cylinders_mbar={1: 900}) == after(120, (24, 1))


def test_a_cylinder_that_follows_again_starts_afresh():
    host = Host()
    host.step(250, cylinders_mbar={1: 900})
    host.step(8, cylinders_mbar={})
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


@pytest.mark.parametrize(("wheel_kmh", "faults"), [(212.4, set()), (212.6, {(21, 5)}), (187.4, {(21, 5)})])
def test_at_high_speed_a_wheel_may_differ_by_a_sixteenth(wheel_kmh, faults):
    assert Host([wagon()] * 5).step(210, speed_kmh=200, wheels_kmh={5: wheel_kmh}).faults == faults


@pytest.mark.parametrize("number", [1, 8, 9, 17])
def test_every_wagon_has_its_turn(number):
    host = Host([wagon()] * 17, fill=50, vent=50)
    commands = host.step(200, wheels_kmh={number: 70}, cylinders_mbar={number: 900})
    assert commands.faults == {(21, number), (24, number)}


def test_cylinders_that_are_already_reported_do_not_delay_the_next():
    host = Host([wagon()] * 5, fill=50, vent=50)
    host.step(120, cylinders_mbar={1: 900})
    host.step(120, cylinders_mbar={1: 900, 2: 900})
    assert host.step(120, cylinders_mbar={1: 900, 2: 900, 3: 900}).faults == {(24, 1), (24, 2), (24, 3)}


def test_an_unbraked_wagon_has_no_valve_to_stick():
    assert not Host([wagon(cylinders=0)], fill=50, vent=50).step(120, cylinders_mbar={1: 900}).faults


def change_speed(host, kmh_a_period, periods=150):
    for _ in range(periods):
        commands = host.step(speed_kmh=host.speed_kmh + kmh_a_period)
    return commands.faults


@pytest.mark.parametrize("wagons", [1, 3])
@pytest.mark.parametrize("kmh_a_period", [-0.03, 0.03])
def test_a_clean_speedometer_that_freezes_is_blamed_and_not_the_wheels(wagons, kmh_a_period):
    host = Host([wagon()] * wagons)
    assert not change_speed(host, kmh_a_period)
    host.raw = {SPEED_WORD: 1000 + round(50 * host.speed_kmh)}
    assert not change_speed(host, kmh_a_period, 90)
    assert change_speed(host, kmh_a_period, 60) == {(1, 0)}
    assert change_speed(host, kmh_a_period, 500) == {(1, 0)}


@pytest.mark.parametrize("number", [1, 3])
def test_a_clean_wheel_sensor_that_freezes_is_blamed_and_not_the_speedometer(number):
    host = Host()
    host.step(10, wheels_kmh={number: 50})
    assert change_speed(host, -0.05, 420) == {(21, number)}


def test_a_brief_slide_at_a_steady_speed_does_not_accuse_a_clean_speedometer():
    host = Host()
    for _ in range(4):
        host.step(30, wheels_kmh={})
        assert not host.step(30, wheels_kmh={1: 45}).faults


def test_a_broken_first_wheel_does_not_accuse_a_clean_speedometer():
    host = Host()
    host.step(20)
    host.step(wheels_kmh={1: 45})
    assert host.step(100, raw={7: 0}).faults == {(21, 1)}


def test_one_wheel_does_not_outvote_a_steady_speedometer_and_the_other_wheels():
    host = Host()
    host.step(20)
    assert host.step(220, wheels_kmh={1: 70}).faults == {(21, 1)}


@pytest.mark.parametrize(
    ("drawn_mbar", "flickering", "fault"), [(200, (), 22), (50, (), 24), (200, (8,), 24)]
)
def test_a_clean_cylinder_that_never_stirs_while_it_draws_air_has_a_frozen_sensor(
    drawn_mbar, flickering, fault
):
    host = Host([wagon()], mode=ADAPTIVE)
    host.step(20, reservoirs_mbar={1: 6000}, flickering=flickering)
    host.step(20, reservoirs_mbar={1: 7000})
    outcome = host.periods_to_fault(handle=AUTO, reservoirs_mbar={1: 7000 - drawn_mbar})
    assert outcome == after(300, (fault, 1))


@pytest.mark.parametrize(("first", "pipe_mbar", "then"), [(0, 7000, 9), (17, 6019, 0)])
def test_a_clean_pipe_sensor_that_ignores_the_handle_is_frozen_and_is_no_leak(first, pipe_mbar, then):
    host = Host(flags=0)
    host.step(30, handle=first, pipe_mbar=pipe_mbar)
    assert host.periods_to_fault(handle=then) == after(100 + 25 * 3, (2, 0))


def test_a_live_pipe_sensor_is_not_frozen_however_slowly_the_pipe_falls():
    host = Host(flags=0)
    host.step(30, flickering=[PIPE_WORD])
    assert not host.step(250, handle=9).faults
