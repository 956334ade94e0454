"""A controller in the host's own process, under `guard.c`, where compiled code can call it.

It calls nothing that could tell it apart from a copy in a process of its own. So when it fails, such a copy
is given the same requests, fails in the same way, and tells the reason and the line.
"""

import _ctypes
import ctypes
import shutil
import signal
import weakref
from ctypes import c_char_p, c_long, c_void_p
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from luyers.controllers.c.process import Process
from luyers.controllers.watchdog import LOOK_S, Watch, hang
from luyers_fw.wire.framing import LONGEST_FRAME_BYTES
from luyers_hil.building.inprocess import address_of
from luyers_hil.errors import ControllerError

_REPLAYED_BYTES = 4096  # in one call
_KNOWN_HANG_S = 0.3  # it has had its time once already


class _Guard(ctypes.Structure):
    _fields_ = (
        *((name, c_long) for name in ("calls", "length", "ended_by")),
        *((name, c_void_p) for name in ("request", "answer", "refused", "desk")),
    )


@cache
def _guards(path: Path) -> ctypes.CDLL:
    """It stays loaded, since it holds the handlers of signals."""
    library, guard = ctypes.CDLL(str(path)), ctypes.POINTER(_Guard)
    library.guard_open.restype = guard
    library.guard_begin.argtypes = guard, c_void_p, c_void_p, c_char_p
    library.guard_exchange.argtypes, library.guard_exchange.restype = (guard, c_long), c_long
    return library


class Loaded:
    """Compiled code may `aim` it, and call `function(context, length)` under `watch`, without the GIL."""

    def __init__(self, process: Process, library: Path) -> None:
        self._process, self._library, self._desk = process, library, process.desk
        self._guards = guards = _guards(process.build.guard)
        if not (pointer := guards.guard_open()):
            raise ControllerError("there is no memory for its stack; close other programs")
        self._pointer, self._guard = pointer, pointer.contents
        self._guard.desk, self._guard.refused = self._desk.address, self._desk.address_of("refused")
        self._handles: list[int] = []
        self.close = weakref.finalize(self, _close, guards, pointer, self._handles)
        self.close.atexit = False  # a thread may still be in it
        self.function = ctypes.cast(guards.guard_exchange, c_void_p).value or 0
        self.context = ctypes.addressof(self._guard)
        self.watch = Watch(LOOK_S, self._look)
        self._interrupts = ctypes.c_int.in_dll(guards, "guard_interrupts")
        self._copies, self._journal = count(), process.folder / "journal"
        self._answer = bytearray(LONGEST_FRAME_BYTES)
        self._looked_at, self._looks = 0, 0
        self.renew()

    @property
    def is_running(self) -> bool:
        return self.close.alive and not self._guard.ended_by

    def renew(self) -> None:
        """Begin afresh, from a copy under a new name, since a system may keep a library that was closed."""
        if not self.close.alive:
            raise ControllerError("it is closed; open the target again")
        copy = self._library.with_suffix(f".{next(self._copies)}")
        shutil.copyfile(self._library, copy)
        code: Any = ctypes.CDLL(str(copy))
        copy.unlink()
        _unload(self._handles)
        self._handles.append(code._handle)
        self._first_period, self._known_interrupts = self._desk.record["period"], self._interrupts.value
        if not self._guards.guard_begin(
            self._pointer, code.luyers_attend, code.luyers_fence, bytes(self._journal)
        ):
            self._guard.ended_by = signal.SIGKILL
            raise ControllerError(f"{self._journal} cannot be written; set TMPDIR to another folder")

    def aim(self, request: bytearray, answer: bytearray) -> None:
        """Neither may change its length until the calls are over."""
        if not self.is_running:
            raise ControllerError("it has ended; start a new run")
        self._guard.request, self._guard.answer = address_of(request), address_of(answer)

    def exchange(self, request: bytearray) -> bytearray:
        self.aim(kept := bytearray(request) or bytearray(1), self._answer)
        with self.watch:
            length = self._guards.guard_exchange(self._pointer, len(kept))
        return self._answer[: max(length, 0)]

    def check(self) -> None:
        """Raise the failure of the last call, if it did not return."""
        if not (number := self._guard.ended_by):
            return
        process, record, hung = self._process, self._desk.record, number == signal.SIGVTALRM
        call = process.name_of("step")
        record["period"], record["starting"], record["keeps_signals"] = self._first_period, False, False
        try:
            process.renew()
            self._replay(min(process.hang_s or _KNOWN_HANG_S, _KNOWN_HANG_S) if hung else None)
        finally:
            process.end()
        raise ControllerError(
            hang(call, process.hang_s) if hung else f"{call} crashed ({signal.strsignal(number)})"
        )

    def _replay(self, last_hang_s: float | None) -> None:
        with self._journal.open("rb") as journal:
            earlier = max(self._journal.stat().st_size - self._guard.length, 0)
            while request := journal.read(min(earlier - journal.tell(), _REPLAYED_BYTES)):
                self._process.exchange(request)
            self._process.exchange(journal.read(), last_hang_s)

    def _look(self) -> None:
        """From the watching thread. After Ctrl-C it has no more time."""
        if not self.close.alive:
            return
        calls, hang_s = self._guard.calls, self._process.hang_s
        self._looks, self._looked_at = (self._looks + 1) * (calls == self._looked_at), calls
        if not self._looks:
            self._known_interrupts = self._interrupts.value
        elif 0 < hang_s <= self._looks * LOOK_S or self._interrupts.value != self._known_interrupts:
            self._guards.guard_interrupt(self._pointer)


def _unload(handles: list[int]) -> None:
    while handles:
        _ctypes.dlclose(handles.pop())


def _close(guards: ctypes.CDLL, pointer: Any, handles: list[int]) -> None:
    _unload(handles)
    guards.guard_close(pointer)
