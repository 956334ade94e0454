"""Lets viper functions run as ordinary Python where there is no MicroPython.

Viper code here keeps to rules that give one result on every target:
- every value fits in 32 bits with a sign, and in 31 where it passes through ordinary code;
- nothing negative is stored through a pointer, since loads are unsigned on a 64-bit host;
- a divisor is positive and an index is in bounds, since viper checks neither;
- a name from another module is a function or a whole number, which is inlined when the firmware is built.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias, TypeVar

    Function = TypeVar("Function", bound=Callable[..., object])
    ptr8: TypeAlias = bytearray
    ptr16: TypeAlias = array[int]
    ptr32: TypeAlias = array[int]
else:
    ptr8 = ptr16 = ptr32 = object

__all__ = ["const", "halfwords", "micropython", "ptr8", "ptr16", "ptr32", "words"]


def const(value: int) -> int:
    return value


class micropython:
    """MicroPython's compiler takes these decorators by name and never calls them."""

    @staticmethod
    def viper(function: "Function") -> "Function":
        return function

    @staticmethod
    def native(function: "Function") -> "Function":
        return function


def halfwords(count: int) -> ptr16:
    """Allocates zeros for a `ptr16`."""
    return array("h", bytearray(2 * count))


def words(count: int) -> ptr32:
    """Allocates zeros for a `ptr32`. The chip has no room to copy the largest from a `bytearray`."""
    zeros = array("i", range(count))
    for index in range(count):
        zeros[index] = 0
    return zeros
