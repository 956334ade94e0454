"""Number options that refuse NaN and values out of range, in the same one line as any other bad input."""

from typing import Any

import typer

from luyers.errors import InputError


def number_option(flag: str, low: float, high: float, help: str, show_default: bool | str = True) -> Any:
    def check(given: float | list[float] | None) -> float | list[float] | None:
        for value in given if isinstance(given, list) else [given]:
            if value is not None and not low <= value <= high:  # NaN fails every comparison
                shown = f"{value:g}" if isinstance(value, float) else str(value)
                raise InputError(f"{flag}: {shown} is out of range; use {low:g} to {high:g}")
        return given

    return typer.Option(flag, metavar="N", help=help, callback=check, show_default=show_default)
