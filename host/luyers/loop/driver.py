"""The automatic driver, who knows line and train, reads the speed, and works only handle and throttle."""

from collections.abc import Iterator

from luyers.loop.cab import Cab
from luyers.loop.driving.choice import PATIENCE_S, glance, rehearse
from luyers.loop.driving.model import NOW, Model, build_model
from luyers.railway.units import KMH_M_S
from luyers.scenario.model import MAX_DURATION_S, Scenario
from luyers.simulator.state import PERIOD_S
from luyers.simulator.train import Simulator

GLANCE_PERIODS = 10
MISSED_M = 2.0
NOTICED_KMH = 0.3


class Driver:
    """Gives up the controls for good when an event moves the handle."""

    def __init__(self, scenario: Scenario, simulator: Simulator, cab: Cab) -> None:
        self._simulator, self._cab = simulator, cab
        stop_at_m = scenario.driver.stop_at_m if scenario.driver else None
        self.mark_m = scenario.track.end_m if stop_at_m is None else stop_at_m
        self._model = build_model(scenario, simulator, self.mark_m)
        self._state = self._model.states[NOW]
        self.forewarnings = [
            f"before setting off, the driver finds that {why}"
            for why in _foresee(self._model, scenario.duration_s or MAX_DURATION_S)
        ]
        self._handed_over = False
        self._ended_s: float | None = None  # when the brake was put on for good

    @property
    def under_way(self) -> bool:
        """Whether a mark is still to be reached, or the last stop still to be finished."""
        if self._ended_s is None:
            return self.mark_m is not None and not self._handed_over
        return not self._simulator.settled and self._simulator.time_s < self._ended_s + PATIENCE_S

    @property
    def warnings(self) -> Iterator[str]:
        """What was foreseen, and whether the journey has ended anywhere but at the mark."""
        yield from self.forewarnings
        head_m = self._simulator.head_m
        if self._ended_s is None:
            return
        if self.mark_m is None or head_m < self.mark_m - MISSED_M:
            short = "" if self.mark_m is None else f", {self.mark_m - head_m:.0f} m short of the mark"
            yield f"the driver gave up at {head_m:.0f} m{short}: the train would not go on"
        elif head_m > self.mark_m + MISSED_M:
            yield f"the train ran {head_m - self.mark_m:.0f} m past the driver's mark"

    def step(self) -> None:
        simulator, state = self._simulator, self._state
        if self._handed_over or simulator.period % GLANCE_PERIODS:
            return
        if self._cab.handle != state["position"]:
            self._handed_over = True
            simulator.train["throttle"] = 0.0
            return
        glance(
            self._model, simulator.head_m, float(simulator.outcome["speed_m_s"]), GLANCE_PERIODS * PERIOD_S
        )
        self._cab.handle, simulator.train["throttle"] = int(state["position"]), state["throttle"]
        if state["ended"] and self._ended_s is None:
            self._ended_s = simulator.time_s


def _foresee(model: Model, duration_s: float) -> Iterator[str]:
    """What goes wrong when the whole journey is driven on a copy of the model."""
    model = model._replace(states=model.states.copy(), levels=model.levels.copy())
    over_m_s, limit_m_s, where_m = rehearse(model, float(duration_s))
    end = model.states[NOW]
    if over_m_s > NOTICED_KMH * KMH_M_S:
        yield (
            f"the limit of {limit_m_s / KMH_M_S:.4g} km/h cannot be kept: "
            f"the train will run at {(limit_m_s + over_m_s) / KMH_M_S:.1f} km/h at {where_m:.0f} m"
        )
    if end["head_m"] > model.mark_m + MISSED_M:
        yield f"the brakes cannot stop the train by {model.mark_m:.0f} m"
    elif end["ended"] and not end["held"]:
        yield f"the brakes cannot hold the train on the gradient at {end['head_m']:.0f} m"
    elif end["ended"] and end["head_m"] < model.mark_m - MISSED_M:
        cause = (
            "its brakes cannot hold it on the line ahead"
            if end["held_back"]
            else "it cannot be pulled hard enough"
        )
        yield f"the train cannot go on from about {end['head_m']:.0f} m: {cause}"
