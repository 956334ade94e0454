"""The decorator for the host's inner loops, and the type of the records that they work on."""

from pathlib import Path
from typing import Any, TypeAlias, cast

from luyers_hil.building.compiler import Compiler, Function

_HOST = Path(__file__).parents[1]
SOURCES = [*(_HOST / "simulator").glob("*.py"), *(_HOST / "railway").glob("*.py")]
compiled = Compiler(SOURCES)


def inlined(function: Function) -> Function:
    """As `compiled`, for what runs for each vehicle in each step. A call would cost as much as its work."""
    dispatcher: Any = compiled(function)
    getattr(dispatcher, "targetoptions", {})["forceinline"] = True  # with the compiler off, there are none
    return cast(Function, dispatcher)


# A row, and an array, of a dtype from `state`. numba reads their fields as attributes.
Record: TypeAlias = Any
Records: TypeAlias = Any
