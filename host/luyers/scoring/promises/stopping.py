"""Promises 1, 3 and 8: the brake stops the train, and not much later than a vented pipe would."""

import numpy as np

from luyers.railway.friction import FADE
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.events import Event
from luyers.scoring.observation import EMERGENCY, SAMPLE_S, Flags, Observation, first
from luyers.scoring.promises.locks import LONGEST_LOCK_S
from luyers.scoring.promises.release import EMPTY_PA
from luyers.scoring.promises.verdict import KEPT, UNTESTED, Verdict
from luyers.scoring.references import References
from luyers.scoring.trial import is_full, start_s
from luyers.simulator.cylinders import FULL_CYLINDER_PA
from luyers.simulator.shoes import rim_force_n

GAINED_M_S = 10 * KMH_M_S  # on a descent, while the brake comes on
LONGER_SHARE = 1.25
RUNNING_S = 1.0
LATER_S = 2.0
IN_FULL_SHARE = 0.95


def healthy_train_stops(seen: Observation, references: References) -> Verdict:
    demand = _demand(seen)
    if seen.fault or not demand or not is_full(demand.handle, seen.scenario):
        return UNTESTED
    start = seen.at(start_s(demand))
    stop = seen.part(start)
    if not (ending := _ending(stop)):
        return ending
    if seen.scenario.brake.mode == "adaptive" and _half_the_adhesion_stops(stop):
        return ending
    return f"{ending}, and a vented pipe stops it" if _ending(references.vented(start)) == KEPT else UNTESTED


def faulty_train_stops(seen: Observation, references: References) -> Verdict:
    demand = _demand(seen)
    if not seen.fault or not demand or seen.overstrained.any():
        return UNTESTED
    start = seen.at(max(start_s(demand), start_s(seen.fault)))
    if seen.train["stood_s"][start]:
        return UNTESTED
    if not (ending := _ending(seen.part(start))):
        return ending
    if _ending(references.vented(start)) != KEPT:
        return UNTESTED
    # A position may ask too little to stop even a healthy train.
    if not is_full(demand.handle, seen.scenario) and _ending(references.healthy(start)) != KEPT:
        return UNTESTED
    return f"{ending}, and a vented pipe stops it"


def stop_is_not_long(seen: Observation, references: References) -> Verdict:
    demand = _demand(seen)
    if not demand or not is_full(demand.handle, seen.scenario) or (seen.fault and seen.overstrained.any()):
        return UNTESTED
    start = seen.at(start_s(demand))
    stop = seen.part(start)
    stopped = stop.stand is not None
    gone_m = stop.moved_m[stop.stand if stopped else -1]
    due_m = (gone_m - RUNNING_S * stop.train["speed_m_s"][0]) / LONGER_SHARE  # a vented pipe must need this
    best_m_s2 = _best_m_s2(stop)

    def needs_it(vented_m: float, speed_m_s: float) -> bool:
        return bool(vented_m + speed_m_s**2 / (2 * best_m_s2) >= due_m)

    if not needs_it(0, stop.train["speed_m_s"][0]):
        vented = references.vented(start, enough=None if stop.ran_away else needs_it)
        if vented.stand is not None and (vented_m := vented.moved_m[vented.stand]) < due_m:
            if _gains_only_by_locking(vented.part(0, vented.stand), stop.part(0, stop.stand)):
                return UNTESTED
            took = "took" if stopped else "had not ended after"
            seen_stop = f"the stop from {stop.t_s[0]:.1f} s {took} {gone_m:.0f} m"
            return f"{seen_stop}, and a vented pipe takes {vented_m:.0f} m"
    return KEPT if stopped else UNTESTED


def _gains_only_by_locking(vented: Observation, stop: Observation) -> bool:
    """Where the rail improves, a locked wheel may grip more than a weak brake in full can a turning one."""
    own_pa, vented_pa = (run.wheels["cylinder_pa"].mean(axis=0) for run in (stop, vented))
    own_lock_s, vented_lock_s = (run.wheels["locked_s"].max() for run in (stop, vented))
    return bool(own_lock_s <= LONGEST_LOCK_S < vented_lock_s and (own_pa >= IN_FULL_SHARE * vented_pa).all())


def no_brake_is_late(seen: Observation, references: References) -> Verdict:
    """A vented pipe locks the wheels, and its stop is so long that a late or missing brake can match it."""
    demand = _demand(seen)
    if not demand or not is_full(demand.handle, seen.scenario):
        return UNTESTED
    start, later = seen.at(start_s(demand)), round(LATER_S / SAMPLE_S)
    running = (seen.healthy & (seen.train["stood_s"] == 0))[start:]
    unbraked = _yet_to_brake(seen.part(start))[: first(~running)]
    if (samples := int(unbraked.any(axis=1).sum())) <= later:
        return UNTESTED
    late = unbraked[later:samples] & ~_yet_to_brake(references.vented(start, start + samples - later))
    if not late.any():
        return UNTESTED
    wheel = int(late.any(axis=0).argmax())
    waited_s = SAMPLE_S * (unbraked[:, wheel].sum() - 1)
    return f"{seen.name_of(wheel)} had no brake for {waited_s:.1f} s of the stop from {seen.t_s[start]:.1f} s"


def _yet_to_brake(stop: Observation) -> Flags:
    """By sample and wheel."""
    unbraked: Flags = np.minimum.accumulate(stop.wheels["cylinder_pa"] < EMPTY_PA, axis=0) & stop.rolling
    return unbraked


def _demand(seen: Observation) -> Event | None:
    """The handle that is to stop the train. A controller with a state keeps an emergency latched."""
    demand, train = None, seen.train
    for event in seen.scenario.events:
        sample = seen.at(start_s(event))
        if event.handle is None or start_s(event) >= seen.t_s[-1] or _stands(seen, sample):
            continue
        pulled = train["handle"][: sample + 1] == EMERGENCY
        latched = seen.reports_state and (pulled & train["emergency"][: sample + 1]).any()
        stays_full = demand and is_full(demand.handle, seen.scenario)
        if not (stays_full and (latched or is_full(event.handle, seen.scenario))):
            demand = event
    return demand if demand and demand.handle else None


def _stands(seen: Observation, sample: int) -> bool:
    return bool(seen.train["stood_s"][sample] or not seen.train["speed_m_s"][sample])


def _ending(stop: Observation) -> Verdict:
    """A train that was still slowing when the run ended has shown nothing."""
    if stop.stand is None and stop.ran_away:
        return f"it runs away, at {stop.train['speed_m_s'][-1] / KMH_M_S:.0f} km/h after {stop.t_s[-1]:.0f} s"
    if stop.stand is None:
        return UNTESTED
    coasting = ~stop.vehicles["rim_n"][: stop.stand + 1, stop.braked].any(axis=1)
    if coasting.all() and stop.measurable[0]:
        return f"it coasts for {stop.moved_m[stop.stand]:.0f} m with no wagon braked"
    return KEPT


def _best_m_s2(stop: Observation) -> float:
    """No brake slows the train faster than its best rail and its greatest resistance."""
    scenario, vehicles = stop.scenario, stop.vehicles[1:]
    line = scenario.track.profile()
    adhesions = [stretch.adhesion for stretch in line] + [event.adhesion or 0 for event in scenario.events]
    climb_permille = max(stretch.gradient_permille for stretch in line)
    resistance_m_s2 = vehicles["resistance_n"].sum(axis=1).max(initial=0) / stop.stock["mass_kg"].sum()
    best_g = max(adhesions) + max(climb_permille, 0) / 1000
    return float(GRAVITY_M_S2 * best_g + resistance_m_s2)


def _half_the_adhesion_stops(stop: Observation) -> bool:
    """A locomotive's shoes and a modern wagon's blocks are weak at speed, and count for what they give."""
    vehicles = stop.stock.copy()
    vehicles["wheel_m_s"] = stop.train["speed_m_s"][0] + GAINED_M_S
    vehicles["fade"] = FADE[-1]
    vehicles["shoe_n"] = vehicles["steam_brake_n"] + vehicles["block_n_pa"] * FULL_CYLINDER_PA
    forces_n = stop.vehicles["adhesion"][1:].min() / 2 * GRAVITY_M_S2 * vehicles["mass_kg"]
    for index in np.flatnonzero(vehicles["shoe_n"]):
        forces_n[index] = min(forces_n[index], rim_force_n(vehicles[index]))
    return bool(forces_n.sum() >= stop.vehicles["downhill_n"].sum(axis=1).max() * (1 - 1e-9))
