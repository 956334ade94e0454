"""Commands that run one scenario, or play one back."""

from contextlib import ExitStack
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Literal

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
from luyers.cli.printing import EXIT_EXPECTATION_FAILED, name_report, print_json, say, warn
from luyers.cli.progress import showing_progress
from luyers.cli.summary import print_summary
from luyers.controllers import HANG_S
from luyers.errors import InputError
from luyers.files.outputs import RECORDING, REPORT, TRACE, check_outputs

commands = typer.Typer()


@commands.command()
def run(
    source: ScenarioArgument,
    target: TargetOption = "cpython",
    mode: Annotated[
        Literal["luyers", "adaptive", "conventional"] | None,
        typer.Option(metavar="MODE", help="Brake in this mode instead: luyers, adaptive or conventional."),
    ] = None,
    settings: SetOption = None,
    params: ParamOption = None,
    realtime: Annotated[
        bool, typer.Option("--realtime", help="Let the controller keep its own clock.")
    ] = False,
    as_json: JsonOption = False,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a CSV file with a row for every 10 ms.")
    ] = None,
    full_trace: Annotated[
        bool, typer.Option("--full-trace", help="Add the readings and the commands to that file.")
    ] = False,
    signals: Annotated[
        list[str] | None,
        typer.Option(
            "--signal",
            metavar="NAME",
            help="Add a field of our firmware to the trace and the report. It may be repeated.",
        ),
    ] = None,
    report: ReportOption = None,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Record the frames, for `luyers replay`.")
    ] = None,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
    traceback: TracebackOption = False,
) -> None:
    """Run a scenario on our firmware or on your own controller."""
    from luyers.readers.scenarios import load_scenario, revise

    scenario = load_scenario(source, settings or ())
    if mode:
        scenario = revise(scenario, {"brake": {"mode": mode}})
    if realtime and record:
        raise InputError(
            "--record: a run in real time does not repeat, so it cannot be replayed; drop --realtime"
        )
    if full_trace and not trace:
        raise InputError("--full-trace: there is no trace to add to; name its file with --trace")
    check_outputs({TRACE: trace, REPORT: report, RECORDING: record}, [micropython_uf2, target])

    from luyers.controllers.targets import connect
    from luyers.loop.rig import Rig
    from luyers_hil.building.compiler import announce_compiling
    from luyers_hil.link.recording import Recorder

    announce_compiling()
    with ExitStack() as stack:
        controller = stack.enter_context(
            connect(
                target, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s, params=parse_params(params)
            )
        )
        check_outputs([trace, report, record])  # again, now that the controller has read its own files
        if record:
            controller = stack.enter_context(Recorder(controller, record, scenario.name))
        rig = Rig(
            scenario,
            controller,
            realtime,
            keep_trace="full" if full_trace else "report" if report else bool(trace or signals),
            signals=signals or (),
        )
        if signals and not (trace or report):
            warn("--signal: it shows only in a file of --trace or --report")
        foreseen = rig.driver.forewarnings if rig.driver else []
        for warning in foreseen:
            warn(warning)
        try:
            simulator = rig.simulator
            with showing_progress(
                lambda: f"{simulator.time_s:,.0f} s simulated, at {simulator.head_m:,.0f} m"
            ):
                rig.run()
        finally:
            if trace:
                rig.trace.write_csv(trace)  # as far as it got, if the link failed or the user gave up
        result = rig.result()
    given = {column.split(".")[1] for column in result.trace.signals.indexes}
    for name in sorted(set(signals or ()) - given):
        warn(f"--signal {name}: no part of this train has that field")
    if report:
        from luyers.report.stop import write_report

        write_report(result, report)
    if as_json:
        print_json(result.summary.as_dict())
    else:
        untold = [warning for warning in result.summary.warnings if warning not in foreseen]
        print_summary(scenario, replace(result.summary, warnings=untold))
    name_report(report, as_json)
    if not result.summary.passed:
        raise typer.Exit(EXIT_EXPECTATION_FAILED)


@commands.command()
def examples(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Print this scenario, for you to start from.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List the built-in scenarios, or print one."""
    import tomllib

    from luyers.readers.scenarios import builtin_names, builtin_text

    if name and as_json:
        print_json(tomllib.loads(builtin_text(name)))
    elif name:
        print(builtin_text(name), end="")
    else:
        titles = {each: tomllib.loads(builtin_text(each))["name"] for each in builtin_names()}
        if as_json:
            print_json(titles)
        else:
            width = max(map(len, titles)) + 2
            for each, title in titles.items():
                say(f"{each:{width}}{title}", indent=width)


@commands.command()
def replay(
    recording: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `luyers run --record`.")],
    target: TargetOption = "cpython",
    as_json: JsonOption = False,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
    params: ParamOption = None,
    traceback: TracebackOption = False,
) -> None:
    """Replay a recording, and find the first answer that differs."""
    from luyers.controllers.targets import open_target
    from luyers_hil.link import replay as player

    player.is_complete(recording)
    with open_target(
        target, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s, params=parse_params(params)
    ) as controller:
        outcome = player.replay(recording, controller)
    difference = outcome.difference
    if as_json:
        print_json({"identical": difference is None, "target": controller.name, **asdict(outcome)})
    elif difference:
        say(
            f"Step {difference.step} differs in {difference.field}: "
            f"recorded {difference.recorded}, replayed {difference.replayed}."
        )
        if outcome.note:
            say(outcome.note)
    else:
        say(f"All {outcome.steps} steps are identical on {controller.name}.")
    if not outcome.complete:
        warn(f"{recording}: it was cut short, and is replayed as far as it goes")
    if difference:
        raise typer.Exit(EXIT_EXPECTATION_FAILED)
