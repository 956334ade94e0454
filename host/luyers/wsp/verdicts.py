"""What a programme comes to, as words, as tables and as JSON."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from luyers.report.page import Grid
from luyers.report.wording import counted
from luyers.scenario.model import Scenario
from luyers.verdict.figures import NO_VALUE
from luyers.wsp.figures import FIGURES, Run
from luyers.wsp.limits import Bounds

CAVEAT = "The built-in limits are second-hand or ours. A pass is no conformance to EN 15595 or UIC 541-05."


def verdict_word(passed: bool) -> str:
    return "passed" if passed else "FAILED"


@dataclass(frozen=True)
class Check:
    key: str
    value: float | None
    bounds: Bounds
    shared: bool  # by all the tests

    @property
    def passed(self) -> bool:
        return self.bounds.hold(self.value)

    @property
    def label(self) -> str:
        return FIGURES[self.key].label

    @property
    def shown(self) -> str:
        figure = FIGURES[self.key]
        return NO_VALUE if self.value is None else f"{self.value:.{figure.places}f} {figure.unit}".strip()

    @property
    def limit(self) -> str:
        low, high = self.bounds.min, self.bounds.max
        if math.isinf(low):
            return "none" if math.isinf(high) else f"max {high:g}"
        return f"min {low:g}" if math.isinf(high) else f"{low:g} to {high:g}"


@dataclass(frozen=True)
class Verdict:
    run: Run
    checks: Sequence[Check]

    @property
    def name(self) -> str:
        return self.run.test.name

    @property
    def failures(self) -> list[str]:
        result = self.run.result
        if not result.summary.stopped and result.scenario.duration_s is None:
            failures = [f"the vehicle had not stopped after {result.summary.simulated_s:g} s"]
        else:
            failures = [
                f"{each.key} {FIGURES[each.key].lacking}" for each in self.checks if each.value is None
            ]
        return failures + [
            f"{check.key} is {check.shown}, and its limit is {check.limit}"
            for check in self.checks
            if check.value is not None and not check.passed
        ]

    @property
    def passed(self) -> bool:
        return not self.failures

    def as_dict(self) -> dict[str, Any]:
        summary = self.run.result.summary.as_dict()
        return {
            "name": self.name,
            "description": self.run.test.description,
            "passed": self.passed,
            "figures": {check.key: check.value for check in self.checks},
            "limits": {check.key: check.bounds.model_dump(exclude_defaults=True) for check in self.checks},
            "failures": self.failures,
            **{key: summary[key] for key in ("stop_distance_m", "max_slide_kmh", "faults")},
        }


@dataclass(frozen=True)
class Outcome:
    vehicle: Scenario
    verdicts: Sequence[Verdict]
    limits_file: str | None

    @property
    def passed(self) -> bool:
        return all(verdict.passed for verdict in self.verdicts)

    @property
    def target(self) -> str:
        return self.verdicts[0].run.result.summary.target

    @property
    def headline(self) -> str:
        passes = sum(verdict.passed for verdict in self.verdicts)
        limits = f"the limits of {self.limits_file}" if self.limits_file else "the built-in limits"
        return f"On {self.target}, {passes} of {counted(len(self.verdicts), 'test')} kept {limits}."

    @property
    def failures(self) -> list[str]:
        return [f"{verdict.name}: {failure}" for verdict in self.verdicts for failure in verdict.failures]

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for each in self.verdicts for note in each.run.result.summary.notes))

    @property
    def warnings(self) -> list[str]:
        """Those of the runs, and the faults that were reported where there was none. Each stands once."""
        tests: dict[str, dict[str, None]] = {}
        for verdict in self.verdicts:
            result = verdict.run.result
            lines = result.summary.warnings if result.summary.stopped else []
            if not any(event.fault for event in result.scenario.events):
                lines = [*lines, *(f"it reported the fault {each.code}" for each in result.summary.faults)]
            if verdict.run.dry.summary.max_lock_s:
                lines = [
                    *lines,
                    "the brake locks a wheel even on dry rail, so the dry stop is a poor measure",
                ]
            for line in lines:
                tests.setdefault(line, {})[verdict.name] = None
        return [f"{', '.join(names)}: {line}" for line, names in tests.items()]

    @property
    def tables(self) -> list[Grid]:
        """Each test's own figures with any other that failed it, and then those that all tests share."""
        own, shared = [], []
        for verdict in self.verdicts:
            first = [verdict.name, verdict_word(verdict.passed)]
            for check in (check for check in verdict.checks if not (check.shared and check.passed)):
                own.append([*first, check.label, check.shown, check.limit])
                first = ["", ""]
            cells = [f"{check.shown} ({check.limit})" for check in verdict.checks if check.shared]
            shared.append([verdict.name, *cells])
        labels = [check.label for check in self.verdicts[0].checks if check.shared]
        return [
            Grid("The tests", ("Test", "Verdict", "Figure", "Value", "Limit"), own, text_columns=3),
            Grid("In every test", ("Test", *labels), shared),
        ]

    def as_dict(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "name": self.vehicle.name,
            "target": self.target,
            "limits_file": self.limits_file,
            "tests": [verdict.as_dict() for verdict in self.verdicts],
            "warnings": self.warnings,
            "notes": [*self.notes, CAVEAT],
        }
