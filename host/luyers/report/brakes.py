"""Runs one train under each of its brakes, or of several controllers, and sets them side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from luyers.loop.result import Result
from luyers.loop.rig import run
from luyers.readers.scenarios import revise
from luyers.report.wording import fault_kinds
from luyers.scenario.model import Scenario
from luyers.verdict.figures import NO_VALUE, label, shown
from luyers_hil.targets import Target

COMPARED_FIGURES = (
    *("stop_distance_m", "stop_time_s", "ideal_distance_m", "efficiency", "position"),
    *("max_lock_s", "max_slide_kmh", "slide_energy_kj", "max_coupler_kn", "air_used_l"),
)


@dataclass(frozen=True)
class Comparison:
    scenario: Scenario
    results: dict[str, Result]  # by the name of the brake or of the controller
    kind: Literal["brake", "controller"] = "brake"

    @property
    def headers(self) -> list[str]:
        return ["", *self.results]

    @property
    def rows(self) -> list[list[str]]:
        summaries = [result.summary for result in self.results.values()]
        rows = [[label(key), *(shown(summary, key) for summary in summaries)] for key in COMPARED_FIGURES]
        return [*rows, ["Faults reported", *(fault_kinds(summary) or NO_VALUE for summary in summaries)]]

    @property
    def notes(self) -> list[str]:
        """What makes the runs less alike than they seem, then their warnings, each once."""
        notes = []
        if "luyers" in self.results and self.scenario.brake.transmission != "electric":
            notes.append("adaptive needs the electric line and was given one; the other two ran on air alone")
        if any(isinstance(event.handle, int) and event.handle for event in self.scenario.events):
            notes.append(
                f'a numbered position asks a different force of each {self.kind}; "auto" asks for its best'
            )
        warned: dict[str, list[str]] = {}
        for mode, result in self.results.items():
            for warning in result.summary.warnings:
                warned.setdefault(warning, []).append(mode)
        return notes + [
            warning if len(modes) == len(self.results) else f"{' and '.join(modes)}: {warning}"
            for warning, modes in warned.items()
        ]

    def as_dict(self) -> dict[str, Any]:
        runs = [
            {"mode": result.scenario.brake.mode, "transmission": result.scenario.brake.transmission}
            | {
                key: value
                for key, value in result.summary.as_dict().items()
                if key not in ("passed", "failures")
            }
            for result in self.results.values()
        ]
        return {"name": self.scenario.name, "runs": runs, "notes": self.notes}


def compare_brakes(
    scenario: Scenario, target: str | Target = "cpython", keep_trace: bool = True
) -> Comparison:
    """The scenario's expectations were written for its own brake, so they are not judged."""
    results: dict[str, Result] = {}
    for name, mode in scenario.brake.kind.modes.items():
        # Without the key, each brake has the transmission that goes with it.
        transmission = (
            None
            if mode == "adaptive" or scenario.brake.kind.line_only_with_magnets
            else scenario.brake.transmission
        )
        variant = revise(scenario, {"brake": {"mode": mode, "transmission": transmission}, "expect": None})
        results[name] = run(variant, target, keep_trace=keep_trace)
    return Comparison(scenario, results)


def compare_controllers(scenario: Scenario, targets: Sequence[Target], keep_trace: bool = True) -> Comparison:
    """Each works the scenario's own brake. Its expectations are not judged."""
    variant = revise(scenario, {"expect": None})
    results = {target.name: run(variant, target, keep_trace=keep_trace) for target in targets}
    return Comparison(scenario, results, "controller")
