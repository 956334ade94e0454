"""Simple rules to beat. Each brakes as hard as it can at any position of the handle but 0.

A rule works the dump valves of a wagon that has them, and the magnet valves of any other.
"""

from abc import ABC, abstractmethod

import numpy as np

from luyers.controllers.interface import Commands, Controller, Floats, Readings, Train
from luyers.railway.units import KMH_M_S

VENT, HOLD, FILL = -1.0, 0.0, 1.0
CREEPING_KMH = 3.0  # below this the slip is mostly noise, and the brake must stay on to hold the train
MOST_SLOWING_M_S2 = 1.5  # with no sensor of its speed, a train is taken to slow no faster than this


class _Rule(ABC):
    def start(self, train: Train) -> None:
        self._train, self._speed_kmh = train, 0.0

    def step(self, readings: Readings) -> Commands:
        train, wheel_kmh = self._train, readings.wheel_kmh
        if train.axles:
            wheel_kmh = np.concatenate([wheel_kmh, readings.axle_kmh])
        valves = self._valves(wheel_kmh, self._reference_kmh(readings, wheel_kmh))
        axle_valves = None
        if train.axles:
            valves, axle_valves = np.split(valves, [train.wagons])
            valves[train.axle_wagon] = FILL
        if readings.handle == 0:
            valves[:], axle_valves = VENT, None
        # The magnets need the electric line. Where it does not reach, a vented pipe applies the brake.
        return Commands(
            valves=valves if train.electric_line or not train.axles else None,
            charge=readings.handle == 0 or (readings.line_whole and readings.handle != "emergency"),
            axle_valves=axle_valves,
        )

    def _reference_kmh(self, readings: Readings, wheel_kmh: Floats) -> float:
        if self._train.has_train_speed:
            return readings.speed_kmh
        least_kmh = self._speed_kmh - MOST_SLOWING_M_S2 * self._train.period_s / KMH_M_S
        self._speed_kmh = float(np.fmax.reduce(wheel_kmh, initial=least_kmh))
        return self._speed_kmh

    @abstractmethod
    def _valves(self, wheel_kmh: Floats, speed_kmh: float) -> Floats: ...


class NoProtection(_Rule):
    """Fills the cylinders, and never releases a wheel."""

    def _valves(self, wheel_kmh: Floats, speed_kmh: float) -> Floats:
        return np.full(len(wheel_kmh), FILL)


class Dump(_Rule):
    """Vents a cylinder while its wheel is nearly locked, and then fills it again."""

    vent_slip = 0.8

    def _valves(self, wheel_kmh: Floats, speed_kmh: float) -> Floats:
        return np.where(_slips_over(wheel_kmh, speed_kmh, self.vent_slip), VENT, FILL)


class Threshold(_Rule):
    """Vents above 15 % slip, fills under 5 %, and holds between."""

    vent_slip = 0.15
    fill_slip = 0.05

    def _valves(self, wheel_kmh: Floats, speed_kmh: float) -> Floats:
        valves = np.where(_slips_over(wheel_kmh, speed_kmh, self.fill_slip), HOLD, FILL)
        valves[_slips_over(wheel_kmh, speed_kmh, self.vent_slip)] = VENT
        return valves


class Axle(Threshold):
    """As `Threshold` with the fastest wheel for the train's speed, and it vents above 4 m/s² too."""

    vent_m_s2 = 4.0
    smoothing_s = 0.1  # the change of a speed in one period is mostly noise

    def start(self, train: Train) -> None:
        super().start(train)
        self._smooth_kmh = np.full(train.wagons + train.axles, np.nan)

    def _reference_kmh(self, readings: Readings, wheel_kmh: Floats) -> float:
        return float(np.fmax.reduce(wheel_kmh))

    def _valves(self, wheel_kmh: Floats, speed_kmh: float) -> Floats:
        smoothing_s = max(self.smoothing_s, self._train.period_s)
        lag_kmh = np.where(np.isnan(self._smooth_kmh), 0.0, self._smooth_kmh - wheel_kmh)
        self._smooth_kmh = wheel_kmh + lag_kmh * (1 - self._train.period_s / smoothing_s)
        valves = super()._valves(wheel_kmh, speed_kmh)
        if speed_kmh > CREEPING_KMH:
            valves[lag_kmh * KMH_M_S / smoothing_s > self.vent_m_s2] = VENT
        return valves


def _slips_over(wheel_kmh: Floats, speed_kmh: float, slip: float) -> np.typing.NDArray[np.bool_]:
    """False for a dead sensor, so its wheel keeps its brake."""
    return wheel_kmh < ((1 - slip) * speed_kmh if speed_kmh > CREEPING_KMH else -np.inf)


BASELINES: dict[str, type[Controller]] = {
    "none": NoProtection,
    "dump": Dump,
    "threshold": Threshold,
    "axle": Axle,
}
