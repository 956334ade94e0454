"""Promises 2 and 7: a healthy train reports nothing but a true lack of air, and reports that in time."""

import numpy as np

from luyers.railway.units import BAR_PA
from luyers.scenario.events import FAULT_KEYS
from luyers.scoring.observation import Flags, Observation, first, lasted_s
from luyers.scoring.promises.clause import KEPT, UNTESTED, Rerun, Verdict, link_down

# Under this share of the pipe's running pressure, a reservoir cannot give a full wagon a full application.
SHORT_SHARE = 0.75
# Under this it can no longer hold a full wagon on the steepest descent.
SPENT_PA = 1.5 * BAR_PA
# A reservoir is read once a second at worst, and a restarted controller is silent for one.
READ_WITHIN_S = 2.5
# Putting the brake on and leaving it on takes about 1 bar from a reservoir.
ONE_APPLICATION_PA = 1.25 * BAR_PA


def short_of_air(seen: Observation) -> Flags:
    """By sample and vehicle."""
    short: Flags = seen.vehicles["open_pa"] < SHORT_SHARE * seen.scenario.air.pipe_bar * BAR_PA
    return short


def no_false_fault(seen: Observation, rerun: Rerun) -> Verdict:
    if seen.fault:
        return UNTESTED
    short = short_of_air(seen)
    for report in seen.reports:
        sample = seen.at(report.t_s)
        if seen.overstrained[sample]:
            break
        vehicle = seen.vehicle_of(report.wagon) if report.wagon else None
        lately = short[seen.at(report.t_s - READ_WITHIN_S) : sample + 1]
        if report.code != "air_low" or not (lately if vehicle is None else lately[:, vehicle]).any():
            of = "" if vehicle is None else f" of {seen.name_of(vehicle)}"
            return f"it reported {report.code}{of} at {report.t_s:.2f} s"
    return KEPT


def announced_in_time(seen: Observation, rerun: Rerun) -> Verdict:
    spent = (seen.vehicles["open_pa"] < SPENT_PA) & (seen.stock["cylinders"] > 0)
    if not spent.any():
        return KEPT
    unannounced = spent & _heard(seen) & (seen.t_s[:, None] < seen.reported_s("air_low"))
    if (sample := first(unannounced.any(axis=1))) is None:
        return KEPT
    name = seen.name_of(int(unannounced[sample].argmax()))
    return f"the reservoir of {name} was spent at {seen.t_s[sample]:.1f} s, with no air_low"


def kept_once_low(seen: Observation, rerun: Rerun) -> Verdict:
    """Until the driver releases the brake, which is not the wagon's doing."""
    reported_s = seen.reported_s("air_low")
    if not np.isfinite(reported_s).any():
        return UNTESTED
    heard, train = _heard(seen), seen.train
    eased = np.append(False, np.diff(train["handle"]) != 0) & ~train["emergency"]
    for vehicle in map(int, np.flatnonzero(np.isfinite(reported_s))):
        start = seen.at(reported_s[vehicle])
        kept_pa = seen.vehicles["open_pa"][start:, vehicle][: first((eased | ~heard[:, vehicle])[start:])]
        if len(kept_pa) and kept_pa.min() < max(kept_pa[0] - ONE_APPLICATION_PA, SPENT_PA):
            return (
                f"after air_low at {reported_s[vehicle]:.1f} s, the reservoir of {seen.name_of(vehicle)} "
                f"fell from {kept_pa[0] / BAR_PA:.1f} to {kept_pa.min() / BAR_PA:.1f} bar"
            )
    return KEPT


def _heard(seen: Observation) -> Flags:
    """By sample and vehicle: the controller has had time to read its reservoir truly."""
    parted = seen.vehicles["parted_behind"]
    heard = (np.cumsum(parted, axis=1) == parted) & ~link_down(seen)[:, None]
    fault = seen.fault
    if fault and fault.fault and "sensor" in FAULT_KEYS[fault.fault] and fault.sensor == "reservoir":
        heard[seen.faulty, seen.vehicle_of(fault.wagon or 1)] = False
    return lasted_s(heard) >= READ_WITHIN_S
