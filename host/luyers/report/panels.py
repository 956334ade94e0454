"""Panels one above another, on one axis of time."""

from dataclasses import dataclass
from typing import Any

from luyers.report import plots

TITLE_PX = 36
KEY_PX = 20
TOP_PX, BOTTOM_PX = 46, 30


@dataclass(frozen=True)
class Panel:
    title: str
    height_px: int
    traces: list[Any]
    axis: dict[str, Any]
    colours: plots.WagonMap | None = None

    @property
    def has_key(self) -> bool:
        return len(self.traces) > 1 and all(trace.name for trace in self.traces)

    @property
    def whole_px(self) -> int:
        return TITLE_PX + KEY_PX * self.has_key + self.height_px


def stacked(panels: list[Panel], end_s: float) -> Any:
    """They zoom together. A key has a line of its own under the title, so that both fit a narrow page."""
    total_px = below_px = sum(panel.whole_px for panel in panels)
    right_px = 70 if any(panel.colours for panel in panels) else 12
    figure = plots.new_figure(
        total_px + TOP_PX + BOTTOM_PX, margin={"t": TOP_PX, "b": BOTTOM_PX, "r": right_px}
    )
    for number, panel in enumerate(panels, start=1):
        below_px -= panel.whole_px
        bottom, top = below_px / total_px, (below_px + panel.height_px) / total_px
        suffix = str(number) if number > 1 else ""
        figure.layout[f"yaxis{suffix}"] = {"domain": (bottom, top), "fixedrange": True, **panel.axis}
        if panel.has_key:
            key = {"orientation": "h", "x": 0, "y": top, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"}
            figure.layout[f"legend{suffix}"] = key
        for trace in panel.traces:
            trace.update(yaxis=f"y{suffix}", legend=f"legend{suffix}", showlegend=panel.has_key)
        figure.add_traces(panel.traces)
        if panel.colours:
            [trace] = panel.traces
            bar = {"y": bottom, "yanchor": "bottom", "len": top - bottom, "ypad": 0, "x": 1.005}
            plots.add_colours(figure, trace.coloraxis, panel.colours, trace.z.max(), bar)
        plots.add_title(figure, panel.title, 0, top + (KEY_PX + 4) * panel.has_key / total_px)
    figure.update_xaxes(
        ticksuffix=" s",
        range=[-0.005 * end_s, end_s],
        anchor=f"y{len(panels)}",
        zeroline=False,
        showspikes=True,
        spikemode="across",
        spikethickness=1,
        spikecolor=plots.GREY,
    )
    # The chart is taller than a screen, so the time is written above it too. An axis needs a trace to show.
    figure.layout.xaxis2 = {"overlaying": "x", "matches": "x", "side": "top", "anchor": "free", "position": 1}
    figure.layout.xaxis2.update(ticksuffix=" s", showgrid=False, zeroline=False)
    figure.add_scatter(xaxis="x2", showlegend=False)
    return figure
