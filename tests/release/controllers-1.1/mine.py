"""A brake controller to start from. It holds each wagon's wheels at a small slip."""

import numpy as np

import luyers

WANTED_SLIP = 0.04
GAIN = 6.0  # the opening of a valve for each unit of slip under or over that
CREEPING_KMH = 5.0  # below this the slip is mostly noise


class Mine:
    def start(self, train: luyers.Train) -> None:
        """Called before each run, and after a reset."""
        self.train = train

    def step(self, readings: luyers.Readings) -> luyers.Commands:
        """Called every 10 ms. A valve runs from -1 (vent) through 0 (hold) to 1 (fill)."""
        share = 1.0 if readings.handle in ("auto", "emergency") else int(readings.handle) / 17
        if not readings.line_whole:  # the valves have no power, so brake by the pipe
            return luyers.Commands(drop_bar=share * self.train.full_drop_bar)
        if share == 0:
            return luyers.Commands(valves=[-1.0] * self.train.wagons)
        # A dead sensor reads NaN, which fmin passes over.
        valves = np.fmin(1.0, share * self.train.full_cylinder_bar - readings.cylinder_bar)
        if readings.speed_kmh > CREEPING_KMH:
            slip = 1 - readings.wheel_kmh / readings.speed_kmh
            valves = np.fmin(valves, GAIN * (WANTED_SLIP - slip))
        return luyers.Commands(valves=valves)
