"""`luyers brakes`: the rule of 1884 and Maristany's formula, for a few figures or for a scenario."""

import math
from dataclasses import asdict, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any

import typer

from luyers.calculators.brake_rule import LONG_GRADIENT_M, STOP_WITHIN_M, Kind, Requirement, Service, require
from luyers.calculators.gradients import Slope, needs_tail_brake, ruling_gradient
from luyers.calculators.placement import Counting, Rule
from luyers.cli.options import JsonOption, number_option
from luyers.cli.printing import note, print_json, print_table, say, warn
from luyers.errors import InputError
from luyers.railway.resistance import Lubricant

if TYPE_CHECKING:
    from luyers.scenario.model import Scenario

commands = typer.Typer()

Answer = dict[str, Any]

_UNITS: dict[Counting, str] = {"axles": "axles", "weight": "t"}


@commands.command()
def brakes(
    source: Annotated[
        str | None, typer.Argument(metavar="SCENARIO", help="Take the train and the line from a scenario.")
    ] = None,
    kind: Annotated[Kind, typer.Option(help="The kind of train.")] = "goods",
    speed_kmh: Annotated[
        float | None, number_option("--speed", 1, 200, "The train's speed, in km/h.")
    ] = None,
    gradient_permille: Annotated[
        float | None, number_option("--gradient", 0, 200, "The steepest gradient, up or down, in per mille.")
    ] = None,
    length_m: Annotated[
        float | None, number_option("--gradient-length", 1, 1e8, "Its length, in metres.")
    ] = None,
    next_permille: Annotated[
        float | None,
        number_option(
            "--next-gradient", 0, 200, "The next steepest gradient, which counts if the steepest is short."
        ),
    ] = None,
    stations_m: Annotated[
        list[float] | None,
        number_option(
            "--station",
            -1e8,
            1e8,
            "Where a station is on the scenario's line, in metres. Repeat it for more.",
        ),
    ] = None,
    wagons: Annotated[
        int | None,
        number_option("--wagons", 1, 200, "Place the brakes among this many wagons that are alike."),
    ] = None,
    axles: Annotated[
        int | None, number_option("--axles", 1, 10_000, "The number of axles of all the wagons together.")
    ] = None,
    counting: Annotated[
        Counting,
        typer.Option("--count-by", help="What the braked share of a scenario's train is counted in."),
    ] = "axles",
    speed_indicator: Annotated[
        bool, typer.Option("--speed-indicator", help="The engine has a speed indicator.")
    ] = False,
    passenger_speed_kmh: Annotated[
        float,
        number_option(
            "--passenger-speed",
            0,
            200,
            "Above this speed in km/h, a mixed train counts as a passenger train.",
        ),
    ] = Service.passenger_speed_kmh,
    train_t: Annotated[
        float | None, number_option("--train-mass", 1, 1e5, "The train's mass, in tonnes.", "150")
    ] = None,
    frontal_area_m2: Annotated[
        float | None,
        number_option("--frontal-area", 0, 50, "The area that meets the air, in square metres.", "13"),
    ] = None,
    lubricant: Annotated[
        Lubricant | None, typer.Option(help="What the axle boxes use.", show_default="grease")
    ] = None,
    simulate: Annotated[bool, typer.Option(help="Simulate a scenario's stops, whole and in parts.")] = True,
    as_json: JsonOption = False,
) -> None:
    """Work out how many wagons must be braked, and where.

    It uses the rule of 1884 and Maristany's formula.
    """
    scenario = None
    slopes = _given_slopes(gradient_permille, length_m, next_permille)
    if stations_m and (source is None or slopes):
        raise InputError("--station: it goes only with a scenario's own line; remove it")
    if source is None:
        if speed_kmh is None or not slopes:
            raise InputError(
                "the train and the line are not known; give --gradient and --speed, or a scenario"
            )
        if speed_indicator and axles is None:
            raise InputError("--speed-indicator: its clause depends on the train's length; give --axles")
        service, sizes, unit = Service(kind, speed_kmh), [Fraction(1)] * (wagons or 0), "wagons"
    else:
        if wagons is not None or axles is not None:
            raise InputError("a scenario has its own wagons; remove --wagons and --axles")
        from luyers.calculators.train_rule import service_of, sizes_of, slopes_of
        from luyers.readers.scenarios import load_scenario

        scenario = load_scenario(source)
        service, sizes, unit = service_of(scenario, kind), sizes_of(scenario, counting), _UNITS[counting]
        slopes = slopes or slopes_of(scenario)
    given: Answer = {
        "speed_kmh": speed_kmh,
        "axles": axles,
        "speed_indicator": speed_indicator,
        "passenger_speed_kmh": passenger_speed_kmh,
        "train_t": train_t,
        "frontal_area_m2": frontal_area_m2,
        "lubricant": lubricant,
    }
    service = replace(service, **{key: value for key, value in given.items() if value is not None})
    if not 0 < service.speed_kmh <= 200:
        raise InputError(f"{source}: the scenario does not tell the train's running speed; give --speed")

    requirement = require(service, ruling_gradient(slopes, stations_m or ()))
    rule = Rule(sizes, requirement.share, requirement.extra_brakes, needs_tail_brake(slopes))
    answer = _shares(service, requirement, slopes, rule)
    if sizes:
        placement = rule.placement()
        answer |= {"braked_wagons_needed": len(placement), "legal_placement": placement}
    if scenario:
        answer |= _verdict(scenario, rule, unit, requirement)
        if simulate:
            answer |= _stops(scenario, service.speed_kmh, requirement.gradient_permille)
    if as_json:
        print_json(answer)
    else:
        _print(answer)


def _given_slopes(permille: float | None, length_m: float | None, next_permille: float | None) -> list[Slope]:
    if permille is None:
        if length_m is not None or next_permille is not None:
            raise InputError("--gradient-length and --next-gradient describe a --gradient; give it too")
        return []
    steepest = Slope(0.0, length_m or math.inf, permille)
    if next_permille is None:
        if steepest.end_m < LONG_GRADIENT_M:
            raise InputError("--gradient-length: so short a gradient does not count; give --next-gradient")
        return [steepest]
    if length_m is None:
        raise InputError(
            "--next-gradient: it counts only where the steepest is short; give --gradient-length"
        )
    if next_permille > permille:
        raise InputError(f"--next-gradient: {next_permille:g} is steeper than --gradient; swap them")
    return [steepest, Slope(length_m, math.inf, next_permille)]


def _shares(service: Service, requirement: Requirement, slopes: list[Slope], rule: Rule) -> Answer:
    clauses = list(requirement.clauses)
    steepest = max(abs(slope.permille) for slope in slopes if slope.end_m > slope.start_m)
    if steepest > requirement.gradient_permille:
        clauses.append(
            f"The {steepest:g} per mille is under {LONG_GRADIENT_M:g} m long, so the next steepest counts."
        )
    return {
        "kind": service.kind,
        "speed_kmh": service.speed_kmh,
        "ruling_gradient_permille": requirement.gradient_permille,
        "share_by_rule": float(requirement.by_rule) if requirement.by_rule else None,
        "share_by_formula": requirement.by_formula,
        "resistance_kgf_per_t": service.resistance_kgf_per_t,
        "extra_brakes": requirement.extra_brakes,
        "last_wagon_must_brake": rule.tail_braked,
        "clauses": clauses,
        "warnings": requirement.warnings,
    }


def _verdict(scenario: "Scenario", rule: Rule, unit: str, requirement: Requirement) -> Answer:
    braked = {number for number, wagon in enumerate(scenario.consist, start=1) if wagon.braked}
    breaches = list(rule.breaches(braked))
    return {
        "braked_wagons": sorted(braked),
        "counted_in": unit,
        "needed": float(rule.needed),
        "provided": float(rule.provided(braked)),
        "legal": not breaches if requirement.by_rule else None,
        "breaches": breaches,
        "assumptions": scenario.assumptions,
    }


def _stops(scenario: "Scenario", speed_kmh: float, gradient_permille: float) -> Answer:
    from rich.console import Console
    from rich.progress import track

    from luyers.calculators.stopping import NOMINAL
    from luyers.calculators.stops import simulate_stops

    console = Console(stderr=True)
    runs = simulate_stops(scenario, speed_kmh, gradient_permille)
    total = len(scenario.consist) + bool(scenario.locomotive)
    stops = list(
        track(runs, "Stopping", total, console=console, transient=True, disable=not console.is_terminal)
    )
    return {
        "stops": [asdict(stop) for stop in stops],
        "all_stop": all(stop.stop_distance_m is not None for stop in stops),
        "caution": NOMINAL,
    }


def _print(answer: Answer) -> None:
    share = answer["share_by_rule"]
    by_rule = f"1/{round(1 / share)} = {share:.4f}" if share else "does not apply"
    rows = [
        ("Ruling gradient", f"{answer['ruling_gradient_permille']:g} per mille"),
        ("Share by the rule of 1884", by_rule + ", and one brake more" * answer["extra_brakes"]),
        ("Share by Maristany's formula", f"{answer['share_by_formula']:.4f}"),
        ("The last wagon must be braked", _yes(answer["last_wagon_must_brake"])),
    ]
    if "legal_placement" in answer:
        rows.append(("Braked wagons needed", str(answer["braked_wagons_needed"])))
        rows.append(("Wagons to brake", _listed(answer["legal_placement"])))
    if "legal" in answer:
        rows.append(("Braked wagons now", _listed(answer["braked_wagons"])))
        braked = f"{answer['provided']:g} {answer['counted_in']}, of {answer['needed']:.4g} needed"
        rows += [
            ("Braked now", braked),
            ("Legal now", "-" if answer["legal"] is None else _yes(answer["legal"])),
        ]
    print_table(f"A {answer['kind']} train at {answer['speed_kmh']:g} km/h", ("", ""), rows)
    for line in answer["clauses"] + answer.get("breaches", []):
        say(line)
    if "stops" in answer:
        print()
        verdict = "All stop" if answer["all_stop"] else "Not all stop"
        title = f"{verdict} within {STOP_WITHIN_M:g} m down the ruling gradient"
        print_table(title, ("Part", "Stops in"), map(_stop_row, answer["stops"]))
        say(answer["caution"])
    for assumption in answer.get("assumptions", []):
        note(assumption)
    for warning in answer["warnings"]:
        warn(warning)


def _stop_row(stop: Answer) -> tuple[str, str]:
    part = f"From wagon {stop['first_wagon']} back" if stop["first_wagon"] else "The whole train"
    distance_m = stop["stop_distance_m"]
    return part, f"over {STOP_WITHIN_M:g} m" if distance_m is None else f"{distance_m:.0f} m"


def _yes(answer: bool) -> str:
    return "yes" if answer else "no"


def _listed(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers)) or "none"
