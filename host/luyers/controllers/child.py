"""Runs a controller in a process of its own, so that its crash does not take the host down.

The process says that it is ready with a letter. The host then sends a letter and a struct: `T` and a train,
or `R` and readings. Each is answered by a struct of commands.
"""

import signal
import subprocess
import sys
import tempfile
import threading
from abc import abstractmethod
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO

from luyers.controllers import structs
from luyers.controllers.interface import Commands, Readings, Train
from luyers.controllers.runner import Runner, hang
from luyers.controllers.watchdog import Watch
from luyers_hil.errors import ControllerError

_LAUNCH_S = 60.0  # for an interpreter to start on a busy machine, which is none of the controller's time
_EXIT_S = 1.0
_KEPT_LINES = 100


class ChildRunner(Runner):
    """`folder` holds what the process needs, until the runner is closed."""

    def __init__(self, hang_s: float) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="luyers-", ignore_cleanup_errors=True)
        self.folder = Path(self._temporary.name)
        self._watch = Watch(hang_s, self._interrupt)
        self._process: subprocess.Popen[bytes] | None = None

    @abstractmethod
    def command(self) -> list[str]:
        """What starts the process."""

    @abstractmethod
    def is_diagnosis(self, line: str) -> bool:
        """Whether a line from the process is for `diagnose`. The others are shown to the user."""

    @abstractmethod
    def diagnose(self, lines: list[str]) -> tuple[str | None, str | None]:
        """Why the process has ended, and at which file and line, as far as its last lines tell."""

    def start(self, train: Train) -> None:
        if not self._process:
            self.launch()
        self._wagons, self._packer = train.wagons, structs.Packer(Readings, train.wagons)
        self._call("start", b"T" + structs.Packer(Train, train.wagons).pack(train))

    def step(self, readings: Readings) -> Commands:
        return structs.unpack_commands(self._call("step", b"R" + self._packer.pack(readings)), self._wagons)

    def close(self) -> None:
        self.end()
        self._temporary.cleanup()

    def launch(self) -> None:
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
        self._call("loading it", b"", 1, Watch(self._watch.limit_s and _LAUNCH_S, self._interrupt))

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

    def _call(
        self, name: str, request: bytes, length: int = structs.COMMANDS.itemsize, watch: Watch | None = None
    ) -> bytes:
        process, answer, watch = self._process, b"", watch or self._watch
        if not (process and process.stdin and process.stdout):
            raise ControllerError("its process has ended; start a new run")
        try:
            with watch:
                process.stdin.write(request)
                process.stdin.flush()
                answer = process.stdout.read(length)
        except OSError:
            pass
        except BaseException:
            self.end(patience_s=0)
            raise
        if len(answer) == length:
            return answer
        status = self.end()
        cause, place = self.diagnose(list(self._diagnoses))
        if self._hung:
            raise ControllerError(hang(name, watch.limit_s), place)
        if cause:
            raise ControllerError(f"{name} failed: {cause}", place)
        if status < 0:
            raise ControllerError(f"{name} crashed ({signal.strsignal(-status)})", place)
        raise ControllerError(f"{name} ended its process, with status {status}")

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
