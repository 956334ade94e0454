"""The command that compares brakes or controllers on one train."""

from contextlib import ExitStack

import typer

from luyers.cli.options import (
    AnyFirmwareOption,
    HangOption,
    ImageOption,
    JsonOption,
    ParamOption,
    ReportOption,
    ScenarioArgument,
    SetOption,
    TargetsOption,
    TracebackOption,
    parse_params,
)
from luyers.cli.printing import name_report, note, print_json, print_table, warn
from luyers.cli.progress import showing_progress
from luyers.controllers import HANG_S
from luyers.files.outputs import REPORT, check_outputs

commands = typer.Typer()


@commands.command()
def compare(
    scenario: ScenarioArgument,
    targets: TargetsOption = None,
    settings: SetOption = None,
    params: ParamOption = None,
    report: ReportOption = None,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
    traceback: TracebackOption = False,
    as_json: JsonOption = False,
) -> None:
    """Compare the brakes, or several controllers, on one train."""
    from luyers.controllers.own import share_params
    from luyers.controllers.targets import connect
    from luyers.readers.scenarios import load_scenario
    from luyers.report.brakes import compare_brakes, compare_controllers
    from luyers_hil.building.compiler import announce_compiling

    loaded = load_scenario(scenario, settings or ())
    names = list(dict.fromkeys(targets or ["cpython"]))
    check_outputs({REPORT: report}, [micropython_uf2, *names])
    announce_compiling()
    with ExitStack() as stack:
        controllers = [
            stack.enter_context(connect(name, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s))
            for name in names
        ]
        share_params(controllers, parse_params(params))
        check_outputs([report])  # again, now that the controllers have read their own files
        if len(controllers) > 1:
            with showing_progress(lambda: "one train under each of the controllers"):
                comparison = compare_controllers(loaded, controllers, keep_trace=report is not None)
        else:
            with showing_progress(lambda: "one train under each of the three brakes"):
                comparison = compare_brakes(loaded, controllers[0], keep_trace=report is not None)
    if as_json:
        print_json(comparison.as_dict())
    else:
        print_table(loaded.name, comparison.headers, comparison.rows)
        for line in dict.fromkeys(
            line for each in comparison.results.values() for line in each.summary.notes
        ):
            note(line)
        for remark in comparison.notes:
            warn(remark)
    if report:
        from luyers.report.comparison import write_comparison_report

        write_comparison_report(comparison, report)
    name_report(report, as_json)
