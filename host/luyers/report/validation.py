"""The report of the model against measured stops."""

from html import escape
from pathlib import Path
from typing import Any

from luyers.railway.uic import curve_distance_m
from luyers.report.page import Chart, Grid, Page, Tile
from luyers.report.plots import BLUE, GREY, INK, ORANGE, RED, curve, new_figure
from luyers.report.validation_tables import errors, tables
from luyers.report.wording import counted

BAND = 0.1

Trial = dict[str, Any]


def write_validation_report(validation: dict[str, Any], path: str | Path) -> None:
    """`validation` is the JSON of `luyers validate`."""
    trials, unseen = validation["trials"], validation["unseen_trials"]
    misses = [abs(trial["error_percent"]) for trial in (*trials, *unseen)]
    charts = [
        _chart(trials, unseen),
        *([_curve_chart(stops)] if (stops := validation["curve_stops"]) else []),
    ]
    Page(
        title="The model against measured stops",
        subtitle="Each measured stop is run again in the simulator.",
        verdict=(
            f"Over {counted(len(misses), 'stop')}, the model is out by {sum(misses) / len(misses):.1f} % "
            f"on average, and by {max(misses):.1f} % at worst."
        ),
        tiles=[
            *(Tile(*error) for error in errors(validation)),
            Tile("Unknowns fitted", str(len(validation["fitted"])), "shared by all the train trials"),
        ],
        notes=validation["notes"],
        sections=[*charts, *(Grid(*table) for table in tables(validation))],
    ).write(path)


def _curve_chart(stops: list[Trial]) -> Chart:
    figure = new_figure(420, showlegend=True)
    figure.update_xaxes(title="braked weight, % of the mass")
    figure.update_yaxes(title="stopping distance, m", rangemode="tozero")
    percents = range(45, 131)
    for speed_kmh, colour in zip(sorted({stop["speed_kmh"] for stop in stops}), (BLUE, ORANGE), strict=True):
        own = [stop for stop in stops if stop["speed_kmh"] == speed_kmh]
        distances_m = [curve_distance_m(speed_kmh, percent) for percent in percents]
        figure.add_trace(curve(f"from {speed_kmh} km/h", percents, distances_m, colour))
        figure.add_scatter(
            x=[stop["braked_percent"] for stop in own],
            y=[stop["predicted_m"] for stop in own],
            text=[f"{stop['mass_t']} t, {stop['blocks']} blocks" for stop in own],
            mode="markers",
            marker={"color": colour, "symbol": "circle-open", "size": 9},
            showlegend=False,
            hovertemplate="%{text}: %{y:.0f} m<extra></extra>",
        )
    caption = (
        "The lines are the quoted curve, and each ring is a simulated wagon. Nothing was fitted to them."
    )
    return Chart("Single modern wagons", caption, figure)


def _chart(trials: list[Trial], unseen: list[Trial]) -> Chart:
    end_m = 1.1 * max(trial[key] for trial in (*trials, *unseen) for key in ("measured_m", "predicted_m"))
    figure = new_figure(520, showlegend=True, legend_traceorder="reversed")
    figure.update_xaxes(title="measured stopping distance, m", range=[0, end_m])
    figure.update_yaxes(title="predicted stopping distance, m", range=[0, end_m])
    edges_m = [0, (1 + BAND) * end_m, (1 - BAND) * end_m, 0]
    band = curve(f"within {100 * BAND:g} %", [0, end_m, end_m, 0], edges_m, GREY, width=0)
    figure.add_trace(band.update(fill="toself", fillcolor="rgba(123, 135, 148, 0.15)", hoverinfo="skip"))
    figure.add_trace(curve("exact", [0, end_m], [0, end_m], INK, dash="dash", width=1))
    for name, colour, symbol, own in (
        ("trains", BLUE, "circle", [trial for trial in trials if trial["vehicles"] > 1]),
        ("single wagons", ORANGE, "diamond", [trial for trial in trials if trial["vehicles"] == 1]),
        ("unseen trains", RED, "square", unseen),
    ):
        if own:
            figure.add_scatter(
                name=name,
                x=[trial["measured_m"] for trial in own],
                y=[trial["predicted_m"] for trial in own],
                text=[
                    escape(f"{trial['date'] or ''} from {trial['speed_kmh']:g} km/h", False) for trial in own
                ],
                mode="markers",
                marker={
                    "color": colour,
                    "symbol": symbol,
                    "size": 11,
                    "line": {"color": "white", "width": 1},
                },
                hovertemplate="%{text}<br>measured %{x:.0f} m, predicted %{y:.0f} m<extra></extra>",
            )
    caption = "A point above the dashed line is a stop that the model makes too long, and below it too short."
    return Chart("Predicted against measured", caption, figure)
