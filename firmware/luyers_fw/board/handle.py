"""The potentiometer as the driver's handle."""

from ..protocol import POSITIONS
from ..shim import const, micropython

_FULL_SCALE = const(0x10000)
_NOTCH = _FULL_SCALE // (POSITIONS + 1) + 1
_HYSTERESIS = _NOTCH // 4  # some 50 counts of the 12-bit converter, well over its noise


@micropython.native
def handle_position(reading: int, held: int) -> int:
    """The position for a 16-bit reading. It stays at `held` until the reading is well past that notch."""
    if held * _NOTCH - _HYSTERESIS <= reading < (held + 1) * _NOTCH + _HYSTERESIS:
        return held
    return reading // _NOTCH
