"""Checks each cylinder against what was commanded."""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..sensing.sensors import condemn
from ..shim import const, micropython, ptr32

_CYLINDER_BAND_MBAR = const(200)
_UNAPPLIED_BAND_MBAR = const(50)  # a conventional brake may ask for only 200 in all
_MOST_CYLINDERS_ASTRAY = const(2)
_DRAWN_MBAR = const(60)  # a cylinder that has filled has taken at least this from its reservoir
_FROZEN_REPEATS = const(100)


@micropython.viper
def check_cylinders(state: ptr32) -> None:
    """A cylinder must come near its wanted pressure by the deadline, as far as its reservoir allows."""
    for at in range(state[train.TURN_AT], state[train.END], train.TURN_STRIDE):
        pressure = state[at + wagon.CYLINDER]
        low = high = state[at + wagon.WANTED_MBAR]
        if not state[train.OUT_FLAGS] & protocol.OUT_MAGNETS:
            low = (low * state[train.LEAST_DROP]) >> 11
            high = (high * state[train.MOST_DROP]) >> 11
            if not state[train.FULL_CYLINDER_MBAR]:  # on Luyers' brake, the wanted pressure is absolute
                low -= protocol.ATMOSPHERE_MBAR
                high -= protocol.ATMOSPHERE_MBAR
        if low > state[at + wagon.SUPPLY_MBAR]:
            low = state[at + wagon.SUPPLY_MBAR]
        if state[at + wagon.CYLINDER_REPEATS] < train.ROUND_PERIODS or (
            state[at + wagon.RESERVOIR] > state[at + wagon.RESERVOIR_MARK]
        ):
            state[at + wagon.RESERVOIR_MARK] = state[at + wagon.RESERVOIR]
        too_low = pressure + _UNAPPLIED_BAND_MBAR < low >> 1
        too_high = pressure > _CYLINDER_BAND_MBAR and pressure - _CYLINDER_BAND_MBAR > high + (high >> 2)
        if not (too_low or too_high) or not state[at + wagon.CYLINDERS]:
            state[at + wagon.ASTRAY_CYLINDER_ROUNDS] = 0
        elif state[at + wagon.ASTRAY_CYLINDER_ROUNDS] < state[train.CYLINDER_DEADLINE]:
            state[at + wagon.ASTRAY_CYLINDER_ROUNDS] += 1
        elif state[at + wagon.CYLINDER_STRIKES] <= sensor.SUSPECT:
            # Air has left the reservoir and the reading never stirred: the valve works, and the sensor not.
            drawn = state[at + wagon.RESERVOIR_MARK] - state[at + wagon.RESERVOIR] > _DRAWN_MBAR
            if drawn and state[at + wagon.CYLINDER_REPEATS] > _FROZEN_REPEATS:
                condemn(state, at + wagon.CYLINDER)
            else:
                state[at] |= faults.VALVE_STUCK


@micropython.viper
def count_cylinders(state: ptr32) -> None:
    """Once a round. Several astray at once point to the pipe, whose own check gets time to say so."""
    astray = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        blamed = state[at] & (faults.VALVE_STUCK | faults.PRESSURE_SENSOR)
        if state[at + wagon.ASTRAY_CYLINDER_ROUNDS] and not blamed:
            astray += 1
    by_magnets = state[train.OUT_FLAGS] & protocol.OUT_MAGNETS
    deadline = state[train.MAGNET_ROUNDS] if by_magnets else state[train.DISTRIBUTOR_ROUNDS]
    if astray > _MOST_CYLINDERS_ASTRAY:
        deadline += 2 * state[train.PIPE_ROUNDS]
    state[train.CYLINDER_DEADLINE] = deadline

    # By air alone, a wagon feels a drop between the one commanded and the far end's.
    least = 0
    most = protocol.FULL_DROP
    if state[train.ANSWERING] == state[train.WAGONS] and state[train.PIPE_STRIKES] <= sensor.SUSPECT:
        least = most = state[train.DROP]
        far = (state[train.PIPE_MBAR] - state[train.PIPE]) * protocol.FULL_DROP // state[train.FULL_DROP_MBAR]
        if far > most:
            most = far if far < protocol.FULL_DROP else protocol.FULL_DROP
        elif state[train.OPEN_LINE_FRAMES] or not state[train.FLAGS] & protocol.FLAG_ELECTRIC:
            least = far if far > 0 else 0
    state[train.LEAST_DROP] = least
    state[train.MOST_DROP] = most
