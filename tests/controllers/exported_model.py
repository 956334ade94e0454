"""A model for PythonFMU to export. It has four wagons and four axles, and keeps its first reading."""

from functools import partial

from pythonfmu import Boolean, Fmi2Slave, Integer, Real
from pythonfmu import Fmi2Causality as Causality
from pythonfmu import Fmi2Variability as Variability

WAGONS = 4


class Exported(Fmi2Slave):
    def __init__(self, **settings):
        super().__init__(**settings)
        self.wagons, self.handle, self.speed_kmh, self.first_kmh = WAGONS, 0, 0.0, 0.0
        fixed = {"causality": Causality.calculatedParameter, "variability": Variability.fixed}
        discrete = {"causality": Causality.input, "variability": Variability.discrete}
        self.register_variable(Integer("wagons", **fixed))
        self.register_variable(Integer("handle", **discrete))
        self.register_variable(Real("speed_kmh", causality=Causality.input))
        self.register_variable(Real("first_kmh", causality=Causality.output))
        self.wheel_kmh = self._array(Real, "wheel_kmh", causality=Causality.input)
        self.wheel_kmh_valid = self._array(Boolean, "wheel_kmh_valid", **discrete)
        self.valves = self._array(Real, "valves", causality=Causality.output)
        self.seen_kmh = self._array(Real, "seen_kmh", causality=Causality.output)
        self.axle_kmh = self._array(Real, "axle_kmh", causality=Causality.input)
        self.axle_valves = self._array(Real, "axle_valves", causality=Causality.output)
        self.axle_seen_kmh = self._array(Real, "axle_seen_kmh", causality=Causality.output)

    def _array(self, kind, name, **attributes):
        values = [0] * WAGONS
        for at in range(WAGONS):
            access = {"getter": partial(values.__getitem__, at), "setter": partial(values.__setitem__, at)}
            self.register_variable(kind(f"{name}[{at + 1}]", **attributes, **access))
        return values

    def exit_initialization_mode(self):
        self.first_kmh = self.speed_kmh

    def do_step(self, time_s, step_s):
        for at, (wheel_kmh, valid) in enumerate(zip(self.wheel_kmh, self.wheel_kmh_valid, strict=True)):
            slip = 1 - wheel_kmh / self.speed_kmh if self.speed_kmh > 5 else 0
            self.valves[at] = -1 if not (self.handle and valid) else min(1, 6 * (0.04 - slip))
            self.seen_kmh[at] = wheel_kmh
        self.axle_valves[:], self.axle_seen_kmh[:] = [1, 1, -1, 1], self.axle_kmh
        return True
