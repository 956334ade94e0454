"""Promise 7: air never runs out unannounced, and a wagon that has announced it keeps what it has."""

import numpy as np

from luyers.railway.units import BAR_PA
from luyers.scoring.observation import Flags, Observation, first, lasted_s
from luyers.scoring.promises.verdict import KEPT, UNTESTED, Verdict
from luyers.scoring.references import References

# Under this share of the pipe's running pressure, a reservoir cannot give a full wagon a full application.
SHORT_SHARE = 0.75
# Under this it can no longer hold a full wagon on the steepest descent.
SPENT_PA = 1.5 * BAR_PA
# A reservoir is read once a second at worst, and a restarted controller is silent for one.
READ_WITHIN_S = 2.5


def short_of_air(seen: Observation) -> Flags:
    """By sample and vehicle."""
    short: Flags = (
        seen.vehicles["open_pa"] < SHORT_SHARE * seen.scenario.air.pipe_bar * BAR_PA
    ) & seen.braked
    return short


def saving_air(seen: Observation) -> Flags:
    """By sample and vehicle: it has been short of air, and that has been reported."""
    return np.maximum.accumulate(short_of_air(seen), axis=0) & (
        seen.t_s[:, None] >= seen.reported_s("air_low")
    )


def announced_and_kept(seen: Observation, references: References) -> Verdict:
    """Each release by the driver spends air, which is not the wagon's doing."""
    spent = (seen.vehicles["open_pa"] < SPENT_PA) & seen.braked
    reported_s, train = seen.reported_s("air_low"), seen.train
    if not spent.any():
        return KEPT if np.isfinite(reported_s).any() and saving_air(seen).any() else UNTESTED
    heard = _heard(seen)
    eased = np.append(False, np.diff(train["handle"]) != 0) & ~train["emergency"]
    for vehicle in map(int, np.flatnonzero(spent.any(axis=0))):
        if (sample := first(spent[:, vehicle] & heard[:, vehicle])) is None:
            continue
        what = f"the reservoir of {seen.name_of(vehicle)} was spent at {seen.t_s[sample]:.1f} s"
        if seen.t_s[sample] < reported_s[vehicle]:
            return f"{what}, with no air_low"
        since = slice(seen.at(reported_s[vehicle] - READ_WITHIN_S), sample + 1)
        if heard[since, vehicle].all() and not eased[since].any():
            return f"{what}, after air_low at {reported_s[vehicle]:.1f} s"
    return KEPT if (spent & heard).any() else UNTESTED


def _heard(seen: Observation) -> Flags:
    """By sample and vehicle: the controller has had time to read its reservoir truly."""
    parted = seen.vehicles["parted_behind"]
    heard = (np.cumsum(parted, axis=1) == parted) & ~seen.link_down[:, None]
    return lasted_s(heard & ~seen.having_at_wheels("reservoir_sensor")[:, ~seen.is_axle]) >= READ_WITHIN_S
