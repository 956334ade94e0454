"""Checks the cylinders, the reservoirs and the pipe against each other and against what was commanded."""

from .. import faults, protocol
from ..memory import sensor, train, wagon
from ..sensing.sensors import condemn
from ..shim import const, micropython, ptr32

_CYLINDER_BAND_MBAR = const(200)
_UNAPPLIED_BAND_MBAR = const(50)  # a conventional brake may ask for only 200 in all
_MOST_CYLINDERS_ASTRAY = const(2)
_DRAWN_MBAR = const(60)  # a cylinder that has filled has taken at least this from its reservoir
_FROZEN_REPEATS = const(100)

_UNREAD_LOSS_MBAR = const(500)  # a reservoir that is not read is taken to lack this,
_UNREAD_DRAW_MBAR = const(1800)  # and to draw the pipe down by up to this while the magnets brake
RECOVERED_MBAR = const(700)  # over the low level

_PIPE_BAND_MBAR = const(500)
_PIPE_RISE_MBAR = const(80)
_AIR_RISE_MBAR = const(25)
_UNDER_RESERVOIRS_MBAR = const(200)


@micropython.viper
def check_cylinders(state: ptr32) -> None:
    """A cylinder must come near its wanted pressure by the deadline, as far as its reservoir allows."""
    for at in range(
        (state[train.TURN] + 1) * wagon.WORDS, state[train.END], train.ROUND_PERIODS * wagon.WORDS
    ):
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

        if (
            state[at + wagon.RESERVOIR + sensor.WORD_BEFORE]
            and state[at + wagon.RESERVOIR_STRIKES] <= sensor.SUSPECT
        ):
            state[at + wagon.SUPPLY_MBAR] = supply = state[at + wagon.RESERVOIR]
            # Twice running, so that a sensor that is turning noisy is not believed.
            before = state[at + wagon.RESERVOIR + sensor.WORD_BEFORE] - protocol.LIVE_ZERO
            if (
                supply < state[train.LOW_AIR_MBAR]
                and before < state[train.LOW_AIR_MBAR]
                and state[at + wagon.CYLINDERS]
            ):
                state[at] |= faults.AIR_LOW
        else:
            state[at + wagon.SUPPLY_MBAR] = state[train.PIPE_MBAR] - _UNREAD_LOSS_MBAR


@micropython.viper
def count_cylinders(state: ptr32) -> None:
    """Once a round. Several astray at once point to the pipe, whose own check gets time to say so."""
    astray = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        if state[at + wagon.ASTRAY_CYLINDER_ROUNDS] and not state[at] & (
            faults.VALVE_STUCK | faults.PRESSURE_SENSOR
        ):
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


@micropython.viper
def count_air(state: ptr32) -> None:
    """Once a round, over the reservoirs of the braked wagons."""
    count = total = spent = short = 0
    least = state[train.PIPE_MBAR]
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        if state[at + wagon.CYLINDERS]:
            supply = state[at + wagon.SUPPLY_MBAR]
            count += 1
            total += supply
            if supply < least:
                least = supply
            if state[at] & faults.AIR_LOW:
                spent += 1
                if supply < state[train.LOW_AIR_MBAR] + RECOVERED_MBAR:
                    short += 1
    state[train.MEAN_AIR_MBAR] = total // count if count else 0
    state[train.LEAST_AIR_MBAR] = least
    state[train.SPENT_WAGONS] = spent
    state[train.SHORT_WAGONS] = short


@micropython.viper
def check_pipe(state: ptr32) -> None:
    """Once a round. The tail cannot stay low unless it is recharging, or the reservoirs are drawing on it."""
    tail = state[train.PIPE]
    asked = 0
    if state[train.OUT_FLAGS] & protocol.OUT_CHARGE:
        asked = state[train.PIPE_MBAR] - ((state[train.DROP] * state[train.FULL_DROP_MBAR]) >> 11)
    if state[train.ANSWERING] < state[train.WAGONS] or state[train.PIPE_STRIKES] > sensor.SUSPECT:
        state[train.LEAK_ROUNDS] = 0
        return
    change = asked - state[train.FROZEN_PIPE_MARK]
    if state[train.PIPE_REPEATS] < train.ROUND_PERIODS:
        state[train.FROZEN_PIPE_MARK] = asked
        state[train.FROZEN_PIPE_ROUNDS] = 0
    elif (change > _PIPE_BAND_MBAR >> 1 and tail < asked - _PIPE_RISE_MBAR) or (
        change < -(_PIPE_BAND_MBAR >> 1) and tail > asked + _PIPE_RISE_MBAR
    ):
        state[train.LEAK_ROUNDS] = 0
        state[train.FROZEN_PIPE_ROUNDS] += 1
        if state[train.FROZEN_PIPE_ROUNDS] > state[train.PIPE_ROUNDS]:
            condemn(state, train.PIPE)

    braking = state[train.MODE] == protocol.MODE_ADAPTIVE and state[train.POSITION] > 0
    least = state[train.LEAST_AIR_MBAR]
    if braking and not state[wagon.WORDS + wagon.RESERVOIR + sensor.WORD_BEFORE]:
        least = state[train.PIPE_MBAR] - _UNREAD_DRAW_MBAR
    filling = state[train.MEAN_AIR_MBAR] > state[train.AIR_MARK] + _AIR_RISE_MBAR
    drawn = tail >= least - _UNDER_RESERVOIRS_MBAR and (braking or filling)
    if tail >= asked - _PIPE_BAND_MBAR or tail > state[train.PIPE_MARK] + _PIPE_RISE_MBAR or drawn:
        state[train.LEAK_ROUNDS] = 0
        state[train.PIPE_MARK] = tail
        state[train.AIR_MARK] = state[train.MEAN_AIR_MBAR]
        return
    if tail < state[train.PIPE_MARK]:
        state[train.PIPE_MARK] = tail
    if state[train.MEAN_AIR_MBAR] < state[train.AIR_MARK]:
        state[train.AIR_MARK] = state[train.MEAN_AIR_MBAR]
    if state[train.LEAK_ROUNDS] < state[train.PIPE_ROUNDS]:
        state[train.LEAK_ROUNDS] += 1
    else:
        state[train.FAULTS] |= faults.PIPE_LEAK
