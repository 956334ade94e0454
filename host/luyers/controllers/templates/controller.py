"""A brake controller to start from. It holds each wagon's wheels at a small slip."""

import numpy as np

import luyers

WANTED_SLIP = 0.04
GAIN = 6.0  # the opening of a valve for each unit of slip under or over that
FULL_BAR_PER_TONNE = 0.25  # the pressure of a full application, for each tonne on one cylinder
CREEPING_KMH = 5.0  # below this the slip is mostly noise
TOP_POSITION = 17


class Mine:
    def start(self, train: luyers.Train) -> None:
        """Called before each run, and after a reset."""
        self.full_bar = FULL_BAR_PER_TONNE * (train.tare_t + train.load_t) / np.maximum(train.cylinders, 1)

    def step(self, readings: luyers.Readings) -> luyers.Commands:
        """Called every 10 ms. A valve runs from -1 (vent) through 0 (hold) to 1 (fill)."""
        position = TOP_POSITION if readings.handle in ("auto", "emergency") else int(readings.handle)
        if position == 0:
            return luyers.Commands(valves=np.full(len(self.full_bar), -1.0))
        # A dead sensor reads NaN, which fmin passes over.
        valves = np.fmin(1.0, self.full_bar * position / TOP_POSITION - readings.cylinder_bar)
        if readings.speed_kmh > CREEPING_KMH:
            slip = 1 - readings.wheel_kmh / readings.speed_kmh
            valves = np.fmin(valves, GAIN * (WANTED_SLIP - slip))
        # The valves need the electric line. Where it is cut, venting the pipe still applies the brake.
        return luyers.Commands(valves=valves, charge=readings.line_whole and readings.handle != "emergency")
