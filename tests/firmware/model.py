"""Small trains that obey the commands. They share no code with the firmware or with the simulator."""

from collections import deque
from itertools import pairwise
from random import Random

from tests.firmware.client import CHARGE, MAGNETS, Host

G = 9.80665
AT_MBAR = 980.665
KARWATZKI = [(0.024, 62.5, 12.5, 100, 20), (0.055, 200, 50, 150, 75)]


def _between(x, *points):
    for (x0, y0), (x1, y1) in pairwise(points):
        if x < x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return points[-1][1]


def shoe_friction(kmh, rubbing_s):
    fresh = _between(kmh, (0, 0.33), (10, 0.27), (20, 0.23), (40, 0.17), (60, 0.14), (80, 0.11), (100, 0.07))
    return fresh * _between(rubbing_s, (0, 1), (10, 2 / 3), (20, 1 / 2))


def block_friction(kind, force_kn, kmh):
    k1, k2, k3, k4, k5 = KARWATZKI[kind]
    return k1 * (force_kn + k2) / (force_kn + k3) * (kmh + k4) / (kmh + k5)


class AirTrain(Host):
    """Its pipe, cylinders and reservoirs follow the commands. Its speeds are what the test sets."""

    def __init__(self, wagons=None, dead_periods=3, **apparatus):
        super().__init__(wagons, **apparatus)
        self.numbers = range(1, len(self.wagons) + 1)
        self.cylinders_mbar = dict.fromkeys(self.numbers, 0.0)
        self.reservoirs_mbar = dict.fromkeys(self.numbers, self.pipe_mbar)
        self.under_way = deque([None] * dead_periods)
        self.leak_mbar = 0  # by which the tail settles too low
        self.recharge_periods = 200  # a reservoir's time constant
        self.noise_kmh = self.noise_mbar = 0
        self.offset_mbar = 0  # by which the cylinders' sensors read too high
        self.size_errors = {}  # by wagon, the share by which its wheel reads too high
        self.vented_mbar = 0.0  # by the magnets of all the cylinders
        self.chance = Random(1)

    def sensors(self):
        true = self.speed_kmh, self.wheels_kmh, self.cylinders_mbar
        noise = self.chance.gauss
        if self.noise_kmh or self.size_errors:
            self.wheels_kmh = {
                n: noise(self.wheels_kmh.get(n, true[0]) * (1 + self.size_errors.get(n, 0)), self.noise_kmh)
                for n in self.numbers
            }
            self.speed_kmh = noise(self.speed_kmh, self.noise_kmh)
        if self.noise_mbar or self.offset_mbar:
            self.cylinders_mbar = {
                n: noise(mbar + self.offset_mbar, self.noise_mbar) for n, mbar in true[2].items()
            }
        data = super().sensors()
        self.speed_kmh, self.wheels_kmh, self.cylinders_mbar = true
        return data

    def tick(self, before=b""):
        commands = super().tick(before)
        self.under_way.append(commands)
        if acting := self.under_way.popleft():
            self._move_air(acting)
        return commands

    def _move_air(self, commands):
        running_mbar, fill_periods, vent_periods = self.configuration[3:6]
        full_drop_mbar = self.equipment[1] if self.equipment else AT_MBAR
        asked = running_mbar - full_drop_mbar * commands.drop / 2048 - self.leak_mbar
        self.pipe_mbar += ((asked if commands.flags & CHARGE else 0) - self.pipe_mbar) / 10
        drop = min((running_mbar - self.pipe_mbar) / full_drop_mbar, 1)
        for number, setting in zip(self.numbers, commands.settings, strict=False):
            mbar, reservoir = self.cylinders_mbar[number], self.reservoirs_mbar[number]
            if not self.wagons[number - 1][2]:
                continue
            if commands.flags & MAGNETS:
                opened = (setting - 10) / 10
                rise = 3 * opened * ((reservoir - mbar) / fill_periods if opened > 0 else mbar / vent_periods)
                self.vented_mbar += max(-rise, 0)
            else:
                gap = min(self._settled_mbar(number, setting, drop), reservoir) - mbar
                rise = 3 * gap / (fill_periods if gap > 0 else vent_periods)
            self.cylinders_mbar[number] += rise
            inflow = max(self.pipe_mbar - reservoir, 0) / self.recharge_periods
            self.reservoirs_mbar[number] += inflow - max(rise, 0) / 8  # it is eight times the cylinder's size

    def _settled_mbar(self, number, cells, drop):
        """A distributor follows the drop. On Luyers' brake, Boyle's law gives the pressure."""
        if self.equipment:
            return self.equipment[2] * drop
        tare_10kg, _, cylinders, *_ = self.wagons[number - 1]
        full_at = 1 + ((34 * tare_10kg + 3400 * cells) / cylinders + 150) / 14_000
        return max(AT_MBAR * (full_at * drop - 1), 0)


class RollingTrain(AirTrain):
    """One rigid mass on wheels that can slide. The rail's force is a parabola to its peak, and then falls."""

    def __init__(self, wagons=None, speed_kmh=80.0, rail=0.15, peak_slip=0.03, **apparatus):
        super().__init__(wagons, **apparatus)
        self.speed_kmh, self.rail, self.peak_slip = speed_kmh, rail, peak_slip
        self.wheels_kmh = dict.fromkeys(self.numbers, speed_kmh)
        self.rails = {}  # by wagon, where its adhesion is not `rail`
        self.rubbing_s = self.longest_lock_s = 0.0
        self.locked_s = dict.fromkeys(self.numbers, 0.0)

    def deceleration_g(self, periods, **changes):
        before = self.speed_kmh
        self.run(periods, **changes)
        return (before - self.speed_kmh) / 3.6 / (periods / 100) / G

    def tick(self, before=b""):
        commands = super().tick(before)
        self.rubbing_s = max(self.rubbing_s + (0.01 if commands.position else -0.01), 0)
        brakes_kgf = [self._brake_kgf(number) for number in self.numbers]
        for _ in range(2):
            self._roll(brakes_kgf, 0.005 * G * 3.6)
        for number, wheel_kmh in self.wheels_kmh.items():
            locked = self.speed_kmh > 3 and wheel_kmh < self.speed_kmh / 10
            self.locked_s[number] = self.locked_s[number] + 0.01 if locked else 0
        self.longest_lock_s = max(self.longest_lock_s, *self.locked_s.values())
        return commands

    def _brake_kgf(self, number):
        mbar, kmh = self.cylinders_mbar[number], self.wheels_kmh[number]
        if self.equipment:
            kind, count, force_10n = self.equipment[2 + 3 * number : 5 + 3 * number]
            force_kn = force_10n / 100 * mbar / self.equipment[2]
            return 1000 / G * count * force_kn * block_friction(kind, force_kn, kmh)
        ratio = self.configuration[2]
        shoes_kgf = self.wagons[number - 1][2] * max(14_000 * mbar / AT_MBAR - 150, 0)
        return shoes_kgf * shoe_friction(kmh / ratio, self.rubbing_s) / ratio

    def _roll(self, brakes_kgf, kmh_per_g):
        """Half a period, in which 1 g changes a speed by `kmh_per_g`. It is implicit, for stability."""
        total_kg = total_kgf = 0
        peak_kmh = self.peak_slip * max(self.speed_kmh, 2)
        for number, brake_kgf in zip(self.numbers, brakes_kgf, strict=True):
            tare_10kg, rotating_10kg, _, _, load_100kg = self.wagons[number - 1]
            mass_kg = 10 * tare_10kg + 100 * load_100kg
            peak_kgf = self.rails.get(number, self.rail) * mass_kg
            slip = (self.speed_kmh - self.wheels_kmh[number]) / peak_kmh
            if slip < 1:
                rail_kgf, stiffness = peak_kgf * slip * (2 - slip), 2 * peak_kgf * (1 - slip) / peak_kmh
            else:
                rail_kgf, stiffness = peak_kgf * (0.4 + 0.6 / (1 + (slip - 1) / 8)), 0
            gain_kmh = (rail_kgf - brake_kgf) / (10 * rotating_10kg / kmh_per_g + stiffness)
            gain_kmh = max(gain_kmh, -self.wheels_kmh[number])
            self.wheels_kmh[number] += gain_kmh
            total_kg += mass_kg
            total_kgf += rail_kgf - stiffness * gain_kmh
        self.speed_kmh = max(self.speed_kmh - kmh_per_g * total_kgf / total_kg, 0)
