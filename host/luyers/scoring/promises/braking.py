"""Promise 4: a fault takes no braking away."""

import numpy as np

from luyers.railway import uic
from luyers.railway.equipment import POSITIONS
from luyers.railway.units import BAR_PA, GRAVITY_M_S2, KMH_M_S
from luyers.scoring.observation import AUTO, EMERGENCY, SAMPLE_S, Flags, Floats, Observation, first, lasted_s
from luyers.scoring.promises.clause import (
    KEPT,
    UNTESTED,
    Rerun,
    Verdict,
    line_cut,
    vented_from,
    without_the_fault,
)
from luyers.scoring.promises.locks import FULLY_FED_PA
from luyers.scoring.trial import pipe_time_s, start_s
from luyers.simulator.cylinders import FULL_DROP_PA

HELD_S = 2.0
HELD_WITHIN_M = 2.0

FULL_SERVICE_G = 0.25  # what position 17 asks in `adaptive`
ASKED_SHARE = 0.9
# One pipe serves wagons whose shoes differ by a fifth, so it is sure of only this share of the adhesion.
SURE_RAIL_SHARE = 0.75
# Where more is asked, wheels lock and are freed in turn. Locked for good, they would give 0.4.
SLIDING_RAIL_SHARE = 0.5
# A conventional brake gets a tenth of its force from the last 0.04 bar of a drop.
SETTLED_PA = 0.03 * BAR_PA
DRAGGED_PA = 0.5 * BAR_PA
MEASURED_ABOVE_M_S = 10 * KMH_M_S
MEASURED_FOR_S = 3.0


def held_train_stays(seen: Observation, rerun: Rerun) -> Verdict:
    if not seen.fault:
        return UNTESTED
    handle, emergency = seen.train["handle"], seen.train["emergency"]
    held = (seen.train["stood_s"] >= HELD_S) & ((handle != 0) | emergency)
    start = first(held & (seen.t_s > start_s(seen.fault) - SAMPLE_S))
    if start is None:
        return UNTESTED
    let_go = ((handle != handle[start]) | (handle == 0)) & ~emergency | seen.overstrained
    moved_m = _moved_m(seen, start)[: first(let_go[start:])]
    if not len(moved_m):
        return UNTESTED
    if (gone := first(moved_m >= HELD_WITHIN_M)) is None:
        return KEPT
    from_s, until_s = float(seen.t_s[start]), float(seen.t_s[start + len(moved_m) - 1])
    references = [vented_from(seen, from_s)]
    if not emergency[start + gone]:  # the shoes fade, so the position may not hold even a healthy train
        references.append(without_the_fault(seen))
    if any(_moved_m(rerun(events, until_s), start).max() >= HELD_WITHIN_M for events in references):
        return UNTESTED
    return f"held at {from_s:.1f} s, it had moved {moved_m[-1]:.1f} m by {until_s:.1f} s"


def _moved_m(seen: Observation, start: int) -> Floats:
    """By the centre of mass of the part that goes furthest, so that slack running out does not count."""
    moved_m = seen.vehicles["moved_m"][start:] - seen.vehicles["moved_m"][start]
    firsts = [0, *np.flatnonzero(seen.vehicles["parted_behind"][-1]) + 1]
    masses_kg = seen.stock["mass_kg"]
    parts_m = np.add.reduceat(moved_m * masses_kg, firsts, axis=1) / np.add.reduceat(masses_kg, firsts)
    furthest_m: Floats = np.abs(parts_m).max(axis=1)
    return furthest_m


def pipe_takes_over(seen: Observation, rerun: Rerun) -> Verdict:
    """Judged for each handle that stays long enough, and never against more than a healthy train gives."""
    if not line_cut(seen).any():
        return UNTESTED
    handles = seen.train["handle"]
    serving = line_cut(seen) & ~seen.train["emergency"] & ~seen.overstrained
    verdict: Verdict = UNTESTED
    for handle in set(handles[serving].tolist()) - {0, EMERGENCY}:
        settled = lasted_s(serving & (handles == handle)) >= pipe_time_s(seen.scenario)
        window = settled & _is_measurable(seen) & ~_pipe_is_spent(seen) & ~_pipe_is_late(seen)
        if seen.scenario.brake.equipment == "uic":
            window &= _distributors_can_serve(seen, handle, serving)
        if window.sum() * SAMPLE_S < MEASURED_FOR_S:
            continue
        verdict = KEPT
        given_g, due_g = _braking_g(seen)[window].mean(), _due_g(seen, handle)[window].mean()
        if given_g >= due_g:
            continue
        healthy = rerun(without_the_fault(seen), float(seen.t_s[window][-1]))
        same = window[: len(healthy.t_s)] & _is_measurable(healthy)
        if same.any():
            due_g = min(due_g, ASKED_SHARE * _braking_g(healthy)[same].mean())
        if given_g < due_g < np.inf:
            return (
                f"from {seen.t_s[window][0]:.1f} s the pipe gave {given_g:.3f} g, and {due_g:.3f} g was due"
            )
    return verdict


def _is_measurable(seen: Observation) -> Flags:
    moving: Flags = seen.train["speed_m_s"] > MEASURED_ABOVE_M_S
    return moving


def _braking_g(seen: Observation) -> Floats:
    """The deceleration up to each sample, as it would be on level track."""
    speeds_m_s = seen.train["speed_m_s"]
    downhill_m_s2 = seen.vehicles["downhill_n"].sum(axis=1) / seen.stock["mass_kg"].sum()
    braking_g: Floats = (downhill_m_s2 - np.diff(speeds_m_s, prepend=speeds_m_s[0]) / SAMPLE_S) / GRAVITY_M_S2
    return braking_g


def _asked_g(handle: int) -> float:
    return np.inf if handle == AUTO else FULL_SERVICE_G * handle / POSITIONS


def _distributors_can_serve(seen: Observation, handle: int, serving: Flags) -> Flags:
    """A distributor takes 15 to 60 s to release, so it can catch no slide, and none may have begun."""
    slid = np.maximum.accumulate(serving & seen.vehicles["locked_s"].any(axis=1))
    sure: Flags = (_asked_g(handle) <= SURE_RAIL_SHARE * seen.vehicles["adhesion"].min(axis=1)) & ~slid
    return sure


def _due_g(seen: Observation, handle: int) -> Floats:
    """A historical position asks for a force on the shoes, and only a healthy run shows what that gives."""
    if seen.scenario.brake.mode != "adaptive":
        return np.full(len(seen.t_s), np.inf)
    adhesion = seen.vehicles["adhesion"].min(axis=1)
    asked_g = _asked_g(handle)
    return np.where(
        asked_g <= SURE_RAIL_SHARE * adhesion, ASKED_SHARE * asked_g, SLIDING_RAIL_SHARE * adhesion
    )


def _pipe_is_spent(seen: Observation) -> Flags:
    """A full application with no wheel locked is all that a pipe can give."""
    vehicles = seen.vehicles
    full_drop_pa = uic.FULL_DROP_BAR * BAR_PA if seen.scenario.brake.equipment == "uic" else FULL_DROP_PA
    full = vehicles["pipe_pa"] <= seen.scenario.air.pipe_bar * BAR_PA - 0.95 * full_drop_pa
    opened = vehicles["open_cells"] >= seen.stock["fallback_cells"]
    spent: Flags = (full & opened & (vehicles["locked_s"] == 0)).all(axis=1)
    return spent


def _pipe_is_late(seen: Observation) -> Flags:
    """The regulator is set as far as it goes, and the pipe has yet to follow.

    In a historical mode it is still falling. In `adaptive` the reservoirs drag it down, and wheels lock.
    """
    drop_pa = seen.train["drop_pa"]
    over_pa = seen.vehicles["pipe_pa"][:, -1] - (seen.scenario.air.pipe_bar * BAR_PA - drop_pa)
    if seen.scenario.brake.mode != "adaptive":
        late: Flags = (drop_pa > 0) & (over_pa > SETTLED_PA)
    else:
        late = (drop_pa <= FULLY_FED_PA) & (over_pa < -DRAGGED_PA) & seen.vehicles["locked_s"].any(axis=1)
    return late
