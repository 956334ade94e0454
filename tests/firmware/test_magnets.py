"""The pressure loop, against a cylinder with the default valves: 30 ms dead, 1.5 s to fill, 0.9 s to vent."""

import math
from itertools import pairwise

import pytest
from pytest import approx

from tests.firmware.client import ADAPTIVE, LIMIT_VALVES, blocks, equipment, parts, wagon
from tests.firmware.model import AirTrain
from tests.firmware.records import of_wagons


def delay(cylinder):
    return of_wagons(cylinder, "delay")[0]


class Cylinder(AirTrain):
    """Its blocks are too weak to slide any wheel, so each position simply asks for 300 mbar."""

    def __init__(self, measured=True, **apparatus):
        weak = equipment([blocks(count=1, force_kn=1)], cylinder_mbar=5100)
        super().__init__([wagon()], mode=ADAPTIVE, equipment=weak, **apparatus)
        self.raw = {} if measured else {8: 0}
        self.tenths = []
        self.step(16, recharge_periods=math.inf)

    def hold(self, wanted_mbar, periods):
        """The pressure after each period."""
        pressures = []
        for _ in range(periods):
            self.tenths.append(self.step(handle=wanted_mbar // 300).settings[0] - 10)
            assert -10 <= self.tenths[-1] <= 10
            pressures.append(self.cylinders_mbar[1])
        return pressures


@pytest.mark.parametrize("measured", [True, False])
@pytest.mark.parametrize("wanted_mbar", [300, 1500, 4500])
def test_it_fills_as_fast_as_the_valve_can_and_does_not_overshoot(measured, wanted_mbar):
    """The shortest pulse gives 14 mbar."""
    pressures = Cylinder(measured).hold(wanted_mbar, 120)
    soonest = 3 + math.ceil(-50 * 8 / 9 * math.log(1 - wanted_mbar * 9 / 8 / 7000))
    assert pressures[soonest:] == approx([wanted_mbar] * (120 - soonest), abs=20, rel=0.02)
    assert pressures[-1] == approx(wanted_mbar, abs=20) or not measured


@pytest.mark.parametrize("measured", [True, False])
def test_it_vents_as_fast_as_the_valve_can_and_does_not_undershoot(measured):
    cylinder = Cylinder(measured)
    cylinder.hold(3600, 100)
    soonest = 3 + math.ceil(30 * math.log(4))
    assert cylinder.hold(900, 80)[soonest:] == approx([900] * (80 - soonest), abs=20)


def test_release_holds_the_vent_open_even_when_the_sensor_reads_nothing():
    cylinder = Cylinder()
    cylinder.hold(0, 10)
    assert cylinder.tenths == [-10] * 10


def test_noise_spends_little_air():
    cylinder = Cylinder()
    cylinder.noise_mbar = 10
    cylinder.hold(2100, 100)
    cylinder.vented_mbar = 0
    assert cylinder.hold(2100, 500) == approx([2100] * 500, abs=20)
    assert cylinder.vented_mbar < 2100 / 10  # in five seconds
    assert sum(map(bool, cylinder.tenths[-500:])) < 5


def test_a_leak_is_made_good_within_a_second():
    cylinder = Cylinder()
    cylinder.hold(2100, 100)
    cylinder.cylinders_mbar[1] -= 500
    assert cylinder.hold(2100, 140)[100:] == approx([2100] * 40, abs=20)


def test_a_pressure_past_the_supply_keeps_the_magnet_open():
    cylinder = Cylinder(pipe_mbar=5000)
    cylinder.hold(5100, 400)
    assert set(cylinder.tenths) == {10}


def test_a_sensor_that_freezes_does_not_drive_the_cylinder_far_past_its_pressure():
    cylinder = Cylinder()
    cylinder.hold(900, 100)
    cylinder.raw = {8: 1000 + round(cylinder.cylinders_mbar[1])}
    assert cylinder.hold(1800, 150)[-1] == approx(1800, rel=0.1)


@pytest.mark.parametrize("dead_periods", [0, 3, 5, 10, 20])
@pytest.mark.parametrize("noise_mbar", [0, 10])
def test_the_valves_dead_time_is_measured_and_allowed_for(dead_periods, noise_mbar):
    cylinder = Cylinder(dead_periods=dead_periods)
    cylinder.noise_mbar = noise_mbar
    pressures = cylinder.hold(1500, 80)
    assert delay(cylinder) == dead_periods + 1  # a reading comes a period after its cause
    assert (max(pressures), pressures[-1]) == approx((1500, 1500), abs=25)


def untimed():
    return delay(Cylinder())


def test_until_it_is_measured_the_dead_time_is_taken_to_be_an_ordinary_one():
    assert 3 < untimed() <= 10


@pytest.mark.parametrize(
    "hindrance",
    [{"raw": {8: 0}}, {"raw": {8: 1000}}, {"line_whole": False}],
    ids=["dead sensor", "no rise", "by the pipe"],
)
def test_a_rise_that_cannot_be_timed_leaves_the_dead_time_for_the_next_application(hindrance):
    cylinder = Cylinder(dead_periods=12)
    cylinder.step(5, **hindrance)
    cylinder.hold(1500, 110)
    assert delay(cylinder) == untimed()
    cylinder.step(250, handle=0, raw={}, line_whole=True)
    cylinder.hold(1500, 40)
    assert delay(cylinder) == 13


def test_a_release_before_the_first_rise_measures_nothing():
    cylinder = Cylinder(dead_periods=12)
    cylinder.hold(1500, 2)
    cylinder.hold(0, 40)
    assert delay(cylinder) == untimed()


@pytest.mark.parametrize(("excess_mbar", "vents"), [(8, False), (32, True)])
def test_an_excess_within_a_readings_noise_is_not_worth_its_air(excess_mbar, vents):
    cylinder = Cylinder()
    cylinder.hold(2100, 100)
    cylinder.vented_mbar = 0
    for period in range(90):
        cylinder.step(raw={8: 1000 + 2100 + excess_mbar - period % 2})
    assert bool(cylinder.vented_mbar) == vents


def test_a_sensor_that_has_just_misbehaved_times_nothing():
    cylinder = Cylinder(dead_periods=12)
    cylinder.step(raw={8: 0})
    cylinder.step(raw={})
    cylinder.hold(1500, 40)
    assert delay(cylinder) == untimed()


def openings(tenths):
    """The length of each, in ms. One goes on into the next period only if it fills this one."""
    lengths = []
    for before, now in pairwise([0, *tenths]):
        if abs(before) == 10 and before * now > 0:
            lengths[-1] += abs(now)
        elif now:
            lengths.append(abs(now))
    return lengths


@pytest.mark.parametrize("min_pulse_ms", [5, 25])
def test_no_opening_is_shorter_than_the_shortest_pulse(min_pulse_ms):
    cylinder = Cylinder(parts=parts([0], min_pulse_ms=min_pulse_ms))
    for mbar in (1500, 1800, 2100, 3900, 3600, 1500, 1200):
        assert cylinder.hold(mbar, 90)[-1] == approx(mbar, abs=12 * min_pulse_ms)
    assert min(openings(cylinder.tenths)) >= min_pulse_ms


@pytest.mark.parametrize("offset_mbar", [-50, 50])
def test_what_the_empty_cylinder_reads_is_allowed_for(offset_mbar):
    cylinder = Cylinder()
    cylinder.step(100, offset_mbar=offset_mbar)
    assert cylinder.hold(1500, 120)[-1] == approx(1500, abs=15)


def test_a_cylinder_that_does_not_empty_is_not_taken_for_an_offset():
    cylinder = Cylinder()
    cylinder.step(200, raw={8: 1000 + 900})
    cylinder.step(30, raw={})
    assert cylinder.hold(1500, 120)[-1] == approx(1500, abs=15)


def test_pulses_that_a_lossy_link_drops_are_made_good():
    cylinder = Cylinder()
    for _ in range(200):
        cylinder.step(handle=5)
        if cylinder.chance.random() < 0.3:
            cylinder.under_way[-1], cylinder.sequence = None, cylinder.sequence + 1
    assert cylinder.cylinders_mbar[1] == approx(1500, rel=0.05)


@pytest.mark.parametrize(("dead_periods", "vent", "slow"), [(10, 90, False), (35, 90, True), (3, 180, True)])
def test_valves_too_slow_for_slide_protection_are_flagged(dead_periods, vent, slow):
    cylinder = Cylinder(dead_periods=dead_periods, vent=vent)
    cylinder.hold(1500, 60)
    assert bool(cylinder.step().flags & LIMIT_VALVES) == slow


def test_a_valve_that_was_stuck_fills_its_cylinder_once_it_is_free():
    cylinder = Cylinder()
    for _ in range(400):
        commands = cylinder.step(handle=5)
        cylinder.under_way[-1] = None
    assert commands.faults == {(24, 1)}
    assert cylinder.hold(1500, 100)[-1] == approx(1500, abs=30)
