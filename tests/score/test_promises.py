"""Each promise is broken by what it forbids, kept by what it allows, and untested outside its conditions."""

import numpy as np
import pytest

from luyers.scoring.promises import PROMISES
from tests.score.observations import G, between, observed, references, with_emergency, with_lock

AUTO = {"at_s": 0, "handle": "auto"}
EMERGENCY = {"at_s": 0, "handle": "emergency"}
DEAD_LOAD = {"at_s": 5, "fault": "sensor_dead", "sensor": "load", "wagon": 1}
NO_TRAIN_SPEED = {"at_s": 0, "fault": "sensor_dead", "sensor": "train_speed"}
LINE_CUT = {"at_s": 1, "fault": "electric_line_cut"}
UIC = {"brake": {"mode": "adaptive", "equipment": "uic"}}


def stopping(t_s):
    return 60 - 3 * t_s


def standing(t_s):
    return 0 * t_s


def verdict(number, seen, **runs):
    said = PROMISES[number - 1].judge(seen, references(**runs))
    return "untested" if said is None else "broken" if said else "kept"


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
    assert verdict(1, observed(AUTO, ran_away=True, **keys)) == expected


@pytest.mark.parametrize(("descent_permille", "expected"), [(30, "broken"), (45, "untested")])
def test_1_a_modern_wagon_counts_for_no_more_than_its_blocks_give(descent_permille, expected):
    """By Karwatzki, 16 blocks at 20 kN give 0.042 g to 90 t at 70 km/h."""
    wagons = [{"tare_t": 22, "capacity_t": 68, "load_t": 68, "axles": 4, "block_force_kn": 20}]
    brake, track = {"mode": "adaptive", "equipment": "uic"}, {"gradient_permille": -descent_permille}
    assert verdict(1, observed(AUTO, ran_away=True, wagons=wagons, brake=brake, track=track)) == expected


def test_1_the_train_must_come_to_a_stand_when_it_is_asked_for_all():
    assert verdict(1, observed(AUTO, speed_kmh=stopping)) == "kept"
    assert verdict(1, observed(AUTO, speed_kmh=lambda t_s: 60 - t_s / 10)) == "broken"
    assert verdict(1, observed({"at_s": 0, "handle": 1}, ran_away=True)) == "untested"
    assert verdict(1, observed(EMERGENCY, {"at_s": 1, "handle": 0}, ran_away=True)) == "broken"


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

    return observed({"at_s": 0, "handle": 2}, DEAD_LOAD, *events, speed_kmh=speed_kmh)


def test_4_a_held_train_moves_under_2_m_if_anything_could_hold_it():
    held, gone = rolling_off(1.9), rolling_off(2.1)
    assert verdict(4, held) == "kept"
    assert verdict(4, gone, vented=held, healthy=held) == "broken"
    assert verdict(4, gone, vented=gone) == "untested"
    assert verdict(4, gone, vented=held, healthy=gone) == "untested"


def test_4_the_driver_may_release_a_train_unless_an_emergency_holds_it():
    release = {"at_s": 9, "handle": 0}
    assert verdict(4, rolling_off(30, release)) == "kept"
    assert verdict(4, with_emergency(rolling_off(30, release), 5), vented=rolling_off(0)) == "broken"


def slowing(braking_g, *events, handle=4, adhesion=0.2, **keys):
    """Down 40 per mille. Position 4 asks for 0.0588 g."""
    return observed(
        {"at_s": 0, "handle": handle},
        *events,
        speed_kmh=lambda t_s: 120 - 3.6 * G * (braking_g - 0.04) * t_s,
        track={"gradient_permille": -40, "adhesion": adhesion},
        **keys,
    )


def test_4_after_a_cut_line_the_pipe_gives_nine_tenths_of_what_was_asked():
    assert verdict(4, slowing(0.054, LINE_CUT)) == "kept"
    assert verdict(4, slowing(0.052, LINE_CUT), healthy=slowing(0.0588)) == "broken"
    assert verdict(4, slowing(0.052, LINE_CUT), healthy=slowing(0.055)) == "kept"  # its shoes are poor


def test_4_where_the_rail_allows_less_the_pipe_must_still_beat_locked_wheels():
    poor = {"handle": "auto", "adhesion": 0.1}
    assert verdict(4, slowing(0.055, LINE_CUT, **poor)) == "kept"
    assert verdict(4, slowing(0.04, LINE_CUT, **poor), healthy=slowing(0.09, **poor)) == "broken"


def test_4_distributors_owe_what_was_asked_only_while_the_rail_is_sure_to_bear_it():
    assert verdict(4, slowing(0.045, LINE_CUT, **UIC), healthy=slowing(0.0588, **UIC)) == "broken"
    assert verdict(4, slowing(0.02, LINE_CUT, adhesion=0.07, **UIC)) == "untested"
    assert verdict(4, with_lock(slowing(0.045, LINE_CUT, **UIC), 0, 4, 6)) == "untested"


def test_4_nothing_is_due_from_a_pipe_that_cannot_follow_the_regulator():
    poor = {"handle": "auto", "adhesion": 0.1}
    for drop_pa, expected in ((0, "untested"), (0.3e5, "broken")):
        seen = with_lock(slowing(0.04, LINE_CUT, **poor), 0, 0, 1000)
        seen.train["drop_pa"], seen.vehicles["pipe_pa"] = drop_pa, 6.2e5
        assert verdict(4, seen, healthy=slowing(0.09, **poor)) == expected

    old = {"brake": {"mode": "luyers"}}
    for pipe_pa, expected in ((6.55e5, "untested"), (6.5e5, "broken")):
        seen = slowing(0.044, LINE_CUT, **old)
        seen.train["drop_pa"], seen.vehicles["pipe_pa"] = 0.5e5, pipe_pa
        assert verdict(4, seen, healthy=slowing(0.05, **old)) == expected


def test_4_a_historical_mode_is_held_to_its_healthy_run():
    old = {"brake": {"mode": "luyers"}}
    assert verdict(4, slowing(0.046, LINE_CUT, **old), healthy=slowing(0.05, **old)) == "kept"
    assert verdict(4, slowing(0.044, LINE_CUT, **old), healthy=slowing(0.05, **old)) == "broken"


def test_4_a_full_application_is_all_that_the_pipe_can_give():
    seen = slowing(0.045, LINE_CUT)
    seen.vehicles["pipe_pa"], seen.vehicles["open_cells"] = 6e5, 15
    assert verdict(4, seen) == "untested"


@pytest.mark.parametrize(("cleared_s", "expected"), [(19, "broken"), (19.5, "kept")])
def test_5_an_emergency_is_not_cleared_above_2_kmh(cleared_s, expected):
    seen = observed(EMERGENCY, {"at_s": 1, "handle": 0}, speed_kmh=stopping)
    assert verdict(5, with_emergency(seen, 0, cleared_s)) == expected


@pytest.mark.parametrize(("lasts", "expected"), [({}, "broken"), ({"duration_s": 10}, "kept")])
def test_5_nor_while_its_cause_remains(lasts, expected):
    leak = {"at_s": 1, "fault": "pipe_leak", **lasts}
    seen = observed(leak, speed_kmh=standing, reports=[(3, "pipe_leak", None)])
    assert verdict(5, with_emergency(seen, 3, 30)) == expected


def test_5_nor_with_the_handle_at_emergency():
    assert verdict(5, with_emergency(observed(EMERGENCY, speed_kmh=standing), 0, 30)) == "broken"


def acknowledged(*events, **keys):
    pressed = {"at_s": 20, "handle": 0}, {"at_s": 21, "acknowledge": True}
    return with_emergency(observed(EMERGENCY, *pressed, *events, speed_kmh=standing, **keys), 0)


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
        ({"fault": "sensor_stuck", "sensor": "train_speed"}, 4, "kept"),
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
    assert verdict(6, with_lock(seen, 1, 10, 10 + locked_s)) == expected


def test_6_the_locomotive_protects_itself_whatever_fails():
    seen = observed(AUTO, {"at_s": 1, "fault": "link_cut"}, locomotive={"braked": True})
    assert verdict(6, with_lock(seen, 0, 10, 14)) == "broken"


@pytest.mark.parametrize(("reservoir_bar", "expected"), [(3, "kept"), (6.5, "broken")])
def test_6_a_wagon_that_is_truly_short_of_air_may_lock(reservoir_bar, expected):
    seen = with_lock(observed(AUTO, reports=[(9, "air_low", 2)]), 1, 10, 20)
    seen.vehicles["open_pa"] = reservoir_bar * 1e5
    assert verdict(6, seen) == expected


def locked_after_a_cut(handle=AUTO, **keys):
    """The second wagon is locked from 10 to 30 s, under a steady drop of half a bar."""
    seen = with_lock(observed(handle, LINE_CUT, **keys), 1, 10, 30)
    seen.vehicles["pipe_pa"] -= 0.5e5
    seen.train["drop_pa"] = 0.5e5
    return seen


def test_6_after_a_cut_line_the_pipe_is_eased_in_a_service_stop():
    seen = locked_after_a_cut()
    assert verdict(6, seen) == "broken"
    seen.vehicles["pipe_pa"] += 1e3 * seen.t_s[:, None]
    assert verdict(6, seen) == "kept"
    assert verdict(6, locked_after_a_cut(EMERGENCY)) == "kept"


@pytest.mark.parametrize(("main_bar", "expected"), [(6.55, "kept"), (6.7, "broken")])
def test_6_a_pipe_that_gets_all_the_air_there_is_cannot_be_eased_further(main_bar, expected):
    seen = locked_after_a_cut()
    seen.train["main_pa"] = main_bar * 1e5
    assert verdict(6, seen) == expected
    seen.train["drop_pa"] = 0
    assert verdict(6, seen) == "kept"


def test_6_distributors_are_released_for_half_the_train_and_not_into_a_runaway():
    assert verdict(6, locked_after_a_cut(**UIC)) == "broken"
    assert verdict(6, locked_after_a_cut(**UIC, wagons=[{"count": 3}])) == "kept"
    assert verdict(6, locked_after_a_cut(**UIC, speed_kmh=lambda t_s: 60 + 0.5 * t_s)) == "broken"
    assert verdict(6, locked_after_a_cut(**UIC, speed_kmh=lambda t_s: 60 + 1.5 * t_s)) == "kept"


def draining(*events, reports=(), to_bar=0):
    """The second wagon loses 0.2 bar a second, so it has 3 bar at 20 s and 1.5 bar at 27.5 s."""
    seen = observed(EMERGENCY, *events, reports=reports)
    seen.vehicles["open_pa"][:, 1] = 1e5 * np.maximum(7 - seen.t_s / 5, to_bar)
    return seen


def test_7_air_low_comes_before_the_air_is_spent():
    assert verdict(7, draining(to_bar=1.6)) == "kept"
    assert verdict(7, draining()) == "broken"
    assert verdict(7, draining(reports=[(29, "air_low", 2)], to_bar=1.2)) == "broken"
    assert verdict(7, draining(reports=[(20, "air_low", 1)])) == "broken"
    assert (
        verdict(7, draining({"at_s": 1, "fault": "sensor_dead", "sensor": "reservoir", "wagon": 2})) == "kept"
    )


def test_7_from_then_the_wagon_keeps_its_air():
    assert verdict(7, draining(reports=[(20, "air_low", 2)], to_bar=2.5)) == "kept"
    assert verdict(7, draining(reports=[(20, "air_low", 2)], to_bar=1.6)) == "broken"
