"""The closed loop: it runs the periods, and between them the events and the driver."""

import math
import time
import weakref
from collections.abc import Sequence
from pathlib import Path

from luyers.controllers import HANG_S
from luyers.controllers.own import Params
from luyers.controllers.targets import Source, connect, is_open, open_target
from luyers.loop.cab import Cab
from luyers.loop.columns import Keep
from luyers.loop.connection import Connection
from luyers.loop.director import Director, periods
from luyers.loop.driver import GLANCE_PERIODS, Driver
from luyers.loop.equipment_frame import configuration, equipment_words
from luyers.loop.logbook import Logbook
from luyers.loop.result import Result, result_of, summarise
from luyers.loop.signals import firmware_units
from luyers.loop.trace import Trace
from luyers.loop.wiring import wire_up
from luyers.scenario.model import MAX_DURATION_S, Scenario
from luyers.simulator.train import Simulator
from luyers_hil.errors import ControllerError
from luyers_hil.link.lockstep import Link, LockstepLink
from luyers_hil.targets import Target

CAP_S = 600  # a run with no duration gives up this long after its last event
REPORTING_S = 5  # and outlasts a fault by this, so that the controller can report it
LOOK_PERIODS = 10  # and ends only at a multiple of this


class Rig:
    """A scenario's train, wired to a controller. `run` it to its end, or `step` it and work its `cab`."""

    def __init__(
        self,
        scenario: Scenario,
        target: Source | Target,
        realtime: bool = False,
        keep_trace: Keep = True,
        *,
        signals: Sequence[str] = (),
    ) -> None:
        """`signals` names fields of our firmware for the trace. A user's controller gives all of its own."""
        if not is_open(target):
            target = open_target(target)
            weakref.finalize(self, target.close)
        self.scenario = scenario
        self.simulator = Simulator(scenario)
        self.cab = Cab()
        self.link = _link(target, scenario.seed, realtime)
        self.director = Director(scenario, self.simulator, self.cab, self.link)
        self.driver = Driver(scenario, self.simulator, self.cab) if scenario.driver else None
        self.logbook = Logbook([wagon.valved_axles for wagon in scenario.consist])
        self.trace = Trace(self.simulator, keep_trace)
        self.wall_s = 0.0

        self._configuration = configuration(scenario, realtime)
        self._equipment = equipment_words(scenario)
        wiring = wire_up(scenario)
        self._wires = wiring.states[0]
        parts = wiring, self.logbook.log, self.trace.newest, self.simulator.arrays
        self._connection = Connection(self.link, self.logbook.digest, parts, self.trace)
        target.greet()
        if keep_trace and isinstance(target, Target):
            self._connection.read_signals = target.watch_signals(signals)
            self.trace.signals.units = firmware_units(signals) if signals else {}
        try:
            self._configure()
        except ControllerError as error:
            self._place(error)
            raise

    def step(self) -> None:
        """One control period."""
        self._advance(1)

    def run(self, duration_s: float | None = None) -> None:
        """Step for this long, or else to the scenario's end."""
        simulator = self.simulator
        started_s = time.perf_counter()
        try:
            if duration_s is None and self.scenario.duration_s is None:
                while simulator.period % LOOK_PERIODS or not self.finished:
                    self._advance(self._periods_to_next_look())
            else:
                duration_s = (
                    (self.scenario.duration_s or 0) - simulator.time_s if duration_s is None else duration_s
                )
                left = periods(duration_s)
                while left > 0:
                    left -= self._advance(left)
        finally:
            self.wall_s += time.perf_counter() - started_s

    @property
    def finished(self) -> bool:
        """Whether the scenario has come to its end. No run waits for what it would never reach."""
        simulator, director = self.simulator, self.director
        time_s, last_period = simulator.time_s, periods(MAX_DURATION_S)
        if self.scenario.duration_s is not None:
            return simulator.period >= periods(self.scenario.duration_s)
        if time_s >= MAX_DURATION_S:
            return True
        if (director.timed and director.timed[0][0] < last_period) or (self.driver and self.driver.under_way):
            return False
        last_s, last = director.happened[-1] if director.happened else (0.0, None)
        if simulator.settled:
            # A train at rest may be about to move off, or its controller to report a fault.
            waits = last is not None and (last.fault or last.throttle or last.acknowledge or last.handle == 0)
            return director.next_period >= last_period and time_s >= last_s + (REPORTING_S if waits else 0)
        reach_m = simulator.head_m + float(simulator.outcome["speed_m_s"]) * (MAX_DURATION_S - time_s)
        return time_s >= last_s + CAP_S and director.next_m >= reach_m

    def result(self) -> Result:
        """The run so far."""
        summary = summarise(
            self.scenario, self.simulator, self.logbook, self.director, self.link, self.driver, self.wall_s
        )
        return result_of(self.scenario, summary, self.simulator, self.trace, self.director)

    def _periods_to_next_look(self) -> int:
        """At whether the run has finished. A moving train's cannot before the cap."""
        simulator, happened = self.simulator, self.director.happened
        due = simulator.period + 1
        if not simulator.outcome["standing"]:
            due = max(due, periods(min((happened[-1][0] if happened else 0) + CAP_S, MAX_DURATION_S)) - 1)
        return due + -due % LOOK_PERIODS - simulator.period

    def _advance(self, most: int) -> int:
        """Run at least one period, and as many more as need nothing of Python. Returns how many it ran."""
        simulator, director, cab = self.simulator, self.director, self.cab
        first = simulator.period
        try:
            director.step()
            if self.driver:
                self.driver.step()
                most = min(most, GLANCE_PERIODS - first % GLANCE_PERIODS)
            most = min(most, cab.pressed_periods or most, max(director.next_period - first, 1))
            most = min(most, simulator.draw_noise(), self.trace.make_room())
            self._wires["cab"] = cab.word
            if self._connection.run_periods(most, director.next_m, False):
                self._take_news()
                self._connection.run_periods(1, math.inf, True)
        except ControllerError as error:
            self._place(error)
            raise
        count = simulator.period - first
        cab.let_pass(count)
        return count

    def _configure(self) -> None:
        self.link.configure(self._configuration)
        if self._equipment:
            self.link.target.equip(self._equipment)

    def _take_news(self) -> None:
        self.logbook.take_news(self.simulator.time_s)
        if self._wires["unconfigured"]:
            self._wires["unconfigured"] = False
            self._configure()
        if self.logbook.position:
            self.director.mark()

    def _place(self, error: ControllerError) -> None:
        error.place, error.time_s = error.place or self.link.target.name, self.simulator.time_s


def _link(target: Target, seed: int, realtime: bool) -> Link:
    if not realtime:
        return LockstepLink(target, seed)
    from luyers_hil.link.realtime import RealtimeLink

    return RealtimeLink(target, seed)


def run(
    scenario: Scenario,
    target: Source | Target = "cpython",
    *,
    realtime: bool = False,
    micropython_uf2: Path | None = None,
    keep_trace: Keep = True,
    any_firmware: bool = False,
    hang_s: float = HANG_S,
    params: Params | None = None,
    signals: Sequence[str] = (),
) -> Result:
    """Run a scenario to its end against a controller. `params` sets the parameters of your own."""
    with connect(
        target, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s, params=params
    ) as controller:
        rig = Rig(scenario, controller, realtime, keep_trace, signals=signals)
        rig.run()
        return rig.result()
