"""The report of a train's stopping distances."""

from itertools import cycle, groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from luyers.report import plots
from luyers.report.page import Chart, Grid, Page
from luyers.report.stopping_tables import Row, conditions, gradient_name, remarks, tables
from luyers.report.wording import quantity

COLOURS = (plots.SKY, plots.NAVY, plots.ORANGE, plots.RED, plots.GREY, plots.BLUE)


def write_stopping_report(answer: dict[str, Any], path: str | Path) -> None:
    """`answer` is the JSON of `luyers stopping`."""
    Page(
        title=answer["name"],
        subtitle=conditions(answer),
        verdict=_verdict(answer["stops"]),
        tiles=[],
        warnings=answer["warnings"],
        notes=[*remarks(answer), *answer["notes"]],
        sections=[_chart(answer), *(Grid(*table) for table in tables(answer))],
    ).write(path)


def _verdict(stops: list[Row]) -> str:
    """Of the highest speed, on the gradient nearest to level."""
    shown = min(stops, key=lambda stop: (abs(stop["gradient_permille"]), -stop["speed_kmh"]))
    case = itemgetter("gradient_permille", "speed_kmh")
    service, emergency = (
        "does not stop" if stop["distance_m"] is None else f"stops in {quantity(stop['distance_m'], 'm', 0)}"
        for stop in stops
        if case(stop) == case(shown)
    )
    start = f"From {shown['speed_kmh']:g} km/h ({gradient_name(shown['gradient_permille'])})"
    return f"{start}, the train {service} with the service brake, and {emergency} in an emergency."


def _chart(answer: dict[str, Any]) -> Chart:
    figure = plots.new_figure(480, showlegend=True)
    figure.update_xaxes(title="speed when the brake is applied, km/h", rangemode="tozero")
    figure.update_yaxes(title="stopping distance, m", rangemode="tozero", exponentformat="none")
    stops: list[Row] = answer["stops"]
    colours = dict(zip(dict.fromkeys(stop["gradient_permille"] for stop in stops), cycle(COLOURS)))
    for (application, gradient), group in groupby(stops, itemgetter("application", "gradient_permille")):
        speeds_kmh, distances_m = np.array(
            [(stop["speed_kmh"], stop["distance_m"]) for stop in group], float
        ).T
        name, service = gradient_name(gradient), application == "service"
        dash = "solid" if service else "dash"
        curve = plots.curve(name, speeds_kmh, distances_m, colours[gradient], dash=dash)
        hover = f"{application}: %{{y:,.0f}} m from %{{x:g}} km/h"
        figure.add_trace(
            curve.update(mode="lines+markers", legendgroup=name, showlegend=service, hovertemplate=hover)
        )
    if within_m := answer["within_m"]:
        line = {"color": plots.GREY, "dash": "dot"}
        figure.add_hline(
            within_m, line=line, annotation_text=f"{within_m:,g} m", annotation_position="top left"
        )
    caption = "Solid lines are service stops, and dashed ones emergency stops. A runaway is not plotted."
    return Chart("Stopping distance against speed", caption, figure)
