"""Each period, from the readings: each wheel's slip, and the grip that its brake and its rail give."""

from ..arithmetic import clamp, rounded, scaled
from ..memory.train import FINE_PER_DRIFT, Train
from ..memory.wagon import HISTORY_PERIODS, Wagon
from ..units import FINE_PER_PRESSURE, SLIP_PER_SPEED, WHOLE, fine_bar, g, seconds, share, slip_kmh, slip_m_s2
from .speed import BY_SPEEDOMETER, FINE_PER_SLIP

SPRING = fine_bar(0.011)  # what a cylinder loses to its springs
LEAST_GRIP = g(0.00504)
UNTIMED_DEAD_TIME = seconds(0.07)  # between the quickest valves expected and the slowest
GRIP_PER_FINE_PRESSURE = g(1) // FINE_PER_PRESSURE
_MOST_GRIP = g(1) - 1
_FRESH_REPEATS = 16  # a reading that has stopped changing brings no news, and may be stuck
_MOST_DRIFT = 4 * slip_m_s2(1) * FINE_PER_DRIFT
_GAINING = slip_m_s2(0.8) * FINE_PER_DRIFT  # which no descent gives
_DRIFT_PER_GRIP = 9
_DEEP_SLIP = slip_kmh(1)  # with a quarter of the speed
_MODEL_RANGE = 1 << 24

_REFERENCE_GAIN = share(0.047)  # the speedometer is believed over some 0.2 s
_DRIFT_GAIN_16THS = 13


def follow_reference(train: Train) -> None:
    """Smooth the train's speed. It falls by what the rails give, so it does not lag as the brake comes on."""
    drift = train.drift
    reference = train.reference - rounded(train.mean_rail_grip * _DRIFT_PER_GRIP + drift, FINE_PER_DRIFT)
    surprise = train.fine_speed // FINE_PER_SLIP - reference
    if train.speed_source == BY_SPEEDOMETER:
        reference += rounded(surprise * _REFERENCE_GAIN, WHOLE)
        drift -= surprise * _DRIFT_GAIN_16THS // 16
        train.wheels_gaining = False
    else:
        reference += surprise
        drift -= surprise * 16
        train.wheels_gaining = drift < -_GAINING
    train.reference = max(reference, 0)
    train.deep_slip = train.reference // 4 + _DEEP_SLIP
    train.drift = clamp(drift, -_MOST_DRIFT, _MOST_DRIFT)
    train.last_slot = (train.last_slot + 1) % HISTORY_PERIODS
    train.due_slot = (train.last_slot + 1 - train.dead_time) % HISTORY_PERIODS


def wrapped(pressure: int) -> int:
    return (pressure + _MODEL_RANGE // 2) % _MODEL_RANGE - _MODEL_RANGE // 2


def estimate_brake(train: Train, wagon: Wagon) -> None:
    """A pulse shows only after the dead time, which a model of the valves bridges. The sensor corrects it."""
    wagon.history[train.last_slot] = wagon.model
    pressure = wrapped(wagon.history[train.due_slot] + wagon.model_error)
    if wagon.cylinder.repeats < _FRESH_REPEATS and wagon.cylinder.is_sound:
        change = wagon.cylinder.reading * FINE_PER_PRESSURE - pressure
        change = change // 2 if train.by_pipe else change // 8
        pressure += change
        wagon.model_error = wrapped(wagon.model_error + change)
    wagon.ahead = max(wrapped(wagon.model + wagon.model_error), 0)
    grip = (pressure - SPRING) * GRIP_PER_FINE_PRESSURE // wagon.pressure_per_g
    wagon.brake_grip = clamp(grip, 0, _MOST_GRIP)


def estimate_rail(train: Train, wagon: Wagon) -> None:
    """The rail gives what the brake asks, less what goes into slowing the wheel itself."""
    # An alpha-beta filter gives the slip and its trend.
    slip = wagon.slip + wagon.trend
    measured = wagon.free_slip + train.reference - wagon.wheel.reading * SLIP_PER_SPEED
    change = scaled(measured - slip, wagon.slip_gain)
    wagon.slip = slip + change
    wagon.trend += rounded(change * wagon.trend_gain, WHOLE)

    # The brake's grip goes through the same filter, so that it is exactly as late as the trend.
    behind = wagon.lag + wagon.brake_grip - wagon.lagged_grip
    change = scaled(behind, wagon.slip_gain)
    wagon.lag = behind - change
    wagon.lagged_grip += rounded(change * wagon.trend_gain, WHOLE)
    grip = wagon.lagged_grip - wagon.trend // 4 * wagon.inertia // 64
    wagon.rail_grip = clamp(grip, LEAST_GRIP, _MOST_GRIP)
