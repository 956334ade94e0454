"""The line as the whole train meets it, by where its head is."""

import math
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from luyers.errors import InputError
from luyers.railway.resistance import curve_kgf_per_t
from luyers.railway.units import GRAVITY_M_S2, KMH_M_S
from luyers.scenario.model import Scenario
from luyers.simulator.compiled import Records

MARGIN_KMH = 3.0  # under every limit: a position is a coarse step, so the speed wanders
SIGHTING_M = 30.0  # a limit is met this far before it begins
COUPLING_SHARE = 0.75  # of its strength, which leaves some for the snatch
FINEST_STEP_M = 2.0
MOST_POINTS = 100_000

# `pull_m_s2` is what the gradients and the curves do to the train, and `adhesion` the least under it or near.
_FIELDS = "head_m pull_m_s2 limit_m_s aim_m_s adhesion most_effort_m_s2"
POINT = np.dtype((np.record, [(name, "f8") for name in _FIELDS.split()]))


def survey(scenario: Scenario, vehicles: Records, mark_m: float | None, release_m: float) -> Records:
    """Evenly spaced points. `release_m` is how far the train may run while its brake comes off."""
    profile, length_m = scenario.track.profile(), vehicles["length_m"].sum()
    last_m = mark_m if mark_m is not None else profile[-1].start_m + length_m
    span_m = max(last_m - scenario.start_m, 0.0) + SIGHTING_M
    route = np.zeros(min(math.ceil(span_m / FINEST_STEP_M), MOST_POINTS) + 1, POINT)
    heads_m, step_m = np.linspace(scenario.start_m, scenario.start_m + span_m, len(route), retstep=True)
    route["head_m"] = heads_m

    starts_m = np.array([-math.inf, *(stretch.start_m for stretch in profile[1:])])

    def least(values: list[float], ahead_m: float) -> Records:
        """Of the stretches from the tail to so far before the head."""
        found = np.full(len(route), math.inf)
        firsts = np.searchsorted(heads_m, starts_m - ahead_m - step_m)
        lasts = [*np.searchsorted(heads_m, starts_m[1:] + length_m), len(route)]
        for value, first, last in zip(values, firsts, lasts, strict=True):
            found[first:last] = np.minimum(found[first:last], value)
        return found

    if not scenario.running_kmh:
        raise InputError(f"{scenario.name}: driver: there is no speed to drive at; give driver.speed_kmh")
    own_kmh = scenario.driver_limit_kmh or scenario.start.speed_kmh + MARGIN_KMH
    limits_kmh = [min(stretch.speed_limit_kmh or math.inf, own_kmh) for stretch in profile]
    route["limit_m_s"] = least(limits_kmh, 0.0) * KMH_M_S
    route["aim_m_s"] = least([max(kmh - MARGIN_KMH, kmh / 2) for kmh in limits_kmh], SIGHTING_M) * KMH_M_S
    route["adhesion"] = scenario.brake.stated_adhesion or least(
        [each.adhesion for each in profile], release_m
    )

    rises_permille = np.array([stretch.gradient_permille for stretch in profile])
    if scenario.track.resistance != "none":
        rises_permille += [curve_kgf_per_t(stretch.curve_radius_m or math.inf) for stretch in profile]
    inertias_kg = vehicles["mass_kg"] + vehicles["rotating_kg"]

    def pulls_m_s2() -> Iterator[Records]:
        """On each vehicle, from the front."""
        for vehicle in vehicles:
            centres_m = heads_m + step_m / 2 - scenario.start_m + vehicle["centre_m"]
            under = np.searchsorted(starts_m, centres_m, "right") - 1
            yield -vehicle["mass_kg"] * GRAVITY_M_S2 * rises_permille[under] / 1000 / inertias_kg.sum()

    route["pull_m_s2"] = sum(pulls_m_s2())
    # Over a summit, the weight of the vehicles ahead of a coupling stretches it too.
    borne_m_s2 = COUPLING_SHARE * scenario.couplings.breaking_kn * 1e3 / inertias_kg.sum()
    shares_ahead = np.cumsum(inertias_kg[:-1]) / inertias_kg.sum()
    most_m_s2 = np.full(len(route), math.inf)
    for share, ahead_m_s2 in zip(shares_ahead, accumulate(pulls_m_s2()), strict=False):
        spare_m_s2 = borne_m_s2 - ahead_m_s2 + share * route["pull_m_s2"]
        most_m_s2 = np.minimum(most_m_s2, spare_m_s2 / (1 - share))
    route["most_effort_m_s2"] = np.maximum(most_m_s2, 0.0)
    return route
