"""The driver's controls."""

from luyers.scenario.events import Handle
from luyers_fw import protocol

PRESS_PERIODS = 20  # long enough to outlast a few lost frames
_HANDLES: dict[Handle, int] = {"auto": protocol.HANDLE_AUTO, "emergency": protocol.HANDLE_EMERGENCY}


class Cab:
    def __init__(self) -> None:
        self.handle: Handle = 0
        self._pressed_periods = 0

    def acknowledge(self) -> None:
        self._pressed_periods = PRESS_PERIODS

    def next_word(self) -> int:
        """The controls' bits of SENSORS_CAB, for this period."""
        handle = self.handle
        word = handle if isinstance(handle, int) else _HANDLES[handle]
        if self._pressed_periods:
            self._pressed_periods -= 1
            word |= protocol.CAB_ACKNOWLEDGE
        return word
