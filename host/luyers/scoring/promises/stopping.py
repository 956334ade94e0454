"""Promises 1 and 3: the train stops."""

import numpy as np

from luyers.railway.friction import FADE
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.events import Event
from luyers.scoring.observation import Observation
from luyers.scoring.promises.clause import KEPT, UNTESTED, Rerun, Verdict, vented_from, without_the_fault
from luyers.scoring.trial import start_s
from luyers.simulator.cylinders import FULL_CYLINDER_PA
from luyers.simulator.shoes import rim_force_n

GAINED_M_S = 10 * KMH_M_S  # on a descent, while the brake comes on


def healthy_train_stops(seen: Observation, rerun: Rerun) -> Verdict:
    demand = _last_demand(seen)
    if seen.fault or seen.scenario.brake.mode != "adaptive" or not demand or isinstance(demand.handle, int):
        return UNTESTED
    if not _can_stop(seen, start_s(demand)):
        return UNTESTED
    ending = _ending(seen, start_s(demand))
    if ending is UNTESTED and not seen.train["released"][-1] & (seen.train["handle"][-1] == 0):
        return f"it had not stopped after {seen.t_s[-1]:.0f} s"
    return ending


def faulty_train_stops(seen: Observation, rerun: Rerun) -> Verdict:
    demand = _last_demand(seen)
    if not seen.fault or not demand or seen.overstrained.any():
        return UNTESTED
    from_s = max(start_s(demand), start_s(seen.fault))
    if seen.train["stood_s"][seen.at(from_s)]:
        return UNTESTED
    if not (ending := _ending(seen, from_s)):
        return ending
    if _ending(rerun(vented_from(seen, from_s)), from_s) != KEPT:
        return UNTESTED
    # A position, or the historical modes' "auto", may ask too little to stop even a healthy train.
    limited = isinstance(demand.handle, int) or (
        demand.handle == "auto" and seen.scenario.brake.mode != "adaptive"
    )
    if limited and _ending(rerun(without_the_fault(seen)), from_s) != KEPT:
        return UNTESTED
    return f"{ending}, and a vented pipe stops it"


def _last_demand(seen: Observation) -> Event | None:
    """The handle that is to stop the train. A controller with a state keeps an emergency latched."""
    demand = None
    for event in seen.scenario.events:
        latched = demand and demand.handle == "emergency" and seen.reports_state
        if event.handle is not None and not latched and start_s(event) < seen.t_s[-1]:
            demand = event
    return demand if demand and demand.handle else None


def _ending(seen: Observation, from_s: float) -> Verdict:
    """A train that was still slowing when the run ended has shown nothing."""
    if seen.ran_away:
        return f"it runs away, at {seen.train['speed_m_s'][-1] / KMH_M_S:.0f} km/h after {seen.t_s[-1]:.0f} s"
    return KEPT if seen.train["stood_s"][seen.at(from_s) :].any() else UNTESTED


def _can_stop(seen: Observation, from_s: float) -> bool:
    """Half the least adhesion must match the descent.

    A locomotive's shoes and a modern wagon's blocks are weak at speed, and count for no more than they give.
    """
    vehicles = seen.stock.copy()
    vehicles["wheel_m_s"] = seen.train["speed_m_s"][seen.at(from_s)] + GAINED_M_S
    vehicles["fade"] = FADE[-1]
    vehicles["shoe_n"] = vehicles["steam_brake_n"] + vehicles["block_n_pa"] * FULL_CYLINDER_PA
    forces_n = seen.vehicles["adhesion"][1:].min() / 2 * GRAVITY_M_S2 * vehicles["mass_kg"]
    for index in np.flatnonzero(vehicles["shoe_n"]):
        forces_n[index] = min(forces_n[index], rim_force_n(vehicles[index]))
    return bool(forces_n.sum() >= seen.vehicles["downhill_n"].sum(axis=1).max() * (1 - 1e-9))
