"""The rail that a run met and the parts of its train, in words and as a table."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from luyers.loop.columns import Wheel
from luyers.loop.result import Result
from luyers.report.page import LONG_ROWS, Grid
from luyers.report.wording import quantity
from luyers.scenario.model import Scenario
from luyers.scenario.table import Table
from luyers.scenario.train import Wagon
from luyers.verdict.figures import NO_VALUE

_MOST_CHANGES = 4  # of the adhesion, that are told one by one
# A key ends in its unit.
_UNITS = {
    "bar_min": "bar/min",
    "l_min": "l/min",
    "m_s": "m/s",
    "kn_s_m": "kN s/m",
    "kn_mm": "kN/mm",
    "kg_per_axle": "kg an axle",
    "cm3_per_mj": "cm³/MJ",
    "percent": "%",
    "permille": "‰",
    "kmh": "km/h",
    "cm2": "cm²",
    "kn": "kN",
} | {unit: unit for unit in ("t", "s", "m", "mm", "l", "bar")}
_IN_THE_TITLE = {"equipment", "regime", "mode", "transmission", "fill_s", "vent_s", "dead_time_s"}


def conditions(result: Result, origin_m: float) -> list[tuple[str, str]]:
    """Places count from `origin_m`."""
    return [("Rail", ", ".join(_rail(result, origin_m))), *equipment(result.scenario)]


def equipment(scenario: Scenario) -> list[tuple[str, str]]:
    """Each part's keys that are not at their default."""
    brake, sensors = scenario.brake, scenario.sensors
    fill_s, vent_s = brake.valve_times_s
    times = [f"fills in {fill_s:g} s, vents in {vent_s:g} s"] * (brake.transmission == "electric")
    times.append(f"dead time {brake.dead_time_s:g} s")
    noises = {"speed_noise_kmh", "pressure_noise_bar"}
    dump_times = (
        {"dump_fill_s", "dump_vent_s"} if any(each.axle_valves for each in scenario.wagons) else set()
    )
    parts = {
        "Brake": [*times, *_keys([brake], dump_times, _IN_THE_TITLE)],
        "Sensors": _keys([sensors], always=noises),
        "Locomotive": _keys([scenario.locomotive], {"mass_t"}) if scenario.locomotive else [],
        "Wagons": _keys(scenario.wagons, {"tare_t", "load_t"}, {"name", "count"}),
    }
    return [(part, ", ".join(words)) for part, words in parts.items() if words]


def describe_wagon(scenario: Scenario, wheel: Wheel) -> str:
    """What sets it apart from the others."""
    wagon = scenario.consist[wheel.wagon - 1]
    keys = [key for key in _differing(scenario.wagons) if key != "name"]
    keys += [key for key, value in wagon if isinstance(value, list) and key not in keys]
    words = [f"{quantity(wagon.gross_t, 't')} in all"]
    for key in keys:
        if (value := getattr(wagon, key)) is not None:
            own = value[wheel.axle - 1] if isinstance(value, list) and wheel.axle else value
            words.append(f"{_heading(key)} {_cell(key, own)}")
    return f"{wagon.name or f'Wagon {wheel.wagon}'}: {', '.join(words)}."


def train_table(result: Result) -> Grid:
    """Only what differs between the wagons. In a long table, those that lost most come first."""
    scenario = result.scenario
    keys = [*["name"] * any(wagon.name for wagon in scenario.wagons), "tare_t", "load_t"]
    keys += [key for key in _differing(scenario.wagons) if key not in keys]
    rows, last = [], 0
    for wagon in scenario.wagons:
        first, last = last + 1, last + wagon.count
        lost_m = sum(sum(losses) for wheel, losses in result.losses.items() if first <= wheel.wagon <= last)
        cells = [_cell(key, getattr(wagon, key)) for key in keys]
        cells.insert(int("name" in keys), quantity(lost_m, "m"))
        rows.append((lost_m, [f"{first} to {last}" if last > first else str(first), *cells]))
    caption = "What all the wagons share is stated at the top."
    if len(rows) > LONG_ROWS and result.losses:
        rows.sort(key=lambda row: -row[0])
        caption += " Those that lost the most distance come first."
    headers = ["Wagons", *(_heading(key).capitalize() for key in keys)]
    headers.insert(text_columns := 1 + ("name" in keys), "Lost")
    table = [headers, *(cells for _, cells in rows)]
    if not result.losses:
        table = [row[:text_columns] + row[text_columns + 1 :] for row in table]
    return Grid("The train", table[0], table[1:], text_columns, caption)


def _rail(result: Result, origin_m: float) -> list[str]:
    track, x_m, adhesion = result.scenario.track, result.trace["x_m"], result.trace["adhesion"]
    changes = np.flatnonzero(np.diff(adhesion)) + 1
    words = [f"adhesion {adhesion[0]:.3g}"]
    words += [f"then {adhesion[row]:.3g} {_onset(result, row, origin_m)}" for row in changes[:_MOST_CHANGES]]
    if len(changes) > _MOST_CHANGES:
        words = [f"adhesion {_range('', adhesion)}"]
    met = [track.stretch_at(x_m.min()), *(on for on in track.profile() if x_m.min() < on.start_m < x_m.max())]
    gradients = [stretch.gradient_permille for stretch in met]
    words.append(f"gradient {_range('_permille', gradients)}" if any(gradients) else "level")
    if track.creep == "parabola":
        peaks = [
            *(on.peak_slip for on in met),
            *filter(None, (event.peak_slip for _, event in result.events)),
        ]
        words.append(f"creep curve with its peak at {_range('_percent', 100 * np.array(peaks))} of slip")
    else:
        words.append(f"Polach's creep curve for {track.creep.removeprefix('polach-')} rail")
    return words + [f"cleaned by sliding towards {track.cleaned_adhesion}"] * bool(track.cleaned_adhesion)


def _onset(result: Result, row: int, origin_m: float) -> str:
    """Of a change in the trace's adhesion, which is that under the middle of the first vehicle."""
    scenario, t_s = result.scenario, result.trace["t_s"][row]
    if any(event.adhesion and at_s == t_s for at_s, event in result.events):
        return f"from {t_s:g} s"
    at_m = result.trace["x_m"][row] - scenario.vehicles[0].length_m / 2
    start_m = min((on.start_m for on in scenario.track.profile()), key=lambda start_m: abs(start_m - at_m))
    return f"from {start_m - origin_m:,.0f} m"


def _keys(tables: Sequence[Table], always: Iterable[str] = (), left_out: Iterable[str] = ()) -> list[str]:
    words = []
    for key, field in type(tables[0]).model_fields.items():
        values = [getattr(table, key) for table in tables]
        if key not in left_out and (key in always or any(value != field.default for value in values)):
            words.append(_spread(key, values))
    return words


def _spread(key: str, values: list[Any]) -> str:
    given = [value for value in values if value is not None]
    if isinstance(given[0], bool):
        return (
            f"{_heading(key)} on some"
            if len(set(given)) > 1
            else f"{'' if given[0] else 'no '}{_heading(key)}"
        )
    if isinstance(given[0], str):
        return f"{_heading(key)} {' and '.join(dict.fromkeys(given))}"
    # The last column of a curve has its forces.
    numbers = [np.transpose(each)[-1] if np.ndim(each) > 1 else each for each in given]
    return f"{_heading(key)} {_range(key, np.hstack(numbers))}"


def _differing(wagons: Sequence[Wagon]) -> list[str]:
    def differs(key: str) -> bool:
        return any(getattr(wagon, key) != getattr(wagons[0], key) for wagon in wagons)

    return [key for key in Wagon.model_fields if key != "count" and differs(key)]


def _split(key: str) -> tuple[str, str]:
    ending = next((ending for ending in _UNITS if key.endswith(f"_{ending}")), None)
    return (key.removesuffix(f"_{ending}"), f" {_UNITS[ending]}") if ending else (key, "")


def _heading(key: str) -> str:
    return _split(key)[0].replace("_", " ")


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 4) + 0.0:.3g}"


def _range(key: str, values: Any) -> str:
    return " to ".join(dict.fromkeys(map(_number, (np.min(values), np.max(values))))) + _split(key)[1]


def _cell(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or isinstance(value, str):
        return NO_VALUE if value is None else value
    return " / ".join(map(_number, np.atleast_1d(value))) + _split(key)[1]
