"""What the sensors read, with their errors, their noise and their faults."""

import math

from luyers.railway.units import BAR_PA, KMH_M_S, TONNE_KG
from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.state import (
    LOAD,
    PERIOD_S,
    PRESSURE,
    REMEMBERED_PERIODS,
    RESERVOIR,
    SENSOR_DEAD,
    SENSOR_NOISY,
    SENSOR_OFF_SCALE,
    SENSOR_STUCK,
    SPEED,
)

# One standard deviation of a sensor that has turned noisy.
FAULTY_SPEED_M_S = 5 * KMH_M_S
FAULTY_PRESSURE_PA = 0.5 * BAR_PA
FAULTY_LOAD_KG = 3 * TONNE_KG

WHEEL_RADIUS_M = 0.46
SLOWEST_TOOTHED_M_S = 0.5 * KMH_M_S  # a toothed sensor waits no longer for a tooth, and reads 0


@compiled
def _read(sensor: Record, truth: float, draw: float, noise: float, faulty_noise: float) -> None:
    if sensor.fault == SENSOR_STUCK:
        return
    sensor.beat += 1
    if sensor.fault == SENSOR_DEAD:
        sensor.value = math.nan
    elif sensor.fault == SENSOR_OFF_SCALE:
        sensor.value = math.inf
    else:
        sensor.value = truth + draw * (faulty_noise if sensor.fault == SENSOR_NOISY else noise)


@compiled
def _read_speed(train: Record, sensor: Record, speed_m_s: float, draw: float) -> None:
    seen_m_s, noise_m_s = abs(speed_m_s) * sensor.gain, train.speed_noise_m_s
    if sensor.ripple:
        sensor.angle += speed_m_s * PERIOD_S / WHEEL_RADIUS_M
        seen_m_s *= 1.0 + sensor.ripple * math.sin(sensor.angle)
    if train.tooth_m:
        # It times the teeth that have passed. While the next is overdue, the wheel can be no faster than so.
        mean_m_s, sensor.last = 0.5 * (sensor.last + seen_m_s), seen_m_s
        sensor.past_tooth_m += mean_m_s * PERIOD_S
        sensor.since_tooth_s += PERIOD_S
        passed_m = train.tooth_m * int(sensor.past_tooth_m / train.tooth_m)
        if passed_m:
            sensor.past_tooth_m -= passed_m
            since_s = sensor.past_tooth_m / mean_m_s
            sensor.shown, sensor.since_tooth_s = passed_m / (sensor.since_tooth_s - since_s), since_s
        elif sensor.shown * sensor.since_tooth_s > train.tooth_m:
            sensor.shown = train.tooth_m / sensor.since_tooth_s
        seen_m_s = sensor.shown
        if seen_m_s < SLOWEST_TOOTHED_M_S:
            seen_m_s = noise_m_s = 0.0
    _read(sensor, seen_m_s, draw, noise_m_s, FAULTY_SPEED_M_S)


@compiled
def _read_pressure(train: Record, sensor: Record, pressure_pa: float, draw: float) -> None:
    """The lag is exact for a pressure that changes evenly within the period."""
    kept, mean = train.lag_kept, train.lag_mean
    sensor.shown = kept * sensor.shown + (mean - kept) * sensor.last + (1.0 - mean) * pressure_pa
    sensor.last = pressure_pa
    _read(sensor, sensor.shown + sensor.offset, draw, train.pressure_noise_pa, FAULTY_PRESSURE_PA)


@compiled
def _late_speed_m_s(train: Record, speed_m_s: float) -> float:
    """Remember this period's speed, and give the one of `speed_delay_periods` ago."""
    train.past_speeds_m_s[train.period % REMEMBERED_PERIODS] = speed_m_s
    whole = int(train.speed_delay_periods)
    newer_m_s = train.past_speeds_m_s[(train.period - whole) % REMEMBERED_PERIODS]
    older_m_s = train.past_speeds_m_s[(train.period - whole - 1) % REMEMBERED_PERIODS]
    late_m_s: float = newer_m_s + (train.speed_delay_periods - whole) * (older_m_s - newer_m_s)
    return late_m_s


@compiled
def read_sensors(
    train: Record, vehicles: Records, sensors: Records, draws: Records, reservoir_draws: Records
) -> None:
    """The train's speed is that of its head, and its pipe is read at the far end. Speeds have no sign."""
    head, tail = vehicles[0], vehicles[len(vehicles) - 1]
    _read_speed(train, sensors[0, SPEED], _late_speed_m_s(train, abs(head.speed_m_s)), draws[0, SPEED])
    _read_pressure(train, sensors[0, PRESSURE], tail.pipe_pa, draws[0, PRESSURE])
    train.answering = 0
    for number in range(1, len(sensors)):
        index = train.first_wagon + number - 1
        if index and vehicles[index - 1].parted_behind:
            break
        train.answering = number
        wagon = vehicles[index]
        _read_speed(train, sensors[number, SPEED], wagon.wheel_m_s, draws[number, SPEED])
        _read_pressure(train, sensors[number, PRESSURE], wagon.cylinder_pa, draws[number, PRESSURE])
        _read(sensors[number, LOAD], wagon.indicated_load_kg, draws[number, LOAD], 0.0, FAULTY_LOAD_KG)
        _read_pressure(train, sensors[number, RESERVOIR], wagon.open_pa, reservoir_draws[number])
    whole = train.answering == len(sensors) - 1
    train.line_whole = whole and train.electric and train.line_cut_at >= len(vehicles)


@compiled
def read_axles(
    train: Record, wagon: Record, own: Records, axles: Records, sensors: Records, draws: Records
) -> None:
    """The wagon's `own` speed becomes the slowest of its axles' that are not dead."""
    slowest_m_s = math.nan
    for index in range(wagon.first_axle, wagon.first_axle + wagon.valved_axles):
        _read_speed(train, sensors[index, SPEED], axles[index].wheel_m_s, draws[index, SPEED])
        _read_pressure(train, sensors[index, PRESSURE], axles[index].cylinder_pa, draws[index, PRESSURE])
        if math.isnan(slowest_m_s) or sensors[index, SPEED].value < slowest_m_s:
            slowest_m_s = sensors[index, SPEED].value
    own[SPEED].value = slowest_m_s
