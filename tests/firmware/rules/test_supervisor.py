"""The link's watch, the state, the handle in force and the holding of a train."""

import pytest

from luyers_fw.sensing.speed import BY_SPEEDOMETER, NO_SOURCE
from luyers_fw.supervising.supervisor import supervise, watch_link
from tests.firmware.client import (
    ADAPTIVE,
    AUTO,
    DEGRADED,
    EMERGENCY,
    EMERGENCY_HANDLE,
    LUYERS,
    RUNNING,
    STARTING,
)
from tests.firmware.rules.bench import (
    LEAK,
    LINE_CUT,
    LINK_LOST,
    PARTED,
    PIPE_SENSOR,
    RESET,
    SPEEDOMETER,
    WATCHDOG,
    get,
    put,
    train_of,
)

STANDING, ROLLING = {"quiet_for": 0.5}, {"quiet_for": 0}


def watched(**amounts):
    train = train_of(**amounts)
    watch_link(train)
    return train


def supervised(train, periods=1, **amounts):
    put(train, **amounts)
    for _ in range(periods):
        supervise(train)
    return train


def held(mode=ADAPTIVE):
    return supervised(train_of(mode=mode), cab=5, **STANDING)


@pytest.mark.parametrize(
    ("period", "echo", "lost"), [(107, 100, 0), (108, 100, 1), (3, 16_380, 0), (4, 16_380, 1)]
)
def test_the_link_is_lost_when_the_echo_is_over_seven_periods_old(period, echo, lost):
    assert watched(period=period, echo=echo, faults=LEAK).faults == LEAK | LINK_LOST * lost


def test_with_the_link_goes_all_that_was_known_of_the_trains_motion_and_any_proof():
    known = ("linked_for", "steady_for", "speed", "standing", "proved_for", "recharging_left")
    train = watched(period=8, speed_source=BY_SPEEDOMETER, **dict.fromkeys(known, 1))
    assert get(train, *known, "speed_source") == (0,) * 6 + (NO_SOURCE,)


@pytest.mark.parametrize(("before_s", "after_s"), [(0, 0), (0.01, 0.02), (9.99, 10), (10, 10)])
def test_a_link_that_is_up_ages_to_ten_seconds(before_s, after_s):
    assert get(watched(linked_for=before_s), "linked_for") == after_s


@pytest.mark.parametrize(
    ("amounts", "state"),
    [
        ({"cab": AUTO}, RUNNING),
        ({"informed": False}, STARTING),
        *(({"faults": fault}, DEGRADED) for fault in (SPEEDOMETER, PIPE_SENSOR, LINE_CUT)),
        *(({"faults": fault}, EMERGENCY) for fault in (LINK_LOST, RESET, WATCHDOG, LEAK, PARTED)),
        ({"cab": EMERGENCY_HANDLE}, EMERGENCY),
        ({"braked_count": 0}, RUNNING),
        ({"braked_count": 2, "spent_count": 1}, EMERGENCY),
        ({"braked_count": 3, "spent_count": 1}, RUNNING),
        ({"braked_count": 4, "spent_count": 2}, EMERGENCY),
        ({"state": EMERGENCY}, EMERGENCY),
        ({"state": EMERGENCY, "forgiven": True}, RUNNING),
        ({"state": EMERGENCY, "forgiven": True, "faults": LEAK}, EMERGENCY),
    ],
)
def test_the_state_follows_from_the_faults_and_the_handle_and_forgiveness_lasts_one_period(amounts, state):
    train = supervised(train_of(), **amounts)
    assert (train.state, train.forgiven) == (state, False)


def test_the_same_fault_on_two_wheels_still_degrades_the_train():
    train = train_of(1)
    train.wagon(1).faults = train.axles[0].faults = 1
    assert supervised(train).state == DEGRADED


@pytest.mark.parametrize(("mode", "change"), [(ADAPTIVE, ROLLING), (LUYERS, {"faults": PIPE_SENSOR})])
def test_a_held_train_that_rolls_in_adaptive_or_has_a_fault_is_braked_in_full_until_the_handle_moves(
    mode, change
):
    train = held(mode)
    assert supervised(train, 3).handle == 5
    assert supervised(train, **change).handle == 17
    assert supervised(train, 3, **STANDING, faults=0).handle == 17
    assert supervised(train, cab=6).handle == 6


def test_a_sound_historical_brake_lets_a_held_train_roll():
    assert supervised(held(LUYERS), 3, **ROLLING).handle == 5


def test_auto_stays_in_force_on_a_train_that_is_braked_in_full():
    train = supervised(held(), cab=AUTO)
    assert supervised(train, **ROLLING).handle == AUTO


@pytest.mark.parametrize("amounts", [{"cab": 0} | STANDING, {"cab": 5, "quiet_for": 0.49}])
def test_a_train_is_not_held_with_its_brake_off_or_before_it_is_quiet(amounts):
    assert supervised(train_of(faults=PIPE_SENSOR), 3, **amounts).handle == amounts["cab"]


@pytest.mark.parametrize(("periods", "handle"), [(2000, 4), (2001, 17)])
def test_for_20_s_after_the_handle_is_eased_the_train_may_move_off(periods, handle):
    train = supervised(held(), periods, cab=4)
    assert supervised(train, **ROLLING).handle == handle


def test_that_time_ends_when_the_train_is_moving_or_the_handle_is_put_further_on():
    for change in ({"quiet_for": 0.01}, {"cab": 6}):
        train = supervised(supervised(held(), cab=4), **change)
        assert train.moving_off_left == 0


def test_a_train_that_was_eased_on_the_move_is_held_as_soon_as_it_is_quiet():
    train = supervised(supervised(train_of(mode=ADAPTIVE), cab=9), cab=4)
    assert supervised(supervised(train, **STANDING), **ROLLING).handle == 17
