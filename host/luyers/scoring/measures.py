"""What is measured in a run besides its summary: the error at positions, and each wagon's use of the rail."""

from statistics import fmean

import numpy as np

from luyers.railway.equipment import POSITIONS
from luyers.scenario.model import Scenario
from luyers.scoring.observation import SAMPLE_S, Observation, lasted_s

FULL_SERVICE_G = 0.25  # what position 17 asks in `adaptive`
SETTLING_S = 3.0
MEASURED_S = 2.0
SURE_RAIL_SHARE = 0.75  # nearer to the adhesion than this, slide protection may rightly hold back
SPARE_AIR_SHARE = 0.75  # a cylinder nearer to its reservoir than this has little more to give


def asked_g(scenario: Scenario, position: int) -> float | None:
    """None where a position asks for a force on the shoes, and not for a deceleration."""
    by_deceleration = scenario.brake.mode == "adaptive" and scenario.brake.equipment == "luyers"
    return FULL_SERVICE_G * position / POSITIONS if by_deceleration else None


def service_error(seen: Observation) -> float | None:
    """How far the deceleration was from what the healthy train's positions asked, as a share of that."""
    handle, vehicles, errors = seen.train["handle"], seen.vehicles, []
    for position in np.unique(handle[handle > 0]):
        asked = asked_g(seen.scenario, position)
        if asked is None or not seen.braked.all():
            return None
        window = lasted_s((handle == position) & seen.healthy & ~seen.train["emergency"]) >= SETTLING_S
        window &= seen.measurable & (asked <= SURE_RAIL_SHARE * vehicles["adhesion"].min(axis=1))
        spare = (vehicles["cylinder_pa"] < SPARE_AIR_SHARE * vehicles["open_pa"]).any(axis=1)
        window &= spare | (seen.braking_g > asked) | vehicles["locked_s"].any(axis=1)
        if window.sum() * SAMPLE_S >= MEASURED_S:
            errors.append(abs(seen.braking_g[window].mean() / asked - 1))
    return fmean(errors) if errors else None


def adhesion_used(seen: Observation) -> list[float]:
    """By vehicle: the work that the rail did on it under a full demand, over the most that it could have."""
    vehicles, stock = seen.vehicles[seen.full_demand], seen.stock
    if not len(vehicles):
        return []
    shoes_j = SAMPLE_S * (vehicles["rim_n"] * vehicles["wheel_m_s"]).sum(axis=0)
    spin_j = stock["rotating_kg"] * (vehicles["wheel_m_s"][0] ** 2 - vehicles["wheel_m_s"][-1] ** 2) / 2
    most_j = SAMPLE_S * (vehicles["grip_n"] * vehicles["speed_m_s"]).sum(axis=0)
    shares: list[float] = ((shoes_j + stock["rail_heat_j"] - spin_j) / np.maximum(most_j, 1.0)).tolist()
    return shares
