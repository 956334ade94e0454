"""The seven promises. Each is a few clauses, and each clause a function of what truly happened in a run."""

from dataclasses import dataclass

from luyers.score.observation import Observation
from luyers.score.promises import air, braking, emergency, locks, stopping
from luyers.score.promises.clause import KEPT, UNTESTED, Clause, Rerun, Verdict


@dataclass(frozen=True)
class Promise:
    number: int
    title: str
    clauses: tuple[Clause, ...]
    needs_state: bool = False
    needs_faults: bool = False

    def applies_to(self, reports_state: bool, reports_faults: bool) -> bool:
        return (reports_state or not self.needs_state) and (reports_faults or not self.needs_faults)

    def judge(self, seen: Observation, rerun: Rerun) -> Verdict:
        if not self.applies_to(seen.reports_state, seen.reports_faults):
            return UNTESTED
        verdicts = [clause(seen, rerun) for clause in self.clauses]
        return next(filter(None, verdicts), KEPT if KEPT in verdicts else UNTESTED)


PROMISES = (
    Promise(1, "A healthy train stops", (stopping.healthy_train_stops,)),
    Promise(2, "A healthy train reports no fault", (air.no_false_fault,), needs_faults=True),
    Promise(3, "With any one fault it stops", (stopping.faulty_train_stops,)),
    Promise(4, "A fault takes no braking away", (braking.held_train_stays, braking.pipe_takes_over)),
    Promise(
        5,
        "An emergency is cleared safely",
        (
            emergency.not_cleared_on_the_move,
            emergency.not_cleared_before_its_cause,
            emergency.can_be_released,
        ),
        needs_state=True,
    ),
    Promise(6, "No wheel stays locked", (locks.no_long_lock, locks.pipe_is_eased)),
    Promise(
        7, "Air never runs out unannounced", (air.announced_in_time, air.kept_once_low), needs_faults=True
    ),
)
