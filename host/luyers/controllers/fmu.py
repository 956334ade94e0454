"""Runs an FMU for co-simulation in a child process, which is `fmu_process`.

Its greeting gives the parameters, as JSON. The request `T` has a train's struct and a line of JSON with the
parameters to set, and its answer gives the length of each signal. The request `R` has the readings' struct,
and its answer has the commands' struct and then the signals' values.
"""

import json
import sys

import numpy as np

from luyers.controllers import structs
from luyers.controllers.child import Child
from luyers.controllers.files import ControllerFile
from luyers.controllers.interface import Commands, Readings, Train
from luyers.controllers.own import Params
from luyers.controllers.runner import Runner
from luyers_hil.extras import require_extra

CAUSE = "luyers: the FMU failed: "  # begins the line in which the process says why it ends


class FmuRunner(Child, Runner):
    def __init__(self, file: ControllerFile, hang_s: float) -> None:
        require_extra("fmpy", "fmu")
        super().__init__(hang_s)
        self._archive = self.folder / "controller.fmu"
        try:
            self._archive.write_bytes(file.content)
            self.parameters = json.loads(self.launch())
        except BaseException:
            self.close()
            raise

    def start(self, train: Train, params: Params) -> None:
        if not self.is_running:
            self.launch()
        self._train, self._packer = train, structs.Packer(Readings, train)
        settings = json.dumps({"params": dict(params), "signals": self.gives_signals}) + "\n"
        request = b"T" + structs.Packer(Train, train).pack(train) + settings.encode()
        self._signals: dict[str, int | slice] = {}
        at = 0
        for name, length in json.loads(self.call("start", request)).items():
            self._signals[name] = slice(at, at + length) if length else at
            at += length or 1

    def step(self, readings: Readings) -> Commands:
        answer = self.call("step", b"R" + self._packer.pack(readings))
        commands = structs.unpack_commands(answer, self._train)
        if self._signals:
            values = np.frombuffer(answer, offset=structs.COMMANDS.itemsize)
            commands.signals = {name: values[place] for name, place in self._signals.items()}
        return commands

    def command(self) -> list[str]:
        return [sys.executable, "-P", "-m", "luyers.controllers.fmu_process", str(self._archive)]

    def is_diagnosis(self, line: str) -> bool:
        return CAUSE in line

    def diagnose(self, lines: list[str]) -> tuple[str | None, list[str]]:
        return lines[-1].partition(CAUSE)[2] if lines else None, []
