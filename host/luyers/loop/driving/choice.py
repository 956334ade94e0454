"""The driver's one rule: brake as little, or pull as hard, as still leaves a gentle way to keep every limit.

Each choice is tried out on the model: it is held for a while, and then the train is braked to a stand.
"""

import math

from luyers.loop.driving.model import (
    NOW,
    TRIAL,
    Model,
    advance,
    at_speed,
    compiled,
    point_at,
    settled_m_s2,
    top_position,
)
from luyers.loop.driving.route import MARGIN_KMH
from luyers.railway.units import KMH_M_S

MARGIN_M_S = MARGIN_KMH * KMH_M_S
# Shares of the margin. Seldom does one position balance a gradient, and without leeway the handle would hunt.
LEEWAY, EASING, PASSING = 1 / 2, -1 / 3, 2 / 3
CLOSING_S = 5.0  # to take out an error of speed, with a brake that acts at once
DECIDING_S = 0.5
FEEL_S = 1.0  # to notice a change in how the train runs
TRUST_S = 5.0  # for which a train that brakes better than it should is expected to go on doing so
GENTLE_M_S2, GENTLEST_M_S2 = 0.3, 0.08
MOST_PLANNED = 0.95  # of the top position
HOLDING_FACTOR = 1.3  # of the pull of a climb, which the brake is to give by the time that the train stands
OVERRUN_PER_S = 0.5  # how many m/s too fast count as much as a metre too far
NEAR_M, AIMED_M, AT_MARK_M = 20.0, 0.3, 1.5
BROW_M = 10.0
CRAWL_M_S, AT_REST_M_S = 2.0, 0.02
ROLLING_BACK_M_S = 1.0  # more than a start on a climb loses
PATIENCE_S = 60.0
MOST_STEPS = 5000


@compiled
def _begin_trial(model: Model) -> None:
    model.states[TRIAL] = model.states[NOW]
    for group in range(len(model.brakes.groups)):
        for stage in range(2):
            model.levels[TRIAL, group, stage] = model.levels[NOW, group, stage]


@compiled
def _top(model: Model, which: int) -> int:
    state = model.states[which]
    return top_position(
        model.brakes, state.faded, state.speed_m_s, point_at(model.route, state.head_m).adhesion
    )


@compiled
def _gentle_controls(model: Model) -> tuple[float, float]:
    """The dynamic brake comes first. Half of the braking that there is to spare is kept in hand."""
    state, top = model.states[TRIAL], _top(model, TRIAL)
    point, speed_m_s = point_at(model.route, state.head_m), state.speed_m_s
    air_m_s2 = settled_m_s2(model.brakes, state.faded, top, speed_m_s, point.adhesion) + 1e-9
    # It fades at a crawl, and by then the air must have taken over.
    later_m_s = max(speed_m_s - CRAWL_M_S, 0.0)
    dynamic_m_s2 = min(at_speed(model.dynamic_m_s2, later_m_s), model.grip_m_s2 * point.adhesion) + 1e-9
    pull_m_s2 = point.pull_m_s2 + state.drift_m_s2 - at_speed(model.resistance_m_s2, speed_m_s)
    # A brake that is slow to come off must be light by the time that the train is slow.
    gentle_m_s2 = min(GENTLE_M_S2, GENTLEST_M_S2 + speed_m_s / model.brakes.release_s)
    needed_m_s2 = pull_m_s2 + min(gentle_m_s2, (air_m_s2 + dynamic_m_s2 - pull_m_s2) / 2)
    share = max((needed_m_s2 - dynamic_m_s2) / air_m_s2, 0.0)
    holding = min(-HOLDING_FACTOR * pull_m_s2 / air_m_s2, 1.0)
    if speed_m_s < -HOLDING_FACTOR * pull_m_s2 * holding * model.brakes.build_up_s:
        share = max(share, holding)
    return top * min(share, MOST_PLANNED), -min(max(needed_m_s2 / dynamic_m_s2, 0.0), 1.0)


@compiled
def _least_lever(model: Model) -> float:
    return -1.0 if model.dynamic_m_s2.any() else 0.0


@compiled
def _stays(model: Model, head_m: float) -> bool:
    """Whether the brake would go on holding the train there, once its shoes had faded."""
    point = point_at(model.route, head_m)
    top = top_position(model.brakes, 1.0, 0.0, point.adhesion)
    held_m_s2 = settled_m_s2(model.brakes, 1.0, top, 0.0, point.adhesion) + model.resistance_m_s2[0]
    return bool(abs(point.pull_m_s2) <= held_m_s2)


@compiled
def _has_stopped(model: Model, brow_m: float) -> bool:
    """A trial that stands so near to a descent that it could not be held on is pushed onto it."""
    state = model.states[TRIAL]
    for head_m in (state.head_m, min(state.head_m + brow_m, max(model.mark_m, state.head_m))):
        if point_at(model.route, head_m).pull_m_s2 > 0 and not _stays(model, head_m):
            state.head_m = head_m
            return False
    return True


@compiled
def _rest_m(model: Model) -> float:
    """Where the full brake leaves the train of the trial, after any rolling back that it can end."""
    state, lever = model.states[TRIAL], _least_lever(model)
    for _ in range(MOST_STEPS):
        moved = state.speed_m_s != 0
        advance(model, TRIAL, float(_top(model, TRIAL)), lever, 0.1)
        if (not moved and state.speed_m_s == 0) or (state.speed_m_s < 0 and not _stays(model, state.head_m)):
            break
    return float(state.head_m)


@compiled
def _excess_m_s(model: Model, position: int, lever: float, leeway: float, enough_m_s: float) -> float:
    """The most by which the train would be too fast after these controls. It looks no further than enough."""
    _begin_trial(model)
    state = model.states[TRIAL]
    to_mark_s = (model.mark_m - state.head_m) / max(state.speed_m_s, 0.5)
    hold_s = min(CLOSING_S + model.brakes.build_up_s / 2, max(to_mark_s / 2, DECIDING_S))
    brow_m = BROW_M if enough_m_s < math.inf else 0.0  # the full brake's trial shows what is possible
    time_s, excess_m_s = 0.0, -math.inf
    speeding_m_s = 0.0  # it grows while a limit is broken, so the brake stays on after the worst
    for _ in range(MOST_STEPS):
        step_s = min(0.1 + 0.1 * abs(state.speed_m_s), 0.6)
        if time_s < hold_s:
            step_s = min(step_s, hold_s - time_s + 1e-9)
            advance(model, TRIAL, float(position), lever, step_s)
        elif excess_m_s + speeding_m_s > enough_m_s:
            return excess_m_s + speeding_m_s
        elif state.speed_m_s <= 0 and _has_stopped(model, brow_m):
            break
        else:
            state.drift_m_s2 -= min(state.drift_m_s2, 0.0) * step_s / TRUST_S
            gentle_position, gentle_lever = _gentle_controls(model)
            advance(model, TRIAL, gentle_position, gentle_lever, step_s)
        time_s += step_s
        point = point_at(model.route, state.head_m)
        speeding_m_s += max(state.speed_m_s - point.limit_m_s, 0.0) * step_s * OVERRUN_PER_S
        allowance = leeway + (PASSING - leeway) * max(1 - time_s / hold_s, 0.0)
        ceiling_m_s = point.aim_m_s + min(MARGIN_M_S, point.aim_m_s) * allowance
        past_m = state.head_m - model.mark_m - NEAR_M
        excess_m_s = max(excess_m_s, state.speed_m_s - ceiling_m_s, OVERRUN_PER_S * past_m)
    if state.head_m > model.mark_m:
        excess_m_s = max(excess_m_s, OVERRUN_PER_S * (_rest_m(model) - model.mark_m))
    return excess_m_s + speeding_m_s


@compiled
def _decide(model: Model) -> None:
    state, top = model.states[NOW], _top(model, NOW)
    least = _least_lever(model)
    # Where even the full brake is not enough, whatever does as well as it will do.
    allowed_m_s = max(1.02 * _excess_m_s(model, top, least, LEEWAY, math.inf), 0.0)
    position = min(state.position, top)
    if position and _excess_m_s(model, position - 1, least, EASING, allowed_m_s) <= allowed_m_s:
        position -= 1
    else:
        while position < top and _excess_m_s(model, position, least, LEEWAY, allowed_m_s) > allowed_m_s:
            position += 1
    effort_m_s2 = at_speed(model.effort_m_s2, state.speed_m_s)
    borne_m_s2 = point_at(model.route, state.head_m).most_effort_m_s2
    most = 0.0 if position or not effort_m_s2 else min(borne_m_s2 / effort_m_s2, 1.0)
    lever = full = most
    while most - least > 0.001:
        if _excess_m_s(model, position, lever, 0.0, allowed_m_s) <= allowed_m_s:
            least = lever
        else:
            most = lever
        lever = (least + most) / 2
    state.position, state.lever = position, least
    state.held_back = position > 0 or least < full


@compiled
def drive(model: Model, step_s: float) -> None:
    """Work the controls, and move the model on by a step."""
    state = model.states[NOW]
    to_go_m, resting = model.mark_m - state.head_m, abs(state.speed_m_s) < AT_REST_M_S
    state.resting_s = state.resting_s + step_s if state.speed_m_s < AT_REST_M_S else 0.0
    if not state.ended:
        _begin_trial(model)
        # Only at a crawl is the model exact enough to put the brake on for good.
        arrives = (
            to_go_m < (NEAR_M if state.speed_m_s < CRAWL_M_S else 0.0)
            and _rest_m(model) > model.mark_m - AIMED_M
        )
        stuck = state.resting_s > PATIENCE_S + model.brakes.release_s or state.speed_m_s < -ROLLING_BACK_M_S
        state.ended = arrives or stuck or (resting and abs(to_go_m) < AT_MARK_M and state.position > 0)
    state.undecided_s -= step_s
    if state.ended:
        state.position = _top(model, NOW)
        state.lever = 0.0 if resting else _least_lever(model)
    elif state.undecided_s < step_s / 2:
        state.undecided_s = DECIDING_S
        _decide(model)
    advance(model, NOW, float(state.position), state.lever, step_s)


@compiled
def glance(model: Model, head_m: float, speed_m_s: float, step_s: float) -> None:
    """Put the model right by the true train, and drive on."""
    state = model.states[NOW]
    state.drift_m_s2 += (speed_m_s - state.speed_m_s) / FEEL_S
    state.head_m, state.speed_m_s = head_m, speed_m_s
    drive(model, step_s)


@compiled
def rehearse(model: Model, most_s: float) -> tuple[float, float, float]:
    """Drive the model alone. Returns the most that it was over a limit, that limit, and where."""
    state, time_s = model.states[NOW], 0.0
    worst = 0.0, 0.0, 0.0
    end_m = model.route[-1].head_m
    while time_s < most_s and state.head_m < end_m and not (state.ended and state.speed_m_s <= 0):
        limit_m_s = point_at(model.route, state.head_m).limit_m_s
        if state.speed_m_s - limit_m_s > worst[0]:
            worst = state.speed_m_s - limit_m_s, limit_m_s, state.head_m
        step_s = 0.1 if model.mark_m - state.head_m < NEAR_M else DECIDING_S
        drive(model, step_s)
        time_s += step_s
    _begin_trial(model)
    if state.ended and state.speed_m_s <= 0:
        state.head_m = _rest_m(model)
    state.held = _stays(model, state.head_m)
    return worst
