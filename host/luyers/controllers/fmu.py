"""Runs an FMU for co-simulation in a child process, which is `fmu_process`."""

import sys

from luyers.controllers.child import ChildRunner
from luyers.controllers.files import ControllerFile
from luyers_hil.extras import require_extra

CAUSE = "luyers: the FMU failed: "  # begins the line in which the process says why it ends


class FmuRunner(ChildRunner):
    def __init__(self, file: ControllerFile, hang_s: float) -> None:
        require_extra("fmpy", "fmu")
        super().__init__(hang_s)
        self._archive = self.folder / "controller.fmu"
        try:
            self._archive.write_bytes(file.content)
            self.launch()
        except BaseException:
            self.close()
            raise

    def command(self) -> list[str]:
        return [sys.executable, "-P", "-m", "luyers.controllers.fmu_process", str(self._archive)]

    def is_diagnosis(self, line: str) -> bool:
        return CAUSE in line

    def diagnose(self, lines: list[str]) -> tuple[str | None, str | None]:
        return lines[-1].partition(CAUSE)[2] if lines else None, None
