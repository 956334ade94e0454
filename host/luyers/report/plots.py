"""The look of the charts, and the pieces that several of them draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from plotly import graph_objects as go

from luyers.report.peaks import Peaks

# Okabe and Ito's colours, which stay apart for the colour-blind.
BLUE, SKY, ORANGE, RED = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
NAVY, GREY, INK = "#08306b", "#7b8794", "#1f2933"

_AXIS = {"gridcolor": "#e6eaee", "zerolinecolor": "#b8c1ca", "automargin": True, "title_standoff": 8}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "margin": {"l": 60, "r": 20, "t": 34, "b": 44},
        "plot_bgcolor": "white",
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
    colours: list[tuple[float, str]]
    top: float | None  # of the scale; else the highest value


MAP_CAPTION = "Wagon 1 is at the front. A wheel that slips by 100 % is locked."
PRESSURE_MAP = WagonMap(
    "cylinder_bar", "Cylinder pressure", "bar", [(0, "#f4f8fb"), (0.5, "#5aa5d6"), (1, NAVY)], None
)
# Adhesion peaks near 2 % of slip, so the scale turns warm soon after that.
SLIP_MAP = WagonMap(
    "slip_percent",
    "Wheel slip",
    "%",
    [(0, "#f6f7f4"), (0.03, "#dcebd5"), (0.1, "#fbd45c"), (0.4, "#e8702a"), (1, "#7f0d12")],
    100,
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


def colour_scale(kind: WagonMap, domain: tuple[float, float], highest: float) -> dict[str, Any]:
    """A colour axis, with its bar beside the part of the figure's height that `domain` spans."""
    bar = {"y": domain[0], "yanchor": "bottom", "len": domain[1] - domain[0], "ypad": 0, "x": 1.005}
    return {
        "colorscale": kind.colours,
        "cmin": 0,
        "cmax": kind.top or max(highest, 0.1),
        "colorbar": bar | {"thickness": 12, "outlinewidth": 0, "ticksuffix": f" {kind.unit}"},
    }


def wagon_axis(wagons: int) -> dict[str, Any]:
    """The front of the train is at the top."""
    step = next(step for step in (1, 2, 5, 10, 20) if wagons <= 10 * step)
    return {"title": "wagon", "range": [wagons + 0.5, 0.5], "dtick": step, "showgrid": False}
