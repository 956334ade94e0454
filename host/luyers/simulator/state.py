"""The simulator's records. Pressures are gauge. An amount of air is pressure times volume, in joules."""

import numpy as np

PERIOD_S = 0.01

NO_RESISTANCE, HARDING, EST_OIL, EST_GREASE, FREIGHT = range(5)
VALVE_SOUND, STUCK_SHUT, STUCK_APPLYING, STUCK_RELEASING = range(4)
SENSOR_SOUND, SENSOR_STUCK, SENSOR_DEAD, SENSOR_NOISY, SENSOR_OFF_SCALE = range(5)
PARABOLA, POLACH_DRY, POLACH_WET = range(3)
# The columns of the sensors. Row 0 is the train's, and then comes each wagon's.
SPEED, PRESSURE, LOAD, RESERVOIR = range(4)
REMEMBERED_PERIODS = 128  # of the train's speed, for a sensor that reads late


def _record(floats: str, integers: str = "", **float_arrays: int) -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    plain = np.dtype([*fields, *((name, "f8", size) for name, size in float_arrays.items())], align=True)
    return np.dtype((np.record, plain))  # so that the fields are attributes with numba's compiler off, too


VEHICLE = _record(
    floats="""
        mass_kg rotating_kg centre_m length_m speed_limit_m_s
        moved_m marked_m speed_m_s wheel_m_s coupler_n locked_s rail_heat_j
        adhesion grip_n downhill_n resistance_n traction_n sanded_grip_n
        base_resistance_permille speed_resistance_permille air_resistance_permille
        pulley_ratio friction_factor shoe_n rubbing_s shoe_m2 shoe_wear_m steam_brake_n
        shoe_heat_j pulley_c pulley_j_k pulley_m2
        pipe_m3 pipe_pa pipe_flow_w pipe_span_m vented_pa leak_m2
        main_m3 cell_m3 open_pa shut_pa new_swept_m3 swept_m3 cylinder_j cylinder_pa
        indicated_load_kg wheel_reading_factor cylinder_leak_per_s
        block_n_pa fade rim_n body_m_s_n wheel_m_s_n
        peak_slip wheel_load_n creep_row_part creep_scale
    """,
    integers="""
        axles stretch own_resistance parted_behind parted_period cylinders cells fallback_cells open_cells
        valve ordered_setting pulse_tenths on_line creep_row creep_column blocks block_kind
    """,
)

# What the controller asks of the valves. A wagon's setting is its cells or, under `magnets`, its pulse.
ORDER = _record(floats="drop_pa demand", integers="energised charge magnets")

TRAIN = _record(
    floats="""
        start_m mass_kg step_s frontal_m2 adhesion_override peak_slip_override throttle skid_m_s
        slack_m stiffness_n_m damping_n_s_m breaking_n
        fill_per_s vent_per_s recharge_per_s wave_m_s running_pa
        full_drop_pa valve_m3_s bite_pa pipe_damping_per_s distributor_fill_pa_s distributor_release_pa_s
        main_m3 main_pa full_main_pa compressor_w
        wear_m3_j slack_piston_m2 speed_noise_m_s pressure_noise_pa speed_delay_periods
        ordered_drop_pa ordered_demand
        compressed_j exhausted_j air_used_j
        shoe_heat_j resistance_work_j coupler_work_j traction_work_j
    """,
    integers="""
        period substeps resistance first_wagon electric local_vent slack_adjuster creep anti_skid uic
        line_cut_at answering line_whole
        ordered ordered_charge ordered_magnets silent_periods
    """,
    past_speeds_m_s=REMEMBERED_PERIODS,
)

# What the run has come to. The "mark" is the moment from which a stop is measured.
OUTCOME = _record(
    floats="""
        position_m speed_m_s fastest_part_m_s
        mark_s stand_s still_s furthest_m
        max_speed_m_s max_overspeed_m_s max_lock_s max_slide_m_s max_coupler_n max_rubbing_m_s
        min_reservoir_pa max_pulley_c max_shoe_pa max_wear_m
    """,
    integers="standing",
)

# Of one part of the train, at the index of its first vehicle.
PART = _record(floats="speed_m_s stand_m")
IDEAL_PART = _record(floats="inertia_kg momentum moment holding_n downhill_n", integers="first end")

STRETCH = _record(floats="start_m sine cosine adhesion peak_slip speed_limit_m_s curve_radius_m")

# A dead sensor's value is NaN, and one off its scale is infinite. `beat` counts its fresh readings.
SENSOR = _record(floats="value", integers="fault beat")
