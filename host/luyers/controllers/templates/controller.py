"""A brake controller to start from. It holds each wheel at a small slip."""

import numpy as np

import luyers

CREEPING_KMH = 5.0  # below this the slip is mostly noise
MOST_SLOWING_KMH_S = 3.0  # with no sensor of its speed, the train is taken to slow no faster than this
UNSURE_KMH = 1.0  # and to be this much slower than its fastest wheel reads, which has noise


class Valves:
    """Small openings are saved up until they make a pulse that acts."""

    def __init__(self, count: int, min_pulse_s: float) -> None:
        self.owed, self.last = np.zeros(count), np.zeros(count)
        self.least = np.ceil(1000 * min_pulse_s) / 10

    def open(self, wanted: np.ndarray, most: np.ndarray | float) -> np.ndarray:
        """A dead sensor reads NaN, which fmin passes over."""
        self.owed += np.fmax(np.fmin(np.fmin(1.0, most), wanted), -1.0)
        is_open = (np.abs(self.owed) >= self.least) | (np.abs(self.last) == 1)
        opening: np.ndarray = np.fmax(np.fmin(self.owed, 1.0), -1.0) * is_open
        self.owed, self.last = self.owed - opening, opening
        return opening


class Mine:
    # A public number on the class is a parameter, which `--param gain=3` sets and `luyers tune` varies.
    wanted_slip = 0.04
    gain = 6.0  # the opening of a valve for each unit of slip under or over that

    def start(self, train: luyers.Train) -> None:
        """Called before each run, and after a reset."""
        self.train, self.speed_kmh = train, 0.0
        self.magnets = Valves(train.wagons, train.min_pulse_s)
        self.dump_valves = Valves(train.axles, train.min_pulse_s)

    def step(self, readings: luyers.Readings) -> luyers.Commands:
        """Called every 10 ms. A valve runs from -1 (vent) through 0 (hold) to 1 (fill)."""
        train = self.train
        share = 1.0 if readings.handle in ("auto", "emergency") else int(readings.handle) / 17
        least_kmh = self.speed_kmh - MOST_SLOWING_KMH_S * train.period_s
        self.speed_kmh = readings.speed_kmh
        if not train.has_train_speed:
            wheels_kmh = np.append(readings.wheel_kmh, readings.axle_kmh)
            self.speed_kmh = np.fmax.reduce(wheels_kmh - UNSURE_KMH, initial=least_kmh)
        slip = self.slip_of(readings.wheel_kmh)
        commands = luyers.Commands(signals={"slip": slip})  # a signal goes into the trace and the report
        if not readings.line_whole:  # the magnet valves have no power, so brake by the pipe
            commands.drop_bar = share * train.full_drop_bar
        elif share == 0:
            commands.valves = [-1.0] * train.wagons
        else:
            lacking_bar = share * train.full_cylinder_bar - readings.cylinder_bar
            commands.valves = self.magnets.open(self.gain * (self.wanted_slip - slip), lacking_bar)
        if train.axles:
            short_slip = self.wanted_slip - self.slip_of(readings.axle_kmh)
            commands.axle_valves = self.dump_valves.open(self.gain * short_slip, 1.0)
        return commands

    def slip_of(self, wheel_kmh: np.ndarray) -> np.ndarray:
        slip: np.ndarray = 1 - wheel_kmh / (self.speed_kmh if self.speed_kmh > CREEPING_KMH else np.nan)
        return slip
