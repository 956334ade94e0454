"""The command that opens the cab."""

import sys

import typer

from luyers.cli.options import (
    AnyFirmwareOption,
    HangOption,
    ImageOption,
    ScenarioArgument,
    SetOption,
    TargetOption,
)
from luyers.cli.printing import note, printable
from luyers.controllers import HANG_S
from luyers.errors import InputError

commands = typer.Typer()


@commands.command()
def drive(
    scenario: ScenarioArgument,
    target: TargetOption = "cpython",
    settings: SetOption = None,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
) -> None:
    """Drive the train yourself, from a cab in the terminal."""
    from luyers.controllers.targets import connect
    from luyers.drive import screen
    from luyers.readers.scenarios import load_scenario
    from luyers_hil.building.compiler import announce_compiling

    loaded = load_scenario(scenario, settings or ())
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("drive needs a terminal for its keys and its screen; in a script, use `luyers run`")
    announce_compiling()
    with connect(target, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s) as controller:
        title = printable(f"{loaded.brake.title} brake on {controller.name}: {loaded.name}")
        screen.drive(title, loaded, controller)
    for assumption in loaded.notes:
        note(assumption)
