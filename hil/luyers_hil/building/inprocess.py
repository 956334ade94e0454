"""The firmware's core, as machine code in this process."""

import ctypes
from array import array
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import FunctionType, SimpleNamespace
from typing import Any

import luyers_fw
from luyers_fw.wire import framing

PACKAGE = luyers_fw.__name__
FIRMWARE_FOLDER = Path(luyers_fw.__file__).parent


def core_sources() -> list[Path]:
    """Every file of the firmware outside `board`, which needs MicroPython."""
    return [
        path
        for path in sorted(FIRMWARE_FOLDER.rglob("*.py"))
        if FIRMWARE_FOLDER / "board" not in path.parents
    ]


def is_stage(thing: object) -> bool:
    return getattr(thing, "is_stage", False) is True


def stages() -> list[FunctionType]:
    """Those that the controller and the board call."""
    return list(filter(is_stage, vars(import_module(f"{PACKAGE}.controller")).values()))


class NativeStage:
    """Call it as its source is called, with an array in the place of the train."""

    def __init__(self, address: int, source: FunctionType) -> None:
        self.address = address
        kinds = [kind for name, kind in source.__annotations__.items() if name != "return"]
        types = [ctypes.c_int32 if kind in (int, bool) else ctypes.c_void_p for kind in kinds]
        self._function = ctypes.PYFUNCTYPE(ctypes.c_int32, *types)(address)

    def __call__(self, *arguments: Any) -> int:
        result: int = self._function(*[one if isinstance(one, int) else address_of(one) for one in arguments])
        return result


def address_of(buffer: "array[int] | bytearray") -> int:
    if isinstance(buffer, array):
        return buffer.buffer_info()[0]
    return ctypes.addressof(ctypes.c_char.from_buffer(buffer))


_engines: list[Any] = []  # the code lives as long as they do


def load_stages(sources: list[FunctionType], code: bytes) -> dict[str, NativeStage]:
    from llvmlite import binding

    from luyers_hil.building.native import machine

    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return {one.__name__: NativeStage(engine.get_function_address(one.__name__), one) for one in sources}


@cache
def compiled_firmware() -> Any:
    """The module `controller`, with its stages compiled and its train in an array."""
    import llvmlite
    from llvmlite import binding

    from luyers_hil.building.cache import Shelf
    from luyers_hil.building.layout import words_in

    sources = [*core_sources(), *Path(__file__).parent.glob("*.py")]
    shelf, name = Shelf(sources, llvmlite.__version__), binding.get_process_triple()
    if not (code := shelf.load(name)):
        from luyers_hil.building.flattening import flatten
        from luyers_hil.building.native import object_code

        shelf.keep(name, code := object_code(flatten(stages()).values()))
    spec = find_spec(f"{PACKAGE}.controller")
    assert spec and spec.loader
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    blank: Callable[[], object] = partial(array, "i", bytes(4 * words_in(module.Train)))
    vars(module).update(load_stages(stages(), code), Train=blank)
    return module


def framing_sources() -> list[Path]:
    return [FIRMWARE_FOLDER / name for name in ("protocol.py", "wire/framing.py")]


@cache
def compiled_framing() -> SimpleNamespace:
    """The host's own copy, for its compiled loop to call."""
    from luyers_hil.building.compiler import Compiler

    compiled = Compiler(framing_sources())
    return SimpleNamespace(scan=compiled(framing.scan), seal=compiled(framing.seal))
