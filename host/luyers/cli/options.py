"""The arguments and options that the commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from luyers.cli.printing import keep_output_for_json
from luyers.errors import InputError

_TARGETS = (
    "The controller. Our firmware runs on cpython, checked, micropython, rp2040, board, a serial port or a "
    "pyserial URL. Your own is mine.py, mine.py:Class, mine.c or mine.fmu. The baselines are baseline:none, "
    "baseline:dump and baseline:threshold."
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
ImageOption = Annotated[
    Path | None,
    typer.Option(
        "--micropython-uf2",
        metavar="FILE",
        envvar="LUYERS_MICROPYTHON_UF2",
        help="The MicroPython image for the Pico. By default the official one is downloaded once.",
    ),
]
