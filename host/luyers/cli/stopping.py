"""The command that gives a train's stopping distances."""

import csv
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from luyers.cli.options import (
    AnyFirmwareOption,
    HangOption,
    ImageOption,
    JsonOption,
    ReportOption,
    ScenarioArgument,
    SetOption,
    TargetOption,
    number_option,
)
from luyers.cli.printing import name_report, note, print_json, print_table, say, warn
from luyers.cli.progress import showing_progress
from luyers.controllers import HANG_S
from luyers.files.outputs import REPORT, TABLE, check_outputs, replacing

if TYPE_CHECKING:
    from luyers.calculators.stopping import Stopping

commands = typer.Typer()


@commands.command()
def stopping(
    source: ScenarioArgument,
    speeds: Annotated[
        list[float] | None,
        number_option(
            "--speed", 1, 200, "A speed in km/h. Repeat it for more.", "20, 40, ... up to the scenario's"
        ),
    ] = None,
    gradients: Annotated[
        list[float] | None,
        number_option(
            "--gradient",
            -200,
            200,
            "A gradient in per mille, negative downhill. Repeat it for more.",
            "10, 0, -10, -25",
        ),
    ] = None,
    within_m: Annotated[
        float | None,
        number_option("--within", 1, 20_000, "Also find the highest speed that stops within so many metres."),
    ] = None,
    position: Annotated[
        int | None, number_option("--position", 1, 17, "The handle's position in a service stop.", "auto")
    ] = None,
    settings: SetOption = None,
    target: TargetOption = "cpython",
    as_json: JsonOption = False,
    csv_file: Annotated[
        Path | None, typer.Option("--csv", metavar="FILE", help="Write a CSV file with a row for each stop.")
    ] = None,
    report: ReportOption = None,
    micropython_uf2: ImageOption = None,
    any_firmware: AnyFirmwareOption = False,
    hang_s: HangOption = HANG_S,
) -> None:
    """Give a train's stopping distances by speed and gradient."""
    from luyers.calculators.stopping import GRADIENTS_PERMILLE, Stopping, usual_speeds_kmh
    from luyers.controllers.targets import connect
    from luyers.readers.scenarios import load_scenario
    from luyers_hil.building.compiler import announce_compiling

    scenario = load_scenario(source, settings or ())
    check_outputs({TABLE: csv_file, REPORT: report}, [micropython_uf2, target])
    speeds = sorted(set(speeds or usual_speeds_kmh(scenario)))
    gradients = sorted(set(gradients or GRADIENTS_PERMILLE), reverse=True)
    announce_compiling()
    with connect(target, micropython_uf2, any_firmware=any_firmware, hang_s=hang_s) as controller:
        check_outputs([csv_file, report])  # again, now that the controller has read its own files
        runner = Stopping(scenario, controller, position or "auto")
        with showing_progress(lambda: f"stop {runner.runs}"):
            answer = _work_out(runner, speeds, gradients, within_m)
    if any(event.fault or event.adhesion or event.peak_slip for event in scenario.events):
        answer["notes"].append("the scenario's faults and timed changes of the rail are left out")
    if csv_file:
        _write_csv(answer, csv_file)
    if report:
        from luyers.report.stopping import write_stopping_report

        write_stopping_report(answer, report)
    if as_json:
        print_json(answer)
    else:
        _print(answer)
    name_report(report, as_json)


def _work_out(
    runner: "Stopping", speeds: list[float], gradients: list[float], within_m: float | None
) -> dict[str, Any]:
    from luyers.calculators.stopping import NOMINAL

    cases = list(product(runner.handles, gradients))
    stops = [asdict(runner.stop(*case, speed_kmh)) for case in cases for speed_kmh in speeds]
    highest = []
    for application, gradient in cases if within_m else []:
        stop = runner.fastest(application, gradient, within_m or 0)
        none = dict.fromkeys(stops[0]) | {"application": application, "gradient_permille": gradient}
        highest.append(asdict(stop) if stop else none)
    scenario = runner.scenario
    return {
        "name": scenario.name,
        "brake": scenario.brake.title,
        "adhesion": scenario.track.adhesion,
        "stops": stops,
        "within_m": within_m,
        "highest_speeds": highest,
        "warnings": list(runner.warnings),
        "notes": scenario.notes,
        "braked_percent": None if (percent := scenario.braked_percent) is None else round(percent, 1),
        "caution": NOMINAL,
    }


def _write_csv(answer: dict[str, Any], path: Path) -> None:
    with replacing(path) as draft, draft.open("w", encoding="ascii", newline="") as file:
        writer = csv.DictWriter(file, [*answer["stops"][0], "within_m", "caution"], lineterminator="\n")
        writer.writeheader()
        highest = [stop | {"within_m": answer["within_m"]} for stop in answer["highest_speeds"]]
        writer.writerows(stop | {"caution": answer["caution"]} for stop in [*answer["stops"], *highest])


def _print(answer: dict[str, Any]) -> None:
    from luyers.report.stopping_tables import conditions, remarks, tables

    say(answer["name"])
    say(conditions(answer))
    for table in tables(answer):
        print()
        print_table(*table)
    for remark in remarks(answer):
        print()
        say(remark)
    for line in answer["notes"]:
        note(line)
    for warning in answer["warnings"]:
        warn(warning)
