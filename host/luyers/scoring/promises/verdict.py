"""What a clause of a promise is given, and what it answers."""

from collections.abc import Callable, Iterable

from luyers.scoring.observation import Observation
from luyers.scoring.references import References

# A broken clause gives a sentence on what was seen.
Verdict = str | None
KEPT = ""
UNTESTED = None  # the run did not meet the clause's conditions

Clause = Callable[[Observation, References], Verdict]


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """The first that is broken, after which no more are asked for."""
    overall: Verdict = UNTESTED
    for verdict in verdicts:
        if verdict:
            return verdict
        overall = overall if verdict is UNTESTED else KEPT
    return overall
