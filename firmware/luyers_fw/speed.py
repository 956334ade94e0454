"""The train's speed: from its own sensor while that is sound, else from the wheels."""

from .faults import SPEED_SENSOR
from .shim import const, micropython, ptr16, ptr32

_BIAS = const(1 << 20)
# Speeds are in counts of 0.02 km/h, with 8 fractional bits. 1 m/s² is 461 of these a period.
_STEEPEST_FALL = const(4 * 461)
_LARGEST_SURPRISE = const(40 << 8)  # so that a sensor turning noisy is caught before it is believed
_COASTING_FALL = const(92)  # 0.2 m/s²: a slide on the worst rail
_UNBRAKED_FALL = const(140)  # 0.3 m/s²: resistance and a climb
_STANDING = const(25 << 8)  # 0.5 km/h
_STANDING_PERIODS = const(50)

STANDING = const(0)  # 1 once the train certainly stands
_ESTIMATE = const(1)
_SLOPE = const(2)
_HIGHEST = const(3)  # the most that the speed can be, were every wheel sliding
_QUIET_PERIODS = const(4)
STARTED = const(5)  # clear it after a gap in the readings
SPEED_WORDS = const(6)


@micropython.viper
def track_speed(state: ptr32, readings: ptr16, faults: ptr16, wagons: int, grip: int) -> int:
    """Returns the speed in counts. `grip` is the mean retardation being asked, in 2^-14 g."""
    broken = int(SPEED_SENSOR)
    estimate = state[_ESTIMATE]
    if not faults[0] & broken:
        slope = state[_SLOPE] - _BIAS
        if not state[STARTED]:
            estimate = readings[0] << 8
            slope = 0
        surprise = (readings[0] << 8) - estimate - slope
        if surprise > _LARGEST_SURPRISE:
            surprise = _LARGEST_SURPRISE
        elif surprise < -_LARGEST_SURPRISE:
            surprise = -_LARGEST_SURPRISE
        estimate += slope + (surprise >> 2)
        slope += surprise >> 5
        if slope < -_STEEPEST_FALL:
            slope = -_STEEPEST_FALL
        elif slope > _STEEPEST_FALL:
            slope = _STEEPEST_FALL
        state[_SLOPE] = slope + _BIAS
        if estimate < 0:
            estimate = 0
        highest = estimate
    else:
        fastest = -1
        for wagon in range(1, wagons + 1):
            if readings[2 * wagon] > fastest and not faults[wagon] & broken:
                fastest = readings[2 * wagon]
        if fastest < 0:
            state[STANDING] = 0
            return estimate >> 8
        fastest <<= 8
        # The train cannot slow faster than its brakes ask, so wheels that do are all sliding at once.
        # One unit of grip is 0.276 a period; the rest of the 5/16 allows for shoes better than the table.
        lowest = estimate - ((grip * 5) >> 4) - _UNBRAKED_FALL
        estimate = estimate + ((fastest - estimate) >> 1) if state[STARTED] else fastest
        if estimate < lowest:
            estimate = lowest
        highest = state[_HIGHEST] - _COASTING_FALL
        if highest < estimate:
            highest = estimate
    state[STARTED] = 1
    state[_ESTIMATE] = estimate
    state[_HIGHEST] = highest

    if highest > _STANDING:
        state[_QUIET_PERIODS] = 0
    elif state[_QUIET_PERIODS] < _STANDING_PERIODS:
        state[_QUIET_PERIODS] += 1
    state[STANDING] = 1 if state[_QUIET_PERIODS] == _STANDING_PERIODS else 0
    return estimate >> 8
