"""The driver's controls."""

from luyers.scenario.events import Handle
from luyers_fw import protocol

PRESS_PERIODS = 20  # long enough to outlast a few lost frames
_HANDLES: dict[Handle, int] = {"auto": protocol.HANDLE_AUTO, "emergency": protocol.HANDLE_EMERGENCY}


class Cab:
    def __init__(self) -> None:
        self.handle: Handle = 0
        self.pressed_periods = 0  # for which the button will stay down

    def acknowledge(self) -> None:
        self.pressed_periods = PRESS_PERIODS

    @property
    def word(self) -> int:
        """The controls' bits of SENSORS_CAB."""
        handle = self.handle
        word = handle if isinstance(handle, int) else _HANDLES[handle]
        return word | protocol.CAB_ACKNOWLEDGE if self.pressed_periods else word

    def let_pass(self, periods: int) -> None:
        self.pressed_periods = max(self.pressed_periods - periods, 0)
