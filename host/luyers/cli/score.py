"""The command that scores controllers."""

from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from luyers.cli.options import (
    AnyFirmwareOption,
    HangOption,
    ImageOption,
    JsonOption,
    ReportOption,
    TargetsOption,
    WorkersOption,
    number_option,
)
from luyers.cli.printing import name_report, print_json, print_table, say
from luyers.controllers import HANG_S
from luyers.files.outputs import check_outputs

commands = typer.Typer()


@commands.command()
def score(
    targets: TargetsOption = None,
    seed: Annotated[int, number_option("--seed", 0, 999_999, "Another seed draws other stops.")] = 0,
    stops: Annotated[int, number_option("--stops", 1, 100_000, "The number of stops in each group.")] = 100,
    report: ReportOption = None,
    save: Annotated[
        Path, typer.Option(metavar="FOLDER", help="The worst stops go into a new folder inside this one.")
    ] = Path("luyers-scores"),
    workers: WorkersOption = None,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
    as_json: JsonOption = False,
) -> None:
    """Score a controller on a fixed suite of stops and faults."""
    from luyers.campaign.display import progress_bar
    from luyers.campaign.pools import usable_cores
    from luyers.controllers.entrant import Entrant
    from luyers.controllers.files import read_controller
    from luyers.scoring import table
    from luyers.scoring.saving import Shelf
    from luyers.scoring.suite import Suite
    from luyers_hil.building.compiler import announce_compiling

    names = list(dict.fromkeys(targets or ["cpython"]))
    entrants = [
        Entrant(read_controller(name) or name, micropython_uf2, any_firmware, hang_s) for name in names
    ]
    check_outputs([report], [micropython_uf2, *names])
    announce_compiling()
    suite, done = Suite(seed, stops), count(1)
    with ExitStack() as stack:
        # All are opened first, so that a mistake in the last does not show only after minutes.
        opened = [(entrant, stack.enter_context(entrant.open())) for entrant in entrants]
        check_outputs([report])  # again, now that the controllers have read their own files
        shelf = stack.enter_context(closing(Shelf(save)))
        progress = stack.enter_context(progress_bar(0, len(suite.runs) * len(opened)))
        scores = [
            suite.score(entrant, target, workers or usable_cores(), shelf, lambda: progress(next(done)))
            for entrant, target in opened
        ]
    if as_json:
        print_json(
            scores[0].as_dict() if len(scores) == 1 else {"targets": [one.as_dict() for one in scores]}
        )
    else:
        print_table(table.title(scores), *table.table(scores))
        for remark in (*table.remarks(scores), f"The worst stops: {shelf.folder}"):
            say(remark)
    if report:
        from luyers.scoring.report import write_score_report

        write_score_report(scores, report)
    name_report(report, as_json)
