"""A controller in a process of its own, which ends when the target is closed."""

import subprocess
import sys
import tempfile

from luyers_hil.errors import TargetError
from luyers_hil.targets.ports import Address
from luyers_hil.targets.serial_port import SerialTarget, last_error

_EXIT_S = 1.0


class Child:
    """A Python module run as a process. It must end by itself when the far end of its `stdin` closes."""

    def __init__(self, module: str, *arguments: str, stdin: int, stdout: int) -> None:
        self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
        # In a session of its own, Ctrl-C reaches only the host, which then ends it in good order.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=stdin,
            stdout=stdout,
            stderr=self._complaints,
            start_new_session=True,
        )

    def last_words(self) -> str | None:
        """Why it ended, or None if it still runs."""
        try:
            self.process.wait(_EXIT_S)
        except subprocess.TimeoutExpired:
            return None
        self._complaints.seek(0)
        return last_error(self._complaints.read().decode(errors="replace"))

    def end(self) -> None:
        with self.process, self._complaints:
            self.process.kill()


class ChildTarget(SerialTarget):
    PATIENCE_S = 60.0  # it shares the processor with the host and all else

    def __init__(self, name: str, child: Child, port: str) -> None:
        self.child = child
        super().__init__(Address(port), name, self.PATIENCE_S)

    def close(self) -> None:
        self.child.end()
        self._close_port()

    def _lost(self, error: Exception) -> TargetError:
        reason = self.child.last_words()
        if reason is None:
            return super()._lost(error)
        return TargetError(f"{self.name}: its process ended ({reason}); fix that and run again")
