"""Braking by the pipe, with the electric line cut."""

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, AUTO, CHARGE, PIPE_WORD, Host, blocks, equipment, wagon
from tests.firmware.model import AirTrain, RollingTrain

MIXED = [wagon(), wagon(load_t=15), wagon(21, 20, 45, 3, 1.5), wagon(cylinders=0)]
MODERN = {"pipe_mbar": 5000, "equipment": equipment([blocks(force_kn=35)] * 2)}
BOGIES = [wagon(22, 18, 68, 4, 2)] * 2
SIXTEEN = MIXED[:2] * 8


@pytest.mark.parametrize("position", [3, 6, 10])
@pytest.mark.parametrize("cut_after", [1, 200])
def test_the_pipe_gives_the_deceleration_that_was_asked(position, cut_after):
    train = RollingTrain(MIXED[:3], mode=ADAPTIVE, rail=0.25)
    train.step(cut_after, handle=position)
    train.step(300, line_whole=False)
    assert 0.9 < train.deceleration_g(200) / (0.25 * position / 17) < 1.2
    assert train.step().faults == {(6, 0)}


@pytest.mark.parametrize(("wagons", "apparatus"), [(MIXED[:2], {}), (BOGIES, MODERN)])
@pytest.mark.parametrize("cut_after", [1, 300])
def test_on_a_poor_rail_the_pipe_is_eased_and_still_brakes(wagons, apparatus, cut_after):
    train = RollingTrain(wagons, mode=ADAPTIVE, rail=0.07, **apparatus)
    train.step(cut_after, handle=AUTO)
    train.step(300, line_whole=False)
    assert train.deceleration_g(700) > 0.6 * 0.07
    assert train.longest_lock_s < 3
    assert train.step().faults == {(6, 0)}


def cut(wagons, **apparatus):
    train = AirTrain(wagons, mode=ADAPTIVE, **apparatus)
    train.step(200, handle=9, line_whole=False, flickering=[5])
    return train


def test_a_sliding_wagon_shuts_its_cells_and_the_others_keep_their_brakes():
    train = cut(MIXED)
    before, before_mbar = train.step(), train.cylinders_mbar.copy()
    sliding = train.step(30, wheels_kmh={2: 30})
    assert sliding.settings[1] < before.settings[1] / 2 and sliding.settings[3] == 0
    assert train.cylinders_mbar[2] < 0.7 * before_mbar[2]
    assert train.cylinders_mbar[3] > 0.8 * before_mbar[3]


def test_a_wheel_that_stays_locked_eases_the_pipe_more_and_more_until_it_turns():
    train = cut(MIXED[:1], fill=6000)
    train.step(raw={8: 1000 + 900}, wheels_kmh={1: 0})
    drops = [train.step(periods).drop for periods in (60, 100, 100, 800)]
    assert drops[0] > drops[1] > drops[2] > drops[3]
    assert train.step(500, raw={}, wheels_kmh={}).drop > drops[1]


@pytest.mark.parametrize(
    ("count", "locked", "eased"), [(3, 1, True), (4, 1, False), (25, 9, True), (26, 9, False)]
)
def test_the_pipe_is_eased_only_for_a_third_of_the_mass_and_not_on_a_long_train(count, locked, eased):
    train = AirTrain([wagon()] * count, mode=ADAPTIVE, fill=6000)
    numbers, train.flickering = range(1, locked + 1), [5]
    pressures = {6 + 2 * number: 1000 + 900 for number in numbers}
    train.step(20, handle=9, line_whole=False, raw=pressures, wheels_kmh=dict.fromkeys(numbers, 0))
    before = train.step().drop
    assert (train.step(260).drop < 0.7 * before) == eased


def test_distributors_are_released_when_most_of_the_train_slides_and_not_for_one_light_wagon():
    train = cut([BOGIES[0], wagon(22, 0, 68, 4, 2)], **MODERN)
    asked = train.step().drop
    assert asked == approx(2048 * 9 / 17, abs=2)
    assert train.step(30, wheels_kmh={2: 20}).drop > asked * 0.6
    assert train.step(30, wheels_kmh={1: 20, 2: 20}).drop < asked / 4


@pytest.mark.parametrize(("gain_kmh", "eased"), [(-5, True), (2, True), (7, False)])
def test_distributors_are_eased_no_more_once_that_lets_the_train_run_away(gain_kmh, eased):
    train = cut(BOGIES, **MODERN)
    asked = train.step().drop
    train.step(20, wheels_kmh={1: 20, 2: 20})
    for _ in range(100):
        commands = train.step(speed_kmh=train.speed_kmh + gain_kmh / 100)
    assert (commands.drop < asked) == eased
    train.step(30, handle=0, wheels_kmh={})
    train.step(100, handle=9)
    assert train.step(20, wheels_kmh={1: 20, 2: 20}).drop < asked


def test_nor_once_it_has_kept_the_train_from_slowing_for_six_seconds():
    train = cut(BOGIES, **MODERN)
    asked = train.step().drop
    train.step(20, wheels_kmh={1: 0, 2: 0})
    assert train.periods_until(lambda now: now.drop >= asked) == approx(590, abs=20)
    commands = train.step()
    assert (commands.drop, commands.position) == (2048, 17)


def test_an_unbraked_wagon_has_no_say_in_the_distributors_drop():
    train = cut([BOGIES[0], wagon(100, cylinders=0)], **MODERN)
    assert train.step(30, wheels_kmh={1: 20}).drop < 2048 * 2 / 17


@pytest.mark.parametrize(
    ("speed_kmh", "tail_mbar", "change"),
    [(50, 5000, -1), (50, 7100, 0), (1, 5000, 0), (1, 6700, 1), (1, 7100, 1)],
)
def test_the_cells_allow_for_a_tail_that_lags(speed_kmh, tail_mbar, change):
    """On the move no wagon may get too much, and at a crawl none may get too little."""

    def cells(raw):
        train = AirTrain(MIXED[:2], mode=ADAPTIVE)
        train.step(200, handle=2, line_whole=False, speed_kmh=speed_kmh)
        return train.step(20, raw=raw | {10: 1000 + round(train.cylinders_mbar[2])}).settings[1]

    more = cells({PIPE_WORD: 1000 + tail_mbar}) - cells({})
    assert (more > 0) - (more < 0) == change


def test_a_broken_pipe_sensor_has_no_say_in_the_cells():
    train = cut(MIXED[:2])
    before = train.step().settings
    train.step(raw={PIPE_WORD: 1000})
    assert train.step(20, raw={PIPE_WORD: 0}).settings == approx(before, abs=1)


def test_release_by_the_pipe_is_no_drop():
    commands = cut(MIXED).step(handle=0)
    assert (commands.flags, commands.drop, commands.settings) == (CHARGE, 0, [0] * 4)


def test_the_drop_is_small_so_that_cells_can_be_shut_but_leaves_some_to_open():
    train = cut(MIXED[1:2])
    train.step(100, handle=6)
    assert 15 / 2 < train.step().settings[0] < 15


@pytest.mark.parametrize("mode", [0, 2])
def test_without_slide_protection_the_head_drops_further_until_the_tail_has_come(mode):
    asked = Host(SIXTEEN, mode=mode).step(handle=2).drop
    host = Host(SIXTEEN, mode=mode)
    host.step(8, line_whole=False)
    assert host.step(handle=2).drop == min(asked + asked // 2, 2048)
    assert host.step(pipe_mbar=7000 - 981 * asked / 2048 - 1).drop == asked
    assert host.step(pipe_mbar=7000, raw={PIPE_WORD: 0}).drop == asked


@pytest.mark.parametrize(("position", "periods"), [(17, 1), (14, 300), (2, None)])
def test_the_pipe_is_vented_for_a_full_application_or_for_a_tail_that_does_not_come(position, periods):
    host = Host(SIXTEEN)
    host.step(8, line_whole=False, flickering=[PIPE_WORD])
    assert host.periods_until(lambda commands: not commands.flags & CHARGE, 400, handle=position) == periods
    assert host.step(handle=0).flags & CHARGE
