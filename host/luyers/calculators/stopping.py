"""A train's stopping distances by speed and gradient, and the highest speed that stops within a distance."""

from bisect import bisect_left
from dataclasses import dataclass

from luyers.loop.rig import Rig
from luyers.readers.scenarios import revise
from luyers.scenario.events import Handle
from luyers.scenario.model import MAX_SPEED_KMH, Scenario
from luyers.verdict.summary import Summary
from luyers_hil.targets import Target

GRADIENTS_PERMILLE = (10.0, 0.0, -10.0, -25.0)
SPEED_STEP_KMH = 20
USUAL_TOP_KMH = 100.0
FURTHEST_M = 20_000.0  # a train that runs further does not count as stopping
NOMINAL = "These distances are nominal and carry no margin."
_LOOK_EVERY_S = 2.0


@dataclass(frozen=True)
class Stop:
    """The distance and the time are None where the train does not stop."""

    application: str
    gradient_permille: float
    speed_kmh: float
    distance_m: float | None
    time_s: float | None
    max_lock_s: float
    max_coupler_kn: float


def on_plain_track(
    scenario: Scenario, speed_kmh: float, gradient_permille: float, handle: Handle
) -> Scenario:
    """The train alone, braked at once on straight track of one gradient, with the line's lowest adhesion."""
    unset = dict.fromkeys(("sections", "end_m", "speed_limit_kmh", "curve_radius_m"))
    # The conventional brake's force is built in, whatever the rail is like further on.
    built_in = {"stated_adhesion": scenario.stated_adhesion} if scenario.brake.mode == "conventional" else {}
    worst = min(scenario.track.profile(), key=lambda stretch: stretch.adhesion)
    rail = {"gradient_permille": gradient_permille, "adhesion": worst.adhesion, "peak_slip": worst.peak_slip}
    return revise(
        scenario,
        dict.fromkeys(("duration_s", "driver", "expect"))
        | {
            "track": unset | rail,
            "start": {"speed_kmh": speed_kmh, "position_m": 0.0},
            "brake": {"panel_handle": False} | built_in,
            "events": [{"at_s": 0, "handle": handle}],
        },
    )


def run_within(scenario: Scenario, target: Target, limit_m: float) -> tuple[float | None, Summary]:
    """The stopping distance, or None once the train is past the limit; and the run so far."""
    rig = Rig(scenario, target, keep_trace=False)
    simulator = rig.simulator
    while not rig.finished and simulator.outcome["furthest_m"] <= limit_m:
        rig.run(_LOOK_EVERY_S)
    distance_m = simulator.stop_distance_m
    within = distance_m is not None and distance_m <= limit_m
    return distance_m if within else None, rig.result().summary


def usual_speeds_kmh(scenario: Scenario) -> list[float]:
    """Round speeds up to the scenario's own."""
    top_kmh = max(scenario.start.speed_kmh, (scenario.driver and scenario.driver.speed_kmh) or 0)
    top_kmh = top_kmh or USUAL_TOP_KMH
    return [
        *(float(kmh) for kmh in range(SPEED_STEP_KMH, MAX_SPEED_KMH, SPEED_STEP_KMH) if kmh < top_kmh),
        top_kmh,
    ]


class Stopping:
    """Runs the stops of one train, and gathers what they warn of."""

    def __init__(self, scenario: Scenario, target: Target, service: Handle = "auto") -> None:
        self.handles: dict[str, Handle] = {"service": service, "emergency": "emergency"}
        self.warnings: dict[str, None] = {}
        self.runs = 0
        self._target = target
        self.scenario = on_plain_track(scenario, 0.0, 0.0, service)

    def stop(self, application: str, gradient_permille: float, speed_kmh: float) -> Stop:
        distance_m, summary = self._run(application, gradient_permille, speed_kmh, FURTHEST_M)
        if distance_m is not None:
            self.warnings |= dict.fromkeys(summary.warnings)
        self.warnings |= dict.fromkeys(f"the controller reported {fault.code}" for fault in summary.faults)
        return Stop(
            application,
            gradient_permille,
            speed_kmh,
            distance_m=None if distance_m is None else round(distance_m, 1),
            time_s=None if distance_m is None else summary.stop_time_s,
            max_lock_s=summary.max_lock_s,
            max_coupler_kn=summary.max_coupler_kn,
        )

    def fastest(self, application: str, gradient_permille: float, within_m: float) -> Stop | None:
        """From the highest whole speed that stops within the distance, or None if none does.

        It is found by halving, which takes it that a faster train never stops shorter.
        """

        def overruns(speed_kmh: int) -> bool:
            return self._run(application, gradient_permille, speed_kmh, within_m)[0] is None

        speed_kmh = bisect_left(range(1, MAX_SPEED_KMH + 1), True, key=overruns)
        return self.stop(application, gradient_permille, float(speed_kmh)) if speed_kmh else None

    def _run(
        self, application: str, gradient_permille: float, speed_kmh: float, limit_m: float
    ) -> tuple[float | None, Summary]:
        self.runs += 1
        scenario = on_plain_track(self.scenario, speed_kmh, gradient_permille, self.handles[application])
        return run_within(scenario, self._target, limit_m)
