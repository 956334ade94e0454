"""The friction of shoes and blocks, from which the simulator and the firmware's tables both start."""

from typing import Any

# Luyers' cast-iron shoes, by the Paris-Lyon-Méditerranée railway. Linear between the points, then level.
RUBBING_KMH = (0.0, 10.0, 20.0, 40.0, 60.0, 80.0, 100.0)
FRICTION = (0.33, 0.27, 0.23, 0.17, 0.14, 0.11, 0.07)

RUBBING_S = (0.0, 10.0, 20.0)
FADE = (1.0, 2 / 3, 1 / 2)

# Karwatzki's k1 to k5 for today's tread blocks, as open teaching material quotes them.
CAST_IRON = (0.024, 62.5, 12.5, 100.0, 20.0)
COMPOSITE = (0.055, 200.0, 50.0, 150.0, 75.0)
KARWATZKI = (CAST_IRON, COMPOSITE)  # by the protocol's number for the kind of block
PAD = (0.35, 1.0, 1.0, 1.0, 1.0)  # a disc brake's, which is the same at any force and speed
FRICTION_LAWS = (*KARWATZKI, PAD)


def block_friction(k: tuple[float, ...], force_kn: Any, speed_kmh: Any) -> Any:
    """With this force on one block. It takes numbers or arrays, and the simulator compiles it."""
    return k[0] * (force_kn + k[1]) * (speed_kmh + k[3]) / ((force_kn + k[2]) * (speed_kmh + k[4]))
