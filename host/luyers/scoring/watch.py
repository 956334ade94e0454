"""Runs a trial: plays its driver, samples the true state, and ends as soon as the verdict is known."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from luyers.loop.rig import Rig
from luyers.railway.units import BAR_PA, KMH_M_S
from luyers.scenario.events import Event, Handle
from luyers.scoring.observation import AUTO, EMERGENCY, SAMPLE_S, TRAIN_SAMPLE, VEHICLE_FIELDS, Observation
from luyers.scoring.trial import Trial, fault_of, is_of_the_link, pipe_time_s, start_s
from luyers.simulator.state import VEHICLE
from luyers_hil.targets import Target

LONGEST_S = 600.0
# A healthy train in a historical mode is promised no stop, and under a vented pipe alone the controller has
# no more to do. Neither is followed for long.
UNPROMISED_S = 40.0
UNLINKED_S = 15.0  # instead, under a lasting fault of the link, whose periods are slow to simulate
# A train has run away when it is no slower than it was this long ago, and the pipe's time before that.
RUNAWAY_S = 20.0
RUNAWAY_M_S = 170 * KMH_M_S
SLOWER_M_S = 0.05
VENTED_PA = 1 * BAR_PA
# At a stand the driver acknowledges this often, and gives up after this and the pipe's time.
PRESS_EVERY_S = 10.0
PATIENCE_S = 25.0

_HANDLES: dict[Handle, int] = {"auto": AUTO, "emergency": EMERGENCY}
_VEHICLE_SAMPLE = np.dtype([(name, VEHICLE[name]) for name in VEHICLE_FIELDS])
_COLUMNS = np.array([cast(Any, VEHICLE.fields)[name][1] // 8 for name in VEHICLE_FIELDS])


class Watch:
    """`observe` makes the run. With `until_s` it lasts just that long, and the driver adds nothing."""

    def __init__(self, trial: Trial, target: Target, until_s: float | None = None) -> None:
        self.rig = Rig(trial.scenario, target, keep_trace=False)
        self._trial, self._target, self._until_s = trial, target, until_s
        scenario = trial.scenario
        vehicles = self.rig.simulator.vehicles
        # Every field has eight bytes, and copying plain columns is many times quicker than copying fields.
        self._words = vehicles.view(np.int64).reshape(len(vehicles), -1)
        self._train: list[tuple[float, float, float, float, float, float, int, bool, bool]] = []
        self._vehicles: list[NDArray[np.int64]] = []
        self._added: list[Event] = []
        self._pipe_s = pipe_time_s(scenario)
        self._quiet_s = max(
            (start_s(event) + (event.duration_s or 0) for event in scenario.events), default=0
        )
        self._fault = fault_of(scenario)
        unlinked = self._fault and is_of_the_link(self._fault) and not self._fault.duration_s
        self._unpromised_s = UNLINKED_S if unlinked else UNPROMISED_S
        self._moved_s = self._pressed_s = 0.0
        self._asked_s: float | None = None  # when the driver began to ask for a release
        self._in_emergency = self._ran_away = False

    def observe(self) -> Observation:
        while not self._sample_is_last():
            self.rig.run(SAMPLE_S)
        scenario, simulator = self._trial.scenario, self.rig.simulator
        played = {"events": [*scenario.events, *self._added], "duration_s": simulator.time_s}
        return Observation(
            scenario.model_copy(update=played),
            np.array(self._train, TRAIN_SAMPLE),
            np.array(self._vehicles).view(_VEHICLE_SAMPLE)[..., 0],
            simulator.vehicles,
            list(self.rig.logbook.faults),
            self._ran_away,
            self._target.reports_state,
            self._target.reports_faults,
        )

    def _sample_is_last(self) -> bool:
        simulator, handle, state = self.rig.simulator, self.rig.cab.handle, self.rig.logbook.state_name
        time_s, speed_m_s = simulator.time_s, float(simulator.outcome["fastest_part_m_s"])
        if not simulator.stopped:
            self._moved_s = time_s
        stood_s, still_s = time_s - self._moved_s, simulator.outcome["still_s"]
        released = state in ("running", "degraded") and bool(simulator.train["ordered_charge"])
        cleared = self._in_emergency and released
        self._in_emergency = (self._in_emergency or state == "emergency") and not released
        position = handle if isinstance(handle, int) else _HANDLES[handle]
        air_pa, emergency = (
            (simulator.train["main_pa"], simulator.train["ordered_drop_pa"]),
            self._in_emergency,
        )
        self._train.append((time_s, speed_m_s, stood_s, still_s, *air_pa, position, emergency, released))
        self._vehicles.append(self._words.take(_COLUMNS, axis=1))
        if self._until_s is not None:
            return time_s >= self._until_s
        if cleared and (handle == 0 or self._asked_s is not None):
            return True
        if handle == 0 and not self._in_emergency and time_s > self._quiet_s + self._pipe_s:
            return True  # nothing is asked of the brake any more
        if self._asked_s is not None:
            self._press_every(PRESS_EVERY_S, time_s)
            return time_s >= self._asked_s + PATIENCE_S + self._pipe_s
        if stood_s:
            return self._has_stood_enough(time_s, stood_s)
        if self._trial.impatient_s and self._in_emergency:
            self._press_every(self._trial.impatient_s, time_s)
        self._ran_away = self._runs_away(time_s, speed_m_s)
        since_s = time_s - self._quiet_s
        return (
            self._ran_away
            or since_s >= LONGEST_S
            or (since_s >= self._unpromised_s and not self._is_worth_following())
        )

    def _is_worth_following(self) -> bool:
        simulator = self.rig.simulator
        if self._trial.followed:
            return True
        if not self._fault:
            return self._trial.scenario.brake.mode == "adaptive"
        wired = simulator.train["ordered_magnets"] and simulator.wagons[0]["on_line"]
        return bool(wired or simulator.vehicles[0]["pipe_pa"] > VENTED_PA)

    def _has_stood_enough(self, time_s: float, stood_s: float) -> bool:
        """What is still to happen to a train that stands matters only if it is a fault."""
        trial, fault = self._trial, self._fault
        if stood_s < trial.hold_s or (fault and time_s < start_s(fault) + trial.hold_s):
            return False
        if trial.release_to is None or not self._in_emergency:
            return True
        if time_s >= self._quiet_s:
            self._asked_s = self._pressed_s = time_s
            self._added.append(Event(at_s=time_s, handle=trial.release_to))
            self.rig.cab.handle = trial.release_to
            self._pressed_s += 1 - PRESS_EVERY_S  # the first press comes a second after the handle
        return False

    def _press_every(self, interval_s: float, time_s: float) -> None:
        if time_s >= self._pressed_s + interval_s:
            self._pressed_s = time_s
            self._added.append(Event(at_s=time_s, acknowledge=True))
            self.rig.cab.acknowledge()

    def _runs_away(self, time_s: float, speed_m_s: float) -> bool:
        window_s = RUNAWAY_S + self._pipe_s
        if time_s < self._quiet_s + window_s + SAMPLE_S:
            return speed_m_s > RUNAWAY_M_S
        # The peak counts too: the brake may have turned the train within the window.
        before_m_s, midway_m_s = (
            self._train[-1 - int(share * window_s / SAMPLE_S)][1] for share in (1, 0.25)
        )
        return speed_m_s > max(before_m_s, midway_m_s) - SLOWER_M_S
