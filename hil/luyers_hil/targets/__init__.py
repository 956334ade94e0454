"""The places where the firmware can run, behind one interface."""

from pathlib import Path

from luyers_hil.targets.base import Target

__all__ = ["Target", "open_target"]


def open_target(name: str, micropython_uf2: Path | None = None, any_firmware: bool = False) -> Target:
    """Start or find the controller, and shake hands. Close it, or use it in a `with`."""
    if name in ("cpython", "checked"):
        from luyers_hil.targets.cpython import CheckedTarget, CPythonTarget

        return CPythonTarget() if name == "cpython" else CheckedTarget()
    if name == "micropython":
        from luyers_hil.targets.micropython import MicroPythonTarget

        return MicroPythonTarget()
    if name == "rp2040":
        from luyers_hil.targets.rp2040 import RP2040Target

        return RP2040Target(micropython_uf2)
    from luyers_hil.targets.ports import locate
    from luyers_hil.targets.serial_port import SerialTarget

    return SerialTarget(locate(name), any_firmware=any_firmware)
