"""The supervisor: one state machine over the fault masks.

    STARTING ──► RUNNING ◄──► DEGRADED
        └───────────┴────────────┴──► EMERGENCY ──► (stands, acknowledged, cause gone) ──► RUNNING

STARTING and EMERGENCY vent the pipe.
"""

from .faults import ELECTRIC_LINE_CUT, EMERGENCY_FAULTS, TRAIN_PARTED
from .protocol import STATE_DEGRADED, STATE_EMERGENCY, STATE_RUNNING, STATE_STARTING
from .shim import const, micropython, ptr16

_DEBOUNCE_FRAMES = const(3)  # a contact may bounce at a rail joint

_PARTED_FRAMES = const(0)
_OPEN_FRAMES = const(1)
CONTINUITY_WORDS = const(2)


@micropython.viper
def check_continuity(counts: ptr16, faults: ptr16, missing_wagons: int, line_open: int) -> int:
    """A parting opens the electric line too, and is reported alone."""
    if not missing_wagons:
        counts[_PARTED_FRAMES] = 0
    elif counts[_PARTED_FRAMES] < _DEBOUNCE_FRAMES:
        counts[_PARTED_FRAMES] += 1
    else:
        faults[0] |= int(TRAIN_PARTED)

    if missing_wagons or not line_open:
        counts[_OPEN_FRAMES] = 0
    elif counts[_OPEN_FRAMES] < _DEBOUNCE_FRAMES:
        counts[_OPEN_FRAMES] += 1
    else:
        faults[0] |= int(ELECTRIC_LINE_CUT)
    return 0


@micropython.viper
def forgive(faults: ptr16, wagons: int) -> int:
    """Clear every fault. The checks keep their counts, so one whose cause remains is back at once."""
    for index in range(wagons + 1):
        faults[index] = 0
    return 0


@micropython.viper
def next_state(faults: ptr16, wagons: int, state: int, informed: int, alarm: int, forgiven: int) -> int:
    """`informed`: readings have come. `alarm`: the driver asks for emergency. `forgiven`: in this period."""
    if alarm or faults[0] & int(EMERGENCY_FAULTS):
        return int(STATE_EMERGENCY)
    if state == int(STATE_EMERGENCY) and not forgiven:
        return state
    if not informed:
        return int(STATE_STARTING)
    for index in range(wagons + 1):
        if faults[index]:
            return int(STATE_DEGRADED)
    return int(STATE_RUNNING)
