"""The kinds of brake equipment, by the name that a scenario gives them."""

from typing import TYPE_CHECKING, Literal

from luyers.scenario.kinds.kind import Kind
from luyers.scenario.kinds.luyers import Luyers
from luyers.scenario.kinds.uic import Uic

KINDS: dict[str, Kind] = {"luyers": Luyers(), "uic": Uic()}

if TYPE_CHECKING:
    KindName = str
else:
    KindName = Literal[*KINDS]
