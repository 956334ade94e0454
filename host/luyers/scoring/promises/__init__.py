"""The seven promises. Each is a few clauses, and each clause a function of what truly happened in a run."""

from dataclasses import dataclass

from luyers.scoring.observation import Observation
from luyers.scoring.promises import air, braking, emergency, locks, stopping
from luyers.scoring.promises.clause import KEPT, UNTESTED, Clause, Rerun, Verdict


@dataclass(frozen=True)
class Promise:
    number: int
    title: str
    clauses: tuple[Clause, ...]
    needs_state: bool = False
    needs_faults: bool = False

    def applies_to(self, seen: Observation) -> bool:
        return (seen.reports_state or not self.needs_state) and (seen.reports_faults or not self.needs_faults)

    def judge(self, seen: Observation, rerun: Rerun) -> Verdict:
        verdicts = [clause(seen, rerun) for clause in self.clauses]
        return next(filter(None, verdicts), KEPT if KEPT in verdicts else UNTESTED)


PROMISES = (
    Promise(1, "Healthy train stops", (stopping.healthy_train_stops,)),
    Promise(2, "No false fault", (air.no_false_fault,), needs_faults=True),
    Promise(3, "Stops with a fault", (stopping.faulty_train_stops,)),
    Promise(4, "No braking is lost", (braking.held_train_stays, braking.pipe_takes_over)),
    Promise(
        5,
        "Emergency is kept",
        (
            emergency.not_cleared_on_the_move,
            emergency.not_cleared_before_its_cause,
            emergency.can_be_released,
        ),
        needs_state=True,
    ),
    Promise(6, "No lasting lock", (locks.no_long_lock, locks.pipe_is_eased)),
    Promise(7, "Low air is reported", (air.announced_in_time, air.kept_once_low), needs_faults=True),
)
