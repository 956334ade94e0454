"""Holds each cylinder at its wanted pressure by pulsing its two magnets.

A pulse shows in the readings four periods later. So the loop acts on the pressure that the pulses already
sent will give, by a model of the valves that the sensor corrects. Without the sensor the model runs alone.
"""

from .faults import PRESSURE_SENSOR
from .protocol import MAGNETS_SHUT
from .shim import const, micropython, ptr16, ptr32

# Pressures are in mbar with 4 fractional bits.
_BIAS = const(1 << 22)
_LEAST_HEAD = const(300 << 4)  # of the reservoir over the cylinder
_RELEASE_BAND = const(12 << 4)  # so that noise does not spend air
_TENTHS = const(10)

PULSES_IN_FLIGHT = const(4)  # the first words of a record: the rise that each will give
_NOW = const(4)
_AHEAD = const(5)
MAGNET_WORDS = const(6)


@micropython.viper
def clear_magnets(records: ptr32, wagons: int) -> int:
    for index in range((wagons + 1) * MAGNET_WORDS):
        records[index] = _BIAS
    return 0


@micropython.viper
def pulse_magnets(
    records: ptr32,
    readings: ptr16,
    wanted_mbar: ptr32,
    faults: ptr16,
    pressures_mbar: ptr32,
    settings: ptr16,
    wagons: int,
    slot: int,
    supply_mbar: int,
    fill_ms: int,
    vent_ms: int,
) -> int:
    """Write each wagon's setting, and its pressure as best known. The times are time constants."""
    unmeasured = int(PRESSURE_SENSOR)
    shut = int(MAGNETS_SHUT)
    supply = supply_mbar << 4
    at = 0
    for wagon in range(1, wagons + 1):
        at += MAGNET_WORDS
        now = records[at + _NOW] + records[at + slot] - 2 * _BIAS
        ahead = records[at + _AHEAD] - _BIAS
        if not faults[wagon] & unmeasured:
            correction = ((readings[2 * wagon + 1] << 4) - now) >> 2
            now += correction
            ahead += correction
        records[at + _NOW] = now + _BIAS
        pressures_mbar[wagon] = now >> 4 if now > 0 else 0

        wanted = wanted_mbar[wagon] << 4
        tenths = 0
        rise = 0
        if wanted == 0 or wanted + _RELEASE_BAND < ahead:
            tenths = ((wanted - ahead) >> 2) * vent_ms // (ahead >> 2) if wanted else -_TENTHS
            if tenths < -_TENTHS:
                tenths = -_TENTHS
            rise = tenths * ahead // vent_ms
        elif wanted > ahead:
            head = supply - ahead - (ahead >> 3)  # the reservoir falls as the cylinder fills
            if head < _LEAST_HEAD:
                head = _LEAST_HEAD
            step = head // fill_ms + 1
            tenths = (wanted - ahead + (step >> 1)) // step
            if tenths > _TENTHS:
                tenths = _TENTHS
            rise = tenths * step
        records[at + slot] = rise + _BIAS
        records[at + _AHEAD] = ahead + rise + _BIAS
        settings[wagon] = shut + tenths
    return 0
