"""Commands that run one scenario, or play one back."""

from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from luyers.cli.common import (
    EXIT_EXPECTATION_FAILED,
    ImageOption,
    JsonOption,
    ScenarioArgument,
    TargetOption,
    print_json,
    print_table,
    printable,
    warn,
)
from luyers.errors import InputError
from luyers.files.outputs import check_outputs
from luyers.verdict.summary import Summary

commands = typer.Typer()

ReportOption = Annotated[
    Path | None, typer.Option(metavar="F.html", help="Write a report that opens offline.")
]


@commands.command()
def run(
    source: ScenarioArgument,
    target: TargetOption = "cpython",
    mode: Annotated[
        Literal["luyers", "adaptive", "conventional"] | None, typer.Option(help="Instead of the scenario's.")
    ] = None,
    realtime: Annotated[
        bool, typer.Option("--realtime", help="Let the controller keep its own clock.")
    ] = False,
    as_json: JsonOption = False,
    trace: Annotated[Path | None, typer.Option(metavar="F.csv", help="Write a row a control period.")] = None,
    report: ReportOption = None,
    record: Annotated[Path | None, typer.Option(metavar="F", help="Record the frames, for `replay`.")] = None,
    micropython_uf2: ImageOption = None,
) -> None:
    """Run a scenario against the firmware."""
    from luyers.readers.scenarios import load_scenario, revise

    scenario = load_scenario(source)
    if mode:
        scenario = revise(scenario, {"brake": {"mode": mode}})
    if realtime and record:
        raise InputError(
            "--record: a run in real time does not repeat, so it cannot be replayed; drop --realtime"
        )
    check_outputs([trace, report, record], [source])

    from luyers.loop.rig import Rig, connect
    from luyers_hil.compiler import announce_compiling
    from luyers_hil.recording import Recorder

    announce_compiling()
    with ExitStack() as stack:
        controller = stack.enter_context(connect(target, micropython_uf2))
        if record:
            controller = stack.enter_context(Recorder(controller, record, scenario.name))
        rig = Rig(scenario, controller, realtime, keep_trace=bool(trace or report))
        try:
            rig.run()
        finally:
            if trace:
                rig.trace.write_csv(trace)  # as far as it got, if the link failed or the user gave up
        result = rig.result()
    if report:
        from luyers.report.stop import write_report

        write_report(result, report)
    if as_json:
        print_json(result.summary.as_dict())
    else:
        title = f"{scenario.name} ({scenario.brake.mode}, on {result.summary.target})"
        _print_summary(title, result.summary, journey=scenario.driver is not None)
    if not result.summary.passed:
        raise typer.Exit(EXIT_EXPECTATION_FAILED)


def _print_summary(title: str, summary: Summary, journey: bool) -> None:
    """A journey brakes many times, so the figures of one stop mean nothing for it."""
    if not summary.stopped:
        rows = [("Stopped", "no"), ("Final speed", f"{summary.final_speed_kmh:.1f} km/h")]
    elif journey:
        rows = [("Stopped", "yes"), ("Highest speed", f"{summary.max_speed_kmh:.1f} km/h")]
    else:
        rows = [("Stopped", f"{summary.stop_distance_m:.1f} m in {summary.stop_time_s:.1f} s")]
        if summary.efficiency is not None:
            rows.append(("Ideal stop", f"{summary.ideal_distance_m:.1f} m"))
            rows.append(("Efficiency", f"{summary.efficiency:.2f}"))
    rows += [
        ("Head of the train at", f"{summary.final_position_m:.1f} m"),
        ("Highest position", str(summary.position)),
        ("Longest wheel lock", f"{summary.max_lock_s:.2f} s"),
        ("Largest coupling force", f"{summary.max_coupler_kn:.0f} kN"),
        ("Air used", f"{summary.air_used_l:.0f} l"),
        ("Controller", summary.final_state),
    ]
    if summary.max_overspeed_kmh:
        rows.append(("Over the speed limit by", f"{summary.max_overspeed_kmh:.1f} km/h"))
    for fault in summary.faults:
        place = "" if fault.wagon is None else f", wagon {fault.wagon}"
        rows.append((f"Fault at {fault.t_s:.2f} s", fault.code + place))
    rows.append(("Simulated", f"{summary.simulated_s:g} s in {summary.wall_s:.2f} s"))
    if summary.missed_periods is not None:
        rows.append(("Real time", "kept" if summary.realtime else "not kept"))
        rows.append(("Missed periods", str(summary.missed_periods)))
    if summary.round_trip_ms is not None and summary.jitter_ms is not None:
        rows.append(("Round trip, jitter", f"{summary.round_trip_ms:.2f} ms, {summary.jitter_ms:.2f} ms"))
    print_table(title, ("", ""), rows)
    for warning in summary.warnings:
        warn(warning)
    for failure in summary.failures:
        print(f"FAILED {printable(failure)}")


@commands.command()
def examples(
    name: Annotated[str | None, typer.Argument(help="Print this one, to start from.")] = None,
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
            width = max(map(len, titles))
            print("\n".join(f"{each:{width}}  {title}" for each, title in titles.items()))


@commands.command()
def replay(
    recording: Annotated[Path, typer.Argument(metavar="F", help="A file from `run --record`.")],
    target: TargetOption = "cpython",
    as_json: JsonOption = False,
    micropython_uf2: ImageOption = None,
) -> None:
    """Play a recording to a controller, and report the first answer that differs."""
    from luyers_hil import replay as player
    from luyers_hil.targets import open_target

    player.is_complete(recording)
    with open_target(target, micropython_uf2) as controller:
        outcome = player.replay(recording, controller)
    difference = outcome.difference
    if as_json:
        print_json({"identical": difference is None, "target": controller.name, **asdict(outcome)})
    elif difference:
        print(
            f"Step {difference.step} differs in {difference.field}: "
            f"recorded {difference.recorded}, replayed {difference.replayed}."
        )
    else:
        print(f"All {outcome.steps} steps are identical on {printable(controller.name)}.")
    if not outcome.complete:
        warn(f"{recording}: it was cut short, and is replayed as far as it goes")
    if difference:
        raise typer.Exit(EXIT_EXPECTATION_FAILED)


@commands.command()
def validate(
    trials: Annotated[
        Path | None, typer.Option(metavar="F.csv", help="Predict your own stops, from the shipped fit.")
    ] = None,
    as_json: JsonOption = False,
    report: ReportOption = None,
) -> None:
    """Set the model beside measured stops and the sources' figures."""
    from luyers.validation import comparison
    from luyers_hil.compiler import announce_compiling

    check_outputs([report], [trials] if trials else [])
    announce_compiling()
    validation = comparison.validate(trials)
    if report:
        from luyers.report.validation import write_validation_report

        write_validation_report(validation, report)
    if as_json:
        print_json(validation)
        return
    print_table(
        "Measured stops",
        ("Date", "Vehicles", "km/h", "Measured, m", "Predicted, m", "Error, %"),
        (
            (
                row["date"],
                str(row["vehicles"]),
                f"{row['speed_kmh']:g}",
                f"{row['measured_m']:g}",
                f"{row['predicted_m']:.0f}",
                f"{row['error_percent']:+.1f}",
            )
            for row in validation["trials"]
        ),
    )
    for words, key in (("Lone wagons, largest", "single_max"), ("Trains, mean", "train_mean")):
        if (error_percent := validation[f"{key}_error_percent"]) is not None:
            print(f"{words} error: {error_percent:.1f} %")
    print(
        "Fitted: " + ", ".join(f"{name} = {value:g}" for name, value in validation["fitted"].items()) + "\n"
    )
    print_table(
        "The sources' figures",
        ("Figure", "Source", "Computed", "Unit"),
        (
            (row["name"], f"{row['source']:g}", f"{row['computed']:.4g}", row["unit"])
            for row in validation["figures"]
        ),
    )
    print("\n" + "\n".join(validation["notes"]))
