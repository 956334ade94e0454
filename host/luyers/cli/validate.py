"""The command that sets the model beside measurements."""

from pathlib import Path
from typing import Annotated, Any

import typer

from luyers.cli.common import JsonOption, print_json, print_table
from luyers.cli.running import ReportOption
from luyers.files.outputs import check_outputs

commands = typer.Typer()


@commands.command()
def validate(
    trials: Annotated[
        Path | None, typer.Option(metavar="F.csv", help="Predict your own stops, from the shipped fit.")
    ] = None,
    as_json: JsonOption = False,
    report: ReportOption = None,
) -> None:
    """Set the model beside measured stops and the sources' figures."""
    from luyers.validation import comparison
    from luyers_hil.compiler import announce_compiling

    check_outputs([report], [trials] if trials else [])
    announce_compiling()
    validation = comparison.validate(trials)
    if report:
        from luyers.report.validation import write_validation_report

        write_validation_report(validation, report)
    if as_json:
        print_json(validation)
    else:
        _print(validation)


def _print(validation: dict[str, Any]) -> None:
    from textwrap import fill

    from luyers.report.validation_tables import errors, tables

    for table in tables(validation):
        print_table(*table)
        print()
    print_table(
        "Errors", ("", ""), [(f"{what}, {which}", error) for what, error, which in errors(validation)]
    )
    print("\n" + "\n".join(fill(note, 80) for note in validation["notes"]))
