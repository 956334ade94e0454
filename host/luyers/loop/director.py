"""Makes a scenario's events happen, each at its moment, and ends the faults that have a duration."""

import math
from collections import deque

from luyers.loop.cab import Cab
from luyers.scenario.events import WAGON_SENSORS, Event
from luyers.scenario.model import Scenario
from luyers.simulator import state
from luyers.simulator.train import Mend, Simulator
from luyers_hil.link.lockstep import Link
from luyers_hil.link.wire import LinkFault

SENSOR_FAULTS = {
    "sensor_stuck": state.SENSOR_STUCK,
    "sensor_dead": state.SENSOR_DEAD,
    "sensor_noisy": state.SENSOR_NOISY,
    "sensor_off_scale": state.SENSOR_OFF_SCALE,
}
SENSOR_COLUMNS = {
    "wheel_speed": state.SPEED,
    "train_speed": state.SPEED,
    "cylinder": state.PRESSURE,
    "pipe": state.PRESSURE,
    "load": state.LOAD,
    "reservoir": state.RESERVOIR,
}
STUCK_VALVES = {"shut": state.STUCK_SHUT, "apply": state.STUCK_APPLYING, "release": state.STUCK_RELEASING}


def periods(time_s: float) -> int:
    """The first period at or after a time."""
    return math.ceil(round(min(time_s, 1e9) / state.PERIOD_S, 6))


NEVER = periods(math.inf)


class Director:
    def __init__(self, scenario: Scenario, simulator: Simulator, cab: Cab, link: Link) -> None:
        self._simulator, self._cab, self._link = simulator, cab, link
        timed = [(periods(event.at_s), event) for event in scenario.events if event.at_s is not None]
        placed = [(event.at_m, event) for event in scenario.events if event.at_m is not None]
        self.timed = deque(sorted(timed, key=lambda pair: pair[0]))
        self.placed = deque(sorted(placed, key=lambda pair: pair[0]))
        self.mends: list[tuple[int, Mend]] = []
        self.happened: list[tuple[float, Event]] = []
        self.marked = False

    @property
    def next_period(self) -> int:
        """In which an event or a mend is next due by the clock."""
        return min(self.timed[0][0] if self.timed else NEVER, self.mends[0][0] if self.mends else NEVER)

    @property
    def next_m(self) -> float:
        """Where the head of the train meets the next event."""
        return self.placed[0][0] if self.placed else math.inf

    def step(self) -> None:
        simulator = self._simulator
        while self.mends and self.mends[0][0] <= simulator.period:
            self.mends.pop(0)[1]()
        while self.timed and self.timed[0][0] <= simulator.period:
            self.apply(self.timed.popleft()[1])
        while self.placed and self.placed[0][0] <= simulator.head_m:
            self.apply(self.placed.popleft()[1])

    def mark(self) -> None:
        """The stop is measured from the first brake demand or fault."""
        if not self.marked:
            self.marked = True
            self._simulator.mark()

    def apply(self, event: Event) -> Mend:
        """Make an event happen now, whatever moment it names. Returns what ends its fault."""
        simulator = self._simulator
        self.happened.append((simulator.time_s, event))
        if event.handle or event.fault:
            self.mark()
        if event.handle is not None:
            self._cab.handle = event.handle
        if event.acknowledge:
            self._cab.acknowledge()
        if event.throttle is not None:
            simulator.train["throttle"] = event.throttle
        if event.adhesion is not None:
            simulator.set_adhesion(event.adhesion)
        if event.peak_slip is not None:
            simulator.set_peak_slip(event.peak_slip)
        if event.drag is not None:
            simulator.drag(event.drag)
        mend = self._break(event)
        if event.duration_s is not None:
            self.mends.append((simulator.period + periods(event.duration_s), mend))
            self.mends.sort(key=lambda pair: pair[0])
        return mend

    def _break(self, event: Event) -> Mend:
        simulator = self._simulator
        match event.fault:
            case None:
                pass
            case "controller_reset":
                self._link.reset()
            case "train_parts":
                simulator.part_behind(event.wagon or 0)
            case "electric_line_cut":
                return simulator.cut_line(event.wagon or 1)
            case "pipe_leak":
                return simulator.leak(event.wagon or len(simulator.wagons), event.hole_mm / 1000)
            case "valve_stuck":
                return simulator.stick_valve(event.wagon or 1, STUCK_VALVES[event.stuck_at], event.axle)
            case fault if fault in SENSOR_FAULTS:
                row = (event.wagon or 1) if event.sensor in WAGON_SENSORS else 0
                return simulator.break_sensor(
                    row, SENSOR_COLUMNS[event.sensor], SENSOR_FAULTS[fault], event.axle
                )
            case fault:
                return self._break_link(event, LinkFault(fault, event.rate, periods(event.delay_s)))
        return lambda: None

    def _break_link(self, event: Event, fault: LinkFault) -> Mend:
        by_direction = {"sensors": self._link.sensors_wire, "commands": self._link.commands_wire}
        wires = [wire for direction, wire in by_direction.items() if event.direction in (direction, "both")]
        for wire in wires:
            wire.faults.append(fault)

        def mend() -> None:
            for wire in wires:
                wire.faults.remove(fault)

        return mend
