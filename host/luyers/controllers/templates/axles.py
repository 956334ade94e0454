"""Wheel slide protection to start from. It works each axle's dump valve, and needs no train speed."""

import numpy as np

import luyers

SMOOTHING_S = 0.1  # the change of a speed in one period is mostly noise
CREEPING_KMH = 3.0  # below this the brake stays on
UNSURE_KMH = 1.0  # rolling axles may read this far apart


class Mine:
    # A public number on the class is a parameter, which `--param` sets and `luyers tune` varies.
    sliding_m_s2 = 2.5  # an axle slides if it slows faster than this,
    sliding_slip = 0.05  # or if it is this far behind the fastest and is not catching up
    kept_share = 0.7  # of the pressure at which it began to slide
    rise_bar_s = 0.1  # how fast that limit then rises again

    def start(self, train: luyers.Train) -> None:
        """Called before each run, and after a reset."""
        self.train = train
        self.smooth_kmh = np.zeros(train.axles)
        self.limit_bar = np.full(train.axles, train.pipe_bar)
        self.slid = np.zeros(train.axles, bool)

    def step(self, readings: luyers.Readings) -> luyers.Commands:
        """Called every 10 ms. A dump valve runs from -1 (vent) through 0 (hold) to 1 (pass)."""
        train, axle_kmh, cylinder_bar = self.train, readings.axle_kmh, readings.axle_cylinder_bar
        self.smooth_kmh = np.where(self.smooth_kmh == 0, axle_kmh, self.smooth_kmh)  # at the start
        lag_kmh = self.smooth_kmh - axle_kmh
        self.smooth_kmh = np.fmax(self.smooth_kmh - lag_kmh * train.period_s / SMOOTHING_S, 0.0)
        slowing_m_s2 = lag_kmh / 3.6 / SMOOTHING_S
        fastest_kmh = np.fmax.reduce(axle_kmh, initial=0.0)
        behind = axle_kmh < (1 - self.sliding_slip) * fastest_kmh - UNSURE_KMH
        sliding = (slowing_m_s2 > self.sliding_m_s2) | (behind & (slowing_m_s2 > -0.5))

        rising_bar = self.limit_bar + self.rise_bar_s * train.period_s
        self.limit_bar = np.where(sliding & ~self.slid, self.kept_share * cylinder_bar, rising_bar)
        self.limit_bar[np.isnan(axle_kmh)] = train.pipe_bar  # a dead sensor's axle gets its brake
        self.slid = sliding | (self.slid & behind)
        valves = np.where(sliding, -1.0, np.where(behind | (cylinder_bar > self.limit_bar), 0.0, 1.0))

        share = 1.0 if readings.handle in ("auto", "emergency") else int(readings.handle) / 17
        # The pipe works the brake, and the valves only take it away.
        return luyers.Commands(
            drop_bar=share * train.full_drop_bar,
            axle_valves=valves if fastest_kmh > CREEPING_KMH else np.ones(train.axles),
            signals={"axle_slowing_m_s2": slowing_m_s2},  # a signal goes into the trace and the report
        )
