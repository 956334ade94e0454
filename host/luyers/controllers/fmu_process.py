"""The process around an FMU. It speaks to the host as `child` and `fmu` describe."""

import json
import os
import sys
import threading
import time
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import fmpy
import numpy as np

from luyers.controllers import structs
from luyers.controllers.child import LENGTH
from luyers.controllers.fmu import CAUSE
from luyers.controllers.fmu_variables import Variables
from luyers_hil.errors import ControllerError

_ORPHAN_LOOK_S = 1.0


class Model:
    def __init__(self, archive: Path) -> None:
        if not zipfile.is_zipfile(archive):
            raise ControllerError("it is not an FMU, since it is not a ZIP archive; export it again")
        self._description = description = fmpy.read_model_description(archive, validate=False)
        if description.fmiVersion.startswith("1") or description.coSimulation is None:
            raise ControllerError("it is not an FMU for co-simulation in FMI 2 or 3; export it as one")
        if fmpy.platform not in (platforms := fmpy.supported_platforms(archive)):
            raise ControllerError(
                f"it has no binary for {fmpy.platform}, but only {', '.join(platforms) or 'a description'}; "
                "export it for this machine, or build its sources with `fmpy compile`"
            )
        self._folder = fmpy.extract(archive, archive.with_suffix(""))
        self.variables = Variables(description)
        self._instance: Any = None

    def start(self, train: Any, params: dict[str, float], signals: bool) -> dict[str, int]:
        """Each run has a new instance. Returns the length of each signal, if those are wanted."""
        self.end()
        self._instance = instance = fmpy.instantiate_fmu(self._folder, self._description, "CoSimulation")
        self._period_s, self._steps = float(train["period_s"]), 0
        self.variables.set_train(instance, train)
        self.variables.set_params(instance, params)
        if self._description.fmiVersion.startswith("2"):
            instance.setupExperiment(startTime=0.0)
        instance.enterInitializationMode()
        instance.exitInitializationMode()
        return self.variables.choose_signals(signals)

    def step(self, readings: Any, commands: Any) -> list[float]:
        """Returns the values of the signals."""
        self.variables.set_readings(self._instance, readings)
        outcome = self._instance.doStep(self._steps * self._period_s, self._period_s)
        if outcome and outcome[1]:
            raise ControllerError("the FMU asked to end the simulation")
        self._steps += 1
        self.variables.get_commands(self._instance, commands)
        return self.variables.get_signals(self._instance)

    def end(self) -> None:
        if self._instance:
            self._instance.terminate()
            self._instance.freeInstance()


def serve(archive: Path, from_host: BinaryIO, to_host: BinaryIO) -> None:
    model, unset = Model(archive), structs.unset_commands()
    answer = json.dumps(model.variables.parameters).encode()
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
