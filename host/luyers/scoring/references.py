"""Runs with which a run is compared, to see whether anything could have done better.

Each repeats the run up to a sample, and its own samples begin there.
"""

from collections.abc import Callable
from functools import partial
from itertools import count

from luyers.loop.director import periods
from luyers.loop.rig import Rig
from luyers.scenario.events import Event
from luyers.scoring.observation import SAMPLE_S, Observation
from luyers.scoring.sampling import Sampler
from luyers.scoring.trial import with_events
from luyers.simulator.state import FULL_PULSE
from luyers_hil.targets import Target

_REACTION_SAMPLES = 2

Enough = Callable[[float, float], bool]  # of the metres gone and the speed in m/s: the verdict is known


class References:
    """A reference has the samples from `start` to `end`, or with no `end` until it stands or runs away."""

    def __init__(self, seen: Observation, target: Target) -> None:
        self._seen, self._target = seen, target
        self._vented: dict[tuple[int, int | None, Enough | None], Observation] = {}

    def vented(self, start: int, end: int | None = None, enough: Enough | None = None) -> Observation:
        """With no controller, so that the valves vent the pipe by themselves."""
        seen, key = self._seen.part(start, end), (start, end, enough)
        compared = slice(_REACTION_SAMPLES, None if end else seen.stand)
        own_cells = seen.vehicles["open_cells"][compared] == seen.stock["fallback_cells"]
        if own_cells.size and own_cells.all() and seen.train["left_alone"][compared].all():
            return seen  # the controller did just that
        if key not in self._vented:
            self._vented[key] = self._run(seen.scenario.events, start, end, _without_controller, enough)
        return self._vented[key]

    def released(self, start: int, end: int, dumping: bool = False) -> Observation:
        """With every brake ordered off. The dump valves pass, unless they are `dumping`."""
        advance = partial(_without_controller, order=partial(_release, dumping=dumping))
        return self._run(self._seen.scenario.events, start, end, advance)

    def healthy(self, start: int, end: int | None = None) -> Observation:
        """With the same controller and driver, and without the fault."""
        events = [event for event in self._seen.scenario.events if not event.fault]
        return self._run(events, start, end, lambda rig: rig.run(SAMPLE_S))

    def _run(
        self,
        events: list[Event],
        start: int,
        end: int | None,
        advance: Callable[[Rig], None],
        enough: Enough | None = None,
    ) -> Observation:
        rig = Rig(with_events(self._seen.scenario, events), self._target, keep_trace=False)
        rig.run(float(self._seen.t_s[start]))
        now, outcome = Sampler(rig), rig.simulator.outcome
        from_m = outcome["position_m"]
        now.sample()
        for _ in range(start + 1, end) if end else count():
            if not end and (now.stood_s or now.runs_away()):
                break
            if enough and enough(outcome["position_m"] - from_m, outcome["speed_m_s"]):
                break
            advance(rig)
            now.sample()
        return now.observation(rig.scenario)


def _without_controller(rig: Rig, order: Callable[[Rig], None] | None = None) -> None:
    for _ in range(periods(SAMPLE_S)):
        rig.director.step()
        if order:
            order(rig)
        rig.simulator.advance()


def _release(rig: Rig, dumping: bool) -> None:
    simulator = rig.simulator
    simulator.axles["ordered_setting"] = -FULL_PULSE if dumping else FULL_PULSE
    if rig.scenario.brake.mode == "adaptive":
        simulator.order(0.0, [-FULL_PULSE] * len(simulator.wagons), magnets=True)
    else:
        simulator.order(0.0, simulator.wagons["fallback_cells"])
