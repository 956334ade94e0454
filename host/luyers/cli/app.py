"""Gathers the commands, and turns errors into one line and an exit status."""

import io
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from luyers.cli import (
    board,
    brakes,
    campaign,
    compare,
    consist,
    controllers,
    drive,
    engineering,
    running,
    score,
    stopping,
    tune,
    validate,
    wsp,
)
from luyers.cli.options import print_calls
from luyers.cli.printing import EXIT_BAD_INPUT, EXIT_TARGET_FAILED, print_wrapped, printable
from luyers.errors import InputError
from luyers.files.inputs import watching_inputs
from luyers_hil.errors import RecordingError, TargetError

# The help lists the commands under these headings.
_SECTIONS = {
    "Simulate a train": ("run", "compare", "drive", "examples", "consist"),
    "Test a controller": ("new", "score", "tune", "wsp-test", "replay", "export"),
    "Study and calculate": ("stopping", "campaign", "brakes", "size", "haul", "validate"),
    "Use a Pico": ("image", "flash", "boards", "doctor", "bench"),
}


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in _SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [
                        (name.ljust(width), (self.commands[name].help or "").partition("\n\n")[0])
                        for name in names
                    ]
                )


app = typer.Typer(
    cls=_Commands,
    help="A railway air-brake controller and train simulator. To begin, try `luyers run mixed-goods`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_MODULES = (
    board,
    brakes,
    campaign,
    compare,
    consist,
    controllers,
    drive,
    engineering,
    running,
    score,
    stopping,
    tune,
    validate,
    wsp,
)
for module in _MODULES:
    app.add_typer(module.commands)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"luyers {version('luyers')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    pass


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the console's code page
    try:
        with watching_inputs():
            app()
    except (InputError, RecordingError, TargetError) as error:
        print_calls(error)
        print_wrapped(f"error: {error}", sys.stderr)
        for line in getattr(error, "__notes__", ()):
            print(printable(line), file=sys.stderr)
        sys.exit(EXIT_TARGET_FAILED if isinstance(error, TargetError) else EXIT_BAD_INPUT)
