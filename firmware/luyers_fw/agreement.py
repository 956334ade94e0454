"""Checks the sensors against each other and against what was commanded."""

from .faults import PRESSURE_SENSOR, SPEED_SENSOR, VALVE_STUCK
from .shim import const, micropython, ptr16, ptr32

_SPEED_BAND = const(500)  # 10 km/h: the ends of a long train differ by less as its slack runs in
_SPEED_PERIODS = const(200)
_RELEASED_MBAR = const(60)
_CATCHING_UP = const(50)  # 1 km/h; a freed wheel on the worst rail gains that in under a second

_PRESSURE_BAND_MBAR = const(200)
_PIPE_RISE_MBAR = const(80)

_PERIODS = const(0)
_MARK = const(1)
WATCH_WORDS = const(2)


@micropython.viper
def check_wheels(watch: ptr16, readings: ptr16, faults: ptr16, wagons: int, speed: int) -> int:
    """A wheel cannot outrun the train, nor lag it with its brake off and not catch up."""
    broken = int(SPEED_SENSOR)
    sound = 0
    doubted = 0
    overdue = 0
    for wagon in range(1, wagons + 1):
        at = wagon * WATCH_WORDS
        lag = speed - readings[at]
        if not faults[wagon] & broken:
            sound += 1
        if (lag < _SPEED_BAND and lag > -_SPEED_BAND) or (
            lag > 0 and (readings[at + 1] > _RELEASED_MBAR or readings[at] > watch[at + _MARK] + _CATCHING_UP)
        ):
            watch[at + _PERIODS] = 0
        elif not faults[wagon] & broken:
            doubted += 1
            if watch[at + _PERIODS] == 0:
                watch[at + _MARK] = readings[at]
            if watch[at + _PERIODS] < _SPEED_PERIODS:
                watch[at + _PERIODS] += 1
            else:
                overdue = wagon
    if overdue:
        outvoted = doubted > 1 and 2 * doubted > sound and faults[0] & broken == 0
        faults[0 if outvoted else overdue] |= broken
    return 0


@micropython.viper
def check_cylinders(
    periods: ptr16,
    readings: ptr16,
    wanted_mbar: ptr32,
    faults: ptr16,
    wagons: int,
    low_share: int,
    high_share: int,
    offset_mbar: int,
    deadline: int,
) -> int:
    """A cylinder must come near `wanted_mbar` times a share in 2048ths, less the offset, by the deadline."""
    unmeasured = int(PRESSURE_SENSOR)
    for wagon in range(1, wagons + 1):
        pressure = readings[2 * wagon + 1]
        wanted = wanted_mbar[wagon]
        low = ((wanted * low_share) >> 11) - offset_mbar
        high = ((wanted * high_share) >> 11) - offset_mbar
        too_low = pressure + _PRESSURE_BAND_MBAR < low >> 1
        too_high = pressure > _PRESSURE_BAND_MBAR and pressure - _PRESSURE_BAND_MBAR > high + (high >> 2)
        if not (too_low or too_high):
            periods[wagon] = 0
        elif periods[wagon] < deadline:
            periods[wagon] += 1
        elif not faults[wagon] & unmeasured:
            faults[wagon] |= int(VALVE_STUCK)
    return 0


@micropython.viper
def pipe_leaks(watch: ptr16, tail_mbar: int, lowest_mbar: int, deadline: int) -> int:
    """1 if the far end of the pipe has been too low, and not recharging, for the deadline."""
    if tail_mbar >= lowest_mbar or tail_mbar > watch[_MARK] + _PIPE_RISE_MBAR:
        watch[_PERIODS] = 0
        watch[_MARK] = tail_mbar
        return 0
    if tail_mbar < watch[_MARK]:
        watch[_MARK] = tail_mbar
    if watch[_PERIODS] < deadline:
        watch[_PERIODS] += 1
        return 0
    return 1
