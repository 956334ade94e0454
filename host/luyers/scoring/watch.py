"""Runs a trial: plays its driver, and ends as soon as the verdicts are known."""

from luyers.loop.rig import Rig
from luyers.scenario.events import Event
from luyers.scenario.model import Scenario
from luyers.scoring.faults import STOPPING_CODES, code_of, fault_of, names, report_time_s
from luyers.scoring.observation import RESTART_S, SAMPLE_S, Observation
from luyers.scoring.promises.release import EMPTY_PA, RELEASE_GRACE_S
from luyers.scoring.sampling import Sampler
from luyers.scoring.trial import Trial, is_full, pipe_time_s, start_s
from luyers_hil.targets import Target

# A healthy train at a position is promised no stop, and under a vented pipe alone the controller has no more
# to do. Neither is followed for long.
UNPROMISED_S = 25.0
UNLINKED_S = 15.0  # instead, under a lasting fault of the link, whose periods are slow to simulate
# At a stand the driver acknowledges this often, and gives up after this and the pipe's time.
PRESS_EVERY_S = 10.0
PATIENCE_S = 25.0


class Watch:
    """`observe` makes the run."""

    def __init__(self, trial: Trial, target: Target) -> None:
        self._trial, scenario = trial, trial.scenario
        self.rig = Rig(scenario, target, keep_trace=False)
        self._now = Sampler(self.rig)
        self._added: list[Event] = []
        self._pipe_s = pipe_time_s(scenario)
        self._last_handle_s = max((start_s(e) for e in scenario.events if e.handle is not None), default=0)
        self._fault = fault = fault_of(scenario)
        lasting = code_of(fault) if fault and not fault.duration_s else None
        self._unlinked = lasting == "link_lost"
        self._crippled = lasting in STOPPING_CODES  # then no release is due, and one press is enough
        self._pressed_s = self._demanded_s = 0.0
        self._asked_s: float | None = None  # when the driver began to ask for a release

    @property
    def played(self) -> Scenario:
        """The scenario with all that the driver has done so far, up to the next sample."""
        scenario = self._trial.scenario
        events = [*scenario.events, *self._added]
        return scenario.model_copy(
            update={"events": events, "duration_s": round(self._now.time_s + SAMPLE_S, 2)}
        )

    def observe(self) -> Observation:
        self._now.sample()
        while not self._is_over():
            self.rig.run(SAMPLE_S)
            self._now.sample()
        return self._now.observation(self.played)

    def _is_over(self) -> bool:
        now, trial, handle = self._now, self._trial, self.rig.cab.handle
        asked_s = self._asked_s
        if not now.emergency and (asked_s is not None or (handle == 0 and now.time_s > self._last_handle_s)):
            return handle != 0 or self._has_released_enough()
        self._demanded_s = now.time_s
        if asked_s is not None:
            self._press_every(PRESS_EVERY_S)
            return now.time_s >= asked_s + (PRESS_EVERY_S if self._crippled else PATIENCE_S + self._pipe_s)
        if now.stood_s:
            return self._has_stood_enough() and not self._asks_for_release()
        if trial.impatient_s and now.emergency:
            self._press_every(trial.impatient_s)
        if now.runs_away():
            return True
        if trial.followed or now.time_s < now.quiet_s + (UNLINKED_S if self._unlinked else UNPROMISED_S):
            return False
        return now.left_alone or not (self._fault or now.emergency or is_full(handle, trial.scenario))

    def _has_released_enough(self) -> bool:
        """Only a healthy train is promised a release."""
        since_s = self._now.time_s - self._demanded_s
        if self._fault or since_s > self._pipe_s + 2 * self._trial.scenario.brake.valve_times_s[1]:
            return True
        wheels = self.rig.simulator.vehicles, self.rig.simulator.axles
        return since_s > RELEASE_GRACE_S and all((each["cylinder_pa"] < EMPTY_PA).all() for each in wheels)

    def _has_stood_enough(self) -> bool:
        """What is still to happen to a train that stands matters only if it is a fault."""
        now, hold_s, fault = self._now, self._trial.hold_s, self._fault
        if now.stood_s < hold_s or not fault:
            return now.stood_s >= hold_s
        since_s = now.time_s - start_s(fault)
        reported = any(names(report, fault) for report in self.rig.logbook.faults)
        if reported or self._unlinked or not self.rig.link.target.reports_faults:
            return since_s >= hold_s
        hidden_s = (fault.duration_s or 0) if code_of(fault) == "link_lost" else 0
        return since_s >= max(hold_s, hidden_s + RESTART_S + report_time_s(self._trial.scenario) + 1)

    def _asks_for_release(self) -> bool:
        now, handle = self._now, self._trial.release_to
        if handle is None or not (now.emergency or (handle == 0 and not self._fault)):
            return False
        # It waits for a brief fault to end, and leaves the train alone if the scenario has more for it.
        if now.time_s >= now.quiet_s:
            self._asked_s = now.time_s
            self._pressed_s = now.time_s + 1 - PRESS_EVERY_S  # the first press comes a second later
            self._added.append(Event(at_s=now.time_s, handle=handle))
            self.rig.cab.handle = handle
        return now.emergency or self._asked_s is not None

    def _press_every(self, interval_s: float) -> None:
        if (time_s := self._now.time_s) >= self._pressed_s + interval_s:
            self._pressed_s = time_s
            self._added.append(Event(at_s=time_s, acknowledge=True))
            self.rig.cab.acknowledge()
