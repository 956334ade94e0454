"""The kinds of equipment. Each is a module with these names, and the rest of the firmware knows no more."""

from ..arithmetic import clamp
from ..memory.axle import Axle
from ..memory.train import Train
from ..memory.wagon import Wagon
from ..sensing.estimates import weigh_wheel
from ..units import bar_per_g
from . import luyers, uic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Equipment(Protocol):
        def fits(self, wagon: Wagon) -> bool:
            """Whether it can brake a wagon as EQUIP has described it."""

        def auto_position(self, train: Train) -> int:
            """The position for "auto"."""

        def set_ceiling(self, train: Train) -> None:
            """Set the most pressure and grip that slide protection may ask for at this position."""

        def pressure_per_g(self, train: Train, wagon: Wagon) -> int:
            """The cylinder's pressure for a grip of 1 g."""

        def vented_pressure(self, train: Train, wagon: Wagon) -> int:
            """What a vented pipe would give its cylinder."""

        def brake_by_position(self, train: Train) -> None:
            """Set the drop and the wagons' settings, with no slide protection."""

        def brake_by_grip(self, train: Train) -> None:
            """The same, as near to the grips that slide protection asks as the pipe can give them."""

        def cylinder_at(self, wagon: Wagon, drop: int) -> int:
            """The pressure at which a cylinder should settle under this drop."""


_KINDS: "tuple[Equipment, ...]" = (luyers, uic)  # as the protocol numbers them
KIND_COUNT = len(_KINDS)
_LEAST_PER_G, _MOST_PER_G = bar_per_g(0.256), bar_per_g(400)  # within which nothing overflows


def equipment_of(train: Train) -> "Equipment":
    return _KINDS[train.equipment]


def weigh(train: Train, wagon: Wagon) -> None:
    """Find what pressure gives a grip of 1 g, and how readily the wheels slow by themselves."""
    weigh_wheel(wagon, wagon.mass + wagon.rotating_mass, wagon.rotating_mass)
    per_g = equipment_of(train).pressure_per_g(train, wagon) if wagon.cylinders else _MOST_PER_G
    wagon.pressure_per_g = clamp(per_g, _LEAST_PER_G, _MOST_PER_G)


def share_weight(wagon: Wagon, axle: Axle) -> None:
    axle.moved_mass = wagon.moved_mass // wagon.axle_count
    axle.inertia = wagon.inertia
    axle.pressure_per_g = wagon.pressure_per_g
