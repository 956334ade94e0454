"""The decorator for the host's inner loops, and the type of the records that they work on."""

from pathlib import Path
from typing import Any, TypeAlias

from luyers_hil.building.compiler import Compiler

_HOST = Path(__file__).parents[1]
SOURCES = [*(_HOST / "simulator").glob("*.py"), *(_HOST / "railway").glob("*.py")]
compiled = Compiler(SOURCES)

# A row, and an array, of a dtype from `state`. numba reads their fields as attributes.
Record: TypeAlias = Any
Records: TypeAlias = Any
