"""What `adaptive` asks of each cylinder, given speeds that the test sets."""

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, AUTO, LIMIT_SLIDE, MAGNETS, SPEED_WORD, wagon
from tests.firmware.model import AirTrain, shoe_friction
from tests.firmware.records import of_wagons


class Train(AirTrain):
    def __init__(self, wagons=None, **apparatus):
        super().__init__(wagons, mode=ADAPTIVE, **apparatus)
        self.flickering = [SPEED_WORD]

    @property
    def wanted_mbar(self):
        return of_wagons(self, "wanted")


def mbar_for(grip_g, moved_t, speed_kmh=50, rubbing_s=0.0, ratio=3):
    """The pressure whose shoes retard a mass, its wheels' inertia included."""
    shoe_kgf = grip_g * 1000 * moved_t * ratio / shoe_friction(speed_kmh / ratio, rubbing_s)
    return approx(980.665 * (shoe_kgf + 150) / 14_000, rel=0.008, abs=2)


@pytest.mark.parametrize(("position", "ratio"), [(1, 3), (9, 3), (14, 3), (17, 2), (9, 1), (9, 4)])
def test_a_position_is_a_deceleration_whatever_the_load(position, ratio):
    train = Train([wagon(), wagon(load_t=15), wagon(20, 60, 60, 4, 1)], ratio=ratio)
    assert train.step(200, handle=position).flags & (MAGNETS | LIMIT_SLIDE) == MAGNETS
    expected = [mbar_for(position / 17 * 0.25, moved_t, 50, 2, ratio) for moved_t in (7.5, 22.5, 81 / 4)]
    assert train.wanted_mbar == expected
    assert list(train.cylinders_mbar.values()) == approx(train.wanted_mbar, rel=0.01, abs=12)


def test_an_unbraked_wagon_is_asked_for_nothing():
    train = Train([wagon(), wagon(cylinders=0)])
    commands = train.step(100, handle=9, wheels_kmh={2: 45})
    assert (commands.flags & LIMIT_SLIDE, commands.settings[1], train.wanted_mbar[1]) == (0, 0, 0)


def test_the_pressure_makes_up_for_fade_and_for_recovery():
    train = Train([wagon()])
    train.step(1000, handle=8)
    assert train.wanted_mbar == [mbar_for(2 / 17, 7.5, rubbing_s=10)]
    train.step(1300)
    assert train.wanted_mbar == [mbar_for(2 / 17, 7.5, rubbing_s=20)]
    assert (train.step(600, handle=0).settings, train.wanted_mbar) == ([0], [0])
    train.step(100, handle=8)
    assert train.wanted_mbar == [mbar_for(2 / 17, 7.5, rubbing_s=15)]


def test_auto_asks_at_most_0_4_g_and_at_most_a_bar_under_the_pipe():
    train = Train([wagon(), wagon(load_t=15)])
    train.step(200, handle=AUTO)
    assert train.wanted_mbar == [mbar_for(0.4, 7.5, rubbing_s=2), 6000]


def test_a_load_taken_on_at_a_stand_is_braked():
    train = Train([wagon(), wagon()])
    train.step(60, speed_kmh=0)
    train.step(20, loads_100kg={1: 50, 2: 100})
    assert not train.step(200, handle=2).faults
    assert train.wanted_mbar == [mbar_for(0.5 / 17, moved_t, 0, 2) for moved_t in (12.5, 17.5)]


def test_a_sliding_wheel_is_released_at_once_and_alone():
    train = Train([wagon()] * 3)
    train.step(100, handle=9)
    before = train.wanted_mbar
    commands = train.step(wheels_kmh={2: 30})
    assert commands.flags & LIMIT_SLIDE and commands.settings[1] == 0
    assert train.wanted_mbar[::2] == approx(before[::2], abs=3)
    assert train.wanted_mbar[1] < before[1] / 2
    assert not train.step(100, wheels_kmh={}).flags & LIMIT_SLIDE
    assert train.step(600) and train.wanted_mbar[1] == approx(train.wanted_mbar[0], rel=0.1)


@pytest.mark.parametrize(("speed_kmh", "slides"), [(1.96, False), (2.1, True)])
def test_nothing_is_released_at_a_crawl(speed_kmh, slides):
    train = Train([wagon()])
    train.step(40, handle=9, speed_kmh=speed_kmh)
    assert bool(train.step(20, wheels_kmh={1: 0}).flags & LIMIT_SLIDE) == slides


def test_a_slide_ends_when_the_train_slows_to_a_crawl():
    train = Train([wagon()])
    assert train.step(40, handle=9, speed_kmh=3, wheels_kmh={1: 0}).flags & LIMIT_SLIDE
    assert not train.step(60, speed_kmh=1.9).flags & LIMIT_SLIDE


def lagging(noise_kmh=0.0):
    """The second wheel is deep in a slide by its sensor, yet too near the train's speed to be blamed."""
    train = Train([wagon()] * 2)
    train.step(100, handle=9, speed_kmh=20, noise_kmh=noise_kmh)
    train.wheels_kmh = {2: 12}
    return train


@pytest.mark.parametrize("noise_kmh", [0, 0.3])
def test_no_brake_stays_released_for_seven_seconds(noise_kmh):
    train = lagging(noise_kmh)
    train.step(400)
    train.step(10, handle=0)  # a release by the driver starts the count again
    periods, faults = train.periods_to_fault(handle=9)
    assert 540 < periods < 660 and faults == {(25, 2)}
    train.step(30)
    assert train.wanted_mbar[1] == approx(train.wanted_mbar[0] * 7 / 8, rel=0.01)


def test_a_brake_that_comes_back_starts_the_count_again():
    train = lagging()
    for _ in range(2):
        train.step(450, wheels_kmh={2: 12})
        assert not train.step(100, wheels_kmh={}).faults


def test_a_wheel_that_is_slowly_spinning_up_keeps_its_brake_off():
    train = Train([wagon()])
    train.step(100, handle=9, speed_kmh=60)
    for period in range(900):  # 0.6 m/s²
        commands = train.step(wheels_kmh={1: 0.0216 * period})
    assert commands.flags & LIMIT_SLIDE and not commands.faults


def test_a_wheel_that_gains_nothing_from_being_eased_was_not_sliding():
    train = Train([wagon()] * 2)
    train.step(100, handle=9)
    commands = train.step(700, wheels_kmh={2: 45})
    assert not commands.faults and not commands.flags & LIMIT_SLIDE
    assert train.wanted_mbar[1] > train.wanted_mbar[0] / 4


def test_a_release_forgets_the_last_slide():
    fresh, slid = Train([wagon()] * 2), Train([wagon()] * 2)
    for train, wheels_kmh in ((fresh, {}), (slid, {1: 20, 2: 20})):
        train.step(100, handle=AUTO)
        train.step(40, wheels_kmh=wheels_kmh)
        train.step(60, wheels_kmh={})
        train.step(400, handle=0)
        train.step(40, handle=AUTO)
    assert slid.wanted_mbar == approx(fresh.wanted_mbar, rel=0.02)


def test_a_wheel_that_is_deep_in_a_slide_from_the_start_is_eased_until_it_is_near_the_trains_speed():
    train = Train([wagon()])
    train.step(50, handle=9, wheels_kmh={1: 20})
    for period in range(1, 132):  # 5 m/s², to 86 % of the train's speed
        assert train.step(wheels_kmh={1: 20 + 0.175 * period}).flags & LIMIT_SLIDE


def test_the_lightest_position_is_no_release():
    assert not Train([wagon()]).step(700, handle=1).faults


def test_a_wagon_that_cannot_see_its_wheel_brakes_a_little_less_than_the_others():
    train = Train([wagon()] * 3)
    assert train.step(200, handle=16, raw={7: 0}).faults == {(21, 1)}
    assert train.wanted_mbar == [mbar_for(share * 4 / 17, 7.5, rubbing_s=2) for share in (7 / 8, 1, 1)]


@pytest.mark.parametrize(("handle", "grip_g"), [(17, 0.2), (2, 0.5 / 17)])
def test_with_no_wheel_in_sight_it_brakes_at_up_to_a_fifth_of_g(handle, grip_g):
    train = Train([wagon()])
    train.step(100, handle=handle, raw={7: 0})
    assert train.wanted_mbar == [mbar_for(grip_g, 7.5, rubbing_s=1)]


def test_with_no_wheel_in_sight_a_full_demand_goes_by_the_pipe():
    commands = Train([wagon(load_t=8)]).step(20, handle=AUTO, raw={7: 0})
    assert (commands.flags & MAGNETS, commands.drop, commands.settings) == (0, 2048, [8])


def drift_apart(train, kmh_a_wagon):
    """Over a second, each wagon comes to differ from the one ahead. Returns whether a slide was seen."""
    flags = train.step(100, handle=9).flags
    for period in range(100):
        wheels_kmh = {
            ahead + 1: 50 + kmh_a_wagon * ahead * period / 100 for ahead in range(len(train.wagons))
        }
        flags |= train.step(wheels_kmh=wheels_kmh).flags
    return bool(flags & LIMIT_SLIDE)


def test_a_tail_that_runs_slower_than_the_head_keeps_its_brake():
    train = Train([wagon()] * 4)
    drift_apart(train, -0.6)
    assert not train.step(200).flags & LIMIT_SLIDE
    assert train.wanted_mbar[-1] > 0.8 * train.wanted_mbar[0]


def test_a_wheel_slides_at_the_heads_speed_if_it_has_been_running_faster():
    train = Train([wagon()] * 4)
    assert not drift_apart(train, 1.3)
    train.step(10, wheels_kmh=train.wheels_kmh | {4: 50})
    assert [mbar < 0.8 * train.wanted_mbar[0] for mbar in train.wanted_mbar] == [False] * 3 + [True]


def test_the_magnets_of_wagons_behind_a_parting_are_shut():
    train = Train()
    train.step(line_whole=False, handle=17)
    assert train.step(10, answering=1).settings[1:] == [10, 10]


@pytest.mark.parametrize(
    "odd",
    [wagon(rotating_t=0), wagon(rotating_t=20), wagon(0.5, cylinders=15)],
    ids=["weightless wheels", "flywheels", "far too many cylinders"],
)
def test_an_odd_wagon_is_still_braked_and_released_when_it_slides(odd):
    train = Train([odd])
    assert not train.step(100, handle=4, noise_kmh=0.3).faults
    assert train.wanted_mbar[0] > 11
    assert train.step(5, wheels_kmh={1: 20}).flags & LIMIT_SLIDE


def test_after_a_slide_on_a_rail_that_gave_nothing_the_brake_still_comes_back():
    train = Train([wagon()])
    train.step(100, handle=1)
    train.step(150, wheels_kmh={1: 30})
    for period in range(200):
        train.step(wheels_kmh={1: min(30 + period / 20, 50)}, speed_kmh=max(50 - period / 15, 38))
    train.step(200, wheels_kmh={})
    assert train.cylinders_mbar[1] > 40
