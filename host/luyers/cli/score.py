"""The command that scores controllers."""

from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from luyers.cli.options import (
    AnyFirmwareOption,
    GroupOption,
    HangOption,
    ImageOption,
    JsonOption,
    ParamOption,
    ReportOption,
    TargetsOption,
    WorkersOption,
    number_option,
    parse_params,
)
from luyers.cli.printing import EXIT_INTERRUPTED, name_report, print_json, print_table, say
from luyers.cli.progress import progress_bar
from luyers.controllers import HANG_S
from luyers.files.outputs import REPORT, check_outputs

commands = typer.Typer()


@commands.command()
def score(
    targets: TargetsOption = None,
    seed: Annotated[int, number_option("--seed", 0, 999_999, "Another seed draws other stops.")] = 0,
    stops: Annotated[
        int | None, number_option("--stops", 1, 100_000, "The number of stops in each group.", "40")
    ] = None,
    groups: GroupOption = None,
    quick: Annotated[bool, typer.Option("--quick", help="Give a rough score, from a few stops.")] = False,
    params: ParamOption = None,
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
    from luyers.campaign.pools import usable_cores
    from luyers.controllers.entrant import Entrant, open_all
    from luyers.controllers.files import read_controller
    from luyers.scoring import table
    from luyers.scoring.saving import Shelf
    from luyers.scoring.scorecard import Score
    from luyers.scoring.suite import choose_suite
    from luyers.scoring.workers import Workers
    from luyers_hil.building.compiler import announce_compiling

    suite = choose_suite(seed, stops, groups, quick)
    names = list(dict.fromkeys(targets or ["cpython"]))
    entrants = [
        Entrant(read_controller(name) or name, micropython_uf2, any_firmware, hang_s) for name in names
    ]
    check_outputs({REPORT: report}, [micropython_uf2, *names])
    announce_compiling()
    done, interrupted = count(1), False
    with ExitStack() as stack:
        # All are opened first, so that a mistake in the last does not show only after minutes.
        opened = open_all(stack, entrants, parse_params(params))
        check_outputs([report])  # again, now that the controllers have read their own files
        shelf = stack.enter_context(closing(Shelf(save)))
        progress = stack.enter_context(progress_bar(0, len(suite.runs) * len(opened)))
        scores = [Score(target, suite, shelf) for _, target in opened]
        crew = stack.enter_context(Workers(workers or usable_cores()))
        try:
            for one, (entrant, _) in zip(scores, opened, strict=True):
                one.run(entrant, crew, lambda: progress(next(done)))
        except KeyboardInterrupt:
            interrupted = True
    if as_json:
        print_json(
            scores[0].as_dict() if len(scores) == 1 else {"targets": [one.as_dict() for one in scores]}
        )
    else:
        print_table(table.title(scores), *table.table(scores))
        for line in (*map(table.headline, scores), *table.remarks(scores)):
            say(line)
        if any(one.worst for one in scores):
            say(f"The worst stops: {shelf.folder}")
    if interrupted:
        raise typer.Exit(EXIT_INTERRUPTED)
    if report:
        from luyers.scoring.report import write_score_report

        write_score_report(scores, report)
    name_report(report, as_json)
    if failure := next(filter(None, (one.failure() for one in scores)), None):
        raise failure
