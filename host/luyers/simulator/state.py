"""The simulator's records. Pressures are gauge. An amount of air is pressure times volume, in joules."""

import numpy as np

PERIOD_S = 0.01

NO_RESISTANCE, HARDING, EST_OIL, EST_GREASE, FREIGHT = range(5)
VALVE_SOUND, STUCK_SHUT, STUCK_APPLYING, STUCK_RELEASING = range(4)
SENSOR_SOUND, SENSOR_STUCK, SENSOR_DEAD, SENSOR_NOISY, SENSOR_OFF_SCALE = range(5)
PARABOLA, POLACH_DRY, POLACH_WET = range(3)
# The columns of the sensors. Row 0 is the train's, and then comes each wagon's.
SPEED, PRESSURE, LOAD, RESERVOIR = range(4)
FULL_PULSE = 10  # tenths of a period; a dump valve with no power passes for all of it
REMEMBERED_PERIODS = 128  # of the train's speed, for a sensor that reads late


def _record(floats: str, integers: str = "", **float_arrays: int) -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    plain = np.dtype([*fields, *((name, "f8", size) for name, size in float_arrays.items())], align=True)
    return np.dtype((np.record, plain))  # so that the fields are attributes with numba's compiler off, too


# The work that a wheel's rail could have taken since the mark, and what of it `losses` found unused.
LOSS_FLOATS = "grip_j rolling_j build_up_j sliding_j built_n level_s"
# A braked wheel with its cylinder and its valve. A vehicle has one, unless each of its axles is one.
_WHEEL_FLOATS = f"""
    wheel_m_s wheel_m_s_n locked_s released_s rail_heat_j rail_n
    adhesion grip_n peak_slip wheel_load_n creep_row_part creep_scale cleaned_to_m cleaning_j met_j_m
    rim_n shoe_n fade pulley_ratio friction_factor blocks block_n_pa
    swept_m3 cylinder_j cylinder_pa cylinder_leak_per_s fill_per_s vent_per_s {LOSS_FLOATS}
"""
_WHEEL_INTEGERS = "stretch creep_row creep_column block_kind valve ordered_setting pulse_tenths"

VEHICLE = _record(
    floats=f"""
        mass_kg rotating_kg centre_m length_m speed_limit_m_s
        moved_m marked_m speed_m_s body_m_s_n coupler_n body_pitch_n_m bogie_pitch_n_m
        downhill_n resistance_n traction_n sanded_grip_n
        base_resistance_permille speed_resistance_permille air_resistance_permille
        rubbing_s shoe_m2 shoe_wear_m steam_brake_n shoe_heat_j pulley_c pulley_j_k pulley_m2
        pipe_m3 pipe_pa pipe_flow_w pipe_span_m vented_pa leak_m2
        main_m3 cell_m3 open_pa shut_pa new_swept_m3 distributor_fill_pa_s distributor_release_pa_s
        indicated_load_kg {_WHEEL_FLOATS}
    """,
    integers=f"""
        axles own_resistance parted_behind parted_period cylinders cells fallback_cells open_cells
        commanded on_line has_magnets withheld dynamic_brake first_axle valved_axles {_WHEEL_INTEGERS}
    """,
)

# `ahead_m` is from the vehicle's middle. It gains `body_per_m` of the body's moment as load, and so on.
AXLE = _record(f"ahead_m body_per_m bogie_per_m load_n {_WHEEL_FLOATS}", _WHEEL_INTEGERS)
RAIL_CELL = _record(floats="work_j_m", integers="number")

# What the controller asks of the valves. A wagon's setting is its cells or, under `magnets`, its pulse.
# `asked` is the controller's demand, or the driver's if that is more.
ORDER = _record(floats="drop_pa demand asked", integers="energised charge magnets")

TRAIN = _record(
    floats="""
        start_m mass_kg step_s frontal_m2 adhesion_override peak_slip_override cleaned_adhesion
        throttle handle skid_m_s
        slack_m stiffness_n_m damping_n_s_m breaking_n
        least_pulse_tenths recharge_per_s wave_m_s running_pa
        full_drop_pa valve_m3_s bite_pa pipe_damping_per_s
        main_m3 main_pa full_main_pa compressor_w
        wear_m3_j slack_piston_m2 speed_noise_m_s pressure_noise_pa speed_delay_periods
        tooth_m lag_kept lag_mean
        ordered_drop_pa ordered_demand
        compressed_j exhausted_j air_used_j
        shoe_heat_j resistance_work_j coupler_work_j traction_work_j
    """,
    integers="""
        period substeps resistance first_wagon electric local_vent slack_adjuster creep anti_skid
        line_cut_at answering line_whole
        ordered ordered_charge ordered_magnets silent_periods openings
    """,
    past_speeds_m_s=REMEMBERED_PERIODS,
)

# What the run has come to. The "mark" is the moment from which a stop is measured.
OUTCOME = _record(
    floats="""
        position_m speed_m_s fastest_part_m_s
        mark_s stand_s still_s furthest_m
        max_speed_m_s max_overspeed_m_s max_lock_s max_slide_m_s max_coupler_n max_rubbing_m_s
        min_reservoir_pa max_pulley_c max_shoe_pa max_wear_m max_release_s
    """,
    integers="standing moving_periods openings",
)

# Of one part of the train, at the index of its first vehicle.
PART = _record(floats="speed_m_s stand_m")
IDEAL_PART = _record(floats="inertia_kg momentum moment holding_n downhill_n", integers="first end")

STRETCH = _record(floats="start_m sine cosine adhesion peak_slip speed_limit_m_s curve_radius_m")

# A dead sensor's value is NaN, and one off its scale is infinite. `beat` counts its fresh readings.
# `last` is what it measured a period ago, and `shown` is that through its lag or its teeth.
SENSOR = _record(
    floats="value gain offset ripple angle last shown past_tooth_m since_tooth_s", integers="fault beat"
)
