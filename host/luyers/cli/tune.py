"""The command that tunes a controller's parameters."""

from contextlib import ExitStack, closing, suppress
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from luyers.cli.options import (
    GroupOption,
    HangOption,
    JsonOption,
    ParamOption,
    ReportOption,
    WorkersOption,
    number_option,
    parse_params,
)
from luyers.cli.printing import EXIT_INTERRUPTED, name_report, note, print_json, print_table, say, warn
from luyers.cli.progress import progress_bar
from luyers.controllers import HANG_S
from luyers.errors import InputError
from luyers.files.outputs import REPORT, check_outputs

commands = typer.Typer()


@commands.command()
def tune(
    target: Annotated[
        str, typer.Argument(metavar="CONTROLLER", help="Such as mine.py, mine.c, mine.fmu or baseline:axle.")
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LOW:HIGH", help="A parameter and its range, as in gain=1:20. It may be repeated."
        ),
    ] = None,
    trials: Annotated[int, number_option("--trials", 1, 100_000, "The sets of values to try, in all.")] = 30,
    stops: Annotated[int, number_option("--stops", 1, 100_000, "The number of stops in each group.")] = 8,
    groups: GroupOption = None,
    seed: Annotated[int, number_option("--seed", 0, 999_999, "Of the stops that check the result.")] = 0,
    params: ParamOption = None,
    report: ReportOption = None,
    save: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where the trials are kept, so that it can resume.")
    ] = Path("luyers-tuning"),
    workers: WorkersOption = None,
    hang_s: HangOption = HANG_S,
    as_json: JsonOption = False,
) -> None:
    """Find the parameters with which your controller scores best."""
    if not find_spec("optuna"):
        from luyers_hil.extras import install_advice

        raise InputError(f"tuning needs Optuna; run `{install_advice('tune')}`")
    from luyers.campaign.pools import usable_cores
    from luyers.controllers.entrant import Entrant
    from luyers.controllers.files import read_controller
    from luyers.report.wording import counted
    from luyers.scoring.suite import choose_suite
    from luyers.scoring.workers import Workers
    from luyers.tuning.outcome import Outcome
    from luyers.tuning.ranges import read_ranges
    from luyers.tuning.search import Search, Subject
    from luyers.tuning.store import Store
    from luyers_hil.building.compiler import announce_compiling

    suite = choose_suite(seed, stops, groups, quick=False)
    entrant = Entrant(read_controller(target) or target, hang_s=hang_s, params=parse_params(params))
    announce_compiling()
    before = after = None
    with ExitStack() as stack:
        controller = stack.enter_context(entrant.open())
        subject = Subject(entrant, controller, read_ranges(vary or (), controller, entrant.params), suite)
        check_outputs({REPORT: report}, [target])
        store = stack.enter_context(closing(Store(save, subject.identity)))
        search = Search(subject, store)
        if stored := len(search.attempts):
            note(f"going on from the {counted(stored, 'trial')} in {store.path}")
        crew = stack.enter_context(Workers(workers or usable_cores()))
        with suppress(KeyboardInterrupt):
            with progress_bar(stored, max(stored, trials), "trials") as show:
                for made in range(stored, trials):
                    search.make_trial(crew)
                    show(made + 1)
            assert search.best
            with progress_bar(0, 2 * len(suite.runs), "unseen runs") as show:
                done = count(1)
                before = subject.score({}, suite, crew, lambda _: show(next(done)))
                after = subject.score(search.best.params, suite, crew, lambda _: show(next(done)))
    outcome = Outcome(subject, search.attempts, search.best, before, after)
    if as_json:
        print_json(outcome.as_dict())
    else:
        if after:
            print_table(f"Scores on {counted(stops, 'unseen stop')} in each group", *outcome.scores())
        if outcome.best:
            print_table(outcome.title, *outcome.parameters())
            say(outcome.advice)
        say(outcome.headline)
    for warning in outcome.warnings():
        warn(warning)
    if not after:
        raise typer.Exit(EXIT_INTERRUPTED)
    if report:
        from luyers.tuning.report import write_tuning_report

        write_tuning_report(outcome, report)
    name_report(report, as_json)
    if failure := after.failure():
        raise failure
