"""Runs an FMU for co-simulation in a child process, which is `fmu_process`.

Its greeting says in JSON how the variables were matched. The request `T` has a train's struct and a line of
JSON with the parameters to set, and its answer gives the length of each signal. `I` initialises the FMU with
the first readings' struct, and its answer has remarks. `R` has the readings' struct, and its answer has the
commands' struct and then the signals' values.
"""

import json
import sys

import numpy as np

from luyers.controllers import structs
from luyers.controllers.child import Child
from luyers.controllers.files import ControllerFile
from luyers.controllers.fmu_names import VALID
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
            self._greeting = json.loads(self.launch())
        except BaseException:
            self.close()
            raise
        self._name, self.parameters = file.name, self._greeting["parameters"]
        self._remark([], [])

    def start(self, train: Train, params: Params) -> None:
        if not self.is_running:
            self.launch()
        self._train, self._packer = train, structs.Packer(Readings, train)
        settings = json.dumps({"params": dict(params), "signals": self.gives_signals}) + "\n"
        request = b"T" + structs.Packer(Train, train).pack(train) + settings.encode()
        self._is_initialised = False
        self._remark([], [])
        self._signals: dict[str, int | slice] = {}
        at = 0
        for name, length in json.loads(self.call("start", request)).items():
            self._signals[name] = slice(at, at + length) if length else at
            at += length or 1

    def step(self, readings: Readings) -> Commands:
        packed = self._packer.pack(readings)
        if not self._is_initialised:
            self._remark(**json.loads(self.call("its initialisation", b"I" + packed)))
            self._is_initialised = True
        answer = self.call("step", b"R" + packed)
        commands = structs.unpack_commands(answer, self._train)
        if self._signals:
            values = np.frombuffer(answer, offset=structs.COMMANDS.itemsize)
            commands.signals = {name: values[place] for name, place in self._signals.items()}
        return commands

    def explain(self, readings: Readings) -> str | None:
        for name in self._greeting["unguarded"]:
            member = structs.MEMBERS[Readings][name]
            if member.kind is float and (dead := np.flatnonzero(np.isnan(getattr(readings, name)))).size:
                owner = f" of {member.per} {dead[0] + 1}" if member.per else ""
                state = "missing" if name == "speed_kmh" and not self._train.has_train_speed else "dead"
                return (
                    f"the sensor {name}{owner} is {state}, and reads NaN; "
                    f"give the FMU an input {name}{VALID}, and it gets finite values"
                )
        return None

    def command(self) -> list[str]:
        return [sys.executable, "-P", "-m", "luyers.controllers.fmu_process", str(self._archive)]

    def is_diagnosis(self, line: str) -> bool:
        return CAUSE in line

    def diagnose(self, lines: list[str]) -> tuple[str | None, list[str]]:
        return lines[-1].partition(CAUSE)[2] if lines else None, []

    def _remark(self, notes: list[str], warnings: list[str]) -> None:
        """These are of the present train, and follow those that hold for every train."""
        self.notes = (f"{self._name} {self._greeting['note']}", *(f"{self._name}: {note}" for note in notes))
        self.warnings = tuple(f"{self._name}: {each}" for each in self._greeting["warnings"] + warnings)
