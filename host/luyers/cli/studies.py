"""Commands that study a scenario."""

from pathlib import Path
from typing import Annotated

import typer

from luyers.cli.common import (
    ImageOption,
    JsonOption,
    ScenarioArgument,
    TargetOption,
    print_json,
    print_table,
    printable,
    warn,
)

commands = typer.Typer()


@commands.command()
def compare(
    scenario: ScenarioArgument,
    target: TargetOption = "cpython",
    report: Annotated[Path | None, typer.Option(help="Write an HTML report to this file.")] = None,
    micropython_uf2: ImageOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run one train under the three brakes."""
    from luyers.loop.rig import connect
    from luyers.outputs import check_outputs
    from luyers.report.brakes import compare_brakes
    from luyers.scenario.files import load_scenario
    from luyers_hil.compiler import announce_compiling

    loaded = load_scenario(scenario)
    check_outputs([report], [scenario])
    announce_compiling()
    with connect(target, micropython_uf2) as controller:
        comparison = compare_brakes(loaded, controller, keep_trace=report is not None)
    if as_json:
        print_json(comparison.as_dict())
    else:
        print_table(loaded.name, comparison.headers, comparison.rows)
        for note in comparison.notes:
            warn(note)
    if report:
        from luyers.report.comparison import write_comparison_report

        write_comparison_report(comparison, report)
        if not as_json:
            print(f"Report: {printable(str(report))}")
