"""The ten promises. Each is a few clauses, and each clause a function of what truly happened in a run."""

from dataclasses import dataclass

from luyers.scoring.observation import Observation
from luyers.scoring.promises import air, braking, emergency, locks, release, reports, stopping
from luyers.scoring.promises.verdict import Clause, Verdict, worst
from luyers.scoring.references import References


@dataclass(frozen=True)
class Promise:
    number: int
    title: str
    clauses: tuple[Clause, ...]
    needs_state: bool = False
    needs_faults: bool = False

    def applies_to(self, seen: Observation) -> bool:
        return (seen.reports_state or not self.needs_state) and (seen.reports_faults or not self.needs_faults)

    def judge(self, seen: Observation, references: References) -> Verdict:
        return worst(clause(seen, references) for clause in self.clauses)


PROMISES = (
    Promise(1, "Healthy train stops", (stopping.healthy_train_stops, braking.healthy_train_stays)),
    Promise(2, "No false fault", (reports.no_false_fault,), needs_faults=True),
    Promise(3, "Stops with a fault", (stopping.faulty_train_stops,)),
    Promise(4, "No braking is lost", (braking.faulty_train_stays, braking.position_is_served)),
    Promise(5, "Emergency is kept", (emergency.is_kept, emergency.can_be_released), needs_state=True),
    Promise(6, "No lasting lock", (locks.no_long_lock,)),
    Promise(7, "Low air is reported", (air.announced_and_kept,), needs_faults=True),
    Promise(8, "Stop is not long", (stopping.stop_is_not_long, stopping.no_brake_is_late)),
    Promise(9, "Released brake is off", (release.released_brake_is_off,)),
    Promise(10, "Faults are reported", (reports.reported_in_time, reports.no_wrong_name), needs_faults=True),
)
