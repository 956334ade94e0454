"""Checks that an FMU can run here: its kind, its binary and its step."""

import math
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

import fmpy

from luyers_hil.errors import ControllerError


def read_description(archive: Path) -> Any:
    if not zipfile.is_zipfile(archive):
        raise ControllerError("it is not an FMU, since it is not a ZIP archive; export it again")
    description = fmpy.read_model_description(archive, validate=False)
    if description.fmiVersion.startswith("1") or description.coSimulation is None:
        raise ControllerError("it is not an FMU for co-simulation in FMI 2 or 3; export it as one")
    return description


def find_binary(archive: Path, description: Any) -> PurePosixPath:
    """Its place in the archive. FMPy's own list of platforms lacks some, such as `aarch64-linux`."""
    with zipfile.ZipFile(archive) as opened:
        files = [PurePosixPath(name.replace("\\", "/")) for name in opened.namelist()]
    # FMI 2 has names of its own, but none for Arm, so tools use those of FMI 3 there too.
    platforms = [fmpy.platform_tuple, *[fmpy.platform] * description.fmiVersion.startswith("2")]
    library = description.coSimulation.modelIdentifier + fmpy.sharedLibraryExtension
    for platform in platforms:
        if (binary := PurePosixPath("binaries", platform, library)) in files:
            return binary
    held = sorted("/".join(file.parts[1:]) for file in files if file.parent.parent.parts == ("binaries",))
    has_sources = any(file.parts[:1] == ("sources",) and file.suffix == ".c" for file in files)
    raise ControllerError(
        f"it has no binary {library} for {' or '.join(platforms)}"
        + (f", but only {', '.join(held)}" if held else "")
        + "; export it for this machine"
        + (", or build its sources with `fmpy compile`" if has_sources else "")
    )


def steps_in_period(description: Any, period_s: float) -> int:
    """One, unless it declares a fixed step. For an FMU that takes any step, the default is only a hint."""
    kind, experiment = description.coSimulation, description.defaultExperiment
    declared = kind.fixedInternalStepSize
    if not declared and experiment and not kind.canHandleVariableCommunicationStepSize:
        declared = experiment.stepSize
    step_s = float(declared or 0) or period_s
    steps = round(period_s / step_s) if step_s > 0 else 0
    if not math.isclose(steps * step_s, period_s, rel_tol=1e-5):
        raise ControllerError(
            f"its fixed step of {step_s:g} s does not divide the period of {period_s:g} s; "
            f"export it with a step such as {period_s:g} or {period_s / 10:g} s"
        )
    return steps
