"""Compiles functions with numba, and keeps the result in the user's cache."""

import gc
import hashlib
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.core.registry import CPUDispatcher
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


class Compiler:
    """A decorator for functions that are all defined in `sources`.

    numba keys its cache by a function's own file, and misses a change in a callee or a constant
    elsewhere. So each state of the sources gets a folder of its own, outside the installation.
    """

    def __init__(self, sources: Iterable[Path]) -> None:
        digest = hashlib.sha256()
        for source in sorted(sources):
            digest.update(source.read_bytes())
        self._folder = _writable(_cache_folder() / digest.hexdigest()[:16])

    def __call__(self, function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return function
        # Nothing compiled here allocates, and counting references to arrays would double the time.
        options = {"nopython": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
        dispatcher = _Dispatcher(function, targetoptions=options)
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(self._folder or "")
        try:
            if self._folder:
                dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_folder
        return cast(Function, dispatcher)


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """What `numba.njit` makes, with a shorter wait for the first run."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """numba would compile a function again for each constant that is passed to it."""
        plain = [kind.literal_type if isinstance(kind, types.IntegerLiteral) else kind for kind in arguments]
        return super().get_call_template(plain, keywords)

    def compile(self, signature: Any) -> Any:
        """The garbage collector would search numba's many objects again and again."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if collecting:
                gc.enable()


def preload(function: Any, *arguments: object) -> None:
    """Load or compile a function for arguments like these, without calling it."""
    if not getattr(function, "overloads", True):  # NUMBA_DISABLE_JIT leaves it a plain function
        function.compile(tuple(map(numba.typeof, arguments)))


def _cache_folder() -> Path:
    return user_cache_path("luyers") / "compiled"


def _writable(folder: Path) -> Path | None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, _: Any) -> None:
        if not self.said:
            self.said = True
            folder = _cache_folder()
            kept = "the result is kept for later runs"
            if not _writable(folder):
                kept = f"every run will, until {folder} can be written"
            print(f"Compiling for this machine; {kept}.", file=sys.stderr, flush=True)

    def on_end(self, _: Any) -> None:
        pass


@cache
def announce_compiling() -> None:
    """From now on, say so on standard error if anything has to be compiled."""
    event.register("numba:compile", _FirstCompilation())
