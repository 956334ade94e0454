"""Gathers the commands, and turns errors into one line and an exit status."""

import io
import sys

import typer

from luyers.cli import board, engineering, running, studies
from luyers.cli.common import EXIT_BAD_INPUT, EXIT_TARGET_FAILED, printable
from luyers.errors import InputError
from luyers_hil.errors import RecordingError, TargetError

app = typer.Typer(
    help="Luyers' air brake of 1901: run the firmware against a simulated train, or put it on a Pico.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (running, studies, board, engineering):
    app.add_typer(module.commands)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the console's code page
    try:
        app()
    except (InputError, RecordingError, TargetError) as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(EXIT_TARGET_FAILED if isinstance(error, TargetError) else EXIT_BAD_INPUT)
