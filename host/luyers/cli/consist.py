"""`luyers consist`: what was understood of a wagon list or a line."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from luyers.cli.options import JsonOption, number_option
from luyers.cli.printing import print_json, print_table, say, warn
from luyers.errors import InputError

if TYPE_CHECKING:
    from luyers.readers.layers import Line
    from luyers.readers.wagons import WagonFile, WagonList
    from luyers.scenario.train import Vehicle

commands = typer.Typer()

_SECTION_HEADERS = {
    "start_m": "From\nm",
    "gradient_permille": "Gradient\nper mille",
    "speed_limit_kmh": "Speed limit\nkm/h",
    "curve_radius_m": "Curve radius\nm",
    "adhesion": "Adhesion",
    "peak_slip": "Peak slip",
}


@commands.command()
def consist(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="A wagon list, or a line in one or more files."),
    ],
    sheet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Read this sheet of a workbook. For a line it may be repeated."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADING=KEY", help="Say what a column is, as in Leer=tare_kg. It may be repeated."
        ),
    ] = None,
    train: Annotated[
        str | None, typer.Option(metavar="ID", help="Read this train of a railtoolkit file.")
    ] = None,
    load_share: Annotated[
        float | None,
        number_option("--load-share", 0, 1, "How full a railtoolkit train is, from 0 to 1.", "1"),
    ] = None,
    path_id: Annotated[
        str | None, typer.Option("--id", metavar="ID", help="Read this path of a railtoolkit file.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show how a wagon list or a line is understood."""
    from luyers.readers.kinds import holds_a_line
    from luyers.readers.lines import LineFile, read_line
    from luyers.readers.source import Source
    from luyers.readers.wagons import WagonFile

    layers: list[dict[str, Any]] = [
        {"file": file, "sheet": name, "columns": _mapping(column)}
        for file in files
        for name in (
            sheet if sheet and (len(files) == 1 or file.lower().endswith((".xlsx", ".xlsm"))) else [None]
        )
    ]
    choices, file = layers[0], files[0]
    if holds_a_line(Source(**choices)):
        if train is not None or load_share is not None:
            raise InputError(f"{file}: this is a line, so --train and --load-share do not apply; remove them")
        _show_line(read_line([LineFile(**layer, id=path_id) for layer in layers]), as_json)
    elif layers[1:]:
        raise InputError(f"{file}: this is a wagon list, and only a line has layers; give one file and sheet")
    elif path_id is not None:
        raise InputError(f"{file}: this is a wagon list, so --id does not apply; choose a train with --train")
    else:
        _show_wagons(_read_wagons(WagonFile(**choices, train=train, load_share=load_share)), as_json)


def _mapping(columns: list[str] | None) -> dict[str, str] | None:
    for text in columns or ():
        if "=" not in text:
            raise InputError(f"--column: {text!r} is not HEADING=KEY; write it like slope=gradient_percent")
    return {text.rpartition("=")[0]: text.rpartition("=")[2] for text in columns} if columns else None


def _read_wagons(source: "WagonFile") -> "WagonList":
    """A list whose braked weights do not fit today's brake can still be run with Luyers'."""
    from luyers.readers.wagons import read_wagons

    try:
        return read_wagons(source)
    except InputError as error:
        listed = read_wagons(source, with_blocks=False)
        return replace(listed, obstacles=[*listed.obstacles, f'with equipment "uic": {error}'])


def _braked_weight_t(vehicle: "Vehicle") -> float:
    """At its present load."""
    from luyers.scenario.train import braked_percent

    return round(braked_percent([vehicle]) * vehicle.gross_t / 100, 2)


def _brake(vehicle: "Vehicle") -> str:
    return f"{_braked_weight_t(vehicle):.1f} {vehicle.regime or ''}".strip()


def _show_wagons(listed: "WagonList", as_json: bool) -> None:
    from luyers.scenario.train import braked_percent

    wagons = [wagon for wagon in listed.wagons for _ in range(wagon.count)]
    gross_t = round(sum(wagon.gross_t for wagon in wagons), 6)
    engine = listed.locomotive
    train: list[Vehicle] = [*wagons, engine] if engine else [*wagons]
    rated = any(vehicle.is_rated for vehicle in train)
    weights_t = [_braked_weight_t(wagon) for wagon in wagons] if rated else None
    percent = round(braked_percent(train), 1) if rated else None
    if as_json:
        print_json(
            {
                "wagons": [wagon.model_dump(exclude={"count"}) for wagon in wagons],
                "locomotive": engine.model_dump() if engine else None,
                "gross_t": gross_t,
                "braked_weights_t": weights_t,
                "braked_percent": percent,
                "assumptions": listed.assumptions,
                "notes": listed.assumptions,
                "warnings": listed.obstacles,
            }
        )
        return
    headers = ["Name", "Count", "Tare\nt", "Capacity\nt", "Load\nt", "Axles", "Length\nm"]
    headers.append("Braked\nweight, t" if rated else "Braked")
    rows = []
    for wagon in listed.wagons:
        numbers = (wagon.count, wagon.tare_t, wagon.capacity_t, wagon.load_t, wagon.axles, wagon.length_m)
        braked = "no" if not wagon.braked else _brake(wagon) if rated else f"yes {wagon.regime or ''}".strip()
        rows.append([wagon.name, *(f"{round(number, 3):g}" for number in numbers), braked])
    print_table(f"Wagons: {len(wagons)}, weighing {gross_t:g} t", headers, rows)
    if engine:
        most_kn = max(effort_kn for _, effort_kn in engine.effort_curve)
        brake = f", braked weight in t: {_brake(engine)}" if engine.is_rated else ""
        say(f"Locomotive: {engine.name}, {engine.mass_t:g} t, pulling up to {most_kn:.0f} kN{brake}")
    if rated:
        total_t = sum(map(_braked_weight_t, train))
        print(f"Braked weight: {total_t:.1f} t, which is {percent:g} % of the train's weight")
    _print_notes(listed.assumptions)
    for obstacle in listed.obstacles:
        warn(obstacle)


def _show_line(line: "Line", as_json: bool) -> None:
    sections = [section.model_dump() for section in line.sections]
    if as_json:
        print_json({"sections": sections, "end_m": line.end_m, "notes": line.assumptions})
        return
    keys = [key for key in _SECTION_HEADERS if any(section[key] is not None for section in sections)]
    rows = (
        ["" if section[key] is None else f"{round(section[key], 3):.10g}" for key in keys]
        for section in sections
    )
    end = "with no end" if line.end_m is None else f"ending at {line.end_m:.10g} m"
    print_table(f"Sections: {len(sections)}, {end}", [_SECTION_HEADERS[key] for key in keys], rows)
    _print_notes(line.assumptions)


def _print_notes(notes: list[str]) -> None:
    for line in notes:
        say(f"note: {line}", indent=2)
