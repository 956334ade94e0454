"""The arguments and options that the commands share."""

import sys
from collections.abc import Iterable
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any

import typer

from luyers.cli.printing import keep_output_for_json, note, printable
from luyers.errors import InputError

_TRACEBACK: ContextVar[bool | None] = ContextVar("traceback", default=None)  # None without the option
_TARGETS = (
    "The controller. Our firmware runs on cpython, checked, micropython, rp2040, board, a serial port or a "
    "pyserial URL. Your own is mine.py, mine.py:Class, mine.c or mine.fmu. The baselines are baseline:none, "
    "baseline:dump, baseline:threshold and baseline:axle."
)


def number_option(flag: str, low: float, high: float, help: str, show_default: bool | str = True) -> Any:
    """It refuses NaN and values out of range, in the same words as any other bad input."""

    def check(given: float | list[float] | None) -> float | list[float] | None:
        for value in given if isinstance(given, list) else [given]:
            if value is not None and not low <= value <= high:  # NaN fails every comparison
                shown = f"{value:g}" if isinstance(value, float) else str(value)
                raise InputError(f"{flag}: {shown} is out of range; use {low:g} to {high:g}")
        return given

    return typer.Option(flag, metavar="N", help=help, callback=check, show_default=show_default)


def parse_params(given: Iterable[str] | None) -> dict[str, float]:
    """From the values of `ParamOption`."""
    params = {}
    for setting in given or ():
        name, _, value = setting.rpartition("=")
        try:
            params[name.strip()] = float(value if name else "")
        except ValueError:
            raise InputError(f"--param {setting}: write a name and a number, as in gain=3") from None
    return params


def print_calls(error: BaseException) -> None:
    """The traceback of a controller that has failed, if `TracebackOption` has asked for it."""
    asked, calls = _TRACEBACK.get(), getattr(error, "calls", ())
    if calls and asked:
        print(*map(printable, calls), sep="\n", file=sys.stderr)
    elif len(calls) > 1 and asked is not None and sys.stderr.isatty():
        note("--traceback shows the calls that led to this")


def _note_traceback(asked: bool) -> bool:
    _TRACEBACK.set(asked)
    return asked


ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a name from `luyers examples`.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON.", callback=keep_output_for_json)]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the scenario, as in start.speed_kmh=60. It may be repeated.",
    ),
]
TargetOption = Annotated[str, typer.Option("--target", metavar="TARGET", help=_TARGETS)]
TargetsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--target",
        metavar="TARGET",
        help=f"{_TARGETS} Repeat it to compare several.",
        show_default="cpython",
    ),
]
GroupOption = Annotated[
    list[str] | None,
    typer.Option("--group", metavar="NAME", help="Run only this group of stops. It may be repeated."),
]
ReportOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a report, as one HTML file that opens offline.")
]
WorkersOption = Annotated[
    int | None, number_option("--workers", 1, 1024, "The number of processes. By default each core has one.")
]
AnyFirmwareOption = Annotated[
    bool, typer.Option("--any-firmware", help="Accept firmware other than ours on a port or a URL.")
]
HangOption = Annotated[
    float,
    number_option(
        "--hang-s", 0, 86_400, "The seconds that one call of your controller may take, or 0 for no limit."
    ),
]
ParamOption = Annotated[
    list[str] | None,
    typer.Option(
        "--param",
        metavar="NAME=N",
        help="Set a parameter of your controller, as in gain=3. It may be repeated.",
    ),
]
TracebackOption = Annotated[
    bool,
    typer.Option(
        "--traceback", help="If your controller fails, show all its calls.", callback=_note_traceback
    ),
]
ImageOption = Annotated[
    Path | None,
    typer.Option(
        "--micropython-uf2",
        metavar="FILE",
        envvar="LUYERS_MICROPYTHON_UF2",
        help="The MicroPython image for the Pico. By default the official one is downloaded once.",
    ),
]
