"""The train's speed, from its speedometer while that is sound and else from the wheels, and its stand."""

from ..memory import sensor, train, wagon
from ..shim import const, micropython, ptr32

# Speeds are in counts of 0.02 km/h, with 8 fractional bits. 1 m/s² is 461 of these a period.
_STEEPEST_FALL = const(4 * 461)
_LARGEST_SURPRISE = const(40 << 8)  # so that a sensor turning noisy is caught before it is believed
_UNBRAKED_FALL = const(230)  # 0.5 m/s²: resistance and a climb
_QUIET = const(25 << 8)  # 0.5 km/h
_STILL_QUIET = const(50 << 8)  # once quiet, so that noise does not end a stand
QUIET_PERIODS = const(50)
# The head of a long train can stand while the tail still runs in, on locked wheels that show nothing.
_STIFF_WAGONS = const(20)
_RUN_IN_PERIODS_PER_WAGON = const(5)
CRAWL = const(100)  # 2 km/h, under which a slip is lost in the noise
STILL_WHEEL = const(75)  # 1.5 km/h, which is five times the worst noise
EMPTY_MBAR = const(50)

NO_SOURCE = const(0)
BY_SPEEDOMETER = const(1)
BY_WHEELS = const(2)


@micropython.viper
def track_speed(state: ptr32) -> None:
    """The train stands when it has been quiet for half a second, and something that is sound shows it."""
    if state[train.SPEEDOMETER_STRIKES] <= sensor.SUSPECT:
        speed = int(_follow_speedometer(state))
        proved = 1
    else:
        proved = int(_follow_wheels(state))
        speed = state[train.FINE_SPEED]
    state[train.SPEED] = speed >> 8

    quiet = state[train.QUIET_PERIODS]
    if speed > (_STILL_QUIET if quiet == QUIET_PERIODS else _QUIET):
        state[train.QUIET_PERIODS] = state[train.PROVED_PERIODS] = 0
        behind = state[train.WAGONS] - _STIFF_WAGONS
        state[train.RUN_IN_PERIODS] = behind * _RUN_IN_PERIODS_PER_WAGON if behind > 0 else 0
    else:
        if quiet < QUIET_PERIODS:
            state[train.QUIET_PERIODS] = quiet + 1
        elif state[train.RUN_IN_PERIODS]:
            state[train.RUN_IN_PERIODS] -= 1
        if not proved:
            state[train.PROVED_PERIODS] = 0
        elif state[train.PROVED_PERIODS] < QUIET_PERIODS:
            state[train.PROVED_PERIODS] += 1
    standing = state[train.PROVED_PERIODS] == QUIET_PERIODS and state[train.FASTEST_WHEEL] < STILL_WHEEL
    state[train.STANDING] = 1 if standing and not state[train.RUN_IN_PERIODS] else 0


@micropython.viper
def _follow_speedometer(state: ptr32) -> int:
    """An alpha-beta filter. Returns the speed."""
    speed = state[train.FINE_SPEED]
    slope = state[train.SPEED_SLOPE] - wagon.BIAS
    if state[train.SPEED_SOURCE] != BY_SPEEDOMETER:
        state[train.SPEED_SOURCE] = BY_SPEEDOMETER
        speed = state[train.SPEEDOMETER] << 8
        state[train.REFERENCE] = speed >> 1
        slope = 0
    surprise = (state[train.SPEEDOMETER] << 8) - speed - slope
    if surprise > _LARGEST_SURPRISE:
        surprise = _LARGEST_SURPRISE
    elif surprise < -_LARGEST_SURPRISE:
        surprise = -_LARGEST_SURPRISE
    speed += slope + (surprise >> 2)
    slope += surprise >> 5
    if slope < -_STEEPEST_FALL:
        slope = -_STEEPEST_FALL
    elif slope > _STEEPEST_FALL:
        slope = _STEEPEST_FALL
    if speed < 0:
        speed = 0
    state[train.SPEED_SLOPE] = slope + wagon.BIAS
    state[train.FINE_SPEED] = speed
    return speed


@micropython.viper
def _follow_wheels(state: ptr32) -> int:
    """Follow the fastest wheel. Returns 1 if a wheel is free to turn, since locked ones prove no stand."""
    fastest = -1
    free = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        if state[at + wagon.WHEEL_STRIKES] <= sensor.SUSPECT:
            wheel = state[at + wagon.WHEEL]
            if wheel > fastest:
                fastest = wheel
            if (
                state[at + wagon.CYLINDER] < EMPTY_MBAR
                and state[at + wagon.CYLINDER_STRIKES] <= sensor.SUSPECT
            ):
                free = 1
    if fastest < 0:
        return 0
    # The highest of many noisy readings is too high, which at a stand would look like motion.
    fastest = fastest << 8 if fastest >= STILL_WHEEL else 0
    speed = state[train.FINE_SPEED]
    # A frozen speedometer has left an old speed, and after a gap there is none.
    if state[train.SPEED_SOURCE] == NO_SOURCE or (
        state[train.SPEED_SOURCE] == BY_SPEEDOMETER and state[train.SPEEDOMETER_REPEATS] == sensor.FROZEN
    ):
        speed = fastest
        state[train.REFERENCE] = speed >> 1
    state[train.SPEED_SOURCE] = BY_WHEELS
    # The train cannot slow faster than the rail lets it, so wheels that do are all sliding at once.
    # A grip of 1 takes 0.069 off in a period; the rest of the 11/128 allows for shoes better than the table.
    lowest = speed - ((state[train.MEAN_RAIL_GRIP] * 11) >> 7) - _UNBRAKED_FALL
    speed += (fastest - speed) >> 1
    state[train.FINE_SPEED] = speed if speed > lowest else lowest
    return free
