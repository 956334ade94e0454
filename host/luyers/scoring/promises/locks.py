"""Promise 6: no wheel stays locked in `adaptive`."""

import numpy as np

from luyers.railway.units import BAR_PA, KMH_M_S
from luyers.scenario.events import FAULT_KEYS
from luyers.scoring.observation import EMERGENCY, SAMPLE_S, Flags, Observation, lasted_s
from luyers.scoring.promises.air import SPENT_PA, short_of_air
from luyers.scoring.promises.clause import KEPT, UNTESTED, Rerun, Verdict, line_cut, link_down

LONGEST_LOCK_S = 1.5
# After a cut line, the brake must have begun to ease within this much of any lock.
EASED_WITHIN_S = 5.0
EASED_PIPE_PA = 0.02 * BAR_PA
EASED_CYLINDER_SHARE = 0.95
FULLY_FED_PA = 0.1 * BAR_PA  # this near to its supply, the head of the pipe can be raised no further
GATHERED_M_S = 5 * KMH_M_S


def no_long_lock(seen: Observation, rerun: Rerun) -> Verdict:
    if seen.scenario.brake.mode != "adaptive":
        return UNTESTED
    if seen.vehicles["locked_s"].max() <= LONGEST_LOCK_S:
        return KEPT
    locked_s = np.minimum(seen.vehicles["locked_s"], lasted_s(_protected(seen)))
    sample, vehicle = map(int, np.unravel_index(locked_s.argmax(), locked_s.shape))
    if (longest_s := locked_s[sample, vehicle]) <= LONGEST_LOCK_S + 1e-6:
        return KEPT
    return (
        f"{seen.name_of(vehicle)} was locked for {longest_s:.1f} s from {seen.t_s[sample] - longest_s:.1f} s"
    )


def _protected(seen: Observation) -> Flags:
    """By sample and vehicle: its magnets can be reached, its sensors are sound and it has air."""
    protected: Flags = (seen.vehicles["on_line"] != 0) & ~(link_down(seen) | line_cut(seen))[:, None]
    saving_air = np.maximum.accumulate(short_of_air(seen), axis=0)
    protected &= ~(saving_air & (seen.t_s[:, None] >= seen.reported_s("air_low")))
    protected &= seen.vehicles["open_pa"] >= SPENT_PA
    fault = seen.fault
    if fault and fault.fault:
        of_a_sensor = "sensor" in FAULT_KEYS[fault.fault]
        if of_a_sensor and fault.sensor == "train_speed":
            protected[seen.faulty] = False
        elif fault.wagon and (of_a_sensor or fault.fault == "valve_stuck"):
            protected[seen.faulty, seen.vehicle_of(fault.wagon)] = False
    if seen.scenario.locomotive:
        protected[:, 0] = True  # by an anti-skid valve of its own
    return protected


def pipe_is_eased(seen: Observation, rerun: Rerun) -> Verdict:
    if seen.scenario.brake.mode != "adaptive" or not line_cut(seen).any():
        return UNTESTED
    in_service = line_cut(seen) & ~seen.train["emergency"] & (seen.train["handle"] != EMERGENCY)
    in_service &= ~seen.overstrained
    if seen.scenario.brake.equipment == "uic":
        in_service &= _worth_releasing_distributors(seen, in_service)
    locked_s = np.minimum(seen.vehicles["locked_s"], lasted_s(in_service)[:, None])
    locked_s[:, seen.stock["cylinders"] == 0] = 0
    window = round(EASED_WITHIN_S / SAMPLE_S)
    supply_pa = np.minimum(seen.train["main_pa"], seen.scenario.air.pipe_bar * BAR_PA)
    can_ease = seen.vehicles["pipe_pa"][:, 0] < supply_pa - FULLY_FED_PA
    can_ease &= seen.train["drop_pa"] > FULLY_FED_PA  # a heavy draw holds the head down, whatever the setting
    for sample in np.flatnonzero(can_ease & (locked_s.max(axis=1) >= EASED_WITHIN_S))[::window]:
        vehicle = int(locked_s[sample].argmax())
        recent = seen.vehicles[sample - window : sample + 1]
        pipes_pa, cylinder_pa = recent["pipe_pa"][:, [0, vehicle]], recent["cylinder_pa"][:, vehicle]
        rise_pa = (pipes_pa - np.minimum.accumulate(pipes_pa)).max()
        if (
            rise_pa < EASED_PIPE_PA
            and (cylinder_pa >= EASED_CYLINDER_SHARE * np.maximum.accumulate(cylinder_pa)).all()
        ):
            since_s = seen.t_s[sample] - EASED_WITHIN_S
            return f"{seen.name_of(vehicle)} was locked at {since_s:.1f} s, and the pipe was not eased"
    return KEPT if locked_s.any() else UNTESTED


def _worth_releasing_distributors(seen: Observation, in_service: Flags) -> Flags:
    """Easing for one wagon takes the brake from all, and for long. It must pay, and not speed the train."""
    braked_kg = seen.stock["mass_kg"] * (seen.stock["cylinders"] > 0)
    mostly_locked = in_service & (2 * ((seen.vehicles["locked_s"] > 0) @ braked_kg) >= braked_kg.sum())
    speeds_m_s = seen.train["speed_m_s"]
    slowest_m_s = np.minimum.accumulate(np.where(np.maximum.accumulate(mostly_locked), speeds_m_s, np.inf))
    worth: Flags = mostly_locked & ~np.maximum.accumulate(speeds_m_s >= slowest_m_s + GATHERED_M_S)
    return worth
