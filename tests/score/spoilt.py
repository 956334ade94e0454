"""A fair controller for `adaptive`, and copies of it that are each spoilt in one way."""

import numpy as np

import luyers


class Fair:
    """It latches an emergency, reports what it can plainly read, and vents the pipe when the line is cut."""

    def start(self, train):
        self.train, self.latched, self.found = train, False, []
        self.share = self.demanded_s = 0.0

    def step(self, readings):
        self.found = list(dict.fromkeys([*self.found, *self.faults(readings)]))
        if readings.acknowledge and self.may_clear(readings):
            self.latched = False
        self.latched |= readings.handle == "emergency" or any("air_low" in fault for fault in self.found)
        if readings.handle == 0 and not self.latched:
            self.demanded_s = readings.t_s
        return luyers.Commands(
            valves=self.valves(readings, self.wanted_bar(readings)) if self.by_magnets(readings) else None,
            charge=not self.latched and self.by_magnets(readings),
            state="emergency" if self.latched else "running",
            faults=self.report(readings),
        )

    def by_magnets(self, readings):
        return readings.line_whole

    def may_clear(self, readings):
        return readings.speed_kmh < 1

    def faults(self, readings):
        if not readings.line_whole:
            yield "electric_line_cut"
        for code, flags in (
            ("wheel_speed_sensor", np.isnan(readings.wheel_kmh)),
            ("cylinder_sensor", np.isnan(readings.cylinder_bar)),
            ("air_low", readings.reservoir_bar < 0.6 * self.train.pipe_bar),
        ):
            yield from ((code, int(index) + 1) for index in flags.nonzero()[0])

    def report(self, readings):
        return self.found

    def wanted_bar(self, readings):
        handle, full_bar = readings.handle, self.train.full_cylinder_bar
        if self.latched or handle == "auto" or (handle and readings.speed_kmh < 3):
            return min(0.6 + readings.t_s / 50, 1) * full_bar  # the shoes fade
        return self.service_share(handle) * full_bar

    def service_share(self, position):
        return 0.9 * position / 17

    def valves(self, readings, wanted_bar):
        error_bar = np.nan_to_num(wanted_bar - readings.cylinder_bar)
        slip = 1 - readings.wheel_kmh / max(readings.speed_kmh, 1) if readings.speed_kmh > 5 else 0
        valves = np.where(np.abs(error_bar) > 0.1, np.clip(error_bar, -1, 1), 0.0)
        valves = np.where(slip > 0.06, np.minimum(valves, 0), valves)
        return np.where((slip > 0.1) | (wanted_bar == 0), -1.0, valves)


class NeverBrakes(Fair):
    def wanted_bar(self, readings):
        return 0 * super().wanted_bar(readings)


class Weak(Fair):
    def wanted_bar(self, readings):
        return 0.2 * super().wanted_bar(readings)


class Late(Fair):
    def wanted_bar(self, readings):
        return super().wanted_bar(readings) * (readings.t_s > self.demanded_s + 4)


class OneInThree(Fair):
    def wanted_bar(self, readings):
        return super().wanted_bar(readings) * (np.arange(self.train.wagons) % 3 == 0)


class ForgetsTheLast(Fair):
    def wanted_bar(self, readings):
        return super().wanted_bar(readings) * (np.arange(self.train.wagons) < self.train.wagons - 1)


class JumpsTheGun(Fair):
    """It takes up the brake before it is asked, which would shorten the stop that is measured."""

    def wanted_bar(self, readings):
        return np.maximum(super().wanted_bar(readings), 0.3)


class FifthAfterAFault(Fair):
    def wanted_bar(self, readings):
        return super().wanted_bar(readings) * (0.2 if self.found else 1)


class GivesUp(Fair):
    def wanted_bar(self, readings):
        return super().wanted_bar(readings) * (not self.found)


class NoFallback(Fair):
    def by_magnets(self, readings):
        return True


class WeakInService(Fair):
    def service_share(self, position):
        return super().service_share(position) / 3


class ReleasesAtAStand(Fair):
    def wanted_bar(self, readings):
        return super().wanted_bar(readings) * (readings.speed_kmh > 1)


class NeverReleases(Fair):
    def wanted_bar(self, readings):
        self.share = np.maximum(self.share, super().wanted_bar(readings))
        return self.share


class Drags(Fair):
    def wanted_bar(self, readings):
        return np.maximum(super().wanted_bar(readings), 0.15)


class Locks(Fair):
    def valves(self, readings, wanted_bar):
        return np.where(wanted_bar > 0, 1.0, -1.0)


class Chatters(Fair):
    def valves(self, readings, wanted_bar):
        valves = super().valves(readings, wanted_bar)
        return np.where(valves == 0, 0.1 * (-1) ** round(100 * readings.t_s), valves)


class WastesAir(Fair):
    def valves(self, readings, wanted_bar):
        return np.where(readings.t_s % 0.7 < 0.3, -1.0, 5 * super().valves(readings, wanted_bar))


class ClearsAtSpeed(Fair):
    def may_clear(self, readings):
        return True


class NeverClears(Fair):
    def may_clear(self, readings):
        return False


class ReportsNothing(Fair):
    def report(self, readings):
        return []


class ReportsEverything(Fair):
    def report(self, readings):
        return [*self.found, "pipe_leak", ("valve_stuck", 1)]


class BlamesEveryWagon(Fair):
    def report(self, readings):
        codes = [fault[0] for fault in self.found if isinstance(fault, tuple)]
        return [(code, wagon + 1) for code in codes for wagon in range(self.train.wagons)]


class WrongWagon(Fair):
    def report(self, readings):
        return [(f[0], f[1] % self.train.wagons + 1) if isinstance(f, tuple) else f for f in self.found]


class WrongName(Fair):
    def report(self, readings):
        return ["train_speed_sensor"] * bool(self.found)


class ReportsLate(Fair):
    def report(self, readings):
        if not self.found:
            self.sound_s = readings.t_s
        return self.found if readings.t_s > self.sound_s + 7 else []


class HidesLowAir(Fair):
    def faults(self, readings):
        return (fault for fault in super().faults(readings) if "air_low" not in fault)


class SpeaksOnlyOfAir(Fair):
    """In a run with enough air, it looks like a controller that knows nothing of faults."""

    def report(self, readings):
        return [fault for fault in self.found if "air_low" in fault] or None
