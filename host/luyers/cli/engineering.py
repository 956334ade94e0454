"""The commands that size a wagon's brake, and work out what an engine hauls."""

from dataclasses import asdict, astuple
from typing import Annotated

import typer

from luyers.calculators import haulage, sizing
from luyers.cli.options import JsonOption, number_option
from luyers.cli.printing import print_json, print_table, warn
from luyers.errors import InputError
from luyers.railway.equipment import POSITIONS, RUNNING_PIPE_BAR, CylinderKind
from luyers.railway.resistance import Lubricant, curve_kgf_per_t
from luyers.railway.units import KGF_N

commands = typer.Typer()


@commands.command()
def size(
    tare_t: Annotated[float, number_option("--tare", 0.1, 1000, "The mass of the empty wagon, in tonnes.")],
    capacity_t: Annotated[float, number_option("--capacity", 0, 1000, "Its greatest load, in tonnes.")],
    load_t: Annotated[
        float | None, number_option("--load", 0, 1000, "The load for the table, in tonnes.", "full")
    ] = None,
    cylinder: Annotated[CylinderKind, typer.Option(help="The kind of cylinder.")] = "two-stage",
    position: Annotated[
        int, number_option("--position", 1, POSITIONS, "The position that the shoes are sized for.")
    ] = POSITIONS,
    shoe_area_cm2: Annotated[
        float | None,
        number_option("--shoe-area", 1, 1e6, "Check shoes of this total area, in square centimetres."),
    ] = None,
    pipe_bar: Annotated[
        float, number_option("--pipe-bar", 1, 20, "The brake pipe's pressure when released, in bar.")
    ] = RUNNING_PIPE_BAR,
    as_json: JsonOption = False,
) -> None:
    """Size a wagon's reservoirs, cells, cylinders and shoes."""
    load_t = capacity_t if load_t is None else load_t
    if load_t > capacity_t:
        raise InputError(f"--load: {load_t:g} is over the capacity of {capacity_t:g}; lower it")
    sized = sizing.size(
        tare_t,
        capacity_t,
        load_t=load_t,
        cylinder=cylinder,
        highest_position=position,
        shoe_area_cm2=shoe_area_cm2,
        pipe_bar=pipe_bar,
    )
    if as_json:
        answer = asdict(sized)
        print_json(answer.pop("equipment") | answer)
        return
    brake = sized.equipment
    print_table(
        f"A wagon of {tare_t:g} t tare and {capacity_t:g} t capacity",
        ("", ""),
        [
            ("Cylinders", f"{brake.cylinders} of {brake.cylinder_l:.2f} l"),
            ("Reservoir for the tare", f"{brake.main_reservoir_l:.2f} l"),
            ("Cells", f"{brake.cells} of {brake.cell_l:.2f} l"),
            ("Shoe area", f"{brake.shoe_area_cm2:.0f} cm²"),
            (f"Shoe pressure at position {position}", f"{sized.shoe_bar:.1f} bar"),
        ],
    )
    headers = (
        "Position",
        "Pipe drop\nbar",
        "Empty\nbar",
        "Cells\nopen",
        "Loaded\nbar",
        "Shoes\nkN",
        "Share\nkN",
    )
    formats = ("d", ".3f", ".2f", "d", ".2f", ".1f", ".1f")
    rows = (list(map(format, astuple(setting), formats)) for setting in sized.positions)
    print()
    print_table(f"The positions, empty and with {load_t:g} t of load", headers, rows)
    for warning in sized.warnings:
        warn(warning)


@commands.command()
def haul(
    speed_kmh: Annotated[float, number_option("--speed", 0, 200, "The speed, in km/h.")],
    effort_kgf: Annotated[
        float | None, number_option("--effort-kgf", 1, 200_000, "The engine's tractive effort, in kgf.")
    ] = None,
    effort_kn: Annotated[float | None, number_option("--effort-kn", 0.01, 2000, "The same, in kN.")] = None,
    gradient_permille: Annotated[
        float, number_option("--gradient", 0, 1000, "The climb, in per mille.")
    ] = 0.0,
    curve_resistance: Annotated[
        float | None,
        number_option("--curve-resistance", 0, 100, "The resistance of a curve, in kgf a tonne."),
    ] = None,
    curve_radius_m: Annotated[
        float | None, number_option("--curve-radius", 10, 1e6, "Work that out from a radius, in metres.")
    ] = None,
    engine_t: Annotated[
        float, number_option("--engine-mass", 0.1, 1000, "The engine's mass, in tonnes.")
    ] = 21.0,
    frontal_area_m2: Annotated[
        float, number_option("--frontal-area", 0, 50, "The area that meets the air, in square metres.")
    ] = 5.0,
    resistance: Annotated[haulage.Formula, typer.Option(help="The resistance formula.")] = "harding",
    lubricant: Annotated[
        Lubricant, typer.Option(help="What the axle boxes use, for the Est formulas.")
    ] = "oil",
    adhesion: Annotated[
        float, number_option("--adhesion", 0.01, 0.5, "The adhesion of the driving wheels.", "1/7")
    ] = haulage.DEFAULT_ADHESION,
    as_json: JsonOption = False,
) -> None:
    """Work out what an engine can haul, and its steepest climb."""
    if (effort_kgf is None) == (effort_kn is None):
        raise InputError("the engine needs one effort; give either --effort-kgf or --effort-kn")
    if curve_resistance is not None and curve_radius_m is not None:
        raise InputError("--curve-resistance and --curve-radius say the same thing; give one of them")
    result = haulage.haul(
        effort_kgf or (effort_kn or 0) * 1000 / KGF_N,
        speed_kmh,
        engine_t=engine_t,
        gradient_permille=gradient_permille,
        curve_kgf_per_t=curve_kgf_per_t(curve_radius_m) if curve_radius_m else curve_resistance or 0.0,
        frontal_area_m2=frontal_area_m2,
        formula=resistance,
        lubricant=lubricant,
        adhesion=adhesion,
    )
    if as_json:
        print_json(asdict(result))
        return
    print_table(
        f"A {engine_t:g} t engine at {speed_kmh:g} km/h on {gradient_permille:g} per mille",
        ("", ""),
        [
            ("Whole train", f"{result.train_t:.1f} t"),
            ("Hauled", f"{result.hauled_t:.1f} t"),
            ("Resistance", f"{result.resistance_kgf_per_t:.2f} kgf/t"),
            ("Air resistance", f"{result.air_kgf:.1f} kgf"),
            ("Effort that the rail bears", f"{result.adhesion_limit_kgf:.0f} kgf"),
            ("Steepest climb, engine alone", f"{result.steepest_climb_permille:.0f} per mille"),
        ],
    )
    for warning in result.warnings:
        warn(warning)
