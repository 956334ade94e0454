"""The command that runs a campaign, or reads its results."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from luyers.cli.options import HangOption, JsonOption, WorkersOption
from luyers.cli.printing import EXIT_EXPECTATION_FAILED, note, print_json, print_table, say
from luyers.cli.progress import progress_bar
from luyers.controllers import HANG_S
from luyers.errors import InputError
from luyers.files.outputs import check_outputs

if TYPE_CHECKING:
    from luyers.campaign.findings import Findings

commands = typer.Typer()


@commands.command()
def campaign(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A campaign file to run or resume, or a folder of results to read."
        ),
    ],
    results: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Where the results go. By default that is NAME-results, beside the file."
        ),
    ] = None,
    workers: WorkersOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(
            "--target",
            metavar="TARGET",
            help="Use this controller instead, such as mine.py or baseline:dump.",
        ),
    ] = None,
    hang_s: HangOption = HANG_S,
    as_json: JsonOption = False,
) -> None:
    """Run a sweep or a Monte Carlo study of a scenario."""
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
            say(remark)
    if not findings.passed:
        raise typer.Exit(EXIT_EXPECTATION_FAILED)


def _run_campaign(
    file: Path, folder: Path, workers: int | None, scheduler: str | None, target: str | None, hang_s: float
) -> "Findings":
    from luyers.campaign import pools
    from luyers.campaign.choice import choose_controller
    from luyers.campaign.conduct import conduct, runs_stored, runs_wanted
    from luyers.campaign.exports import FINDINGS_FILE, RUNS_FILE, export
    from luyers.campaign.files import load_campaign
    from luyers.campaign.findings import find
    from luyers.campaign.store import open_for
    from luyers_hil.building.compiler import announce_compiling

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
