"""Says at once if this Python cannot install the project. `make` runs it first, so it needs no package."""

from __future__ import annotations

import platform
import sys

OLDEST = (3, 11)
NEWEST = (3, 14)  # littlefs-python has no wheels for a later one
NEWEST_ON_INTEL_MAC = (3, 13)  # numba's last wheels for it are those of 0.62.1


def pythons(system: str, machine: str) -> list[str]:
    """The versions for which every dependency has a wheel."""
    newest = NEWEST_ON_INTEL_MAC if (system, machine) == ("Darwin", "x86_64") else NEWEST
    return [f"3.{minor}" for minor in range(OLDEST[1], newest[1] + 1)]


def main() -> None:
    major, minor = sys.version_info[:2]
    usable = pythons(platform.system(), platform.machine())
    if f"{major}.{minor}" not in usable:
        sys.exit(
            f"Python {major}.{minor} is too {'old' if (major, minor) < OLDEST else 'new'}: on this computer "
            f"Luyers needs {usable[0]} to {usable[-1]}.\n"
            f"Install one of those, and name it: make demo PYTHON=python{usable[-1]}"
        )


if __name__ == "__main__":
    main()
