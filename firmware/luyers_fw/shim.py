"""The few names that the firmware needs to be ordinary Python as well as MicroPython."""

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

__all__ = ["const", "halfwords", "micropython", "ptr8", "ptr16", "ptr32", "stage", "words"]


def stage(function: "Function") -> "Function":
    """Mark a function to be built as machine code. Every plain function that it calls is written into it.

    That code gives one result on every target if it keeps these rules, which the `checked` target enforces:
    - every value fits in 32 bits with a sign, and in 31 where it leaves a stage;
    - a divisor is positive and an index is in bounds, since the chip checks neither;
    - nothing negative is stored in a buffer, though a record's fields may be negative.
    """
    function.is_stage = True  # type: ignore[attr-defined]
    return function


const = int


class micropython:
    """MicroPython's compiler takes these decorators by name and never calls them."""

    @staticmethod
    def native(function: "Function") -> "Function":
        return function

    viper = native


def halfwords(count: int) -> ptr16:
    """Allocates zeros for a `ptr16`."""
    return array("h", bytearray(2 * count))


def words(count: int) -> ptr32:
    """Allocates zeros for a `ptr32`. The chip has no room to copy the largest from a `bytearray`."""
    zeros = array("i", range(count))
    for index in range(count):
        zeros[index] = 0
    return zeros
