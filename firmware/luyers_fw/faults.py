"""The one numbered list of faults. A fault is a bit in the train's mask or in a wagon's.

Bit b of the train's mask is fault number 1 + b, and bit b of a wagon's is number 21 + b.
Every fault stays until the train stands, its cause is gone and the driver acknowledges.
"""

from .shim import const

# In either mask, so that one loop checks every sensor.
SPEED_SENSOR = const(1 << 0)
PRESSURE_SENSOR = const(1 << 1)

LINK_LOST = const(1 << 2)
CONTROLLER_RESET = const(1 << 3)
WATCHDOG_RESET = const(1 << 4)
ELECTRIC_LINE_CUT = const(1 << 5)
PIPE_LEAK = const(1 << 6)
TRAIN_PARTED = const(1 << 7)

LOAD_SENSOR = const(1 << 2)
VALVE_STUCK = const(1 << 3)
SLIDE_TIMEOUT = const(1 << 4)
AIR_LOW = const(1 << 5)
RESERVOIR_SENSOR = const(1 << 6)

# These stop the train, as does `air_low` on half the braked wagons. The others leave it degraded.
EMERGENCY_FAULTS = const(LINK_LOST | CONTROLLER_RESET | WATCHDOG_RESET | PIPE_LEAK | TRAIN_PARTED)

TRAIN_FAULTS = (
    "train_speed_sensor",  # 1
    "pipe_sensor",  # 2
    "link_lost",  # 3
    "controller_reset",  # 4
    "watchdog_reset",  # 5
    "electric_line_cut",  # 6
    "pipe_leak",  # 7
    "train_parted",  # 8
)
WAGON_FAULTS = (
    "wheel_speed_sensor",  # 21
    "cylinder_sensor",  # 22
    "load_sensor",  # 23
    "valve_stuck",  # 24
    "slide_timeout",  # 25
    "air_low",  # 26
    "reservoir_sensor",  # 27
)
