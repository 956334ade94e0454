"""Compiles functions with numba, and keeps the result in the user's cache."""

import gc
import pickle
import sys
import time
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, serialize, types
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler as Pipeline
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher

from luyers_hil.building.cache import Shelf, cache_folder, can_keep

Function = TypeVar("Function", bound=Callable[..., Any])

_PROGRESS_S = 3.0
_dispatchers: list[Any] = []


class Compiler:
    """A decorator for functions that are all defined in `sources`.

    numba's own cache goes by a function's own file, and misses a change in a callee or a constant elsewhere.
    """

    def __init__(self, sources: Iterable[Path]) -> None:
        self._shelf = Shelf([*sources, Path(__file__)], numba.__version__)

    def __call__(self, function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return function
        # Nothing compiled here allocates, and counting references to arrays would double the time.
        options = {"nopython": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
        dispatcher = _Dispatcher(function, targetoptions=options)
        dispatcher._cache = _Cache(self._shelf, f"{function.__module__}.{function.__qualname__}")
        # Most callees run for each vehicle in each step, where a call would cost as much as their work.
        inlined = options | {"forceinline": True}
        dispatcher.callee = _Callee(function, targetoptions=inlined, pipeline_class=_CalleePipeline)
        _dispatchers.append(dispatcher)
        return cast(Function, dispatcher)


class _Cache(NullCache):  # type: ignore[misc]
    def __init__(self, shelf: Shelf, function: str) -> None:
        self._shelf, self._function = shelf, function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        kept = self._shelf.load(self._name(signature, context.codegen()))
        return kept and CompileResult._rebuild(context, *pickle.loads(kept))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # it would hold an address of this process
            self._shelf.keep(self._name(signature, result.codegen), serialize.dumps(result._reduce()))

    def _name(self, signature: Any, codegen: Any) -> str:
        return f"{self._function} {signature} {codegen.magic_tuple()}"


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """What `numba.njit` makes, with a shorter wait for the first run."""

    @property
    def _numba_type_(self) -> Any:
        """What compiled code calls in its place."""
        return types.Dispatcher(self.callee)

    def compile(self, signature: Any) -> Any:
        """The garbage collector would search numba's many objects again and again."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if collecting:
                gc.enable()


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A function as a part of its callers, with no machine code of its own and no way in from Python.

    numba would optimise and assemble each function alone, and then again in every function above it.
    """

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """numba would compile a function again for each constant that is passed to it."""
        plain = [kind.literal_type if isinstance(kind, types.IntegerLiteral) else kind for kind in arguments]
        return super().get_call_template(plain, keywords)

    def add_overload(self, result: Any) -> None:
        self.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=result.fndesc)


class _CalleePipeline(Pipeline):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags.no_compile = self.state.flags.no_cpython_wrapper = True
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), "callee")


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Progress(event.Listener):  # type: ignore[misc]
    spoke_s: float | None = None

    def on_start(self, _: Any) -> None:
        if self.spoke_s is None:
            kept = "the result is kept for later runs"
            if not can_keep():
                kept = f"every run will, until {cache_folder()} can be written"
            self._say(f"Compiling for this machine; {kept}.")

    def on_end(self, _: Any) -> None:
        if time.monotonic() > (self.spoke_s or 0) + _PROGRESS_S:
            done = sum(bool(each.overloads or each.callee.overloads) for each in _dispatchers)
            self._say(f"Compiled {done} of at most {len(_dispatchers)} functions.")

    def _say(self, text: str) -> None:
        self.spoke_s = time.monotonic()
        print(text, file=sys.stderr, flush=True)


@cache
def announce_compiling() -> None:
    """From now on, say on standard error if anything has to be compiled, and how far that has got."""
    event.register("numba:compile", _Progress())
