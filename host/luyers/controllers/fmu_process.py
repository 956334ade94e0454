"""The process around an FMU. It speaks to the host as `child` and `fmu` describe."""

import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any, BinaryIO

import fmpy
import numpy as np

from luyers.controllers import structs
from luyers.controllers.child import LENGTH
from luyers.controllers.fmu import CAUSE
from luyers.controllers.fmu_archive import find_binary, read_description, steps_in_period
from luyers.controllers.fmu_names import VALID, Matches
from luyers.controllers.fmu_variables import Variables, start_values
from luyers.controllers.interface import PERIODS_PER_S
from luyers_hil.errors import ControllerError

_ORPHAN_LOOK_S = 1.0


class Model:
    def __init__(self, archive: Path) -> None:
        self._description = description = read_description(archive)
        binary = find_binary(archive, description)
        self._steps_in_period = steps_in_period(description, 1 / PERIODS_PER_S)
        self._matches = Matches(description)
        self._folder = fmpy.extract(archive, archive.with_suffix(""))
        self._library = str(Path(self._folder, binary))
        self._instance: Any = None

    def greeting(self) -> dict[str, Any]:
        matches = self._matches
        flags = {named.field for named in matches.flags}
        return {
            "parameters": start_values(matches),
            "unguarded": [named.field for named in matches.readings if named.field + VALID not in flags],
            "note": matches.note(),
            "warnings": list(matches.near_misses()),
        }

    def start(self, train: Any, params: dict[str, float], signals: bool) -> dict[str, int]:
        """Each run has a new instance. Returns the length of each signal, if those are wanted."""
        self.end()
        self._instance = fmpy.instantiate_fmu(
            self._folder, self._description, "CoSimulation", library_path=self._library
        )
        self._step_s, self._steps = float(train["period_s"]) / self._steps_in_period, 0
        self._is_initialised = False
        self._variables = Variables(self._matches, self._instance, train)
        self._variables.set_params(params)
        return self._variables.choose_signals(signals)

    def initialise(self, readings: Any) -> dict[str, list[str]]:
        """With the first readings, from which a model's states may start. Returns remarks on this train."""
        instance, variables = self._instance, self._variables
        if self._description.fmiVersion.startswith("2"):
            instance.setupExperiment(startTime=0.0)
        # Some tools solve the initial equations as this mode begins, and some forget inputs set before it.
        variables.set_readings(readings)
        instance.enterInitializationMode()
        variables.set_readings(readings)
        instance.exitInitializationMode()
        self._is_initialised = True
        remarks = {"notes": [], "warnings": list(variables.wrongly_fixed())}
        for shows, remark in variables.spare_entries(self._description.outputs):
            remarks["warnings" if shows else "notes"].append(remark)
        return remarks

    def step(self, readings: Any, commands: Any) -> list[float]:
        """Returns the values of the signals."""
        self._variables.set_readings(readings)
        for _ in range(self._steps_in_period):
            outcome = self._instance.doStep(self._steps * self._step_s, self._step_s)
            if outcome and outcome[1]:
                raise ControllerError("the FMU asked to end the simulation")
            self._steps += 1
        self._variables.get_commands(commands)
        return self._variables.get_signals()

    def end(self) -> None:
        if self._instance:
            if self._is_initialised:
                self._instance.terminate()
            self._instance.freeInstance()


def serve(archive: Path, from_host: BinaryIO, to_host: BinaryIO) -> None:
    model, unset = Model(archive), structs.unset_commands()
    answer = json.dumps(model.greeting()).encode()
    while True:
        to_host.write(LENGTH.pack(len(answer)) + answer)
        to_host.flush()
        kind = from_host.read(1)
        if not kind:
            return model.end()
        struct = structs.TRAIN if kind == b"T" else structs.READINGS
        request = np.frombuffer(from_host.read(struct.itemsize), struct)[0]
        if kind == b"T":
            answer = json.dumps(model.start(request, **json.loads(from_host.readline()))).encode()
        elif kind == b"I":
            answer = json.dumps(model.initialise(request)).encode()
        else:
            commands = unset.copy()
            signals = model.step(request, commands)
            answer = commands.tobytes() + np.array(signals, np.float64).tobytes()


def _end_with(host: int) -> None:
    """An endless loop must not outlive a host that was killed."""
    while os.getppid() == host:
        time.sleep(_ORPHAN_LOOK_S)
    os._exit(1)


def main() -> None:
    # The FMU's own reading and printing must not touch the host's pipes.
    from_host, to_host = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    try:
        serve(Path(sys.argv[1]), from_host, to_host)
    except Exception as error:
        cause = error.args[0] if isinstance(error, ControllerError) else str(error)
        print(CAUSE + " ".join(cause.split()), file=sys.stderr, flush=True)
        os._exit(1)


if __name__ == "__main__":
    main()
