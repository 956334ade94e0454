"""A train driven by hand: the driver's orders go in, and readings come out.

Orders may come from any thread. Only the one that calls `step` touches the rig.
"""

from collections import deque
from dataclasses import dataclass

from luyers.loop.columns import Floats
from luyers.loop.rig import Rig
from luyers.railway.equipment import POSITIONS
from luyers.railway.units import BAR_PA, KMH_M_S
from luyers.readers.scenarios import revise
from luyers.report.slip import slip_percent
from luyers.scenario.events import Event, Handle
from luyers.scenario.model import Scenario
from luyers.simulator.line import adhesion_of
from luyers.simulator.train import Mend
from luyers.verdict.summary import ReportedFault
from luyers_fw import protocol
from luyers_hil.targets import Target

WET_ADHESION = 0.08
THROTTLE_NOTCHES = 10
_DRIVERS_KEYS = {"handle", "throttle", "acknowledge"}

Order = tuple[str, tuple[object, ...]]  # the name of a method of `Controls`, and its arguments


@dataclass(frozen=True)
class Reading:
    """True values at one moment, and what the controller last said."""

    time_s: float
    head_m: float
    speed_kmh: float
    stop_distance_m: float | None
    front_pipe_bar: float
    rear_pipe_bar: float
    adhesion: float
    wet: bool
    link_cut: bool
    handle: Handle
    throttle: float | None  # None with no locomotive
    position: int
    state: str
    faults: list[ReportedFault]  # since the controller last had none
    cylinder_bar: Floats
    cells: Floats
    slip_percent: Floats


class Controls:
    """What the keys do to one run."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.mend_link: Mend | None = None
        self._wetted: tuple[float, float] | None = None  # the simulator's override before, and since

    @property
    def wet(self) -> bool:
        """A scenario's own change of adhesion ends it."""
        return self._wetted is not None and self._wetted[1] == self.rig.simulator.train["adhesion_override"]

    @property
    def adhesion(self) -> float:
        simulator = self.rig.simulator
        return adhesion_of(simulator.train, simulator.line[simulator.vehicles[0]["stretch"]])

    def set_handle(self, handle: Handle) -> None:
        rig = self.rig
        if handle and not rig.logbook.position and not rig.simulator.stopped:
            rig.director.marked = False  # each stop is measured for itself
        rig.director.apply(Event(at_s=0, handle=handle))

    def move_handle(self, notches: int) -> None:
        """From `auto` it moves on from the position in force. More brake never undoes an emergency."""
        handle = self.rig.cab.handle
        if handle != "emergency" or notches < 0:
            position = handle if isinstance(handle, int) else self.rig.logbook.position
            self.set_handle(min(max(position + notches, 0), POSITIONS))

    def move_throttle(self, notches: int) -> None:
        """Under 0 it works the dynamic brake, if there is one."""
        if locomotive := self.rig.scenario.locomotive:
            lowest = -THROTTLE_NOTCHES if locomotive.dynamic_brake_kn else 0
            notch = round(self.rig.simulator.train["throttle"] * THROTTLE_NOTCHES) + notches
            throttle = min(max(notch, lowest), THROTTLE_NOTCHES) / THROTTLE_NOTCHES
            self.rig.director.apply(Event(at_s=0, throttle=throttle))

    def acknowledge(self) -> None:
        self.rig.cab.acknowledge()

    def toggle_rain(self) -> None:
        simulator = self.rig.simulator
        if self._wetted and self.wet:
            simulator.set_adhesion(self._wetted[0])
            self._wetted = None
        else:
            # Rain never helps: a rail that is poor already loses half of what it has.
            adhesion = WET_ADHESION if self.adhesion > WET_ADHESION else self.adhesion / 2
            self._wetted = (float(simulator.train["adhesion_override"]), adhesion)
            simulator.set_adhesion(adhesion)

    def toggle_link(self) -> None:
        if self.mend_link:
            self.mend_link()
            self.mend_link = None
        else:
            self.mend_link = self.rig.director.apply(Event(at_s=0, fault="link_cut"))


class Footplate:
    def __init__(self, scenario: Scenario, target: Target) -> None:
        self._scenario = _for_a_person(scenario)
        self._target = target
        self._orders: deque[Order] = deque()
        self._start()

    def order(self, name: str, *arguments: object) -> None:
        """It takes effect at the next step. The name is "restart", or that of a method of `Controls`."""
        self._orders.append((name, arguments))

    def step(self) -> None:
        """One control period."""
        while self._orders:
            name, arguments = self._orders.popleft()
            if name == "restart":
                self._start()
            else:
                getattr(self._controls, name)(*arguments)
        self._controls.rig.step()
        self._read()

    def _start(self) -> None:
        self._controls = Controls(Rig(self._scenario, self._target, keep_trace=False))
        self._faults_forgiven = 0
        self._read()

    def _read(self) -> None:
        controls, rig = self._controls, self._controls.rig
        simulator, logbook, wagons = rig.simulator, rig.logbook, rig.simulator.wagons
        if logbook.state == protocol.STATE_RUNNING:
            self._faults_forgiven = len(logbook.faults)
        slip_kmh = abs(wagons["speed_m_s"] - wagons["wheel_m_s"]) / KMH_M_S
        self.reading = Reading(
            time_s=simulator.time_s,
            head_m=simulator.head_m,
            speed_kmh=float(simulator.outcome["speed_m_s"]) / KMH_M_S,
            stop_distance_m=simulator.stop_distance_m,
            front_pipe_bar=float(simulator.vehicles[0]["pipe_pa"]) / BAR_PA,
            rear_pipe_bar=float(wagons[-1]["pipe_pa"]) / BAR_PA,
            adhesion=controls.adhesion,
            wet=controls.wet,
            link_cut=controls.mend_link is not None,
            handle=rig.cab.handle,
            throttle=float(simulator.train["throttle"]) if self._scenario.locomotive else None,
            position=logbook.position,
            state=protocol.STATES[logbook.state],
            faults=logbook.faults[self._faults_forgiven :],
            cylinder_bar=wagons["cylinder_pa"] / BAR_PA,
            cells=wagons["open_cells"].astype(float),
            slip_percent=slip_percent(slip_kmh, wagons["wheel_m_s"] / KMH_M_S),
        )


def _for_a_person(scenario: Scenario) -> Scenario:
    """The rail and the faults stay as written, and the controls are left to the keys."""
    events = [
        event.model_dump(exclude=_DRIVERS_KEYS, exclude_defaults=True)
        for event in scenario.events
        if event.fault or event.adhesion
    ]
    return revise(scenario, {"driver": None, "events": events})
