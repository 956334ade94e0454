"""The one numbered list of faults. A fault is a bit in the train's mask or in a wagon's.

Bit b of the train's mask is fault number 1 + b, and bit b of a wagon's is number 21 + b.
Every fault stays until the train stands, its cause is gone and the driver acknowledges.
"""

_of_train: list[str] = []
_of_wagon: list[str] = []


def _next_bit(codes: list[str], code: str) -> int:
    """Clients know the faults by number, so a new one goes last."""
    codes.append(code)
    return 1 << len(codes) - 1


TRAIN_SPEED_SENSOR = _next_bit(_of_train, "train_speed_sensor")
PIPE_SENSOR = _next_bit(_of_train, "pipe_sensor")
LINK_LOST = _next_bit(_of_train, "link_lost")
CONTROLLER_RESET = _next_bit(_of_train, "controller_reset")
WATCHDOG_RESET = _next_bit(_of_train, "watchdog_reset")
ELECTRIC_LINE_CUT = _next_bit(_of_train, "electric_line_cut")
PIPE_LEAK = _next_bit(_of_train, "pipe_leak")
TRAIN_PARTED = _next_bit(_of_train, "train_parted")

WHEEL_SPEED_SENSOR = _next_bit(_of_wagon, "wheel_speed_sensor")
CYLINDER_SENSOR = _next_bit(_of_wagon, "cylinder_sensor")
LOAD_SENSOR = _next_bit(_of_wagon, "load_sensor")
VALVE_STUCK = _next_bit(_of_wagon, "valve_stuck")
SLIDE_TIMEOUT = _next_bit(_of_wagon, "slide_timeout")
AIR_LOW = _next_bit(_of_wagon, "air_low")
RESERVOIR_SENSOR = _next_bit(_of_wagon, "reservoir_sensor")

TRAIN_FAULTS, WAGON_FAULTS = tuple(_of_train), tuple(_of_wagon)

GAP_FAULTS = LINK_LOST | CONTROLLER_RESET | WATCHDOG_RESET  # the valves have been without orders
# These stop the train, as does `air_low` on half the braked wagons. The others leave it degraded.
EMERGENCY_FAULTS = GAP_FAULTS | PIPE_LEAK | TRAIN_PARTED
