"""Brings each cylinder to the pressure for its grip by pulsing its two magnets, and times their delay."""

from ..memory import train, wagon
from ..protocol import MAGNETS_SHUT
from ..sensing.estimates import SPRING_MBAR, UNTIMED_DEAD_PERIODS
from ..shim import const, micropython, ptr32

# Pressures are in 16ths of a mbar.
_LEAST_HEAD = const(300 << 4)  # of the reservoir over the cylinder
_RELEASE_BAND = const(3 << 4)  # with 1/128 of the pressure, so that noise does not spend air
_TENTHS = const(10)
_FIRST_SIGN_MBAR = const(40)  # four times the usual noise
_FIRST_SIGN_MBAR_PER_WAGON = const(15)
_FEW_STRIKES = const(7)


@micropython.viper
def pulse_magnets(state: ptr32) -> None:
    """It acts on the pressure that the pulses already sent will give."""
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        grip = state[at + wagon.ASKED_GRIP]
        if at == state[train.EASED_AT]:
            grip >>= state[train.EASED_SHIFT]
        ahead = state[at + wagon.AHEAD_MBAR_16THS]
        wanted = tenths = rise = 0
        if grip and state[at + wagon.CYLINDERS]:
            wanted = (((grip >> 2) * (state[at + wagon.MBAR_PER_G] >> 2)) >> 8) + (SPRING_MBAR << 4)
            if wanted > state[train.CEILING_MBAR] << 4:
                wanted = state[train.CEILING_MBAR] << 4
        if wanted > ahead:
            head = (state[at + wagon.SUPPLY_MBAR] << 4) - ahead
            step = (head if head > _LEAST_HEAD else _LEAST_HEAD) // state[train.FILL_MS] + 1
            tenths = (wanted - ahead + (step >> 1)) // step
            if tenths > _TENTHS:
                tenths = _TENTHS
            rise = tenths * step
        elif not wanted or wanted + (wanted >> 7) + _RELEASE_BAND < ahead:
            tenths = ((wanted - ahead) >> 2) * state[train.VENT_MS] // (ahead >> 2) if wanted else -_TENTHS
            if tenths < -_TENTHS:
                tenths = -_TENTHS
            rise = tenths * ahead // state[train.VENT_MS]
        state[at + wagon.MODEL] = (state[at + wagon.MODEL] + rise) & wagon.MODEL_WRAP
        state[at + wagon.WANTED_MBAR] = wanted >> 4
        state[at + wagon.SETTING] = MAGNETS_SHUT + tenths
    for at in range(state[train.END], state[train.TRAIN_END], wagon.WORDS):
        state[at + wagon.SETTING] = MAGNETS_SHUT  # behind a parting


@micropython.viper
def time_valves(state: ptr32, by_magnets: int) -> None:
    """Count the periods from the first pulse to the first rise in empty cylinders: the valves' dead time."""
    mbar = strikes = 0
    for at in range(wagon.WORDS, state[train.END], wagon.WORDS):
        mbar += state[at + wagon.CYLINDER]
        strikes |= state[at + wagon.CYLINDER_STRIKES]
    periods = state[train.APPLIED_PERIODS]
    risen = mbar > _FIRST_SIGN_MBAR + _FIRST_SIGN_MBAR_PER_WAGON * state[train.BRAKED_WAGONS]
    if not by_magnets or not state[train.POSITION] or strikes > _FEW_STRIKES:
        state[train.DEAD_PERIODS] = UNTIMED_DEAD_PERIODS
    elif not periods:
        if not risen:  # until a pulse shows, none is taken to have acted
            state[train.DEAD_PERIODS] = wagon.HISTORY_PERIODS
    elif risen:
        state[train.DEAD_PERIODS] = periods
        state[train.TIMED] = 1
    elif periods == wagon.HISTORY_PERIODS - 1:
        state[train.DEAD_PERIODS] = UNTIMED_DEAD_PERIODS
