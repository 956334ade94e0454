"""The report of the model against measured stops."""

from html import escape
from pathlib import Path
from typing import Any

from luyers.report.page import Chart, Grid, Page, Tile
from luyers.report.plots import BLUE, GREY, INK, ORANGE, curve, new_figure
from luyers.report.wording import counted, quantity

BAND = 0.1

Trial = dict[str, Any]


def write_validation_report(validation: dict[str, Any], path: str | Path) -> None:
    """`validation` is the JSON of `luyers validate`."""
    trials: list[Trial] = validation["trials"]
    errors = [abs(trial["error_percent"]) for trial in trials]
    single, train = validation["single_max_error_percent"], validation["train_mean_error_percent"]
    tiles = [
        Tile(label, quantity(error_percent, "%"), remark)
        for label, error_percent, remark in (
            ("Single wagons", single, "the greatest error"),
            ("Trains", train, "the mean error"),
        )
        if error_percent is not None
    ]
    fitted = [(name, f"{value:.4g}") for name, value in validation["fitted"].items()]
    figures = [
        (figure["name"], *(f"{figure[key]:.4g} {figure['unit']}" for key in ("source", "computed")))
        for figure in validation["figures"]
    ]
    grids = [
        Grid(
            "The stops", ("Date", "Vehicles", "Speed", "Measured", "Predicted", "Error"), [*map(_row, trials)]
        ),
        Grid("What was fitted", ("Unknown", "Value"), fitted),
        Grid("Figures of the sources", ("Figure", "Source", "This model"), figures),
    ]
    Page(
        title="The model against measured stops",
        subtitle="Each measured stop is run again in the simulator.",
        verdict=(
            f"Over {counted(len(trials), 'stop')}, the model is out by {sum(errors) / len(errors):.1f} % "
            f"on average, and by {max(errors):.1f} % at worst."
        ),
        tiles=[*tiles, Tile("Unknowns fitted", str(len(fitted)), "shared by all the train trials")],
        notes=validation["notes"],
        sections=[_chart(trials), *(grid for grid in grids if grid.rows)],
    ).write(path)


def _row(trial: Trial) -> tuple[str, ...]:
    return (
        trial["date"] or "",
        str(trial["vehicles"]),
        f"{trial['speed_kmh']:g} km/h",
        quantity(trial["measured_m"], "m", 0),
        quantity(trial["predicted_m"], "m", 0),
        f"{trial['error_percent']:+.1f} %",
    )


def _chart(trials: list[Trial]) -> Chart:
    end_m = 1.1 * max(trial[key] for trial in trials for key in ("measured_m", "predicted_m"))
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
