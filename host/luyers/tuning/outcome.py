"""What a tuning comes to, in JSON and in words."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from luyers.report.wording import counted
from luyers.scoring import table
from luyers.scoring.scorecard import Score
from luyers.tuning.search import Attempt, Subject, merit, times_broken

EDGE_SHARE = 0.03


@dataclass(frozen=True)
class Outcome:
    """What an interruption came before is None."""

    subject: Subject
    attempts: list[Attempt]
    best: Attempt | None
    before: Score | None
    after: Score | None

    def as_dict(self) -> dict[str, Any]:
        return {
            "target": self.subject.target.name,
            "trials": len(self.attempts),
            "complete": self.after is not None,
            "start": dict(self.subject.start),
            "best": dict(self.best.params) if self.best else None,
            "before": self.before.as_dict() if self.before else None,
            "after": self.after.as_dict() if self.after else None,
        }

    @property
    def title(self) -> str:
        return f"Tuning of {self.subject.target.name}: {counted(len(self.attempts), 'trial')}"

    def parameters(self) -> tuple[list[str], list[list[str]]]:
        """The headers and the rows."""
        start, best = self.subject.start, self.best.params if self.best else {}
        rows = [
            [name, f"{span.low:.15g} to {span.high:.15g}", f"{start[name]:.15g}", f"{best[name]:.15g}"]
            for name, span in self.subject.ranges.items()
            if best
        ]
        return ["", "range", "before", "after"], rows

    def scores(self) -> tuple[list[str], list[list[str]]]:
        headers, rows = table.table([score for score in (self.before, self.after) if score])
        return [headers[0], "before", "after"], rows

    @property
    def headline(self) -> str:
        if not (self.before and self.after):
            return "The tuning is not finished; run the same command to resume."
        before, after = self.before.figures(), self.after.figures()
        sentence = f"In {counted(after['stops'], 'run')} that the tuning did not see, "
        if after["efficiency_mean"] is not None:
            sentence += f"the mean efficiency went from {before['efficiency_mean']:.3f} "
            sentence += f"to {after['efficiency_mean']:.3f}, and "
        return f"{sentence}the broken promises went from {times_broken(before)} to {times_broken(after)}."

    def warnings(self) -> Iterator[str]:
        if not (self.before and self.after and self.best):
            return
        if merit(self.after) < merit(self.before):
            yield "the new values did worse on these runs; keep the old ones, or tune with more --stops"
        for name, span in self.subject.ranges.items():
            if not EDGE_SHARE < span.share(self.best.params[name]) < 1 - EDGE_SHARE:
                yield f"the best {name} is at an end of its range, so a wider range may do better"

    @property
    def advice(self) -> str:
        if self.best and self.best.params == self.subject.start:
            return "No trial did better than the present values. Try more --trials, or other ranges."
        params = {**self.subject.entrant.params, **(self.best.params if self.best else {})}
        options = " ".join(f"--param {shlex.quote(f'{name}={value:.15g}')}" for name, value in params.items())
        return f"To use the new values, write them into the controller, or give it {options}"
