"""Each promise is broken by what it forbids, kept by what it allows, and untested outside its conditions."""

import numpy as np
import pytest

from tests.score.observations import (
    AUTO,
    DEAD_LOAD,
    EMERGENCY,
    LINE_CUT,
    NO_TRAIN_SPEED,
    UIC,
    G,
    acknowledged,
    between,
    observed,
    standing,
    stopping,
    verdict,
    with_emergency,
    with_lock,
)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"track": {"adhesion": 0.06, "gradient_permille": -30}}, "broken"),
        ({"track": {"adhesion": 0.059, "gradient_permille": -30}}, "untested"),
        ({"brake": {"mode": "luyers"}}, "untested"),
        # A locomotive's faded shoes give 0.03 g, and 44 t of wagons make up for 80 t only on good rail.
        (
            {
                "track": {"adhesion": 0.1, "gradient_permille": -45},
                "locomotive": {"braked": True, "mass_t": 80},
            },
            "untested",
        ),
        (
            {
                "track": {"adhesion": 0.2, "gradient_permille": -45},
                "locomotive": {"braked": True, "mass_t": 80},
            },
            "broken",
        ),
    ],
)
def test_1_a_healthy_runaway(keys, expected):
    runaway = observed(AUTO, ran_away=True, **keys)
    assert verdict(1, runaway, vented=runaway) == expected


@pytest.mark.parametrize(("descent_permille", "expected"), [(30, "broken"), (45, "untested")])
def test_1_a_modern_wagon_counts_for_no_more_than_its_blocks_give(descent_permille, expected):
    """By Karwatzki, 16 blocks at 20 kN give 0.042 g to 90 t at 70 km/h."""
    wagons = [{"tare_t": 22, "capacity_t": 68, "load_t": 68, "axles": 4, "block_force_kn": 20}]
    brake, track = {"mode": "adaptive", "equipment": "uic"}, {"gradient_permille": -descent_permille}
    runaway = observed(AUTO, ran_away=True, wagons=wagons, brake=brake, track=track)
    assert verdict(1, runaway, vented=runaway) == expected


def test_1_the_train_must_come_to_a_stand_when_it_is_asked_for_all():
    assert verdict(1, observed(AUTO, speed_kmh=stopping)) == "kept"
    assert verdict(1, observed({"at_s": 0, "handle": 1}, ran_away=True)) == "untested"
    latched = with_emergency(observed(EMERGENCY, {"at_s": 1, "handle": 0}, ran_away=True), 0)
    assert verdict(1, latched) == "broken"


def test_1_on_any_brake_it_stops_where_a_vented_pipe_would():
    runaway = observed(EMERGENCY, ran_away=True, brake={"mode": "luyers"})
    assert verdict(1, runaway, vented=observed(EMERGENCY, speed_kmh=stopping)) == "broken"
    assert verdict(1, runaway, vented=runaway) == "untested"


def test_a_train_that_coasts_to_a_stand_keeps_no_promise():
    coasting, stop = observed(AUTO, DEAD_LOAD, speed_kmh=stopping), observed(AUTO, speed_kmh=stopping)
    coasting.vehicles["rim_n"] = 0
    assert [verdict(number, coasting, vented=stop) for number in (3, 6, 7)] == ["broken", *["untested"] * 2]


@pytest.mark.parametrize(
    ("report", "reservoir_bar", "expected"),
    [
        ((9, "pipe_leak", None), 7, "broken"),
        ((9, "air_low", 2), 6, "broken"),
        ((9, "air_low", 2), 3, "kept"),
        ((9, "air_low", 1), 3, "broken"),
        ((9, "valve_stuck", 2), 3, "broken"),
    ],
)
def test_2_only_a_true_lack_of_air_may_be_reported(report, reservoir_bar, expected):
    seen = observed(AUTO, reports=[report])
    seen.vehicles["open_pa"][:, 1] = reservoir_bar * 1e5
    assert verdict(2, seen) == expected


def test_2_a_coupling_that_breaks_is_a_true_fault():
    seen = observed(AUTO, reports=[(9, "train_parted", 1)])
    assert verdict(2, seen) == "broken"
    seen = observed(AUTO, reports=[(9, "train_parted", 1)])
    seen.vehicles["parted_behind"][between(seen, 8.9), 0] = 1
    assert verdict(2, seen) == "kept"


def test_3_a_runaway_is_excused_only_where_a_vented_pipe_fails_too():
    runaway, stop = observed(AUTO, DEAD_LOAD, ran_away=True), observed(AUTO, DEAD_LOAD, speed_kmh=stopping)
    assert verdict(3, stop) == "kept"
    assert verdict(3, runaway, vented=stop) == "broken"
    assert verdict(3, runaway, vented=runaway) == "untested"


def test_3_a_position_need_stop_the_train_only_if_it_stops_a_healthy_one():
    runaway = observed({"at_s": 0, "handle": 2}, DEAD_LOAD, ran_away=True)
    stop = observed(AUTO, speed_kmh=stopping)
    assert verdict(3, runaway, vented=stop, healthy=stop) == "broken"
    assert verdict(3, runaway, vented=stop, healthy=runaway) == "untested"


def rolling_off(distance_m, *events):
    def speed_kmh(t_s):
        return np.where((t_s > 10) & (t_s <= 20), 3.6 * distance_m / 10, 0)

    return observed(
        {"at_s": 0, "handle": 2}, DEAD_LOAD, *events, speed_kmh=speed_kmh, track={"gradient_permille": -20}
    )


def test_4_a_held_train_moves_under_2_m_if_anything_could_hold_it():
    held, gone = rolling_off(0.5), rolling_off(2.1)
    assert verdict(4, rolling_off(1.9)) == "kept"
    assert verdict(4, gone, vented=held, healthy=held) == "broken"
    assert verdict(4, gone, vented=gone) == "untested"
    assert verdict(4, gone, vented=held, healthy=gone) == "untested"


def test_4_the_driver_may_release_a_train_unless_an_emergency_holds_it():
    release = {"at_s": 9, "handle": 0}
    assert verdict(4, rolling_off(20, release)) == "kept"
    assert verdict(4, with_emergency(rolling_off(20, release), 5), vented=rolling_off(0)) == "broken"


def slowing(braking_g, *events, handle=4, adhesion=0.2, **keys):
    """Down 40 per mille. Position 4 asks for 0.0588 g."""
    return observed(
        {"at_s": 0, "handle": handle},
        *events,
        speed_kmh=lambda t_s: 120 - 3.6 * G * (braking_g - 0.04) * t_s,
        track={"gradient_permille": -40, "adhesion": adhesion},
        **keys,
    )


@pytest.mark.parametrize("fault", [LINE_CUT, DEAD_LOAD])
def test_4_a_position_gets_nine_tenths_of_what_it_asks_unless_a_reference_gives_less(fault):
    asked, poor, weak = slowing(0.0588), slowing(0.055), slowing(0.052, fault)
    assert verdict(4, slowing(0.054, fault)) == "kept"
    assert verdict(4, weak, healthy=asked, vented=asked) == "broken"
    assert verdict(4, weak, healthy=poor) == "kept"  # its shoes are poor
    assert verdict(4, weak, healthy=asked, vented=poor) == "kept"  # its rail is


@pytest.mark.parametrize("keys", [{"brake": {"mode": "luyers"}}, UIC])
def test_4_a_position_that_asks_for_a_force_is_held_to_its_healthy_run(keys):
    runs = {"healthy": slowing(0.05, **keys), "vented": slowing(0.08, **keys)}
    assert verdict(4, slowing(0.046, LINE_CUT, **keys), **runs) == "kept"
    assert verdict(4, slowing(0.044, LINE_CUT, **keys), **runs) == "broken"


@pytest.mark.parametrize(("faster_kmh", "expected"), [(0, "broken"), (1, "untested")])
def test_4_auto_is_held_to_a_healthy_run_only_from_the_same_speed(faster_kmh, expected):
    keys = {"handle": "auto", "brake": {"mode": "luyers"}}
    healthy = slowing(0.03, **keys)
    healthy.train["speed_m_s"] += faster_kmh / 3.6
    seen = slowing(0.02, DEAD_LOAD | {"at_s": 0}, **keys)
    assert verdict(4, seen, healthy=healthy, vented=slowing(0.03, **keys)) == expected


def test_4_a_stuck_valve_costs_no_more_than_its_own_wagons_share():
    stuck, asked = {"at_s": 1, "fault": "valve_stuck", "wagon": 1}, slowing(0.0588)
    assert verdict(4, slowing(0.027, stuck), healthy=asked) == "kept"
    assert verdict(4, slowing(0.026, stuck), healthy=asked, vented=asked) == "broken"


@pytest.mark.parametrize(("cleared_s", "expected"), [(19, "broken"), (19.5, "kept")])
def test_5_an_emergency_is_not_cleared_above_2_kmh(cleared_s, expected):
    seen = observed(EMERGENCY, {"at_s": 1, "handle": 0}, speed_kmh=stopping)
    assert verdict(5, with_emergency(seen, 0, cleared_s)) == expected


@pytest.mark.parametrize(
    ("keys", "expected"), [({}, "broken"), ({"duration_s": 10}, "kept"), ({"hole_mm": 4}, "kept")]
)
def test_5_nor_while_its_cause_remains_as_a_leak_does_that_the_compressor_cannot_make_up(keys, expected):
    leak = {"at_s": 1, "fault": "pipe_leak", **keys}
    seen = observed(leak, speed_kmh=standing, reports=[(3, "pipe_leak", None)])
    assert verdict(5, with_emergency(seen, 3, 30)) == expected


def test_5_nor_with_the_handle_at_emergency():
    assert verdict(5, with_emergency(observed(EMERGENCY, speed_kmh=standing), 0, 30)) == "broken"
    assert verdict(5, observed(EMERGENCY)) == "broken"


def test_5_a_standing_train_can_be_released_once_the_cause_has_gone():
    assert verdict(5, with_emergency(acknowledged(), 0, 25)) == "kept"
    assert verdict(5, acknowledged()) == "broken"
    assert verdict(5, acknowledged({"at_s": 1, "fault": "link_cut", "duration_s": 1})) == "broken"
    assert verdict(5, acknowledged({"at_s": 1, "fault": "link_cut"})) == "kept"


def test_5_with_no_train_speed_only_a_train_that_can_ease_one_wagon_must_be_released():
    assert verdict(5, acknowledged(NO_TRAIN_SPEED)) == "broken"
    assert verdict(5, acknowledged(NO_TRAIN_SPEED, wagons=[{}])) == "kept"
    assert verdict(5, acknowledged(NO_TRAIN_SPEED, brake={"mode": "luyers"})) == "kept"


def test_5_a_pipe_that_is_still_filling_is_given_time():
    seen = acknowledged()
    seen.vehicles["pipe_pa"] = 5e3 * seen.t_s[:, None]
    assert verdict(5, seen) == "kept"


@pytest.mark.parametrize(
    ("fault", "locked_s", "expected"),
    [
        ({}, 1.5, "kept"),
        ({}, 1.7, "broken"),
        ({"fault": "sensor_stuck", "wagon": 2}, 4, "kept"),
        ({"fault": "sensor_stuck", "wagon": 1}, 4, "broken"),
        ({"fault": "sensor_stuck", "sensor": "train_speed"}, 4, "broken"),
        ({"fault": "sensor_dead", "sensor": "cylinder", "wagon": 2}, 4, "broken"),
        ({"fault": "sensor_stuck", "sensor": "pipe"}, 4, "broken"),
        ({"fault": "valve_stuck", "wagon": 2}, 4, "kept"),
        ({"fault": "link_cut"}, 4, "kept"),
        ({"fault": "link_cut", "duration_s": 3}, 4, "kept"),
        ({"fault": "link_cut", "duration_s": 0.1}, 4, "broken"),
        ({"fault": "frames_dropped", "rate": 0.05}, 4, "broken"),
        ({"fault": "electric_line_cut"}, 4, "kept"),
    ],
    ids=str,
)
def test_6_a_lock_counts_while_the_wagon_can_be_protected(fault, locked_s, expected):
    seen = observed(AUTO, *([{"at_s": 10, **fault}] if fault else []))
    assert verdict(6, with_lock(seen, 1, 10, 10 + locked_s), released=observed()) == expected


@pytest.mark.parametrize(("freed_s", "expected"), [(1.1, "broken"), (1.4, "kept")])
def test_6_a_lock_is_excused_where_venting_at_once_takes_nearly_as_long(freed_s, expected):
    vented = with_lock(observed(AUTO), 1, 10, 10 + freed_s)
    assert verdict(6, with_lock(observed(AUTO), 1, 10, 11.8), released=vented) == expected


@pytest.mark.parametrize(
    ("rate", "direction", "min_pulse_s", "expected"),
    [
        (0.9, "both", 0.015, "kept"),
        (0.9, "both", 0.005, "broken"),
        (0.9, "sensors", 0.015, "broken"),
        (0.2, "both", 0.015, "broken"),
    ],
)
def test_6_overtaken_commands_excuse_only_a_valve_that_needs_two_running(
    rate, direction, min_pulse_s, expected
):
    fault = {"at_s": 1, "fault": "frames_reordered", "rate": rate, "direction": direction}
    seen = observed(AUTO, fault, brake={"mode": "adaptive", "min_pulse_s": min_pulse_s})
    assert verdict(6, with_lock(seen, 0, 10, 14), released=observed(AUTO)) == expected


def test_6_the_locomotive_protects_itself_whatever_fails():
    seen = observed(AUTO, {"at_s": 1, "fault": "link_cut"}, locomotive={"braked": True})
    assert verdict(6, with_lock(seen, 0, 10, 14), released=observed()) == "broken"


@pytest.mark.parametrize(("reservoir_bar", "expected"), [(3, "kept"), (6.5, "broken")])
def test_6_a_wagon_that_is_truly_short_of_air_may_lock(reservoir_bar, expected):
    seen = with_lock(observed(AUTO, reports=[(9, "air_low", 2)]), 1, 10, 20)
    seen.vehicles["open_pa"] = reservoir_bar * 1e5
    assert verdict(6, seen, released=observed()) == expected


def draining(*events, reports=(), to_bar=0):
    """The second wagon loses 0.2 bar a second, so it has 3 bar at 20 s and 1.5 bar at 27.5 s."""
    seen = observed(EMERGENCY, *events, reports=reports)
    seen.vehicles["open_pa"][:, 1] = 1e5 * np.maximum(7 - seen.t_s / 5, to_bar)
    return seen


def test_7_air_low_comes_before_the_air_is_spent():
    assert verdict(7, draining(to_bar=1.6)) == "untested"
    assert verdict(7, draining()) == "broken"
    assert verdict(7, draining(reports=[(29, "air_low", 2)], to_bar=1.2)) == "broken"
    assert verdict(7, draining(reports=[(20, "air_low", 1)])) == "broken"
    unread = {"at_s": 1, "fault": "sensor_dead", "sensor": "reservoir", "wagon": 2}
    assert verdict(7, draining(unread)) == "untested"


def test_7_from_then_only_the_driver_may_spend_it():
    reports = [(20, "air_low", 2)]
    assert verdict(7, draining(reports=reports, to_bar=1.6)) == "kept"
    assert verdict(7, draining(reports=reports)) == "broken"
    assert verdict(7, draining({"at_s": 22, "handle": 0}, reports=reports)) == "kept"


def stop_in(distance_m, *events, handle=AUTO, **keys):
    """From 72 km/h, at which a second of running is 20 m."""
    seen = observed(handle, *events, speed_kmh=lambda t_s: 72 - 3.6 * 200 / distance_m * t_s, **keys)
    seen.vehicles["cylinder_pa"] = 1e5
    return seen


def braking_after(wait_s, *events):
    seen = stop_in(150, *events)
    seen.vehicles["cylinder_pa"][seen.t_s < wait_s, 1] = 0
    return seen


def test_8_no_brake_of_a_healthy_train_comes_on_2_s_later_than_by_a_vented_pipe():
    assert verdict(8, braking_after(2.9), vented=braking_after(1)) == "kept"
    assert verdict(8, braking_after(3.2), vented=braking_after(1)) == "broken"
    assert verdict(8, braking_after(99), vented=braking_after(99)) == "kept"
    assert verdict(8, braking_after(99, DEAD_LOAD | {"at_s": 1}), vented=braking_after(1)) == "kept"


@pytest.mark.parametrize("events", [(), (DEAD_LOAD,)])
def test_8_a_stop_may_take_a_quarter_more_than_by_a_vented_pipe_and_a_second_of_running(events):
    assert verdict(8, stop_in(268, *events), vented=stop_in(200)) == "kept"
    assert verdict(8, stop_in(273, *events), vented=stop_in(200)) == "broken"
    assert verdict(8, observed(AUTO, *events, ran_away=True), vented=stop_in(200)) == "broken"
    assert verdict(8, observed(AUTO, ran_away=True), vented=observed(AUTO, ran_away=True)) == "untested"


@pytest.mark.parametrize(
    ("own_bar", "own_locks", "vented_locks", "expected"),
    [
        (1, False, True, "untested"),
        (0.9, False, True, "broken"),
        (1, True, True, "broken"),
        (1, False, False, "broken"),
    ],
)
def test_8_a_full_brake_on_turning_wheels_need_not_match_locked_ones(
    own_bar, own_locks, vented_locks, expected
):
    own, vented = (
        with_lock(stop_in(300), 0, 1, 9 * own_locks),
        with_lock(stop_in(200), 0, 1, 9 * vented_locks),
    )
    own.vehicles["cylinder_pa"][:, 1] = own_bar * 1e5
    assert verdict(8, own, vented=vented) == expected


def test_8_needs_no_reference_for_a_stop_near_the_ideal_and_says_nothing_of_a_position():
    assert verdict(8, stop_in(150)) == "kept"
    assert verdict(8, stop_in(500, handle={"at_s": 0, "handle": 17})) == "untested"
    assert verdict(8, stop_in(500, brake={"mode": "luyers"})) == "untested"


def releasing(empty_s, *events):
    """The handle goes to 0 at 10 s."""
    seen = observed(AUTO, {"at_s": 10, "handle": 0}, *events)
    seen.vehicles["cylinder_pa"][between(seen, 0, 10 + empty_s), 1] = 0.1e5
    return seen


def test_9_a_brake_is_off_little_later_than_its_valves_allow():
    assert verdict(9, releasing(1.9)) == "kept"
    assert verdict(9, releasing(11.9), released=releasing(8)) == "kept"
    assert verdict(9, releasing(12.3), released=releasing(8)) == "broken"
    assert verdict(9, releasing(99), released=releasing(99)) == "untested"
    assert verdict(9, releasing(99, DEAD_LOAD)) == "untested"


def test_9_only_an_emergency_with_a_cause_may_keep_it_on():
    assert verdict(9, with_emergency(releasing(99), 5), released=releasing(1)) == "broken"
    assert verdict(9, with_emergency(releasing(99, {"at_s": 5, "handle": "emergency"}), 5)) == "untested"
