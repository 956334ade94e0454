"""The pressure loop, against a cylinder with the default valves: 30 ms dead, 1.5 s to fill, 0.9 s to vent."""

import math
from array import array
from collections import deque
from random import Random

import pytest
from pytest import approx

from luyers_fw.magnets import MAGNET_WORDS, PULSES_IN_FLIGHT, clear_magnets, pulse_magnets


class Cylinder:
    """The last of two wagons. Its reservoir is eight times its size."""

    def __init__(self, measured=True, noise_mbar=0):
        self.records = array("i", [0] * 3 * MAGNET_WORDS)
        clear_magnets(self.records, 2)
        self.faults = [0, 0, 0 if measured else 2]
        self.noise_mbar, self.chance = noise_mbar, Random(1)
        self.mbar, self.known_mbar, self.period = 0.0, [0, 0, 0], 0
        self.under_way, self.tenths = deque([0] * 3), []

    def hold(self, wanted_mbar, periods):
        """The pressure after each period."""
        pressures = []
        for _ in range(periods):
            reading = 5000 if self.faults[2] else max(round(self.chance.gauss(self.mbar, self.noise_mbar)), 0)
            settings, slot = [0, 0, 0], self.period % PULSES_IN_FLIGHT
            wanted, readings = [0, 0, wanted_mbar], [0, 0, 0, 0, 0, reading]
            pulse_magnets(
                self.records,
                readings,
                wanted,
                self.faults,
                self.known_mbar,
                settings,
                2,
                slot,
                7000,
                500,
                300,
            )
            assert settings[1] == 0 and 0 <= settings[2] <= 20
            self.tenths.append(settings[2] - 10)
            self.under_way.append(settings[2] - 10)
            open_ms = self.under_way.popleft()
            self.mbar += open_ms * ((7000 - self.mbar * 9 / 8) / 500 if open_ms > 0 else self.mbar / 300)
            self.period += 1
            pressures.append(self.mbar)
        return pressures


@pytest.mark.parametrize("measured", [True, False])
@pytest.mark.parametrize("wanted_mbar", [300, 1500, 4500])
def test_it_fills_as_fast_as_the_valve_can_and_does_not_overshoot(measured, wanted_mbar):
    cylinder = Cylinder(measured)
    pressures = cylinder.hold(wanted_mbar, 120)
    soonest = 3 + math.ceil(-50 * 8 / 9 * math.log(1 - wanted_mbar * 9 / 8 / 7000))
    assert pressures[soonest:] == approx([wanted_mbar] * (120 - soonest), abs=10)
    assert cylinder.known_mbar[2] == approx(cylinder.mbar, abs=10)


@pytest.mark.parametrize("measured", [True, False])
def test_it_vents_as_fast_as_the_valve_can_and_does_not_undershoot(measured):
    cylinder = Cylinder(measured)
    cylinder.hold(4000, 100)
    soonest = 3 + math.ceil(30 * math.log(4))
    assert cylinder.hold(1000, 80)[soonest:] == approx([1000] * (80 - soonest), abs=10)


def test_release_holds_the_vent_open_even_when_the_sensor_reads_nothing():
    cylinder = Cylinder()
    cylinder.hold(0, 10)
    assert (cylinder.tenths, cylinder.known_mbar) == ([-10] * 10, [0, 0, 0])


def test_noise_spends_little_air():
    cylinder = Cylinder(noise_mbar=10)
    pressures = cylinder.hold(2000, 600)
    assert pressures[100:] == approx([2000] * 500, abs=20)
    vented_mbar = sum(-tenths * 2000 / 300 for tenths in cylinder.tenths[100:] if tenths < 0)
    assert vented_mbar < 2000 / 10  # in five seconds


def test_a_leak_is_made_good_within_a_fifth_of_a_second():
    cylinder = Cylinder()
    cylinder.hold(2000, 100)
    cylinder.mbar -= 500
    assert cylinder.hold(2000, 60)[20:] == approx([2000] * 40, abs=10)


def test_a_pressure_past_the_supply_keeps_the_magnet_open():
    cylinder = Cylinder()
    cylinder.hold(6900, 400)
    assert set(cylinder.tenths) == {10}
