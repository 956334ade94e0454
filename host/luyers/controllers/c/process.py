"""A controller in a process of its own, which is `process.c`, and the line at which it has failed."""

import re
import shutil
import subprocess

from luyers.controllers.c.building import Build
from luyers.controllers.c.desk import Desk
from luyers.controllers.child import LENGTH, Child
from luyers.controllers.files import ControllerFile
from luyers_hil.errors import file_and_line

_SANITIZER_REPORT = re.compile(r"(.+?):(\d+):\d+: runtime error: (.*)")
_STACK_FRAME = re.compile(r"(.*?)(?:\((\w*)[+-]?(0x\w+)?\))? ?\[(0x[0-9a-f]+)\]$")
_HANDLER_FRAMES = 2  # the signal's handler and its way back, above the line that failed


class Process(Child):
    def __init__(self, file: ControllerFile, hang_s: float) -> None:
        super().__init__(hang_s)
        self._folder_of_source = str(file.path.parent)
        try:
            self.build, self.desk = Build(file, self.folder), Desk(self.folder / "desk")
            # The parameters in the desk's order. Two files of one controller may each declare a name.
            words = self.launch().decode().split()
            self.declared = list(zip(words[::2], map(float.fromhex, words[1::2]), strict=True))
        except BaseException:
            self.close()
            raise

    def renew(self) -> None:
        """Begin afresh."""
        self.end()
        self.launch()

    def exchange(self, request: bytes | bytearray, hang_s: float | None = None) -> bytearray:
        return bytearray(self.call("step", LENGTH.pack(len(request)) + request, hang_s))

    def command(self) -> list[str]:
        return [str(self.build.program), str(self.folder / "desk")]

    def name_of(self, call: str) -> str:
        return "start" if self.desk.record["starting"] else call

    def is_diagnosis(self, line: str) -> bool:
        return bool(": runtime error: " in line or (line.endswith("]\n") and _STACK_FRAME.search(line)))

    def diagnose(self, lines: list[str]) -> tuple[str | None, list[str]]:
        for line in lines:
            if report := _SANITIZER_REPORT.search(line):
                # What the controller printed last may stand before the file's name.
                file = report[1][max(report[1].find(self._folder_of_source), 0) :]
                return f"undefined behaviour ({report[3]})", [file_and_line(file, int(report[2]))]
        return None, self._users_lines(lines)

    def _users_lines(self, lines: list[str]) -> list[str]:
        """Our own side of the program is compiled with no line numbers."""
        frames = [frame for line in lines if (frame := _STACK_FRAME.search(line))][_HANDLER_FRAMES:]
        # Every frame but the first holds the address after its call, which may belong to the next line.
        addresses = [
            hex(int(frame[3] or frame[4], 16) - (depth > 0))
            for depth, frame in enumerate(frames)
            if frame[1] == str(self.build.program) and not frame[2]
        ]
        if not addresses or not shutil.which("addr2line"):
            return []
        command = ["addr2line", "--inlines", "-e", str(self.build.program), *addresses]
        places = subprocess.run(command, capture_output=True, text=True, errors="replace").stdout
        return [
            file_and_line(file, int(line))
            for file, line in reversed(re.findall(r"^(.+):([1-9]\d*)", places, re.MULTILINE))
            if not file.startswith(("/usr/include", "??"))
        ]
