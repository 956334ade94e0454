"""Shoe friction against rubbing speed and rubbing time, in 2^-14."""

from .shim import const, micropython, ptr16

ONE = const(1 << 14)
_SPEED_STEP = const(500)  # 10 km/h between the table's rows
_LAST_SPEED_ROW = const(10)
_FADE_STEP_PERIODS = const(1000)  # 10 s between its rows
FULL_FADE_PERIODS = const(2 * _FADE_STEP_PERIODS)


@micropython.viper
def friction(by_speed: ptr16, by_time: ptr16, rubbing_speed: int, rubbing_periods: int) -> int:
    """The speed is in counts of 0.02 km/h. Each table repeats its last row, so its end needs no branch."""
    if rubbing_speed > _LAST_SPEED_ROW * _SPEED_STEP:
        rubbing_speed = _LAST_SPEED_ROW * _SPEED_STEP
    row = rubbing_speed // _SPEED_STEP
    past = rubbing_speed - row * _SPEED_STEP
    fresh = by_speed[row] - (by_speed[row] - by_speed[row + 1]) * past // _SPEED_STEP

    row = rubbing_periods // _FADE_STEP_PERIODS
    past = rubbing_periods - row * _FADE_STEP_PERIODS
    fade = by_time[row] - (by_time[row] - by_time[row + 1]) * past // _FADE_STEP_PERIODS
    return (fresh * fade) >> 14
