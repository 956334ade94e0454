"""What `adaptive` asks of each cylinder, given readings that the test sets."""

import numpy as np
import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, AUTO, LIMIT_SLIDE, MAGNETS, Host, wagon


class Train(Host):
    """Its cylinders reach at once what is wanted of them."""

    def __init__(self, wagons=None, **apparatus):
        super().__init__(wagons, mode=ADAPTIVE, **apparatus)

    @property
    def wanted_mbar(self):
        return self.controller.brake.wanted_mbar[1:].tolist()

    def sensors(self):
        self.cylinders_mbar = dict(enumerate(self.wanted_mbar, 1))
        return super().sensors()


def mbar_for(grip_g, moved_t, speed_kmh=50, rubbing_s=0.0, ratio=3):
    """The pressure whose shoes retard a mass, its wheels' inertia included."""
    fresh = np.interp(speed_kmh / ratio, [0, 10, 20, 40, 60], [0.33, 0.27, 0.23, 0.17, 0.14])
    shoe_kgf = (
        grip_g * 1000 * moved_t * ratio / (fresh * np.interp(rubbing_s, [0, 10, 20], [1, 2 / 3, 1 / 2]))
    )
    return approx(980.665 * (shoe_kgf + 150) / 14_000, rel=0.004, abs=2)


@pytest.mark.parametrize(("position", "ratio"), [(1, 3), (9, 3), (17, 3), (9, 1), (9, 4)])
def test_a_position_is_a_retardation_whatever_the_load(position, ratio):
    train = Train([wagon(), wagon(load_t=15), wagon(20, 60, 60, 4, 1), wagon(cylinders=0)], ratio=ratio)
    assert train.step(100, handle=position).flags & (MAGNETS | LIMIT_SLIDE) == MAGNETS
    expected = [mbar_for(position / 17 * 0.25, moved_t, 50, 1, ratio) for moved_t in (7.5, 22.5, 81 / 4)]
    assert train.wanted_mbar == [*expected, 0]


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
    train.step(100, handle=AUTO)
    assert train.wanted_mbar == [mbar_for(0.4, 7.5, rubbing_s=1), 6000]


def test_a_load_taken_on_at_a_stand_is_braked():
    train = Train([wagon(), wagon()])
    train.step(80, speed_kmh=0, loads_100kg={1: 50, 2: 100})
    train.step(200, handle=2)
    assert train.wanted_mbar == [mbar_for(0.5 / 17, moved_t, 0, 2) for moved_t in (12.5, 17.5)]


def test_a_sliding_wheel_is_released_at_once_and_alone():
    train = Train([wagon()] * 3)
    train.step(100, handle=9)
    before = train.wanted_mbar
    commands = train.step(wheels_kmh={2: 30})
    assert commands.flags & LIMIT_SLIDE and commands.settings[1] == 0
    assert train.wanted_mbar == approx([before[0], 0, before[2]], abs=1)
    assert not train.step(100, wheels_kmh={}).flags & LIMIT_SLIDE
    assert train.step(200) and train.wanted_mbar[1] == train.wanted_mbar[0]


@pytest.mark.parametrize(("speed_kmh", "slides"), [(2, False), (2.02, True)])
def test_nothing_is_released_at_a_crawl(speed_kmh, slides):
    train = Train([wagon()])
    assert (
        bool(train.step(20, handle=9, speed_kmh=speed_kmh, wheels_kmh={1: 0}).flags & LIMIT_SLIDE) == slides
    )


def test_a_slide_ends_when_the_train_slows_to_a_crawl():
    train = Train([wagon()])
    train.step(20, handle=9, speed_kmh=3, wheels_kmh={1: 0})
    assert not train.step(60, speed_kmh=2).flags & LIMIT_SLIDE


def test_no_brake_stays_released_for_seven_seconds():
    train = Train([wagon()] * 2)
    train.step(400, handle=9, wheels_kmh={2: 45})
    train.step(handle=0)  # a release by the driver starts the count again
    periods, faults = train.periods_to_fault(handle=9)
    assert (periods, faults) == (651, {(25, 2)})
    train.step(2)
    assert train.wanted_mbar[1] == approx(train.wanted_mbar[0] * 7 / 8, rel=0.01)


def test_a_brake_that_comes_back_starts_the_count_again():
    train = Train([wagon()] * 2)
    for _ in range(2):
        train.step(400, handle=9, wheels_kmh={2: 45})
        assert not train.step(100, wheels_kmh={}).faults


def test_a_release_forgets_the_last_slide():
    def application(train):
        return [train.step(handle=AUTO, wheels_kmh={}) and train.wanted_mbar for _ in range(20)]

    fresh, slid = Train([wagon()] * 2), Train([wagon()] * 2)
    slid.step(300, handle=AUTO, wheels_kmh={1: 49.5})
    slid.step(20, wheels_kmh={1: 20, 2: 20})
    for train in (fresh, slid):
        train.step(400, handle=0, wheels_kmh={})
    assert application(slid) == application(fresh)


@pytest.mark.parametrize(("speed_kmh", "eased"), [(50, [(200, 1), (400, 2), (800, 1)]), (15, [])])
def test_without_the_trains_speed_each_brake_is_halved_in_turn_for_half_a_second(speed_kmh, eased):
    train, halved = Train([wagon()] * 2), []
    for period in range(1, 900):
        train.step(handle=4, speed_kmh=speed_kmh, raw={5: 0})
        first, second = (mbar - 11 for mbar in train.wanted_mbar)
        if first != second:
            assert min(first, second) == approx(max(first, second) / 2, abs=1)
            halved.append((period, 1 if first < second else 2))
    assert halved == [(start + period, number) for start, number in eased for period in range(50)]


def test_the_lightest_position_is_no_release():
    assert not Train([wagon()]).step(700, handle=1).faults


def test_a_wagon_that_cannot_see_its_wheel_brakes_a_little_less_than_the_others():
    train = Train([wagon()] * 3)
    assert train.step(100, handle=16, raw={7: 0}).faults == {(21, 1)}
    assert train.wanted_mbar == [mbar_for(share * 4 / 17, 7.5, rubbing_s=1) for share in (7 / 8, 1, 1)]


@pytest.mark.parametrize(("handle", "grip_g"), [(AUTO, 0.1), (2, 0.5 / 17)])
def test_with_no_wheel_in_sight_it_brakes_at_up_to_a_tenth_of_g(handle, grip_g):
    train = Train([wagon()])
    train.step(handle=handle, raw={7: 0})
    assert train.wanted_mbar == [mbar_for(grip_g, 7.5)]


def drift_apart(train, kmh_a_wagon):
    """Over a second, each wagon comes to differ from the one ahead. Returns whether a slide was seen."""
    flags = 0
    for period in range(100):
        wheels_kmh = {
            ahead + 1: 49.5 + kmh_a_wagon * ahead * period / 100 for ahead in range(len(train.wagons))
        }
        flags |= train.step(handle=9, wheels_kmh=wheels_kmh).flags
    return bool(flags & LIMIT_SLIDE)


@pytest.mark.parametrize(("kmh_a_wagon", "slides"), [(-0.06, False), (-0.15, True)])
def test_a_tail_that_runs_slower_than_the_head_is_not_sliding(kmh_a_wagon, slides):
    assert drift_apart(Train([wagon()] * 30), kmh_a_wagon) == slides


def test_a_wheel_slides_at_the_heads_speed_if_its_neighbours_run_faster():
    train = Train([wagon()] * 20)
    assert not drift_apart(train, 0.2)
    train.step(60, wheels_kmh=train.wheels_kmh | {20: 50})
    assert [mbar == 0 for mbar in train.wanted_mbar] == [False] * 19 + [True]
