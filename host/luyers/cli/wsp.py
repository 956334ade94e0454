"""The command that runs the test programme for wheel slide protection."""

from pathlib import Path
from typing import Annotated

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
    TargetOption,
    TracebackOption,
    parse_params,
)
from luyers.cli.printing import EXIT_EXPECTATION_FAILED, name_report, note, print_json, print_table, say, warn
from luyers.cli.progress import showing_progress
from luyers.controllers import HANG_S
from luyers.errors import InputError
from luyers.files.outputs import REPORT, check_outputs

commands = typer.Typer()


def _print_limits(asked: bool) -> None:
    if asked:
        from luyers.wsp.limits import BUILT_IN

        print(BUILT_IN.read_text("utf-8"), end="")
        raise typer.Exit


@commands.command("wsp-test")
def wsp_test(
    source: ScenarioArgument = "coach",
    target: TargetOption = "cpython",
    settings: SetOption = None,
    params: ParamOption = None,
    names: Annotated[
        list[str] | None,
        typer.Option("--test", metavar="NAME", help="Run only this test. It may be repeated."),
    ] = None,
    limits_file: Annotated[
        Path | None, typer.Option("--limits", metavar="FILE", help="Judge by the limits in this file.")
    ] = None,
    print_limits: Annotated[
        bool,
        typer.Option(
            "--print-limits", callback=_print_limits, help="Print the limits, for you to start from."
        ),
    ] = False,
    as_json: JsonOption = False,
    report: ReportOption = None,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
    traceback: TracebackOption = False,
) -> None:
    """Run the test programme for wheel slide protection.

    The scenario gives only the vehicle. The limits are second-hand, and a pass is no conformance.
    """
    from luyers.controllers.targets import connect
    from luyers.readers.scenarios import load_scenario
    from luyers.wsp.limits import load_limits
    from luyers.wsp.programme import programme, vehicle_of
    from luyers.wsp.running import run_tests
    from luyers.wsp.verdicts import CAVEAT, Outcome, Verdict
    from luyers_hil.building.compiler import announce_compiling

    vehicle, limits = vehicle_of(load_scenario(source, settings or ()), source), load_limits(limits_file)
    known = {test.name: test for test in programme(vehicle)}
    for name in names or ():
        if name not in known:
            raise InputError(f"--test {name}: there is no such test; use one of {', '.join(known)}")
    tests = [known[name] for name in dict.fromkeys(names or known)]
    check_outputs({REPORT: report}, [micropython_uf2, target])
    announce_compiling()
    verdicts: list[Verdict] = []
    with connect(
        target, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s, params=parse_params(params)
    ) as controller:
        check_outputs([report])  # again, now that the controller has read its own files
        with showing_progress(lambda: f"{len(verdicts)} of {len(tests)} tests are done"):
            verdicts.extend(run_tests(vehicle, tests, controller, limits))
    outcome = Outcome(vehicle, verdicts, str(limits_file) if limits_file else None)
    if as_json:
        print_json(outcome.as_dict())
    else:
        say(vehicle.name)
        for table in outcome.tables:
            print_table(table.heading, table.headers, table.rows, table.text_columns)
        for line in outcome.notes:
            note(line)
        for line in outcome.warnings:
            warn(line)
        for line in (*(f"FAILED {failure}" for failure in outcome.failures), outcome.headline, CAVEAT):
            say(line)
    if report:
        from luyers.wsp.report import write_report

        write_report(outcome, report)
    name_report(report, as_json)
    if not outcome.passed:
        raise typer.Exit(EXIT_EXPECTATION_FAILED)
