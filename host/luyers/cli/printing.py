"""What the commands print, and the exit statuses with which they end."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import typer

EXIT_EXPECTATION_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_TARGET_FAILED = 3
EXIT_INTERRUPTED = 130

_UNFOLDED_COLUMNS = 1000  # a file or a pipe has no edge at which to fold a figure
_JSON_OUTPUT: ContextVar[TextIO | None] = ContextVar("json_output", default=None)


def keep_output_for_json(context: typer.Context, asked: bool) -> bool:
    """Whatever a user's controller prints goes to standard error instead."""
    if asked:
        context.call_on_close(partial(_JSON_OUTPUT.reset, _JSON_OUTPUT.set(sys.stdout)))
        context.with_resource(redirect_stdout(sys.stderr))
    return asked


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False), file=_JSON_OUTPUT.get())


def printable(text: str) -> str:
    """Users' text with its control characters escaped, so that it cannot drive the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def print_table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """The first `text_columns` are set left and the others right. No cell is read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_header=any(headers), show_edge=False)
    for index, header in enumerate(headers):
        table.add_column(Text(header), justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _UNFOLDED_COLUMNS
    console.print(Text(printable(title), style="bold"))
    console.print(table)


def wrapped(text: str, indent: int) -> str:
    """Broken between words to the terminal's width, with every line but the first indented."""
    return textwrap.fill(
        printable(text),
        shutil.get_terminal_size().columns - 1,
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def print_wrapped(text: str, stream: TextIO, indent: int = 2) -> None:
    """A terminal gets lines that break between words. A file or a pipe gets one line."""
    print(wrapped(text, indent) if stream.isatty() else printable(text), file=stream, flush=True)


def say(message: str, indent: int = 0) -> None:
    print_wrapped(message, sys.stdout, indent)


def name_report(report: Path | None, as_json: bool) -> None:
    if report and not as_json:
        say(f"Report: {report}")


def note(message: str) -> None:
    print_wrapped(f"note: {message}", sys.stderr)


def warn(message: str) -> None:
    print_wrapped(f"warning: {message}", sys.stderr)
