"""Samples the true state of a rig as it runs."""

import numpy as np
from numpy.typing import NDArray

from luyers.loop.rig import Rig
from luyers.railway.units import KMH_M_S
from luyers.scenario.model import Scenario
from luyers.scoring.observation import (
    HANDLES,
    SAMPLE_S,
    TRAIN_SAMPLE,
    VEHICLE_FIELDS,
    WHEEL_FIELDS,
    Observation,
)
from luyers.scoring.trial import pipe_time_s, start_s
from luyers.simulator.compiled import Records
from luyers.simulator.orders import HOLD_PERIODS

LONGEST_S = 600.0
# A train has run away when it is no slower than it was this long ago, and the pipe's time before that.
RUNAWAY_S = 20.0
RUNAWAY_M_S = 170 * KMH_M_S
SLOWER_M_S = 0.05


class _Columns:
    """Copies some fields of the records. Each has eight bytes, and plain columns are far quicker."""

    def __init__(self, records: Records, fields: tuple[str, ...]) -> None:
        self._words = records.view(np.int64).reshape(len(records), records.itemsize // 8)
        self._columns = np.array([records.dtype.fields[name][1] // 8 for name in fields])
        self._dtype = np.dtype([(name, records.dtype[name]) for name in fields])
        self._rows: list[NDArray[np.int64]] = []

    def sample(self) -> None:
        self._rows.append(self._words.take(self._columns, axis=1))

    def samples(self) -> Records:
        return np.array(self._rows).view(self._dtype)[..., 0]


class Sampler:
    """Call `sample` every `SAMPLE_S`. Its attributes are those of the newest sample."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._vehicles = _Columns(rig.simulator.vehicles, VEHICLE_FIELDS)
        self._axles = _Columns(rig.simulator.axles, WHEEL_FIELDS) if len(rig.simulator.axles) else None
        self._train: list[tuple[float, float, float, float, int, bool, bool, bool, bool]] = []
        self._window_s = RUNAWAY_S + pipe_time_s(rig.scenario)
        self._moved_s = self.time_s = rig.simulator.time_s
        ends_s = (start_s(event) + (event.duration_s or 0) for event in rig.scenario.events)
        self.quiet_s = max([self.time_s, *ends_s])  # from when nothing more is to happen
        self.stood_s = 0.0
        self.emergency = self.left_alone = self._ran_away = False

    def sample(self) -> None:
        rig = self._rig
        simulator, handle, state = rig.simulator, rig.cab.handle, rig.logbook.state_name
        train, outcome = simulator.train, simulator.outcome
        self.time_s = time_s = simulator.time_s
        if not simulator.stopped:
            self._moved_s = time_s
        self.stood_s = time_s - self._moved_s
        energised = train["silent_periods"] <= HOLD_PERIODS
        charged = energised and train["ordered_charge"]
        self.left_alone = not (charged or (energised and train["ordered_magnets"]))
        if self._axles:
            self._axles.sample()
            self.left_alone = self.left_alone and not energised  # its dump valves may act between two samples
        released = charged and state in ("running", "degraded")
        self.emergency = (self.emergency or state == "emergency") and not released
        motion = (time_s, outcome["fastest_part_m_s"], self.stood_s, outcome["still_s"])
        position = handle if isinstance(handle, int) else HANDLES[handle]
        self._train.append((*motion, position, charged, self.left_alone, self.emergency, released))
        self._vehicles.sample()

    def runs_away(self) -> bool:
        speed_m_s, since_s = self._train[-1][1], self.time_s - self.quiet_s
        if since_s < self._window_s + SAMPLE_S:
            self._ran_away = speed_m_s > RUNAWAY_M_S
        else:
            # The peak counts too: the brake may have turned the train within the window.
            samples = int(self._window_s / SAMPLE_S)
            before_m_s = max(self._train[-1 - samples][1], self._train[-1 - samples // 4][1])
            self._ran_away = speed_m_s > before_m_s - SLOWER_M_S or since_s >= LONGEST_S
        return self._ran_away

    def observation(self, played: Scenario) -> Observation:
        rig, vehicles = self._rig, self._vehicles.samples()
        wheels = vehicles[list(WHEEL_FIELDS)]
        if self._axles:
            axles = self._axles.samples()
            wheels = np.concatenate([wheels.astype(axles.dtype), axles], axis=1)
        return Observation(
            played.model_copy(update={"duration_s": self.time_s}),
            np.array(self._train, TRAIN_SAMPLE),
            vehicles,
            wheels,
            rig.simulator.vehicles,
            list(rig.logbook.faults),
            bool(self._ran_away),
            rig.link.target.reports_state,
            rig.link.target.reports_faults,
        )
