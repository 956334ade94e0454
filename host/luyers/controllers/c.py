"""Compiles a controller written in C with the user's compiler, and finds the line at which it failed."""

import codecs
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from luyers.controllers.child import ChildRunner
from luyers.controllers.files import ControllerFile
from luyers.controllers.interface import Train
from luyers.files.inputs import note_input
from luyers_hil.errors import ControllerError, file_and_line

HEADER = Path(__file__).with_name("luyers.h")
_MAIN = HEADER.with_name("main.c")
_COMPILERS = ("cc", "gcc", "clang")
# Fused arithmetic would make the same rule give other digits than in Python. With DWARF 5, some
# releases of addr2line name the wrong file.
_FLAGS = ("-O1", "-gdwarf-4", "-ffp-contract=off", "-Werror=implicit-function-declaration")
_SANITIZER = ("-fsanitize=undefined,float-cast-overflow", "-fno-sanitize-recover=all")
_SHOWN_LINES = 20

_COMPILE_ERROR = re.compile(r"^(.+?):(\d+):(?:\d+:)? (?:fatal )?error: (.*)", re.MULTILINE)
_UNDEFINED = re.compile(r"(?:undefined reference to|Undefined symbols)[^`'\"‘]*[`'\"‘]_?(\w+)")  # noqa: RUF001
_SANITIZER_REPORT = re.compile(r"(.+?):(\d+):\d+: runtime error: (.*)")
_STACK_FRAME = re.compile(r"(.*?)(?:\((\w*)[+-]?(0x\w+)?\))? ?\[(0x[0-9a-f]+)\]$")
_HANDLER_FRAMES = 2  # the signal's handler and its way back, above the line that failed


class CRunner(ChildRunner):
    def __init__(self, file: ControllerFile, hang_s: float) -> None:
        super().__init__(hang_s)
        self._program = self.folder / "controller"
        try:
            self._compile(file)
        except BaseException:
            self.close()
            raise

    def command(self) -> list[str]:
        return [str(self._program)]

    def start(self, train: Train) -> None:
        self.end()  # a reset clears a chip's memory, and no run may depend on the one before
        super().start(train)

    def is_diagnosis(self, line: str) -> bool:
        return bool(": runtime error: " in line or (line.endswith("]\n") and _STACK_FRAME.search(line)))

    def diagnose(self, lines: list[str]) -> tuple[str | None, str | None]:
        for line in lines:
            if report := _SANITIZER_REPORT.search(line):
                # What the controller printed last may stand before the file's name.
                file = report[1][max(report[1].find(self._folder_of_source), 0) :]
                return f"undefined behaviour ({report[3]})", file_and_line(file, int(report[2]))
        return None, self._innermost_line(lines)

    def _compile(self, file: ControllerFile) -> None:
        compiler = (
            shlex.split(os.environ.get("CC", "")) or [name for name in _COMPILERS if shutil.which(name)][:1]
        )
        if not compiler or not shutil.which(compiler[0]):
            raise ControllerError(
                "no C compiler was found; install gcc or clang, or name yours in the variable CC"
            )
        folder = file.path.parent
        self._folder_of_source = str(folder)
        for neighbour in folder.glob("*.[ch]"):
            note_input(neighbour)
        # The file may have come from another machine. It may have a `main` of its own, to try it alone.
        heading = (
            f"#define main luyers_unused_main\n#line 1 {json.dumps(str(file.path), ensure_ascii=False)}\n"
        )
        source = self.folder / "luyers_controller.c"
        source.write_bytes(os.fsencode(heading) + file.content.removeprefix(codecs.BOM_UTF8))
        includes = [f"-I{HEADER.parent}", f"-I{folder}"]
        arguments = [*includes, str(source), str(_MAIN), "-o", str(self._program), "-lm"]
        for checks in (_SANITIZER, ()):
            done = subprocess.run(
                [*compiler, *_FLAGS, *checks, *arguments, *shlex.split(os.environ.get("CFLAGS", ""))],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                env=os.environ | {"LC_ALL": "C"},
            )
            if not done.returncode:
                if not checks:
                    self.notes = (f"{compiler[0]} has no sanitizer, so undefined behaviour goes unnoticed",)
                return
        raise _compile_failure(done.stderr)

    def _innermost_line(self, lines: list[str]) -> str | None:
        frames = [frame for line in lines if (frame := _STACK_FRAME.search(line))][_HANDLER_FRAMES:]
        # Every frame but the first holds the address after its call, which may belong to the next line.
        addresses = [
            hex(int(frame[3] or frame[4], 16) - (depth > 0))
            for depth, frame in enumerate(frames)
            if frame[1] == str(self._program) and not frame[2]
        ]
        if not addresses or not shutil.which("addr2line"):
            return None
        command = ["addr2line", "--inlines", "-e", str(self._program), *addresses]
        places = subprocess.run(command, capture_output=True, text=True, errors="replace").stdout
        for file, line in re.findall(r"^(.+):([1-9]\d*)", places, re.MULTILINE):
            if file != str(_MAIN) and not file.startswith(("/usr/include", "??")):
                return file_and_line(file, int(line))
        return None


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
