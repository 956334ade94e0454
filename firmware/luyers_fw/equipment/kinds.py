"""The kinds of equipment. Each is a module with these names, and the rest of the firmware knows no more."""

from ..memory.train import Train
from ..memory.wagon import Wagon
from . import luyers, uic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Equipment(Protocol):
        PIPE_THRIFT: int  # by the pipe a slide takes so many times longer to undo
        BORNE_MARGIN: int  # added to the slip at which a wheel slides, at full pressure

        def fits(self, wagon: Wagon) -> bool:
            """Whether it can brake a wagon as EQUIP has described it."""

        def auto_position(self, train: Train) -> int:
            """The position for "auto"."""

        def set_ceiling(self, train: Train) -> None:
            """Set the most pressure and grip that slide protection may ask for at this position."""

        def pressure_per_g(self, train: Train, wagon: Wagon, moved_mass: int) -> int:
            """The cylinder's pressure for a grip of 1 g."""

        def brake_by_position(self, train: Train) -> None:
            """Set the drop and the wagons' settings, with no slide protection."""

        def brake_by_grip(self, train: Train) -> None:
            """The same, as near to the grips that slide protection asks as the pipe can give them."""

        def cylinder_at(self, wagon: Wagon, drop: int) -> int:
            """The pressure at which a cylinder should settle under this drop."""


_KINDS: "tuple[Equipment, ...]" = (luyers, uic)  # as the protocol numbers them
KIND_COUNT = len(_KINDS)


def equipment_of(train: Train) -> "Equipment":
    return _KINDS[train.equipment]
