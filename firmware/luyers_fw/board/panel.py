"""What is wired to the controller, and the signals that pass between the loop and the panel's interrupt."""

from ..shim import const, words

# They share an array, since on the chip an attribute costs as much as reading a byte from the host.
HANDLE = const(0)  # as the panel's controls have it, plus 1 since viper's loads are unsigned; 0 for none
HAS_POTENTIOMETER = const(1)
LEASE_PERIODS = const(2)  # left before the outputs drop by themselves
LAPSED = const(3)  # a lease ran out
ACTIVITY = const(4)  # the loop's; the watchdog is fed unless it is STILL
WIRES = const(5)  # what the pins show: CHARGE and APPLY
POSITION = const(6)  # of the potentiometer
BLINK_PERIODS = const(7)
_SIGNALS = const(8)

CHARGE = const(1)
APPLY = const(2)  # without it, the release wire is live while the pipe is charged

STILL = const(0)
MOVED = const(1)  # since the interrupt last looked
WAITING = const(2)  # for the host, which may take any time


class Panel:
    """This one has nothing: no pins, no controls and no watchdog."""

    def __init__(self) -> None:
        self.signals = words(_SIGNALS)

    def drive(self, wires: int) -> None:
        """Set the pins, for no longer than the lease."""

    def vent(self) -> None:
        """De-energise every output."""
