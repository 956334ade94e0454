"""Fills the simulator's records from a scenario."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from luyers.railway.equipment import SLACK_PISTON_CM2
from luyers.railway.units import AT_PA, BAR_PA, CM2_M2, GRAVITY_M_S2, KMH_M_S, LITRE_M3, TONNE_KG
from luyers.scenario.kinds.luyers import indicated_load_t
from luyers.scenario.model import Scenario
from luyers.scenario.train import OWN_RESISTANCE_KEYS, Locomotive, Vehicle
from luyers.simulator import state
from luyers.simulator.compiled import Record, Records
from luyers.simulator.locomotive import DUMP_PER_S
from luyers.simulator.pipe import BORE_M2
from luyers.simulator.sensors import WHEEL_RADIUS_M
from luyers.simulator.shoes import AMBIENT_C

MM_M = 1e-3
TIME_CONSTANTS_TO_95_PERCENT = math.log(20)
PULLEY_M2_PER_AXLE = 0.5
LEAK_STATED_AT_BAR = 3.0
CREEPS = {"parabola": state.PARABOLA, "polach-dry": state.POLACH_DRY, "polach-wet": state.POLACH_WET}

Parts = Callable[[str], ArrayLike]  # from a wagon's key to its value, or to each axle's


def build_vehicles(scenario: Scenario) -> Records:
    stock = scenario.vehicles
    vehicles = np.zeros(len(stock), state.VEHICLE)
    lengths_m = np.array([vehicle.length_m for vehicle in stock])
    vehicles["centre_m"] = vehicles["cleaned_to_m"] = scenario.start_m - np.cumsum(lengths_m) + lengths_m / 2
    vehicles["length_m"] = lengths_m
    vehicles["axles"] = [vehicle.axles for vehicle in stock]
    vehicles["pipe_m3"] = BORE_M2 * lengths_m
    vehicles["pipe_span_m"][:-1] = (lengths_m[:-1] + lengths_m[1:]) / 2
    vehicles["rotating_kg"] = [vehicle.rotating_kg for vehicle in stock]
    vehicles["speed_limit_m_s"] = [(vehicle.speed_limit_kmh or math.inf) * KMH_M_S for vehicle in stock]
    vehicles["speed_m_s"] = vehicles["wheel_m_s"] = scenario.start.speed_kmh * KMH_M_S
    vehicles["pulley_c"] = AMBIENT_C
    vehicles["pulley_ratio"] = vehicles["fade"] = 1.0
    for field in ("pipe_pa", "open_pa", "shut_pa"):
        vehicles[field] = scenario.air.pipe_bar * BAR_PA
    for field in OWN_RESISTANCE_KEYS:
        vehicles[field] = [getattr(vehicle, field) or 0.0 for vehicle in stock]
        vehicles["own_resistance"] |= [getattr(vehicle, field) is not None for vehicle in stock]

    for record, vehicle in zip(vehicles, stock, strict=True):
        _fit(record, scenario, vehicle)
    vehicles["first_axle"] = np.cumsum(vehicles["valved_axles"]) - vehicles["valved_axles"]
    vehicles["wheel_load_n"] = vehicles["mass_kg"] * GRAVITY_M_S2 / (2 * vehicles["axles"])
    return vehicles


def _fit(record: Record, scenario: Scenario, vehicle: Vehicle) -> None:
    record["mass_kg"] = vehicle.gross_t * TONNE_KG
    fit_parts(record, vehicle.mean, scenario.brake_of(vehicle).valve_times_s)
    if vehicle.braked:
        for field, value in scenario.kind_of(vehicle).fit(scenario, vehicle).items():
            record[field] = value
        record["pulley_m2"] = vehicle.axles * PULLEY_M2_PER_AXLE
        record["shoe_wear_m"] = max(vehicle.per_axle("shoe_wear_mm")) * MM_M
    if isinstance(vehicle, Locomotive):
        record["sanded_grip_n"] = (vehicle.sanded_adhesion or 0.0) * record["mass_kg"] * GRAVITY_M_S2
        record["dynamic_brake"] = bool(vehicle.dynamic_brake_kn)
        if record["cylinders"]:
            record["vent_per_s"] = DUMP_PER_S  # of its anti-skid valve
    else:
        record["indicated_load_kg"] = indicated_load_t(scenario, vehicle) * TONNE_KG
        record["has_magnets"], record["valved_axles"] = vehicle.braked, vehicle.valved_axles
        if vehicle.shoe_area_cm2:
            record["shoe_m2"] = vehicle.shoe_area_cm2 * CM2_M2


def fit_parts(wheels: Records, parts: Parts, valve_times_s: tuple[float, float]) -> None:
    """How the brake of a vehicle, or of each of its axles, differs from the nominal one."""
    wheels["friction_factor"] = parts("friction_factor")
    wheels["cylinder_leak_per_s"] = np.divide(parts("leak_bar_min"), LEAK_STATED_AT_BAR) / 60
    for field, time_s in zip(("fill_per_s", "vent_per_s"), valve_times_s, strict=True):
        wheels[field] = TIME_CONSTANTS_TO_95_PERCENT / np.multiply(parts("valve_time_factor"), time_s)


def fit_sensors(rows: Records, parts: Parts) -> None:
    rows["gain"][:, state.SPEED] = 1 + np.divide(parts("wheel_error_percent"), 100)
    rows["ripple"][:, state.SPEED] = np.divide(parts("wheel_ripple_percent"), 100)
    rows["offset"][:, state.PRESSURE] = np.multiply(parts("cylinder_offset_bar"), BAR_PA)


def build_sensors(scenario: Scenario) -> Records:
    consist, running_pa = scenario.consist, scenario.air.pipe_bar * BAR_PA
    sensors = np.zeros((len(consist) + 1, state.RESERVOIR + 1), state.SENSOR)
    fit_sensors(sensors[1:], lambda key: [wagon.mean(key) for wagon in consist])
    sensors["gain"][0, state.SPEED] = 1.0
    sensors["fault"][0, state.SPEED] = (
        state.SENSOR_SOUND if scenario.sensors.train_speed else state.SENSOR_DEAD
    )
    sensors["offset"][0, state.PRESSURE] = scenario.sensors.pipe_offset_bar * BAR_PA
    for field in ("last", "shown"):
        sensors[field][0, state.PRESSURE] = sensors[field][:, state.RESERVOIR] = running_pa
    return sensors


def start_speed_sensors(sensors: Records, train: Record, turns: ArrayLike) -> None:
    """They have long been running. Each wheel stands at its own share of a turn."""
    sensors["last"] = sensors["shown"] = sensors["gain"] * train["past_speeds_m_s"][0]
    sensors["angle"] = np.multiply(turns, math.tau)
    if train["tooth_m"]:
        sensors["past_tooth_m"] = sensors["angle"] * WHEEL_RADIUS_M % train["tooth_m"]
        sensors["since_tooth_s"] = sensors["past_tooth_m"] / np.maximum(sensors["last"], 1e-9)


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
    teeth, lag_periods = scenario.sensors.teeth, scenario.sensors.pressure_lag_s / state.PERIOD_S
    lag_kept = math.exp(-1 / lag_periods) if lag_periods else 0.0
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
        "least_pulse_tenths": least_pulse_tenths(scenario),
        "recharge_per_s": TIME_CONSTANTS_TO_95_PERCENT / air.recharge_s,
        **brake.kind.fit_train(scenario),
        "wave_m_s": air.pipe_wave_m_s,
        "running_pa": air.pipe_bar * BAR_PA,
        "main_m3": air.main_reservoir_l * LITRE_M3,
        "main_pa": air.main_reservoir_bar * BAR_PA,
        "full_main_pa": air.main_reservoir_bar * BAR_PA,
        "compressor_w": air.compressor_l_min * LITRE_M3 * AT_PA / 60,
        "speed_noise_m_s": scenario.sensors.speed_noise_kmh * KMH_M_S,
        "pressure_noise_pa": scenario.sensors.pressure_noise_bar * BAR_PA,
        "speed_delay_periods": round(scenario.sensors.train_speed_delay_s / state.PERIOD_S, 6),
        "tooth_m": math.tau * WHEEL_RADIUS_M / teeth if teeth else 0.0,
        "lag_kept": lag_kept,
        "lag_mean": lag_periods * (1 - lag_kept),
        "cleaned_adhesion": track.cleaned_adhesion or 0.0,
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


def least_pulse_tenths(scenario: Scenario) -> float:
    return round(scenario.brake.min_pulse_s / state.PERIOD_S * state.FULL_PULSE, 6)


def build_orders(scenario: Scenario) -> Records:
    """A valve cannot move before its pulse has proved long enough, however short its dead time."""
    dead_periods = round(scenario.brake.dead_time_s / state.PERIOD_S)
    proving_periods = math.ceil(least_pulse_tenths(scenario) / state.FULL_PULSE)
    orders = np.zeros(max(dead_periods + 1, proving_periods), state.ORDER)
    orders["energised"] = orders["charge"] = True
    return orders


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


def build_effort(scenario: Scenario, braking: bool = False) -> Records:
    """Two rows: speeds in m/s, and at each the newtons of the tractive effort, or of the dynamic brake."""
    locomotive = scenario.locomotive or Locomotive(tractive_effort_kn=0.0)
    curve = locomotive.dynamic_brake_curve if braking else locomotive.effort_curve
    return np.ascontiguousarray((np.array(curve) * [KMH_M_S, 1e3]).T)
