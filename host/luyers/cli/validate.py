"""The command that sets the model beside measurements."""

from pathlib import Path
from typing import Annotated, Any

import typer

from luyers.cli.options import JsonOption, ReportOption
from luyers.cli.printing import name_report, print_json, print_table, say
from luyers.files.outputs import REPORT, check_outputs

commands = typer.Typer()


@commands.command()
def validate(
    trials: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Predict the measured stops in this table of yours instead."),
    ] = None,
    as_json: JsonOption = False,
    report: ReportOption = None,
) -> None:
    """Compare the model with measured stops and published figures."""
    from luyers.validation import comparison
    from luyers_hil.building.compiler import announce_compiling

    check_outputs({REPORT: report}, [trials] if trials else [])
    announce_compiling()
    validation = comparison.validate(trials)
    if report:
        from luyers.report.validation import write_validation_report

        write_validation_report(validation, report)
    if as_json:
        print_json(validation)
    else:
        _print(validation)
    name_report(report, as_json)


def _print(validation: dict[str, Any]) -> None:
    from luyers.report.validation_tables import errors, tables

    for table in tables(validation):
        print_table(*table)
        print()
    print_table(
        "Errors", ("", ""), [(f"{what}, {which}", error) for what, error, which in errors(validation)]
    )
    print()
    for note in validation["notes"]:
        say(note)
