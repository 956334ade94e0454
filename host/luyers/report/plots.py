"""The look of the charts, and the pieces that several of them draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from plotly import graph_objects as go

from luyers.report.peaks import Peaks

# Okabe and Ito's colours, which stay apart for the colour-blind.
BLUE, SKY, ORANGE, RED = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
GREEN, PURPLE = "#009e73", "#cc79a7"
NAVY, GREY, INK = "#08306b", "#7b8794", "#1f2933"

LABEL_PX = 14
_AXIS = {"gridcolor": "#e6eaee", "zerolinecolor": "#b8c1ca", "automargin": True, "title_standoff": 8}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "margin": {"l": 60, "r": 20, "t": 34, "b": 44},
        "plot_bgcolor": "white",
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": "#b8c1ca", "activecolor": GREY},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
)


@dataclass(frozen=True)
class WagonMap:
    """A wagon's column of the trace, shown by colour."""

    column: str
    title: str
    unit: str
    colours: tuple[str, ...]
    levels: tuple[float, ...] | None  # at which each colour stands; else evenly, up to the highest value


MAP_CAPTION = "Wagon 1 is at the front. A wheel that slips by 100 % is locked."
PRESSURE_MAP = WagonMap("cylinder_bar", "Cylinder pressure", "bar", ("#f4f8fb", "#5aa5d6", NAVY), None)
# Adhesion peaks between 1 and 10 % of slip, so most of the colours are spent there.
SLIP_MAP = WagonMap(
    "slip_percent",
    "Wheel slip",
    "%",
    ("#fbfbf7", "#fdf0a6", "#fdc46c", "#f47d4e", "#d03a63", "#7b1d7a", "#140e36"),
    (0, 1, 2, 5, 10, 30, 100),
)


def new_figure(height_px: int, **layout: Any) -> Any:
    return go.Figure(layout={"template": _TEMPLATE, "height": height_px, **layout})


def add_title(figure: Any, text: str, left: float, top: float) -> None:
    """Above a panel whose corner is at these shares of the figure."""
    place = {"xref": "paper", "yref": "paper", "x": left, "y": top, "xanchor": "left", "yanchor": "bottom"}
    figure.add_annotation(text=f"<b>{text}</b>", showarrow=False, bgcolor="white", **place)


def curve(name: str, x: ArrayLike, y: ArrayLike, colour: str, **line: Any) -> Any:
    return go.Scatter(
        name=name,
        x=np.asarray(x, np.float64),
        y=np.asarray(y, np.float32),
        mode="lines",
        line={"color": colour, "width": 2, **line},
        xhoverformat=",.2f",
        yhoverformat=",.2f",
    )


def heatmap(peaks: Peaks, kind: WagonMap, colour_axis: str) -> Any:
    highs = peaks.highs(kind.column)
    return go.Heatmap(
        x=peaks.middles_s,
        y=np.arange(1, len(highs) + 1),
        z=highs.astype(np.float32),
        coloraxis=colour_axis,
        hovertemplate=f"wagon %{{y}} at %{{x:,.2f}} s: %{{z:.2f}} {kind.unit}<extra></extra>",
    )


def add_colours(figure: Any, axis: str, kind: WagonMap, highest: float, place: dict[str, Any]) -> None:
    """Give a colour axis its scale, and a bar at `place`, on which the colours are evenly spaced."""
    bar = place | {"thickness": 12, "outlinewidth": 0, "tickfont_size": 11}
    if not kind.levels:
        scale = {"colorscale": kind.colours, "cmin": 0, "cmax": max(highest, 0.1)}
        figure.layout[axis] = scale | {"colorbar": bar | {"ticksuffix": f" {kind.unit}", "nticks": 4}}
        return
    top, steps = kind.levels[-1], list(range(len(kind.levels)))
    stops = [(level / top, colour) for level, colour in zip(kind.levels, kind.colours, strict=True)]
    figure.layout[axis] = {"colorscale": stops, "cmin": 0, "cmax": top, "showscale": False}
    labels = [*(f"{level:g}" for level in kind.levels[:-1]), f"{top:g} {kind.unit}"]
    bar |= {"tickvals": steps, "ticktext": labels, "tickangle": 0}
    # The bar of a colour axis is linear, so this one belongs to a trace that has no points.
    marker = {"color": [0], "colorscale": kind.colours, "cmin": 0, "cmax": steps[-1], "colorbar": bar}
    figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, showlegend=False)


def wagon_axis(wagons: int, height_px: int) -> dict[str, Any]:
    """The front of the train is at the top."""
    step = next(step for step in (1, 2, 5, 10, 20, 50) if wagons * LABEL_PX <= height_px * step)
    return {"title": "wagon", "range": [wagons + 0.5, 0.5], "dtick": step, "showgrid": False}
