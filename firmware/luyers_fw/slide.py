"""Finds each wagon's adhesion, and the cylinder pressure that uses it."""

from .faults import SLIDE_TIMEOUT, SPEED_SENSOR
from .shim import const, micropython, ptr16, ptr32

_BIAS = const(1 << 26)
_SPRING_MBAR = const(11)
_FIRST_GRIP = const(700)
_LEAST_GRIP = const(130)
_BLIND_GRIP = const(1640)
_LONGEST_SLIDE_PERIODS = const(650)
_CRAWL = const(100)

_SLIP_GAIN = const(8)
_TREND_GAIN = const(10)
_LEAD = const(4)
_SLIDE_MARGIN = const(30)
_NOISE_MARGIN = const(4)
_SEARCH = const(100)
_LATE_SEARCH = const(40)
_BLIND_SEARCH = const(100)
_PROBE = const(10)
_PROBE_GROWTH = const(16)
_SPIN_UP = const(32)
_BACK_OFF = const(240)
_RAIL_GAIN = const(4)
_LATE_ROOM = const(100)
_EXIT_LEAD = const(4)
_EASE = const(16)
_HOLD_OFF = const(50)
_WINDUP = const(700)
_LATE_WINDUP = const(150)
_SLIDE_LEAD = const(4)
_ROOM_LEAD = const(4)

MEAN_GRIP = const(0)
_GRIP = const(0)
_SLIP = const(1)
_TREND = const(2)
_SLIDING_PERIODS = const(3)
_CALM_PERIODS = const(4)
_RAIL = const(5)
SLIDE_WORDS = const(6)


@micropython.viper
def clear_slides(records: ptr32, wanted_mbar: ptr32, wagons: int) -> int:
    records[MEAN_GRIP] = 0
    for wagon in range(1, wagons + 1):
        at = wagon * SLIDE_WORDS
        records[at + _GRIP] = _FIRST_GRIP << 8
        records[at + _SLIP] = _BIAS
        records[at + _TREND] = _BIAS
        records[at + _SLIDING_PERIODS] = 0
        records[at + _CALM_PERIODS] = 0
        records[at + _RAIL] = 0
        wanted_mbar[wagon] = 0
    return 0


@micropython.viper
def weigh(
    rated: ptr16, loads: ptr16, rotating: ptr16, cylinders: ptr16, moved: ptr16, inertias: ptr16, wagon: int
) -> int:
    mass = rated[wagon] + 10 * loads[wagon] + rotating[wagon]
    moved[wagon] = (mass + cylinders[wagon] - 1) // cylinders[wagon] if cylinders[wagon] else 0
    inertias[wagon] = 928 * rotating[wagon] // mass
    return 0


@micropython.viper
def follow_adhesion(
    records: ptr32,
    readings: ptr16,
    pressures_mbar: ptr32,
    faults: ptr16,
    moved: ptr16,
    inertias: ptr16,
    wanted_mbar: ptr32,
    wagons: int,
    speed: int,
    demand: int,
    gain: int,
    ceiling_mbar: int,
) -> int:
    blind = int(SPEED_SENSOR) | int(SLIDE_TIMEOUT)
    measured = faults[0] & int(SPEED_SENSOR) == 0
    peak = speed * 5 + 256
    per_peak = (1 << 20) // peak
    sliding = 0
    total = 0
    seeing = 0
    at = 0
    for wagon in range(1, wagons + 1):
        at += SLIDE_WORDS
        scale = ((moved[wagon] * gain) >> 8) + 1
        if moved[wagon] == 0:
            continue
        trend = records[at + _TREND] - _BIAS
        slip = records[at + _SLIP] - _BIAS + trend
        surprise = ((speed - readings[2 * wagon]) << 8) - slip
        slip += (surprise * _SLIP_GAIN) >> 4
        trend += (surprise * _TREND_GAIN) >> 6
        records[at + _SLIP] = slip + _BIAS
        records[at + _TREND] = trend + _BIAS

        fine = records[at + _GRIP]
        grip = fine >> 8
        periods = records[at + _SLIDING_PERIODS]
        if faults[wagon] & blind:
            grip = (records[MEAN_GRIP] * 7) >> 3 if records[MEAN_GRIP] else _BLIND_GRIP
            if grip > demand:
                grip = demand
        else:
            if periods or (slip + trend * _LEAD > peak + (_SLIDE_MARGIN << 8) and speed > _CRAWL):
                sliding = 1
                rail = ((pressures_mbar[wagon] - _SPRING_MBAR) << 14) // scale - (
                    ((trend >> 4) * inertias[wagon]) >> 4
                )
                if rail < _LEAST_GRIP:
                    rail = _LEAST_GRIP
                elif rail > grip:
                    rail = grip
                if periods:
                    rail = records[at + _RAIL] + (((rail - records[at + _RAIL]) * _RAIL_GAIN) >> 4)
                records[at + _RAIL] = rail
                if periods and (slip + trend * _EXIT_LEAD < peak or speed <= _CRAWL):
                    grip = (rail * _BACK_OFF) >> 8
                    records[at + _GRIP] = grip << 8
                    records[at + _SLIDING_PERIODS] = 0
                    records[at + _CALM_PERIODS] = 0
                else:
                    records[at + _SLIDING_PERIODS] = periods + 1
                    if periods >= _LONGEST_SLIDE_PERIODS:
                        faults[wagon] |= int(SLIDE_TIMEOUT)
                    excess = (slip + trend * _SLIDE_LEAD - (peak >> 1)) >> 8
                    grip = rail - ((excess * inertias[wagon] * _SPIN_UP) >> 8) if excess > 0 else rail
                    if grip < 0:
                        grip = 0
            else:
                calm = records[at + _CALM_PERIODS]
                if calm < 2000:
                    records[at + _CALM_PERIODS] = calm + 1
                rate = _PROBE + ((((calm * calm) >> 8) * _PROBE_GROWTH) >> 8)
                if measured:
                    room = ((peak - slip - trend * _ROOM_LEAD - (_NOISE_MARGIN << 8)) >> 4) * per_peak >> 8
                    if room > 256:
                        room = 256
                    if room < 0:
                        rate += (room * _EASE) >> 4 if room > -256 else -16 * _EASE
                    elif not records[at + _RAIL]:
                        rate += (room * room * _SEARCH) >> 10
                    elif room > _LATE_ROOM and calm > _HOLD_OFF:
                        rate += (room * room * _LATE_SEARCH) >> 10
                elif not records[at + _RAIL]:
                    rate += _BLIND_SEARCH * 16
                if (
                    wanted_mbar[wagon] - pressures_mbar[wagon]
                    < (_LATE_WINDUP if records[at + _RAIL] else _WINDUP)
                    or rate < 0
                ):
                    fine += (grip * rate) >> 8
                if fine > demand << 8:
                    fine = demand << 8
                records[at + _GRIP] = fine
                grip = fine >> 8
            total += grip
            seeing += 1
        wanted = ((grip * scale) >> 14) + _SPRING_MBAR if grip else 0
        wanted_mbar[wagon] = wanted if wanted < ceiling_mbar else ceiling_mbar
    records[MEAN_GRIP] = total // seeing if seeing else 0
    return sliding
