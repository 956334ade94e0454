"""Runs a controller written in Python, in the caller's own process."""

import ctypes
import inspect
import signal
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from luyers.controllers.files import ControllerFile
from luyers.controllers.interface import Commands, Controller, Readings, Train
from luyers.controllers.own import Params
from luyers.controllers.python_parameters import (
    declared_parameters,
    in_own_types,
    new_controller,
    set_attributes,
)
from luyers.controllers.runner import Runner
from luyers.controllers.watchdog import Watch, hang
from luyers.errors import InputError
from luyers.files.spelling import suggestion
from luyers_hil.errors import ControllerError, file_and_line

_HERE = str(Path(__file__).parent)
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), _HERE, "<frozen ")
_DEBUGGERS = ("bdb", "pdb", "pydevd", "_pydevd")
# A signal breaks into a sleep or a wait, as nothing else can. Programs seldom have a use for this one.
_WAKING_SIGNAL = getattr(signal, "SIGURG", None)


class _Hung(BaseException):
    """Raised inside a call that has hung. `except Exception` does not catch it."""


class PythonRunner(Runner):
    """An object serves every run. A class, or a file's class, gives a new object for each."""

    def __init__(self, source: Controller | type[Controller] | ControllerFile, hang_s: float) -> None:
        self._watch = Watch(hang_s, self._interrupt)
        self._thread_id: int | None = None  # while the user's code runs
        self._from_file = isinstance(source, ControllerFile)
        if isinstance(source, ControllerFile):
            _catch_signal()
            source = _controller_class(self._call("loading it", _load, source), source)
        self._source, self.parameters = source, declared_parameters(source)
        self._replaced: Params = {}  # the values that the source had where it now has others

    def start(self, train: Train, params: Params) -> None:
        _catch_signal()
        self.close()
        source, params = self._source, in_own_types(params, self.parameters)
        if self._from_file or not isinstance(source, type):  # a caller's class may be serving other runs
            self._call("setting its parameters", set_attributes, source, params)
            self._replaced = {name: self.parameters[name] for name in params}
        self._controller: Any = source
        if isinstance(source, type):
            self._controller = self._call(f"{source.__name__}()", new_controller, source, params)
        if hasattr(self._controller, "start"):
            self._call("start", self._controller.start, train)

    def step(self, readings: Readings) -> Commands:
        commands = self._call("step", self._controller.step, readings)
        if not isinstance(commands, Commands):
            given = "nothing" if commands is None else f"a value of type {type(commands).__name__}"
            raise ControllerError(f"step returned {given}; return a luyers.Commands")
        return commands

    def close(self) -> None:
        set_attributes(self._source, self._replaced)
        self._replaced = {}

    def _call(self, name: str, function: Callable[..., Any], *arguments: object) -> Any:
        try:
            try:
                self._thread_id, self._hung = threading.get_ident(), False
                with self._watch:
                    result = function(*arguments)
                if self._hung:  # the user's code caught the interruption
                    raise _Hung
                return result
            finally:
                self._thread_id = None
        except _Hung as error:
            raise ControllerError(hang(name, self._watch.limit_s), _place(error), _calls(error)) from error
        except (Exception, SystemExit) as error:
            words = error.msg if isinstance(error, SyntaxError) else " ".join(str(error).split())
            cause = f"{name} raised {type(error).__name__}{': ' if words else ''}{words}"
            raise ControllerError(cause, _place(error), _calls(error)) from error

    def _interrupt(self) -> None:
        thread_id = self._thread_id
        if thread_id is None:
            return
        self._watch.looks = 0  # the call gets time to unwind, and a breakpoint is no hang
        if _in_debugger(thread_id):
            return
        self._hung = True
        in_main = thread_id == threading.main_thread().ident
        if _WAKING_SIGNAL and in_main and signal.getsignal(_WAKING_SIGNAL) is _raise_hung:
            signal.pthread_kill(thread_id, _WAKING_SIGNAL)
        else:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread_id), ctypes.py_object(_Hung))


def _catch_signal() -> None:
    in_main = threading.current_thread() is threading.main_thread()
    if _WAKING_SIGNAL and in_main and signal.getsignal(_WAKING_SIGNAL) is signal.SIG_DFL:
        signal.signal(_WAKING_SIGNAL, _raise_hung)


def _raise_hung(_: int, frame: Any) -> None:
    """The call may have returned since the signal was sent."""
    if any(caller.f_code is PythonRunner._call.__code__ for caller, _ in traceback.walk_stack(frame.f_back)):
        raise _Hung


def _in_debugger(thread_id: int) -> bool:
    frames = traceback.walk_stack(sys._current_frames()[thread_id])
    for frame, _ in frames:
        if frame.f_code is PythonRunner._call.__code__:
            break
        if str(frame.f_globals.get("__name__")).startswith(_DEBUGGERS):
            return True
    return False


def _place(error: BaseException) -> str | None:
    """The innermost line that is the user's own."""
    lines = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        lines.append((error.filename, error.lineno))
    own = [(file, line) for file, line in lines if not file.startswith(_LIBRARIES)]
    # A controller that is installed as a package lies among the libraries.
    own = own or [(file, line) for file, line in lines if not file.startswith((_HERE, "<"))][:1]
    return file_and_line(*own[-1]) if own else None


def _calls(error: BaseException) -> list[str]:
    """The whole traceback, from the user's outermost call."""
    whole = traceback.TracebackException.from_exception(error)
    whole.stack[:] = [frame for frame in whole.stack if Path(frame.filename).parent != Path(_HERE)]
    return "".join(whole.format()).splitlines()[: -1 if isinstance(error, _Hung) else None]


def _load(file: ControllerFile) -> ModuleType:
    """As `python FILE` would, it can import the modules beside it."""
    module = ModuleType(f"luyers_controller_{file.sha256[:16]}")
    module.__file__ = str(file.path)
    sys.modules[module.__name__] = module
    if str(file.path.parent) not in sys.path:
        sys.path.append(str(file.path.parent))
    exec(compile(file.content, file.path, "exec"), vars(module))
    return module


def _controller_class(module: ModuleType, file: ControllerFile) -> type[Controller]:
    classes = {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type)
        and callable(getattr(value, "step", None))
        and not inspect.isabstract(value)
    }
    if not classes:
        raise InputError(f"{file.name}: it has no class with a `step` method; `luyers new` writes an example")
    if file.class_name:
        if file.class_name not in classes:
            raise InputError(
                f"{file.name}: it has no such controller; {suggestion(file.class_name, classes)}"
            )
        return classes[file.class_name]
    own = [name for name, value in classes.items() if value.__module__ == module.__name__] or list(classes)
    names = [name for name in own if not name.startswith("_")] or own
    if len({classes[name] for name in names}) > 1:
        raise InputError(
            f"{file.name}: it has several controllers ({', '.join(names)}); "
            f"name one, as in {file.name}:{names[0]}"
        )
    return classes[names[0]]
