"""Checks the sensors against each other and against what was commanded."""

from .faults import PIPE_LEAK, PRESSURE_SENSOR, SPEED_SENSOR, VALVE_STUCK
from .shim import const, micropython, ptr16, ptr32

ROUND_PERIODS = const(3)  # each check runs once a round

_SPEED_BAND = const(500)  # 10 km/h
_SPEED_BAND_PER_WAGON = const(10)  # behind the 50th, where slack running in can make a true difference
_SPEED_ROUNDS = const(200 // ROUND_PERIODS)
_RELEASED_MBAR = const(60)
_CATCHING_UP = const(50)  # 1 km/h; a freed wheel on the worst rail gains that in under a second

_PRESSURE_BAND_MBAR = const(200)
_UNAPPLIED_BAND_MBAR = const(50)  # a conventional brake may ask for only 200 in all
_PIPE_RISE_MBAR = const(80)
_MOST_VALVES_ASTRAY = const(2)
_ASTRAY = const(0)  # in the place of the train's own count

_ROUNDS = const(0)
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
        rounds = watch[at + _ROUNDS]
        catching_up = rounds > 0 and readings[at] > watch[at + _MARK] + _CATCHING_UP
        band = wagon * _SPEED_BAND_PER_WAGON
        if band < _SPEED_BAND:
            band = _SPEED_BAND
        if lag > 0 - band and (lag < band or readings[at + 1] > _RELEASED_MBAR or catching_up):
            watch[at + _ROUNDS] = 0
        elif not faults[wagon] & broken:
            doubted += 1
            if rounds == 0:
                watch[at + _MARK] = readings[at]
            if rounds < _SPEED_ROUNDS:
                watch[at + _ROUNDS] = rounds + 1
            else:
                overdue = wagon
    if overdue:
        outvoted = doubted > 1 and 2 * doubted > sound and faults[0] & broken == 0
        faults[0 if outvoted else overdue] |= broken
    return 0


@micropython.viper
def check_cylinders(
    rounds: ptr16,
    readings: ptr16,
    wanted_mbar: ptr32,
    faults: ptr16,
    wagons: int,
    low_share: int,
    high_share: int,
    offset_mbar: int,
    deadline: int,
    pipe_deadline: int,
) -> int:
    """A cylinder must come near `wanted_mbar` times a share in 2048ths, less the offset, by the deadline."""
    unmeasured = int(PRESSURE_SENSOR)
    # Several at once point to the pipe, whose middle is not measured. Its own check gets time to say so.
    if rounds[_ASTRAY] > _MOST_VALVES_ASTRAY:
        deadline += 2 * pipe_deadline
    astray = 0
    for wagon in range(1, wagons + 1):
        pressure = readings[2 * wagon + 1]
        wanted = wanted_mbar[wagon]
        low = ((wanted * low_share) >> 11) - offset_mbar
        high = ((wanted * high_share) >> 11) - offset_mbar
        too_low = pressure + _UNAPPLIED_BAND_MBAR < low >> 1
        too_high = pressure > _PRESSURE_BAND_MBAR and pressure - _PRESSURE_BAND_MBAR > high + (high >> 2)
        if not (too_low or too_high):
            rounds[wagon] = 0
        elif rounds[wagon] < deadline:
            rounds[wagon] += 1
            astray += 1
        elif not faults[wagon] & unmeasured:
            faults[wagon] |= int(VALVE_STUCK)
    rounds[_ASTRAY] = astray
    return 0


@micropython.viper
def check_pipe(watch: ptr16, faults: ptr16, tail_mbar: int, lowest_mbar: int, deadline: int) -> int:
    """The far end of the pipe cannot be too low, and not recharging, until the deadline."""
    if tail_mbar >= lowest_mbar or tail_mbar > watch[_MARK] + _PIPE_RISE_MBAR:
        watch[_ROUNDS] = 0
        watch[_MARK] = tail_mbar
        return 0
    if tail_mbar < watch[_MARK]:
        watch[_MARK] = tail_mbar
    if watch[_ROUNDS] < deadline:
        watch[_ROUNDS] += 1
    elif not faults[0] & int(PRESSURE_SENSOR):
        faults[0] |= int(PIPE_LEAK)
    return 0
