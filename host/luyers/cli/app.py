"""Gathers the commands, and turns errors into one line and an exit status."""

import io
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from luyers.cli import board, controllers, engineering, running, score, stopping, studies, validate
from luyers.cli.common import EXIT_BAD_INPUT, EXIT_TARGET_FAILED, printable
from luyers.errors import InputError
from luyers.files.inputs import watching_inputs
from luyers_hil.errors import RecordingError, TargetError


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        # With no short help of its own, a command's line in the list is cut to fit.
        for command in self.commands.values():
            command.short_help = (command.help or "").partition("\n\n")[0]
        super().format_commands(ctx, formatter)


app = typer.Typer(
    cls=_Commands,
    help="Luyers' air brake of 1901: run the firmware against a simulated train, or put it on a Pico.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (running, studies, score, controllers, stopping, validate, board, engineering):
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
        print(f"error: {printable(str(error))}", file=sys.stderr)
        for line in getattr(error, "__notes__", ()):
            print(printable(line), file=sys.stderr)
        sys.exit(EXIT_TARGET_FAILED if isinstance(error, TargetError) else EXIT_BAD_INPUT)
