"""The choice of position that Luyers' driver makes, for a speed and an adhesion."""

from ..protocol import POSITIONS
from ..tables import ADHESION_NEEDED
from ..units import kmh

_SPEED_STEP = kmh(10)  # between the table's rows
_SPEED_ROWS = 21
_UNSTATED_ADHESION = 150


def select_position(pulley_ratio: int, speed: int, adhesion: int) -> int:
    """The highest position that slides no wheel in a stop from `speed`, and never less than 1.

    The table has the adhesion, in 10,000ths, that each position needs; `adhesion` is in thousandths.
    """
    speed = min(speed, (_SPEED_ROWS - 1) * _SPEED_STEP - 1)
    past = speed % _SPEED_STEP
    slower = ((pulley_ratio - 1) * _SPEED_ROWS + speed // _SPEED_STEP) * POSITIONS - 1
    faster = slower + POSITIONS
    available = 10 * (adhesion or _UNSTATED_ADHESION) * _SPEED_STEP
    needed, position = ADHESION_NEEDED, POSITIONS
    while position > 1:
        if needed[slower + position] * (_SPEED_STEP - past) + needed[faster + position] * past <= available:
            break
        position -= 1
    return position
