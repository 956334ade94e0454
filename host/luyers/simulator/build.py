"""Fills the simulator's records from a scenario."""

import math

import numpy as np

from luyers.railway import uic
from luyers.railway.equipment import SLACK_PISTON_CM2, Equipment, equip, equip_conventional, shoe_area_cm2
from luyers.railway.units import AT_PA, BAR_PA, GRAVITY_M_S2, KMH_M_S, LITRE_M3, TONNE_KG
from luyers.scenario.model import Scenario
from luyers.scenario.train import OWN_RESISTANCE_KEYS, Vehicle, Wagon
from luyers.simulator import state
from luyers.simulator.compiled import Record, Records
from luyers.simulator.cylinders import FULL_CYLINDER_PA, FULL_DROP_PA
from luyers.simulator.pipe import BORE_M2, FITTINGS
from luyers.simulator.shoes import AMBIENT_C

CM2_M2 = 1e-4
MM_M = 1e-3
TIME_CONSTANTS_TO_95_PERCENT = math.log(20)
STEEL_J_KG_K = 460.0
PULLEY_M2_PER_AXLE = 0.5
LOAD_STEP_T = 0.1
LEAK_STATED_AT_BAR = 3.0
CREEPS = {"parabola": state.PARABOLA, "polach-dry": state.POLACH_DRY, "polach-wet": state.POLACH_WET}


def equipment_of(scenario: Scenario) -> list[Equipment]:
    """The brake of each wagon, as it would be if the wagon is unbraked."""
    consist, cylinder = scenario.consist, scenario.brake.cylinder
    if scenario.brake.mode != "conventional":
        return [equip(wagon.tare_t, wagon.capacity_t, cylinder) for wagon in consist]
    return [equip_conventional(scenario.lightest_t, scenario.stated_adhesion, cylinder)] * len(consist)


def indicated_load_t(scenario: Scenario, wagon: Wagon) -> float:
    """What the load valve is told: whole steps of the load, or of the setting made by hand."""
    if scenario.brake.mode == "conventional":
        return 0.0
    load_t = wagon.load_t if wagon.load_setting_t is None else wagon.load_setting_t
    return math.floor(round(load_t / LOAD_STEP_T, 6)) * LOAD_STEP_T


def build_vehicles(scenario: Scenario) -> Records:
    locomotive = scenario.locomotive
    stock: list[Vehicle] = [*([locomotive] if locomotive else []), *scenario.consist]
    vehicles = np.zeros(len(stock), state.VEHICLE)
    lengths_m = np.array([vehicle.length_m for vehicle in stock])
    vehicles["centre_m"] = scenario.start_m - np.cumsum(lengths_m) + lengths_m / 2
    vehicles["length_m"] = lengths_m
    vehicles["axles"] = [vehicle.axles for vehicle in stock]
    vehicles["pipe_m3"] = BORE_M2 * lengths_m
    vehicles["pipe_span_m"][:-1] = (lengths_m[:-1] + lengths_m[1:]) / 2
    vehicles["rotating_kg"] = [vehicle.axles * vehicle.rotating_kg_per_axle for vehicle in stock]
    vehicles["speed_limit_m_s"] = [(vehicle.speed_limit_kmh or math.inf) * KMH_M_S for vehicle in stock]
    vehicles["speed_m_s"] = vehicles["wheel_m_s"] = scenario.start.speed_kmh * KMH_M_S
    vehicles["pulley_c"] = AMBIENT_C
    vehicles["pulley_ratio"] = vehicles["friction_factor"] = vehicles["fade"] = 1.0
    for field in ("pipe_pa", "open_pa", "shut_pa"):
        vehicles[field] = scenario.air.pipe_bar * BAR_PA
    for field in OWN_RESISTANCE_KEYS:
        vehicles[field] = [getattr(vehicle, field) or 0.0 for vehicle in stock]
        vehicles["own_resistance"] |= [getattr(vehicle, field) is not None for vehicle in stock]

    if locomotive:
        vehicles[0]["mass_kg"] = mass_kg = locomotive.mass_t * TONNE_KG
        vehicles[0]["steam_brake_n"] = (
            locomotive.braked * locomotive.shoe_force_ratio * mass_kg * GRAVITY_M_S2
        )
        vehicles[0]["sanded_grip_n"] = (locomotive.sanded_adhesion or 0.0) * mass_kg * GRAVITY_M_S2
    wagons = vehicles[1:] if locomotive else vehicles
    for record, wagon, equipment in zip(wagons, scenario.consist, equipment_of(scenario), strict=True):
        record["mass_kg"] = wagon.gross_t * TONNE_KG
        record["indicated_load_kg"] = indicated_load_t(scenario, wagon) * TONNE_KG
        record["wheel_reading_factor"] = 1 + wagon.wheel_error_percent / 100
        if not wagon.braked:
            continue
        record["cylinder_leak_per_s"] = wagon.leak_bar_min / LEAK_STATED_AT_BAR / 60
        record["pulley_m2"] = wagon.axles * PULLEY_M2_PER_AXLE
        record["friction_factor"] = wagon.friction_factor
        record["shoe_wear_m"] = wagon.shoe_wear_mm * MM_M
        if scenario.brake.equipment == "uic":
            _fit_uic(record, wagon)
        else:
            _fit_luyers(record, scenario, wagon, equipment)
    vehicles["wheel_load_n"] = vehicles["mass_kg"] * GRAVITY_M_S2 / (2 * vehicles["axles"])
    return vehicles


def _fit_uic(record: Record, wagon: Wagon) -> None:
    """The load device changes the leverage, so every cylinder has the same pressure."""
    brake = wagon.block_brake
    record["cylinders"] = 1
    record["main_m3"] = wagon.axles * uic.RESERVOIR_L_PER_AXLE * LITRE_M3
    record["swept_m3"] = wagon.axles * uic.CYLINDER_L_PER_AXLE * LITRE_M3
    record["blocks"] = brake.count
    record["block_kind"] = uic.FRICTION_LAW[brake.blocks]
    record["block_n_pa"] = brake.count * brake.force_kn * 1e3 / FULL_CYLINDER_PA
    record["pulley_j_k"] = wagon.axles * uic.WHEELS_KG_PER_AXLE * STEEL_J_KG_K
    record["shoe_m2"] = (wagon.shoe_area_cm2 or brake.count * uic.BLOCK_CM2[brake.blocks]) * CM2_M2


def _fit_luyers(record: Record, scenario: Scenario, wagon: Wagon, equipment: Equipment) -> None:
    record["cylinders"] = equipment.cylinders
    record["cells"] = equipment.cells
    record["fallback_cells"] = math.floor(round(indicated_load_t(scenario, wagon), 6))
    record["main_m3"] = equipment.main_reservoir_l * LITRE_M3
    record["cell_m3"] = equipment.cell_l * LITRE_M3
    record["swept_m3"] = record["new_swept_m3"] = equipment.cylinders * equipment.cylinder_l * LITRE_M3
    record["pulley_ratio"] = scenario.pulley_ratio
    record["pulley_j_k"] = wagon.axles * scenario.brake.pulley_kg_per_axle * STEEL_J_KG_K
    record["shoe_m2"] = (wagon.shoe_area_cm2 or shoe_area_cm2(wagon.tare_t + wagon.capacity_t)) * CM2_M2


def build_train(scenario: Scenario, vehicles: Records) -> Records:
    """An array of one record, since numba passes records by reference only inside arrays."""
    brake, air, couplings, track = scenario.brake, scenario.air, scenario.couplings, scenario.track
    stiffness_n_m = couplings.stiffness_kn_mm * 1e6
    damping_n_s_m = couplings.damping_kn_s_m * 1e3
    lightest_kg = vehicles["mass_kg"].min()
    stable_per_s = max(4 * math.sqrt(stiffness_n_m / lightest_kg), 4 * damping_n_s_m / lightest_kg)
    substeps = max(scenario.substeps, math.ceil(stable_per_s * state.PERIOD_S))
    est = state.EST_GREASE if track.lubricant == "grease" else state.EST_OIL
    resistances = {
        "none": state.NO_RESISTANCE,
        "harding": state.HARDING,
        "est": est,
        "freight": state.FREIGHT,
    }
    fill_s, vent_s = brake.valve_times_s
    values = {
        "start_m": scenario.start_m,
        "mass_kg": vehicles["mass_kg"].sum(),
        "first_wagon": scenario.locomotive is not None,
        "substeps": substeps,
        "step_s": state.PERIOD_S / substeps,
        "creep": CREEPS[track.creep],
        "anti_skid": brake.mode == "adaptive",
        "resistance": resistances[track.resistance],
        "frontal_m2": track.frontal_area_m2,
        "slack_m": couplings.slack_mm * MM_M,
        "stiffness_n_m": stiffness_n_m,
        "damping_n_s_m": damping_n_s_m,
        "breaking_n": couplings.breaking_kn * 1e3,
        "electric": brake.transmission == "electric",
        "line_cut_at": len(vehicles),
        "local_vent": brake.local_vent,
        "slack_adjuster": brake.slack_adjuster,
        "slack_piston_m2": SLACK_PISTON_CM2[brake.cylinder] * CM2_M2,
        "wear_m3_j": brake.shoe_wear_cm3_per_mj * 1e-12,
        "fill_per_s": TIME_CONSTANTS_TO_95_PERCENT / fill_s,
        "vent_per_s": TIME_CONSTANTS_TO_95_PERCENT / vent_s,
        "recharge_per_s": TIME_CONSTANTS_TO_95_PERCENT / air.recharge_s,
        "uic": brake.equipment == "uic",
        "full_drop_pa": uic.FULL_DROP_BAR * BAR_PA if brake.equipment == "uic" else FULL_DROP_PA,
        **FITTINGS[brake.equipment],
        "distributor_fill_pa_s": 0.95 * FULL_CYLINDER_PA / uic.FILL_S[brake.regime],
        "distributor_release_pa_s": 0.95 * FULL_CYLINDER_PA / uic.RELEASE_S[brake.regime],
        "wave_m_s": air.pipe_wave_m_s,
        "running_pa": air.pipe_bar * BAR_PA,
        "main_m3": air.main_reservoir_l * LITRE_M3,
        "main_pa": air.main_reservoir_bar * BAR_PA,
        "full_main_pa": air.main_reservoir_bar * BAR_PA,
        "compressor_w": air.compressor_l_min * LITRE_M3 * AT_PA / 60,
        "speed_noise_m_s": scenario.sensors.speed_noise_kmh * KMH_M_S,
        "pressure_noise_pa": scenario.sensors.pressure_noise_bar * BAR_PA,
        "speed_delay_periods": round(scenario.sensors.train_speed_delay_s / state.PERIOD_S, 6),
        "past_speeds_m_s": scenario.start.speed_kmh * KMH_M_S,
        "ordered_charge": True,
    }
    # What a newton does to a speed in one step.
    vehicles["body_m_s_n"] = values["step_s"] / vehicles["mass_kg"]
    vehicles["wheel_m_s_n"] = values["step_s"] / vehicles["rotating_kg"]
    trains = np.zeros(1, state.TRAIN)
    for field, value in values.items():
        trains[field] = value
    return trains


def build_line(scenario: Scenario) -> Records:
    """A gradient is the rise along the track, so it is the sine of the slope."""
    profile = scenario.track.profile()
    line = np.zeros(len(profile), state.STRETCH)
    line["start_m"] = [stretch.start_m for stretch in profile]
    line["sine"] = [stretch.gradient_permille / 1000 for stretch in profile]
    line["cosine"] = np.sqrt(1 - line["sine"] ** 2)
    line["adhesion"] = [stretch.adhesion for stretch in profile]
    line["peak_slip"] = [stretch.peak_slip for stretch in profile]
    line["speed_limit_m_s"] = [(stretch.speed_limit_kmh or math.inf) * KMH_M_S for stretch in profile]
    line["curve_radius_m"] = [stretch.curve_radius_m or 0.0 for stretch in profile]
    return line


def build_effort(scenario: Scenario) -> Records:
    """Two rows: speeds in m/s, and the tractive effort at each in newtons."""
    curve = scenario.locomotive.effort_curve if scenario.locomotive else [[0.0, 0.0]]
    return np.ascontiguousarray((np.array(curve) * [KMH_M_S, 1e3]).T)
