"""Three simple rules to beat. Each brakes as hard as it can at any position of the handle but 0."""

import numpy as np

from luyers.controllers.interface import Commands, Controller, Floats, Readings

VENT, HOLD, FILL = -1.0, 0.0, 1.0
CREEPING_KMH = 3.0  # below this the slip is mostly noise, and the brake must stay on to hold the train


class NoProtection:
    """Fills the cylinders, and never releases a wheel."""

    def step(self, readings: Readings) -> Commands:
        return _commands(readings, np.full(len(readings.wheel_kmh), FILL))


class Dump:
    """Vents a wagon while its wheel is nearly locked, and then fills it again."""

    NEARLY_LOCKED_SLIP = 0.8

    def step(self, readings: Readings) -> Commands:
        locked = _slips_over(readings, self.NEARLY_LOCKED_SLIP)
        return _commands(readings, np.where(locked, VENT, FILL))


class Threshold:
    """Vents above 15 % slip, fills under 5 %, and holds between."""

    VENT_SLIP, FILL_SLIP = 0.15, 0.05

    def step(self, readings: Readings) -> Commands:
        valves = np.where(_slips_over(readings, self.FILL_SLIP), HOLD, FILL)
        valves[_slips_over(readings, self.VENT_SLIP)] = VENT
        return _commands(readings, valves)


def _commands(readings: Readings, valves: Floats) -> Commands:
    if readings.handle == 0:
        return Commands(valves=np.full_like(valves, VENT))
    # The valves need the electric line. Where it does not reach, a vented pipe applies the brake.
    return Commands(valves=valves, charge=readings.line_whole and readings.handle != "emergency")


def _slips_over(readings: Readings, slip: float) -> np.typing.NDArray[np.bool_]:
    """False for a dead sensor, so its wagon keeps its brake."""
    return (readings.wheel_kmh < (1 - slip) * readings.speed_kmh) & (readings.speed_kmh > CREEPING_KMH)


BASELINES: dict[str, type[Controller]] = {"none": NoProtection, "dump": Dump, "threshold": Threshold}
