"""Fills the records of the axles that have dump valves."""

import numpy as np

from luyers.railway.creep import Floats
from luyers.railway.units import LITRE_M3
from luyers.scenario.model import Scenario
from luyers.scenario.train import Wagon
from luyers.simulator import state
from luyers.simulator.axles import Axles
from luyers.simulator.build import fit_parts, fit_sensors
from luyers.simulator.cleaning import CELL_M
from luyers.simulator.compiled import Record, Records

BOGIE_CENTRES_SHARE = 19 / 26.4  # of the vehicle's length
AXLE_SPACING_M = 2.56
PILOT_L = 1.0  # the distributor fills this, and a relay valve gives its pressure to the dump valves
SPARE_RAIL_M = 200.0

_AS_THE_VEHICLE = ("wheel_m_s", "fade", "pulley_ratio", "block_kind")
_SHARED_OUT = ("blocks", "block_n_pa", "swept_m3")


def build_axles(scenario: Scenario, vehicles: Records, orders: int, periods: int) -> Axles | None:
    """With room for so many orders on their way, and for the noise of so many periods."""
    count = int(vehicles["valved_axles"].sum())
    if not count and not scenario.track.cleaned_adhesion:
        return None
    axles = Axles(
        records=np.zeros(count, state.AXLE),
        settings=np.full((orders, count), state.FULL_PULSE, np.int64),
        sensors=np.zeros((count, state.PRESSURE + 1), state.SENSOR),
        draws=np.empty((periods, count, state.PRESSURE + 1)),
        rail=np.zeros(round((vehicles["length_m"].sum() + SPARE_RAIL_M) / CELL_M), state.RAIL_CELL),
    )
    for record, wagon in zip(vehicles, scenario.vehicles, strict=True):
        if isinstance(wagon, Wagon) and wagon.axle_valves:
            own = slice(record["first_axle"], record["first_axle"] + wagon.axles)
            _fit(axles.records[own], record, scenario, wagon)
            fit_sensors(axles.sensors[own], wagon.per_axle)
    return axles


def _fit(axles: Records, vehicle: Record, scenario: Scenario, wagon: Wagon) -> None:
    for field in _AS_THE_VEHICLE:
        axles[field] = vehicle[field]
    for field in _SHARED_OUT:
        axles[field] = vehicle[field] / wagon.axles
    fit_parts(axles, wagon.per_axle, (scenario.brake.dump_fill_s, scenario.brake.dump_vent_s))
    vehicle["swept_m3"], vehicle["cylinder_leak_per_s"] = PILOT_L * LITRE_M3, 0.0
    step_s = vehicle["body_m_s_n"] * vehicle["mass_kg"]
    axles["wheel_m_s_n"] = step_s / np.array(wagon.per_axle("rotating_kg_per_axle"))
    axles["load_n"] = 2 * vehicle["wheel_load_n"]
    axles["ordered_setting"] = axles["pulse_tenths"] = state.FULL_PULSE

    pivots_m, within_m = _layout_m(wagon)
    axles["ahead_m"] = pivots_m + within_m
    axles["cleaned_to_m"] = vehicle["centre_m"] + axles["ahead_m"]
    axles["body_per_m"] = _load_per_moment(pivots_m)
    axles["bogie_per_m"] = _load_per_moment(within_m if within_m.any() else pivots_m)


def _layout_m(wagon: Wagon) -> tuple[Floats, Floats]:
    """Where each axle bears the body, and how far ahead of that it is. Four, six or more make two bogies."""
    base_m, half = max(BOGIE_CENTRES_SHARE * wagon.length_m, AXLE_SPACING_M), wagon.axles // 2
    if half < 2 or wagon.axles % 2:
        return np.linspace(0.5, -0.5, wagon.axles) * base_m * (wagon.axles > 1), np.zeros(wagon.axles)
    within_m = AXLE_SPACING_M * ((half - 1) / 2 - np.arange(half))
    return np.repeat([0.5, -0.5], half) * max(base_m, half * AXLE_SPACING_M), np.tile(within_m, 2)


def _load_per_moment(levers_m: Floats) -> Floats:
    """On equal springs, each takes a load in proportion to its lever."""
    return levers_m / (float(levers_m @ levers_m) or 1.0)
