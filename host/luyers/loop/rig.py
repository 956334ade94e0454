"""The closed loop itself, a control period at a time."""

import time
import weakref
from array import array
from pathlib import Path

from luyers.controllers import HANG_S
from luyers.controllers.targets import Source, connect, is_open, open_target
from luyers.loop.cab import Cab
from luyers.loop.director import Director, periods
from luyers.loop.driver import Driver
from luyers.loop.logbook import Logbook
from luyers.loop.result import Result, summarise
from luyers.loop.trace import Trace
from luyers.loop.wiring import configuration, obey, sense
from luyers.scenario.model import MAX_DURATION_S, Scenario
from luyers.simulator.train import Simulator
from luyers_fw import protocol
from luyers_fw.protocol import COMMANDS, COMMANDS_PERIOD, COMMANDS_STATE, SENSORS, WORD_MASK
from luyers_hil.frames import Codec
from luyers_hil.link import Link, LockstepLink
from luyers_hil.targets import Target

CAP_S = 600  # a run with no duration gives up this long after its last event
REPORTING_S = 5  # and outlasts a fault by this, so that the controller can report it
REHEARSAL_S = 0.1


class Rig:
    """A scenario's train, wired to a controller. `run` it to its end, or `step` it and work its `cab`."""

    def __init__(
        self, scenario: Scenario, target: Source | Target, realtime: bool = False, keep_trace: bool = True
    ) -> None:
        if not is_open(target):
            target = open_target(target)
            weakref.finalize(self, target.close)
        self.scenario = scenario
        self.simulator = Simulator(scenario)
        self.cab = Cab()
        self.link = _link(target, scenario.seed, realtime)
        self.director = Director(scenario, self.simulator, self.cab, self.link)
        self.driver = Driver(scenario, self.simulator, self.cab) if scenario.driver else None
        wagons = len(self.simulator.wagons)
        self.logbook = Logbook(wagons)
        self.trace = Trace(self.simulator, keep_trace)
        self.wall_s = 0.0

        self._configuration = configuration(scenario, realtime)
        self._air_words = array("h", [0] * protocol.AIR_WORDS)
        self._sensor_words = array("h", [0] * (protocol.SENSORS_PAIRS + 2 * (wagons + 1)))
        # `adaptive` finds the adhesion, and is never told it.
        self._adhesion = 0 if scenario.brake.mode == "adaptive" else round(1000 * scenario.stated_adhesion)
        self._tap, self._valves_end = Codec(compiled=True), Codec(compiled=True)
        self._warm_up()
        if realtime:
            _rehearse(scenario)
        target.greet()
        self._configure()

    def step(self) -> None:
        """One control period."""
        simulator, logbook = self.simulator, self.logbook
        self.director.step()
        if self.driver:
            self.driver.step()
        words = self._sensor_words
        sequence = simulator.period & WORD_MASK
        sense(
            self._air_words,
            words,
            simulator.trains,
            simulator.sensors,
            sequence,
            self._echo,
            self.cab.next_word(),
            self._adhesion,
        )
        said = self.link.step(
            self._tap.encode(protocol.AIR, self._air_words) + self._tap.encode(SENSORS, words)
        )
        logbook.digest.update(said)
        arrived = self.link.commands_wire.carry(said)
        for kind, _ in self._tap.decode(said):
            if kind == COMMANDS:
                logbook.note(self._tap.words, simulator.time_s)
                if arrived is said:
                    self._obey(self._tap.words)
        if arrived is not said:
            for kind, _ in self._valves_end.decode(arrived):
                if kind == COMMANDS:
                    self._obey(self._valves_end.words)
        if logbook.position:
            self.director.mark()
        self.trace.add(logbook.position)
        simulator.advance()

    def run(self, duration_s: float | None = None) -> None:
        """Step for this long, or else to the scenario's end."""
        simulator = self.simulator
        started_s = time.perf_counter()
        try:
            if duration_s is None and self.scenario.duration_s is None:
                while simulator.period % 10 or not self.finished:
                    self.step()
            else:
                duration_s = (
                    (self.scenario.duration_s or 0) - simulator.time_s if duration_s is None else duration_s
                )
                for _ in range(periods(duration_s)):
                    self.step()
        finally:
            self.wall_s += time.perf_counter() - started_s

    @property
    def finished(self) -> bool:
        """Whether the scenario has come to its end."""
        simulator, director = self.simulator, self.director
        time_s = simulator.time_s
        if self.scenario.duration_s is not None:
            return simulator.period >= periods(self.scenario.duration_s)
        if time_s >= MAX_DURATION_S:
            return True
        if director.timed or (self.driver and self.driver.under_way):
            return False
        last_s, last = director.happened[-1] if director.happened else (0.0, None)
        if simulator.settled:
            # A train at rest may be about to move off, or its controller to report a fault.
            waits = last is not None and (last.fault or last.throttle or last.acknowledge or last.handle == 0)
            return not director.mends and time_s >= last_s + (REPORTING_S if waits else 0)
        return time_s >= last_s + CAP_S and not (director.placed and simulator.outcome["speed_m_s"] > 0)

    def result(self) -> Result:
        """The run so far."""
        summary = summarise(
            self.scenario, self.simulator, self.logbook, self.director, self.link, self.driver, self.wall_s
        )
        return Result(self.scenario, summary, self.trace, list(self.director.happened))

    def _configure(self) -> None:
        self.link.configure(self._configuration)
        self._echo = 0
        self._heard_at: int | None = None

    def _obey(self, words: "array[int]") -> None:
        if words[COMMANDS_STATE] == protocol.STATE_UNCONFIGURED:
            self._configure()
            return
        period, simulator = words[COMMANDS_PERIOD], self.simulator
        # The valves ignore a repeated or overtaken order. After a long gap the numbers may have wrapped.
        recent = self._heard_at is not None and simulator.period - self._heard_at < WORD_MASK // 4
        if recent and (period - self._echo - 1) & WORD_MASK > WORD_MASK // 2:
            return
        self._echo, self._heard_at = period, simulator.period
        obey(words, simulator.trains, simulator.vehicles)

    def _warm_up(self) -> None:
        """Load the compiled code before the controller starts to count the host's silence."""
        spare = Simulator(self.scenario)
        sense(self._air_words, self._sensor_words, spare.trains, spare.sensors, 0, 0, 0, 0)
        list(self._tap.decode(self._tap.encode(SENSORS, self._sensor_words)))
        Logbook(len(spare.wagons)).note(self._tap.words, 0.0)
        obey(self._tap.words, spare.trains, spare.vehicles)
        Trace(spare, keep=True).add(0)
        spare.advance()


def _rehearse(scenario: Scenario) -> None:
    """Brake once in lockstep, so that no period in real time has to wait for code to load."""
    rig = Rig(scenario, open_target("cpython"), keep_trace=False)
    rig.run(REHEARSAL_S)
    rig.cab.handle = "auto"
    rig.run(REHEARSAL_S)


def _link(target: Target, seed: int, realtime: bool) -> Link:
    if not realtime:
        return LockstepLink(target, seed)
    from luyers_hil.realtime import RealtimeLink

    return RealtimeLink(target, seed)


def run(
    scenario: Scenario,
    target: Source | Target = "cpython",
    *,
    realtime: bool = False,
    micropython_uf2: Path | None = None,
    keep_trace: bool = True,
    any_firmware: bool = False,
    hang_s: float = HANG_S,
) -> Result:
    """Run a scenario to its end against a controller."""
    with connect(target, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s) as controller:
        rig = Rig(scenario, controller, realtime, keep_trace)
        rig.run()
        return rig.result()
