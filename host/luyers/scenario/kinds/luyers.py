"""Luyers' apparatus, with the ordinary brakes of its day."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from luyers.railway.equipment import FULL_DROP_AT, Equipment, equip, equip_conventional, shoe_area_cm2
from luyers.railway.units import AT_PA, BAR_PA, CM2_M2, GRAVITY_M_S2, LITRE_M3, TONNE_KG
from luyers.scenario.kinds.kind import STEEL_J_KG_K, Fields, Kind
from luyers.scenario.train import Locomotive, Mode, Vehicle, Wagon

if TYPE_CHECKING:
    from luyers.scenario.apparatus import Brake
    from luyers.scenario.model import Scenario

LOAD_STEP_T = 0.1


def equipment_of(scenario: "Scenario", wagon: Wagon) -> Equipment:
    """The brake of a wagon, as it would be if the wagon is unbraked."""
    if scenario.brake.mode != "conventional":
        return equip(wagon.tare_t, wagon.capacity_t, scenario.brake.cylinder)
    return equip_conventional(scenario.lightest_t, scenario.stated_adhesion, scenario.brake.cylinder)


def indicated_load_t(scenario: "Scenario", wagon: Wagon) -> float:
    """What the load valve is told: whole steps of the load, or of the setting made by hand."""
    if scenario.brake.mode == "conventional":
        return 0.0
    return math.floor(round(wagon.set_load_t / LOAD_STEP_T, 6)) * LOAD_STEP_T


class Luyers(Kind):
    modes: Mapping[str, Mode] = {"conventional": "conventional", "luyers": "luyers", "adaptive": "adaptive"}
    foreign_keys: Mapping[str, str] = dict.fromkeys(
        ("regime", "dump_fill_s", "dump_vent_s"), 'set equipment = "uic", or use fill_s and vent_s'
    )

    def title(self, brake: "Brake") -> str:
        return brake.mode

    def pulley_ratio(self, brake: "Brake") -> int:
        return 1 if brake.mode == "conventional" else brake.pulley_ratio

    def tells_rotating_mass(self, brake: "Brake") -> bool:
        """The historical brakes do not use it, and the conventional one's cylinder is not sized for it."""
        return brake.mode == "adaptive"

    def fit_train(self, scenario: "Scenario") -> Fields:
        pipe = {"valve_m3_s": 0.1, "bite_pa": 0.35 * BAR_PA, "pipe_damping_per_s": 4.0}
        return pipe | {"full_drop_pa": FULL_DROP_AT * AT_PA}

    def fit(self, scenario: "Scenario", vehicle: Vehicle) -> Fields:
        if isinstance(vehicle, Locomotive):
            return {"steam_brake_n": vehicle.shoe_force_ratio * (vehicle.mass_t * TONNE_KG) * GRAVITY_M_S2}
        equipment = equipment_of(scenario, vehicle)
        swept_m3 = equipment.cylinders * equipment.cylinder_l * LITRE_M3
        return {
            "cylinders": equipment.cylinders,
            "cells": equipment.cells,
            "fallback_cells": math.floor(round(indicated_load_t(scenario, vehicle), 6)),
            "main_m3": equipment.main_reservoir_l * LITRE_M3,
            "cell_m3": equipment.cell_l * LITRE_M3,
            "swept_m3": swept_m3,
            "new_swept_m3": swept_m3,
            "pulley_ratio": scenario.pulley_ratio,
            "pulley_j_k": vehicle.axles * scenario.brake.pulley_kg_per_axle * STEEL_J_KG_K,
            "shoe_m2": shoe_area_cm2(vehicle.tare_t + vehicle.capacity_t) * CM2_M2,
        }
