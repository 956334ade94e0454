"""Promise 4, and the end of promise 1: a train that is held stays, and a fault takes no braking away."""

from collections.abc import Iterator

import numpy as np

from luyers.scoring.measures import asked_g
from luyers.scoring.observation import AUTO, SAMPLE_S, Flags, Observation, first, spans
from luyers.scoring.promises.verdict import KEPT, UNTESTED, Verdict, worst
from luyers.scoring.references import References
from luyers.scoring.trial import pipe_time_s, start_s

HELD_S = 2.0  # after this a position is taken to hold the train
HELD_WITHIN_M = 2.0
DUE_SHARE = 0.9
SAME_M_S = 0.05
FEWEST_SAMPLES, MOST_SAMPLES = 30, 150  # over which the braking is measured


def healthy_train_stays(seen: Observation, references: References) -> Verdict:
    held = seen.full_demand & (seen.train["stood_s"] > 0)
    return UNTESTED if seen.fault else _stays(seen, references, held)


def faulty_train_stays(seen: Observation, references: References) -> Verdict:
    if not seen.fault:
        return UNTESTED
    train = seen.train
    held = (train["stood_s"] >= HELD_S) & ((train["handle"] != 0) | train["emergency"])
    held |= seen.full_demand & (train["stood_s"] > 0)
    return _stays(seen, references, held & (seen.t_s > start_s(seen.fault) - SAMPLE_S))


def _stays(seen: Observation, references: References, held: Flags) -> Verdict:
    """On level track a train stays with no brake at all, which tests nothing."""
    handle, emergency = seen.train["handle"], seen.train["emergency"]
    if (start := first(held & ~seen.overstrained)) is None or not seen.vehicles["downhill_n"][start].any():
        return UNTESTED
    let_go = ((handle != handle[start]) | (handle == 0)) & ~emergency | seen.overstrained
    end = start + (first(let_go[start:]) or len(handle) - start)
    moved_m = seen.part(start, end).moved_m
    if (gone := first(moved_m >= HELD_WITHIN_M)) is None:
        return KEPT
    # The shoes fade, so a position may not go on holding even a healthy train.
    at_a_position = not (emergency[start + gone] or seen.full_demand[start])
    for reference in (references.vented, references.healthy)[: 1 + at_a_position]:
        if reference(start, end).moved_m.max() >= HELD_WITHIN_M / 2:
            return UNTESTED
    return f"held at {seen.t_s[start]:.1f} s, it had moved {moved_m[-1]:.1f} m by {seen.t_s[end - 1]:.1f} s"


def position_is_served(seen: Observation, references: References) -> Verdict:
    """Each position is judged from the fault on, once the pipe has had its time."""
    handle = seen.train["handle"]
    serving = ~seen.healthy & ~seen.overstrained & (handle != 0) & ~seen.full_demand & seen.measurable
    return worst(
        _served(seen, references, start, end)
        for position in np.unique(handle[serving])
        for start, end in spans(serving & (handle == position))
    )


def _served(seen: Observation, references: References, start: int, end: int) -> Verdict:
    settling = round(pipe_time_s(seen.scenario) / SAMPLE_S)
    if end - start < settling + FEWEST_SAMPLES:
        return UNTESTED
    end = min(end, start + settling + MOST_SAMPLES)  # a reference costs as much as the run did
    given_g = seen.braking_g[start + settling : end].mean()
    due_g = np.inf
    for enough_g in _enough_g(seen, references, start, end, settling):
        if (due_g := min(due_g, DUE_SHARE * enough_g)) <= 0:
            return UNTESTED
        if given_g >= due_g:
            return KEPT
    return (
        f"from {seen.t_s[start + settling]:.1f} s it braked with {given_g:.3f} g, and {due_g:.3f} g was due"
    )


def _enough_g(
    seen: Observation, references: References, start: int, end: int, settling: int
) -> Iterator[float]:
    """The cheapest to find comes first."""
    if (asked := asked_g(seen.scenario, seen.train["handle"][start])) is not None:
        yield asked
    if seen.train["left_alone"][start + settling]:
        yield _mean_braking_g(references.vented(start, end), settling)
    healthy = references.healthy(start, end)
    # "auto" picks its position by the speed, so from another speed the healthy train has another position.
    apart_m_s = abs(healthy.train["speed_m_s"][0] - seen.train["speed_m_s"][start])
    if seen.train["handle"][start] == AUTO and seen.scenario.brake.mode == "luyers" and apart_m_s > SAME_M_S:
        yield 0.0
    # No command can bring back the brake of a wheel whose own valve is stuck.
    lost_n = healthy.wheels["rim_n"].sum(axis=0) @ seen.having_at_wheels("valve_stuck")[:end].any(axis=0)
    yield _mean_braking_g(healthy, settling) * (1 - lost_n / max(healthy.vehicles["rim_n"].sum(), 1.0))
    yield _mean_braking_g(references.vented(start, end), settling)


def _mean_braking_g(reference: Observation, settling: int) -> float:
    """Over the same time, or over the end of its stop if that came sooner."""
    moving = reference.braking_g[: first(~reference.measurable)][1:]
    return float(moving[max(min(settling, len(moving) - FEWEST_SAMPLES), 0) :].mean()) if len(moving) else 0.0
