"""A controller in a process of its own, so that its crash does not take the host down.

The process begins with a greeting, and then answers each request. The greeting and each answer follow their
length, which is an unsigned int.
"""

import signal
import struct
import subprocess
import sys
import tempfile
import threading
from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO

from luyers.controllers.watchdog import Watch, hang
from luyers_hil.errors import ControllerError

LENGTH = struct.Struct("I")
_LAUNCH_S = 60.0  # for an interpreter to start on a busy machine, which is none of the controller's time
_EXIT_S = 1.0
_KEPT_LINES = 100


class Child(ABC):
    """`folder` holds what the process needs, until this is closed."""

    def __init__(self, hang_s: float) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="luyers-", ignore_cleanup_errors=True)
        self.folder, self.hang_s = Path(self._temporary.name), hang_s
        self._watch = Watch(hang_s, self._interrupt)
        self._process: subprocess.Popen[bytes] | None = None

    @abstractmethod
    def command(self) -> list[str]:
        """What starts the process."""

    @abstractmethod
    def is_diagnosis(self, line: str) -> bool:
        """Whether a line from the process is for `diagnose`. The others are shown to the user."""

    @abstractmethod
    def diagnose(self, lines: list[str]) -> tuple[str | None, list[str]]:
        """Why the process has ended, and the places of the calls under way, with the innermost last."""

    def name_of(self, call: str) -> str:
        """The name of a call that has failed, which may be known only then."""
        return call

    @property
    def is_running(self) -> bool:
        return self._process is not None

    def launch(self) -> bytes:
        """Returns its greeting."""
        pipe = subprocess.PIPE
        try:
            # In a session of its own, Ctrl-C reaches only the host, which then ends it.
            process = subprocess.Popen(
                self.command(), stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise ControllerError(f"it cannot be started ({error}); set TMPDIR to another folder") from None
        self._process, self._hung = process, False
        self._diagnoses: deque[str] = deque(maxlen=_KEPT_LINES)
        self._listener = threading.Thread(target=self._listen, args=[process.stderr], daemon=True)
        self._listener.start()
        return self.call("loading it", b"", self.hang_s and _LAUNCH_S)

    def call(self, name: str, request: bytes, hang_s: float | None = None) -> bytes:
        """`hang_s` is a limit for this call alone."""
        process, watch = self._process, self._watch
        if not (process and process.stdin and process.stdout):
            raise ControllerError("its process has ended; start a new run")
        watch.limit_s = self.hang_s if hang_s is None else hang_s
        try:
            with watch:
                process.stdin.write(request)
                process.stdin.flush()
                [length] = LENGTH.unpack(process.stdout.read(LENGTH.size))
                if len(answer := process.stdout.read(length)) == length:
                    return answer
        except (OSError, struct.error):
            pass
        except BaseException:
            self.end(patience_s=0)
            raise
        raise self._failure(name)

    def end(self, patience_s: float = _EXIT_S) -> int:
        """A sound process ends by itself when its input does, and so saves its own files."""
        process, self._process = self._process, None
        if not process:
            return 0
        assert process.stdin and process.stdout
        with suppress(OSError):
            process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(patience_s)
        process.kill()
        process.stdout.close()
        self._listener.join(_EXIT_S)
        return process.wait()

    def close(self) -> None:
        self.end()
        self._temporary.cleanup()

    def _failure(self, call: str) -> ControllerError:
        status, name = self.end(), self.name_of(call)
        cause, places = self.diagnose(list(self._diagnoses))
        if self._hung:
            cause = hang(name, max(self._watch.limit_s, self.hang_s))
        elif cause:
            cause = f"{name} failed: {cause}"
        elif status < 0:
            cause = f"{name} crashed ({signal.strsignal(-status)})"
        else:
            cause = f"{name} ended its process, with status {status}"
        return ControllerError(cause, places[-1] if places else None, places)

    def _interrupt(self) -> None:
        """The first signal lets it say where it is."""
        if process := self._process:
            hung, self._hung = self._hung, True
            self._watch.looks = 0
            if hung:
                process.kill()
            else:
                process.terminate()

    def _listen(self, output: IO[bytes]) -> None:
        with output:
            for data in output:
                line = data.decode(errors="replace")
                if self.is_diagnosis(line):
                    self._diagnoses.append(line.rstrip())
                else:
                    with suppress(OSError, ValueError):  # the pipe must be emptied even if nobody reads on
                        sys.stderr.write(line)
