"""The commands that start a user's own controller, and take it to a board."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from luyers.cli.printing import printable, say

commands = typer.Typer()


@commands.command()
def new(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The file to write, such as mine.py or mine.c.")
    ],
    axles: Annotated[
        bool, typer.Option("--axles", help="Write slide protection that works each axle's dump valve.")
    ] = False,
) -> None:
    """Write a small working controller to start from."""
    from luyers.controllers.starter import write_starter

    written = " and ".join(map(str, write_starter(file, axles)))
    target = printable(shlex.quote(str(file)))
    print(f"Wrote {printable(written)}. Try it, and then score it:")
    print(f"  luyers run {'coach' if axles else 'wet-rail'} --target {target}")
    print(f"  luyers score --target {target}{' --group coaches' * axles}")


@commands.command()
def export(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Your controller in C.")],
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where the files go. It is made if need be.")
    ],
) -> None:
    """Write a controller in C as firmware for any board."""
    from luyers.controllers.c import export as exporter

    say(f"Wrote {', '.join(exporter.export(file, folder))} into {folder}.")
    say(f"{folder / 'README.md'} says how to build it, here and for a microcontroller.")
