"""The arguments and the printing that the commands share."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

EXIT_EXPECTATION_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_TARGET_FAILED = 3

_UNFOLDED_COLUMNS = 1000  # a file or a pipe has no edge at which to fold a figure

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a name from `luyers examples`.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the scenario, as in start.speed_kmh=60. Repeatable.",
    ),
]
TargetOption = Annotated[
    str, typer.Option(help="cpython, micropython, rp2040, board, a serial port or a pyserial URL.")
]
ImageOption = Annotated[
    Path | None,
    typer.Option(
        "--micropython-uf2",
        envvar="LUYERS_MICROPYTHON_UF2",
        help="The MicroPython image for the Pico. By default the official one, downloaded once.",
    ),
]


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def printable(text: str) -> str:
    """Users' text with its control characters escaped, so that it cannot drive the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column is set left and the others right. No cell is read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_header=any(headers), show_edge=False)
    for index, header in enumerate(headers):
        table.add_column(Text(header), justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _UNFOLDED_COLUMNS
    console.print(Text(printable(title), style="bold"))
    console.print(table)


def note(message: str) -> None:
    print(f"note: {printable(message)}", file=sys.stderr)


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)
