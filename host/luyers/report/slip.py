"""Slip as people are shown it: 0 % rolls freely, and 100 % is locked."""

import numpy as np

from luyers.loop.columns import Floats
from luyers.railway.units import KMH_M_S
from luyers.simulator.outcome import LOCK_MATTERS_M_S


def slip_percent(slip_kmh: Floats, wheel_kmh: Floats) -> Floats:
    """Of the wagon's speed. Near rest it is of the speed at which a lock matters, so it fades to 0."""
    percent: Floats = 100 * slip_kmh / np.maximum(np.abs(wheel_kmh) + slip_kmh, LOCK_MATTERS_M_S / KMH_M_S)
    return percent
