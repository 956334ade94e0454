"""What the sensors read, with their noise and their faults."""

import math

from luyers.railway.units import BAR_PA, KMH_M_S, TONNE_KG
from luyers.simulator.compiled import Record, Records, compiled
from luyers.simulator.state import (
    LOAD,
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
def _late_speed_m_s(train: Record, speed_m_s: float) -> float:
    """Remember this period's speed, and give the one of `speed_delay_periods` ago."""
    train.past_speeds_m_s[train.period % REMEMBERED_PERIODS] = speed_m_s
    whole = int(train.speed_delay_periods)
    newer_m_s = train.past_speeds_m_s[(train.period - whole) % REMEMBERED_PERIODS]
    older_m_s = train.past_speeds_m_s[(train.period - whole - 1) % REMEMBERED_PERIODS]
    late_m_s: float = newer_m_s + (train.speed_delay_periods - whole) * (older_m_s - newer_m_s)
    return late_m_s


@compiled
def read_sensors(train: Record, vehicles: Records, sensors: Records, draws: Records) -> None:
    """The train's speed is that of its head, and its pipe is read at the far end. Speeds have no sign."""
    speed_noise, pressure_noise = train.speed_noise_m_s, train.pressure_noise_pa
    head, tail = vehicles[0], vehicles[len(vehicles) - 1]
    train_m_s = _late_speed_m_s(train, abs(head.speed_m_s))
    _read(sensors[0, SPEED], train_m_s, draws[0, SPEED], speed_noise, FAULTY_SPEED_M_S)
    _read(sensors[0, PRESSURE], tail.pipe_pa, draws[0, PRESSURE], pressure_noise, FAULTY_PRESSURE_PA)
    train.answering = 0
    for number in range(1, len(sensors)):
        index = train.first_wagon + number - 1
        if index and vehicles[index - 1].parted_behind:
            break
        train.answering = number
        wagon, row, draw = vehicles[index], sensors[number], draws[number]
        wheel_m_s = abs(wagon.wheel_m_s) * wagon.wheel_reading_factor
        _read(row[SPEED], wheel_m_s, draw[SPEED], speed_noise, FAULTY_SPEED_M_S)
        _read(row[PRESSURE], wagon.cylinder_pa, draw[PRESSURE], pressure_noise, FAULTY_PRESSURE_PA)
        _read(row[LOAD], wagon.indicated_load_kg, draw[LOAD], 0.0, FAULTY_LOAD_KG)
        _read(row[RESERVOIR], wagon.open_pa, draw[RESERVOIR], pressure_noise, FAULTY_PRESSURE_PA)
    whole = train.answering == len(sensors) - 1
    train.line_whole = whole and train.electric and train.line_cut_at >= len(vehicles)
