"""The regulator's choice of position for a speed and an adhesion."""

from ..protocol import POSITIONS
from ..shim import const, micropython, ptr16
from ..tables import ADHESION_NEEDED

_SPEED_STEP = const(500)  # 10 km/h between the table's rows
_SPEED_ROWS = const(21)
_UNSTATED_ADHESION = const(150)


@micropython.viper
def select_position(tables: ptr16, pulley_ratio: int, speed: int, adhesion: int) -> int:
    """The highest position that slides no wheel in a stop from `speed`, and never less than 1.

    The table has the adhesion, in 10,000ths, that each position needs; `adhesion` is in thousandths.
    """
    if adhesion == 0:
        adhesion = _UNSTATED_ADHESION
    if speed >= (_SPEED_ROWS - 1) * _SPEED_STEP:
        speed = (_SPEED_ROWS - 1) * _SPEED_STEP - 1
    row = speed // _SPEED_STEP
    past = speed - row * _SPEED_STEP
    slower = ADHESION_NEEDED + ((pulley_ratio - 1) * _SPEED_ROWS + row) * POSITIONS - 1
    faster = slower + POSITIONS
    available = adhesion * 10 * _SPEED_STEP
    position = POSITIONS
    while position > 1:
        if tables[slower + position] * (_SPEED_STEP - past) + tables[faster + position] * past <= available:
            break
        position -= 1
    return position
