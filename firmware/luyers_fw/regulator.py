"""The regulator's choice of position for a speed and an adhesion."""

from .protocol import POSITIONS
from .shim import const, micropython, ptr16

_SPEED_STEP = const(500)  # 10 km/h between the table's rows
_SPEED_ROWS = const(21)
_UNSTATED_ADHESION = const(150)  # for `adaptive` with its line cut: nobody told it the rail


@micropython.viper
def select_position(needed: ptr16, pulley_ratio: int, speed: int, adhesion: int) -> int:
    """The highest position that slides no wheel in a stop from `speed`, and never less than 1.

    `needed` is the adhesion, in 10,000ths, that each position needs; `adhesion` is in thousandths.
    """
    if adhesion == 0:
        adhesion = _UNSTATED_ADHESION
    if speed >= (_SPEED_ROWS - 1) * _SPEED_STEP:
        speed = (_SPEED_ROWS - 1) * _SPEED_STEP - 1
    row = speed // _SPEED_STEP
    past = speed - row * _SPEED_STEP
    positions = int(POSITIONS)
    slower = ((pulley_ratio - 1) * _SPEED_ROWS + row) * positions - 1
    faster = slower + positions
    available = adhesion * 10 * _SPEED_STEP
    position = positions
    while position > 1:
        if needed[slower + position] * (_SPEED_STEP - past) + needed[faster + position] * past <= available:
            break
        position -= 1
    return position
