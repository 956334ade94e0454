"""The firmware's own files, loaded into this process with their viper functions transformed."""

import importlib
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import luyers_fw

FIRMWARE_FOLDER = Path(luyers_fw.__file__).parent


def core_sources() -> list[Path]:
    """Every file of the firmware outside `board`, which needs MicroPython."""
    return [
        path
        for path in sorted(FIRMWARE_FOLDER.rglob("*.py"))
        if FIRMWARE_FOLDER / "board" not in path.parents
    ]


def load_firmware(name: str, viper: Callable[[Any], Any], module: str = "controller") -> ModuleType:
    """Import a module of the core again, in a package `name`, where `viper` is `@micropython.viper`."""
    spec = spec_from_file_location(
        name, luyers_fw.__file__, submodule_search_locations=[str(FIRMWARE_FOLDER)]
    )
    assert spec is not None
    sys.modules[name] = package = module_from_spec(spec)
    importlib.import_module(f"{name}.shim").micropython.viper = viper
    importlib.import_module(f"{name}.{module}")
    return package


@cache
def compiled_firmware() -> ModuleType:
    """The core with its viper functions compiled by numba."""
    from luyers_hil.building.compiler import Compiler

    return load_firmware("luyers_fw_compiled", Compiler(core_sources()))


def framing_sources() -> list[Path]:
    return [FIRMWARE_FOLDER / name for name in ("protocol.py", "shim.py", "wire/framing.py")]


@cache
def compiled_framing() -> ModuleType:
    """The host's own copy, so that an edit elsewhere in the firmware makes the host compile nothing again."""
    from luyers_hil.building.compiler import Compiler

    framing: ModuleType = load_firmware(
        "luyers_fw_host", Compiler(framing_sources()), "wire.framing"
    ).wire.framing
    return framing
