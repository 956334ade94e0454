"""Commands that study a scenario."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from luyers.cli.common import (
    EXIT_EXPECTATION_FAILED,
    AnyFirmwareOption,
    HangOption,
    ImageOption,
    JsonOption,
    ScenarioArgument,
    SetOption,
    TargetOption,
    TargetsOption,
    note,
    print_json,
    print_table,
    printable,
    warn,
)
from luyers.cli.progress import showing_progress
from luyers.cli.running import ReportOption
from luyers.controllers import HANG_S
from luyers.errors import InputError
from luyers.files.outputs import check_outputs

if TYPE_CHECKING:
    from luyers.campaign.findings import Findings

commands = typer.Typer()


@commands.command()
def compare(
    scenario: ScenarioArgument,
    targets: TargetsOption = None,
    settings: SetOption = None,
    report: ReportOption = None,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
    as_json: JsonOption = False,
) -> None:
    """Run one train under the three brakes, or under several controllers."""
    from luyers.controllers.targets import connect
    from luyers.readers.scenarios import load_scenario
    from luyers.report.brakes import compare_brakes, compare_controllers
    from luyers_hil.compiler import announce_compiling

    loaded = load_scenario(scenario, settings or ())
    names = list(dict.fromkeys(targets or ["cpython"]))
    check_outputs([report], [micropython_uf2, *names])
    announce_compiling()
    with ExitStack() as stack:
        controllers = [
            stack.enter_context(connect(name, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s))
            for name in names
        ]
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
        if not as_json:
            print(f"Report: {printable(str(report))}")


@commands.command()
def drive(
    scenario: ScenarioArgument,
    target: TargetOption = "cpython",
    settings: SetOption = None,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
) -> None:
    """Drive the train yourself, from a cab in the terminal."""
    from luyers.controllers.targets import connect
    from luyers.drive import screen
    from luyers.readers.scenarios import load_scenario
    from luyers_hil.compiler import announce_compiling

    loaded = load_scenario(scenario, settings or ())
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("drive needs a terminal for its keys and its screen; in a script, use `luyers run`")
    announce_compiling()
    with connect(target, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s) as controller:
        title = printable(f"{loaded.brake.title} brake on {controller.name}: {loaded.name}")
        screen.drive(title, loaded, controller)
    for assumption in loaded.notes:
        note(assumption)


@commands.command()
def campaign(
    file: Annotated[
        Path, typer.Argument(help="A campaign file to run or resume, or a folder of results to read.")
    ],
    results: Annotated[
        Path | None,
        typer.Option(help="The folder for the results. By default NAME-results, beside the file."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=1024, help="By default, one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(help="The controller, such as mine.py or baseline:dump, instead of the file's."),
    ] = None,
    hang_s: HangOption = HANG_S,
    as_json: JsonOption = False,
) -> None:
    """Sweep a scenario, or run it many times by chance."""
    from luyers.campaign import display
    from luyers.campaign.findings import find
    from luyers.campaign.store import open_results

    if workers and scheduler is not None:
        raise InputError("--workers does not go with --scheduler, whose cluster has its own; remove one")
    if file.is_dir():
        if results or workers or target or scheduler is not None:
            raise InputError(f"{file}: a folder of results is only read; name the campaign file to run it")
        folder = file
        with open_results(folder) as store:
            findings = find(store)
    else:
        folder = results or file.with_name(f"{file.stem}-results")
        findings = _run_campaign(file, folder, workers, scheduler, target, hang_s)
    if as_json:
        print_json(findings.as_dict())
    else:
        print_table(f"{findings.name}: stopping distance in metres", *display.table(findings))
        for remark in display.remarks(findings, folder):
            print(printable(remark))
    if not findings.passed:
        raise typer.Exit(EXIT_EXPECTATION_FAILED)


def _run_campaign(
    file: Path, folder: Path, workers: int | None, scheduler: str | None, target: str | None, hang_s: float
) -> "Findings":
    from luyers.campaign import pools
    from luyers.campaign.choice import choose_controller
    from luyers.campaign.conduct import conduct, runs_stored, runs_wanted
    from luyers.campaign.display import progress_bar
    from luyers.campaign.exports import FINDINGS_FILE, RUNS_FILE, export
    from luyers.campaign.files import load_campaign
    from luyers.campaign.findings import find
    from luyers.campaign.store import open_for
    from luyers_hil.compiler import announce_compiling

    loaded, controller = choose_controller(load_campaign(file), target, hang_s)
    check_outputs(path for name in (RUNS_FILE, FINDINGS_FILE) if (path := folder / name).exists())
    for assumption in loaded.scenario.notes:
        note(assumption)
    announce_compiling()
    wanted = runs_wanted(loaded)
    local = min(workers or pools.usable_cores(), wanted)
    pool = pools.local_pool(local) if scheduler is None else pools.dask_pool(scheduler)
    with open_for(loaded, folder) as store:
        try:
            with progress_bar(runs_stored(store), wanted) as progress:
                conduct(store, controller, pool, progress)
        except KeyboardInterrupt:
            print(
                f"Interrupted with {runs_stored(store):,} of {wanted:,} runs stored; {pools.RESUME}.",
                file=sys.stderr,
            )
            raise
        findings = find(store)
        export(store, findings)
    return findings
