"""Promises 2 and 10: what has failed is reported under its own name, and nothing else is."""

import numpy as np

from luyers.scenario.events import Event
from luyers.scoring.faults import code_of, names, report_time_s, wagon_of
from luyers.scoring.observation import Observation, first, lasted_s
from luyers.scoring.promises.air import READ_WITHIN_S, short_of_air
from luyers.scoring.promises.symptoms import showing
from luyers.scoring.promises.verdict import KEPT, UNTESTED, Verdict
from luyers.scoring.references import References
from luyers.scoring.trial import start_s
from luyers.verdict.summary import ReportedFault

# The faults in each of these disturb the same readings.
ALIKE = (
    {"train_speed_sensor", "wheel_speed_sensor"},
    {"cylinder_sensor", "valve_stuck"},
    {"pipe_sensor", "pipe_leak"},
    {"link_lost", "controller_reset", "watchdog_reset"},
)
CONSEQUENCES = ("air_low", "slide_timeout")  # any fault may lead to these, and they blame no part


def no_false_fault(seen: Observation, references: References) -> Verdict:
    """A run with a fault is healthy until then."""
    fault_s = start_s(seen.fault) if seen.fault else np.inf
    for report in seen.reports:
        sample = seen.at(report.t_s)
        if report.t_s >= fault_s or seen.overstrained[sample]:
            break
        if report.code == "air_low" and report.wagon:
            lately = short_of_air(seen)[seen.at(report.t_s - READ_WITHIN_S) : sample + 1]
            if lately[:, seen.vehicle_of(report.wagon)].any():
                continue
        return f"it reported {_describe(report)} at {report.t_s:.2f} s"
    return UNTESTED if seen.fault else KEPT


def reported_in_time(seen: Observation, references: References) -> Verdict:
    if not (fault := seen.fault):
        return UNTESTED
    sensors, allowed_s = seen.scenario.sensors, report_time_s(seen.scenario)
    # With no noise to lose, a sensor that sticks reads just as it would if its part had stuck.
    quiet = not (sensors.speed_noise_kmh and sensors.pressure_noise_bar)
    is_right = _resembles if quiet and fault.fault in ("sensor_stuck", "valve_stuck") else names
    reported_s = min((report.t_s for report in _since_fault(seen) if is_right(report, fault)), default=np.inf)
    if reported_s <= start_s(fault) + allowed_s:
        return KEPT
    unreported = seen.part(0, seen.at(reported_s) + 1)
    due = first(lasted_s(showing(unreported, references) & ~unreported.overstrained) >= allowed_s)
    if due is None or reported_s <= seen.t_s[due]:
        return KEPT if np.isfinite(reported_s) else UNTESTED
    late = np.isfinite(reported_s)
    outcome = f"reported only at {reported_s:.1f} s" if late else f"not reported by {seen.t_s[-1]:.1f} s"
    name = _describe(_own_report(fault))
    return f"{name} showed from {seen.t_s[due] - allowed_s:.1f} s, and was {outcome}"


def no_wrong_name(seen: Observation, references: References) -> Verdict:
    """A parting disturbs every reading, so after it no name is wrong."""
    if not (fault := seen.fault) or fault.fault == "train_parts":
        return UNTESTED
    for report in _since_fault(seen):
        if not (report.code in CONSEQUENCES or _resembles(report, fault)):
            wrong, right = _describe(report), _describe(_own_report(fault))
            return f"it reported {wrong} at {report.t_s:.2f} s, and the fault was {right}"
    return UNTESTED


def _since_fault(seen: Observation) -> list[ReportedFault]:
    assert seen.fault
    later = (report for report in seen.reports if report.t_s >= start_s(seen.fault))
    return [report for report in later if not seen.overstrained[seen.at(report.t_s)]]


def _resembles(report: ReportedFault, fault: Event) -> bool:
    codes = {report.code, code_of(fault)}
    places = {report.wagon, wagon_of(fault)} - {None}, {report.axle, fault.axle} - {None}
    return max(map(len, places)) <= 1 and (len(codes) == 1 or any(codes <= alike for alike in ALIKE))


def _own_report(fault: Event) -> ReportedFault:
    return ReportedFault(start_s(fault), code_of(fault), wagon_of(fault), fault.axle)


def _describe(report: ReportedFault) -> str:
    return f"{report.code} of {report.place}" if report.place else report.code
