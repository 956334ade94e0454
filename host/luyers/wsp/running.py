"""Runs the tests, and holds each figure against its limit."""

from collections.abc import Iterator, Sequence
from functools import cache

from luyers.controllers.interface import Commands, Readings
from luyers.controllers.targets import connect
from luyers.loop.result import Result
from luyers.loop.rig import Rig
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.model import Scenario
from luyers.wsp.figures import FIGURES, Run
from luyers.wsp.limits import Limits
from luyers.wsp.programme import BRAKE_AT_S, LOW, Test
from luyers.wsp.verdicts import Check, Verdict
from luyers_hil.errors import ControllerError
from luyers_hil.targets import Target

# A stop is given up after this long, and so many times its ideal time on poor rail.
_PATIENCE_S, _PATIENCE = 30.0, 2.5
_LOOK_S = 1.0


class _Unprotected:
    """It leaves every valve de-energised, so the emergency applies the brake by the pipe."""

    def step(self, readings: Readings) -> Commands:
        return Commands()


def run_tests(vehicle: Scenario, tests: Sequence[Test], target: Target, limits: Limits) -> Iterator[Verdict]:
    @cache
    def unprotected(test: Test) -> Result:
        with connect(_Unprotected) as controller:
            return _run(test, test.scenario(vehicle), controller)

    @cache
    def protected(test: Test) -> Result:
        dry = unprotected(test.dry)
        dry_stop_m = dry.summary.stop_distance_m or dry.summary.final_position_m
        try:
            return _run(test, test.scenario(vehicle, dry_stop_m, limits.drag_s), target)
        except ControllerError as error:
            error.add_note(f"It happened in the test {test.name}.")
            raise

    for test in tests:
        uncleaned = protected(test.uncleaned) if test.kind == "cleaning" else None
        run = Run(test, protected(test), unprotected(test.dry), uncleaned, limits.slide_kmh)
        checks = []
        for key, bounds in limits.of(test.kind).items():
            value = FIGURES[key].measure(run)
            # It is judged as it is shown, so that no figure seems to contradict its verdict.
            value = None if value is None else round(value, FIGURES[key].places) + 0
            checks.append(Check(key, value, bounds, key in limits.shared))
        yield Verdict(run, checks)


def _run(test: Test, scenario: Scenario, target: Target) -> Result:
    rig = Rig(scenario, target, keep_trace="report")
    if scenario.duration_s:
        rig.run()
        return rig.result()
    ideal_s = test.speed_kmh * KMH_M_S / (min(test.adhesion, LOW) * GRAVITY_M_S2)
    while not rig.simulator.stopped and rig.simulator.time_s < BRAKE_AT_S + _PATIENCE_S + _PATIENCE * ideal_s:
        rig.run(_LOOK_S)
    return rig.result()
