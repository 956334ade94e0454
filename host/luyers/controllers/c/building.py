"""Compiles a controller with the user's compiler."""

import atexit
import codecs
import json
import multiprocessing
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from itertools import filterfalse
from pathlib import Path

from luyers.controllers.c.sources import HEADER, LIBRARY, source
from luyers.controllers.files import ControllerFile
from luyers.files.inputs import note_input
from luyers_hil.errors import ControllerError, file_and_line

_COMPILERS = ("cc", "gcc", "clang")
# Fused arithmetic would make the same rule give other digits than in Python.
_FLAGS = ("-DLUYERS_HOSTED", "-ffp-contract=off")
# With DWARF 5, some releases of addr2line name the wrong file.
_USERS_FLAGS = ("-O1", "-gdwarf-4", "-Wall", "-Werror=implicit-function-declaration")
_SANITIZER = ("-fsanitize=undefined,float-cast-overflow", "-fno-sanitize-recover=all")
# In the host's process, undefined behaviour and a frame that leaps past the stack's end are crashes.
_LIBRARY_FLAGS = ("-shared", "-fPIC", "-nostartfiles", "-Wl,-Bsymbolic,-z,now", "-U_FORTIFY_SOURCE")
_TRAPS = ("-fsanitize-undefined-trap-on-error", "-fstack-clash-protection")
# Besides mathematics, these keep no state and touch nothing but their arguments.
_PURE = re.compile(r"mem(cpy|move|set|cmp)|str(len|n?cmp|n?cpy)|l{0,2}(abs|div)|__errno_location")
_SHOWN_LINES = 20

_COMPILE_ERROR = re.compile(r"^(.+?):(\d+):(?:\d+:)? (?:fatal )?error: (.*)", re.MULTILINE)
_UNDEFINED = re.compile(r"(?:undefined reference to|Undefined symbols)[^`'\"‘]*[`'\"‘]_?(\w+)")  # noqa: RUF001


class Build:
    """A controller as `program`, in `folder`."""

    def __init__(self, file: ControllerFile, folder: Path) -> None:
        self._compiler, self._folder, self._name = _compiler(), folder, file.name
        self._ours = _our_objects(self._compiler)
        for neighbour in file.path.parent.glob("*.[ch]"):
            note_input(neighbour)
        # The file may have come from another machine. It may have a `main` of its own, to try it alone.
        heading = (
            f"#define main luyers_unused_main\n#line 1 {json.dumps(str(file.path), ensure_ascii=False)}\n"
        )
        copy = folder / "luyers_controller.c"
        copy.write_bytes(os.fsencode(heading) + file.content.removeprefix(codecs.BOM_UTF8))
        # Our header comes first, so that an older copy beside the file cannot take its place.
        includes = ["-include", str(self._ours / HEADER), f"-I{self._ours}", f"-I{file.path.parent}"]
        self._sources: list[str | Path] = [*includes, copy, self._ours / "hosted.o"]
        self.program, self.guard = folder / "controller", self._ours / "guard.so"
        self._checks = self._make_program()
        unchecked = f"{self._compiler[0]} has no sanitizer, so undefined behaviour goes unnoticed"
        self.notes: tuple[str, ...] = () if self._checks else (unchecked,)

    def library(self) -> Path | None:
        """The controller for the host's own process. None if it calls what could reach beyond itself."""
        path, fence = self._folder / "controller.so", self._ours / "fence.o"
        if not (shutil.which("nm") and self.guard.exists()):
            return None
        if self._compile(*_LIBRARY_FLAGS, *self._checks, *_TRAPS, "-o", path, last=[fence]).returncode:
            return None
        if not (mathematics := _mathematics(self._compiler)):
            return None
        if others := sorted(filterfalse(_PURE.fullmatch, _symbols(path, "--undefined-only") - mathematics)):
            self.notes += (f"{self._name} uses {others[0]}, so it runs more slowly, in a process of its own",)
        return None if others else path

    def _make_program(self) -> Sequence[str]:
        for checks in (_SANITIZER, ()):
            done = self._compile(*checks, self._ours / "process.o", "-o", self.program)
            if not done.returncode:
                if not multiprocessing.parent_process():  # each worker would repeat the warnings
                    sys.stderr.write(done.stderr)
                return checks
        raise _compile_failure(done.stderr)

    def _compile(self, *arguments: str | Path, last: Sequence[Path] = ()) -> subprocess.CompletedProcess[str]:
        own = shlex.split(os.environ.get("CFLAGS", ""))
        return _run(*self._compiler, *_FLAGS, *_USERS_FLAGS, *self._sources, *arguments, *own, *last, "-lm")


def _compiler() -> tuple[str, ...]:
    command = shlex.split(os.environ.get("CC", "")) or [name for name in _COMPILERS if shutil.which(name)][:1]
    if not command or not (found := shutil.which(command[0])):
        raise ControllerError(
            "no C compiler was found; install gcc or clang, or name yours in the variable CC"
        )
    return os.path.abspath(found), *command[1:]  # noqa: PTH100


@cache
def _our_objects(compiler: tuple[str, ...]) -> Path:
    """A folder with the headers, and with our side of the program compiled, once for this process."""
    temporary = tempfile.TemporaryDirectory(prefix="luyers-", ignore_cleanup_errors=True)
    atexit.register(temporary.cleanup)
    folder, parts = Path(temporary.name), ("hosted.c", "process.c", "fence.c")
    for name in (*LIBRARY, *parts, "guard.c"):
        (folder / name).write_text(source(name), "utf-8")
    done = _run(*compiler, *_FLAGS, "-O2", "-fPIC", "-c", *parts, folder=folder)
    if done.returncode:
        raise _compile_failure(done.stderr)
    if sys.platform == "linux":
        _run(*compiler, "-O2", "-shared", "-fPIC", "-pthread", "guard.c", "-o", "guard.so", folder=folder)
    return folder


@cache
def _mathematics(compiler: tuple[str, ...]) -> set[str]:
    """The functions of the library, but for those that change how the host itself rounds."""
    library = _run(*compiler, "-print-file-name=libm.so.6").stdout.strip()
    return {name for name in _symbols(Path(library), "--defined-only") if not name.startswith("fe")}


def _symbols(library: Path, which: str) -> set[str]:
    return set(re.findall(r"^\w+", _run("nm", "-D", "-P", which, library).stdout, re.MULTILINE))


def _run(*command: str | Path, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        env=os.environ | {"LC_ALL": "C"},
    )


def _compile_failure(output: str) -> ControllerError:
    if error := _COMPILE_ERROR.search(output):
        failure = ControllerError(f"it does not compile: {error[3]}", file_and_line(error[1], int(error[2])))
    elif undefined := _UNDEFINED.search(output):
        return ControllerError(
            f"it does not define {undefined[1]}; define it, or #include the file that does"
        )
    else:
        failure = ControllerError("it does not compile")
    for line in output.splitlines()[:_SHOWN_LINES]:
        failure.add_note(line)
    return failure
