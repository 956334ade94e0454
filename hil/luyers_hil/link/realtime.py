"""The link in real time: the host paces the simulator, and the controller's clock follows its readings."""

import statistics
import time
from array import array
from collections.abc import Sequence

from luyers_fw.protocol import (
    COMMANDS,
    COMMANDS_SEQUENCE,
    PERIOD_MS,
    SENSORS,
    SENSORS_SEQUENCE,
    TICK,
    WORD_MASK,
)
from luyers_hil.frames.codec import FLUSH, Codec
from luyers_hil.link.lockstep import Link, Timing
from luyers_hil.targets import Target
from luyers_hil.targets.serial_port import SerialTarget

PERIOD_S = PERIOD_MS / 1000
MOST_MISSED_SHARE = 0.01
MOST_MISSED_IN_A_ROW = 4  # any more, and either side may rightly take the link for lost
_POLL_S = 0.0002


class RealtimeLink(Link):
    """A period is missed when the host lets it go by, or when it has no answer or more than one."""

    def __init__(self, target: Target, seed: int) -> None:
        super().__init__(target, seed)
        self._sent, self._heard = Codec(compiled=True), Codec(compiled=True)
        self._port: SerialTarget | None = None  # while the controller runs on its own clock
        self._period = array("h", [0])
        self._due_s: float | None = None  # when this period ends
        self._booting_periods = 0
        self._owed_periods = self._silent_periods = 0
        self._sent_at_s: dict[int, float] = {}
        self._heard_at_s: float | None = None
        self._round_trips_s, self._intervals_s = array("f"), array("f")
        self._periods = self._missed_by_host = self._missed_by_controller = self._most_in_a_row = 0

    def configure(self, words: Sequence[int]) -> None:
        self.target.configure(words)
        self._port = self.target if isinstance(self.target, SerialTarget) else None
        self._period[0] = self._owed_periods = self._silent_periods = 0
        self._due_s = self._heard_at_s = None

    def step(self, readings: bytearray) -> bytearray:
        carried = self._carry(readings)
        if self._booting_periods:
            self._booting_periods -= 1
            return bytearray()
        due_s = self._begin_period()
        fed = False
        for kind, _ in self._sent.decode(carried):
            if kind == SENSORS:
                self._sent_at_s[self._sent.words[SENSORS_SEQUENCE]] = time.perf_counter()
                fed = True
        if self._port is None:
            return self._tick(carried if carried == readings else carried + FLUSH, due_s)

        if carried:
            self._port.send(carried)
        said, answers = bytearray(), 0
        # Readings sent late in a period still get time for their answer, or the next period would have two.
        patient_s = max(due_s, time.perf_counter() + PERIOD_S / 2)
        while True:
            spare_s = (due_s if answers else patient_s) - time.perf_counter()
            if data := self._port.receive():
                answers += self._note(data)
                said += data
            if spare_s <= 0:
                break
            time.sleep(min(spare_s, _POLL_S))
        # A controller that gets no sound readings may have nothing to say.
        if fed:
            self._judge_controller(self._port, answers)
        return said

    def reset(self) -> None:
        """The train runs on, unheard, for as long as the restart took."""
        started_s = time.perf_counter()
        self.target.reset()
        self._booting_periods += round((time.perf_counter() - started_s) / PERIOD_S)
        self._port = self._due_s = self._heard_at_s = None

    def timing(self) -> Timing:
        missed = self._missed_by_host + self._missed_by_controller
        problem = None
        if missed > MOST_MISSED_SHARE * self._periods or self._most_in_a_row > MOST_MISSED_IN_A_ROW:
            problem = (
                f"not kept: of {self._periods} periods the host missed {self._missed_by_host} and the "
                f"controller {self._missed_by_controller}, up to {self._most_in_a_row} in a row; "
                "use a physical board and an idle machine, or run in lockstep"
            )
        trips_s, intervals_s = self._round_trips_s, self._intervals_s
        return Timing(
            round_trip_ms=round(1000 * statistics.median(trips_s), 3) if trips_s else None,
            jitter_ms=round(1000 * statistics.pstdev(intervals_s), 3) if intervals_s else None,
            missed_periods=missed,
            problem=problem,
        )

    def _begin_period(self) -> float:
        """Returns when it ends. Periods that have gone by are let go: racing after them is not real time."""
        now_s = time.perf_counter()
        start_s = now_s if self._due_s is None else self._due_s
        gone = max(int((now_s - start_s) / PERIOD_S), 0)
        self._periods += 1 + gone
        self._missed_by_host += gone
        self._owed_periods += gone
        self._most_in_a_row = max(self._most_in_a_row, gone)
        self._due_s = start_s + (1 + gone) * PERIOD_S
        return self._due_s

    def _tick(self, request: bytearray, due_s: float) -> bytearray:
        """For a controller with no clock running: one in this process, or one that has lost its train."""
        period = self._period
        answer = self.target.exchange(request + self._sent.encode(TICK, period))
        period[0] = (period[0] + 1) & WORD_MASK
        self._note(answer)
        time.sleep(max(due_s - time.perf_counter(), 0))
        return answer

    def _note(self, data: bytearray) -> int:
        """Time the COMMANDS that end in `data`, and count them."""
        now_s, answers = time.perf_counter(), 0
        for kind, _ in self._heard.decode(data):
            if kind == COMMANDS:
                answers += 1
                sent_at_s = self._sent_at_s.pop(self._heard.words[COMMANDS_SEQUENCE], None)
                if sent_at_s is not None:
                    self._round_trips_s.append(now_s - sent_at_s)
                if self._heard_at_s is not None:
                    self._intervals_s.append(now_s - self._heard_at_s)
                self._heard_at_s = now_s
        return answers

    def _judge_controller(self, port: SerialTarget, answers: int) -> None:
        """A second answer overwrites the first one's pulses, so it counts too, unless it is a late one."""
        surplus = max(answers - 1 - self._owed_periods, 0)
        self._missed_by_controller += surplus if answers else 1
        self._owed_periods = 0 if answers else self._owed_periods + 1
        self._silent_periods = 0 if answers else self._silent_periods + 1
        self._most_in_a_row = max(self._most_in_a_row, self._silent_periods - 1)
        if self._silent_periods * PERIOD_S > port.patience_s:
            raise port.silence()
