"""The chart of a run against time: panels one above another, with the faults marked across them all."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from plotly import graph_objects as go

from luyers.loop.result import Result
from luyers.railway.equipment import POSITIONS
from luyers.report import plots
from luyers.report.page import Chart
from luyers.report.peaks import Peaks
from luyers.report.plots import BLUE, GREY, INK, ORANGE, RED, curve
from luyers.report.wording import describe_actions, describe_fault
from luyers.simulator.state import PERIOD_S

ACTION, FAULT, REPORT = "action", "fault", "reported"
_MARKERS = {ACTION: (INK, "circle"), FAULT: (ORANGE, "x"), REPORT: (RED, "diamond")}
_LEGEND = {"orientation": "h", "x": 1, "xanchor": "right", "yanchor": "bottom"}

TITLE_PX = 36
MARGINS_PX = 30
LINE_PANEL_PX = 100
RAIL_PANEL_PX = 60
EVENT_ROW_PX = 22
MAX_FAULT_LINES = 40  # more would hide the panels; every fault still has its marker


@dataclass(frozen=True)
class Happening:
    """`role` is ACTION or FAULT for an event of the scenario, and REPORT for what the controller found."""

    t_s: float
    role: str
    kind: str
    details: str

    @property
    def label(self) -> str:
        return self.kind if self.role == ACTION else f"{self.role}: {self.kind}"


@dataclass(frozen=True)
class _Panel:
    title: str
    height_px: int
    traces: list[Any]
    axis: dict[str, Any]
    colours: plots.WagonMap | None = None


def happenings(result: Result) -> list[Happening]:
    found = [Happening(fault.t_s, REPORT, *describe_fault(fault)) for fault in result.summary.faults]
    scripted = [
        Happening(time_s, FAULT if kind.replace(" ", "_") == event.fault else ACTION, kind, details)
        for time_s, event in result.events
        for kind, details in describe_actions(event)
    ]
    return sorted(scripted + found, key=lambda happening: happening.t_s)


def time_chart(result: Result, peaks: Peaks) -> Chart:
    happened = happenings(result)
    panels = [*([_events_panel(happened)] if happened else []), *_panels(result, peaks)]
    figure = _stacked(panels, result.summary.simulated_s)
    faults = {happening.t_s: happening.role for happening in happened if happening.role != ACTION}
    figure.layout.shapes = [
        {"type": "line", "x0": time_s, "x1": time_s, "yref": "paper", "y0": 0, "y1": 1}
        | {"line": {"color": _MARKERS[role][0], "width": 1.5, "dash": "dot"}}
        for time_s, role in list(faults.items())[:MAX_FAULT_LINES]
    ]
    caption = f"{plots.MAP_CAPTION} Drag to zoom; double-click to go back."
    if peaks.span_s > PERIOD_S:
        caption += f" Each point is the extreme of {peaks.span_s:g} s."
    return Chart("The run against time", caption, figure)


def _events_panel(happened: list[Happening]) -> _Panel:
    labels = list(dict.fromkeys(happening.label for happening in happened))
    traces = [
        go.Scatter(
            x=[happening.t_s for happening in own],
            y=[happening.label for happening in own],
            text=[happening.details for happening in own],
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 11},
            cliponaxis=False,
            hovertemplate="%{x:,.2f} s, %{y} %{text}<extra></extra>",
        )
        for role, (colour, symbol) in _MARKERS.items()
        if (own := [happening for happening in happened if happening.role == role])
    ]
    axis = {"categoryarray": labels, "range": [len(labels) - 0.5, -0.5], "dtick": 1, "ticklabelstandoff": 8}
    return _Panel("Events and faults", EVENT_ROW_PX * len(labels), traces, axis)


def _panels(result: Result, peaks: Peaks) -> list[_Panel]:
    def line(name: str, column: str, colour: str = BLUE, **style: Any) -> Any:
        kept = peaks.line(column)
        return curve(name, kept.t_s, kept.values, colour, **style)

    wagons = len(result.scenario.consist)
    map_px = min(max(14 * wagons, LINE_PANEL_PX), 220)
    pipes = [line("front", "pipe_bar"), line("rear", "tail_pipe_bar", ORANGE, dash="dot")]
    position = line("position", "position", shape="hv")
    panels = [
        _Panel(
            "Speed", LINE_PANEL_PX, [line("speed", "speed_kmh")], {"title": "km/h", "rangemode": "tozero"}
        ),
        _Panel(
            "Brake position",
            LINE_PANEL_PX,
            [position],
            {"title": "position", "range": [-1, POSITIONS + 1], "tickvals": [0, 5, 10, POSITIONS]},
        ),
        _Panel("Brake pipe pressure", LINE_PANEL_PX, pipes, _pipe_axis(result, pipes)),
        *(
            _Panel(kind.title, map_px, [plots.heatmap(peaks, kind, axis)], plots.wagon_axis(wagons), kind)
            for kind, axis in ((plots.PRESSURE_MAP, "coloraxis"), (plots.SLIP_MAP, "coloraxis2"))
        ),
    ]
    if np.ptp((rail := line("adhesion", "adhesion", shape="hv")).y):
        panels.insert(1, _Panel("Adhesion under the head", RAIL_PANEL_PX, [rail], {"rangemode": "tozero"}))
    if wagons > 1 or result.scenario.locomotive:
        panels.append(_Panel("Coupling forces", 130, _coupling_curves(peaks), {"title": "kN"}))
    return panels


def _pipe_axis(result: Result, pipes: list[Any]) -> dict[str, Any]:
    """At least a full application is in view, so that a ripple does not look like one."""
    running_bar = result.scenario.air.pipe_bar
    lowest_bar = min(running_bar - 1, *(float(pipe.y.min()) for pipe in pipes))
    highest_bar = max(running_bar, *(float(pipe.y.max()) for pipe in pipes))
    spare_bar = 0.08 * (highest_bar - lowest_bar)
    return {"title": "bar", "range": [lowest_bar - spare_bar, highest_bar + spare_bar]}


def _coupling_curves(peaks: Peaks) -> list[Any]:
    curves = []
    for name, colour, sign, forces_kn in (
        ("greatest pull", BLUE, 1, peaks.highs("coupler_kn")),
        ("greatest push", ORANGE, -1, peaks.lows("coupler_kn")),
    ):
        along_kn = np.maximum(sign * forces_kn, 0)
        curves.append(
            curve(name, peaks.middles_s, sign * along_kn.max(axis=0), colour, width=1.5).update(
                customdata=along_kn.argmax(axis=0) + 1,
                hovertemplate="%{y:,.1f} kN at %{x:,.2f} s, ahead of wagon %{customdata}",
            )
        )
    return curves


def _stacked(panels: list[_Panel], end_s: float) -> Any:
    """One time axis for all, so that they zoom together."""
    total_px = sum(TITLE_PX + panel.height_px for panel in panels)
    figure = plots.new_figure(total_px + 2 * MARGINS_PX, margin={"t": MARGINS_PX, "b": MARGINS_PX, "r": 90})
    below_px = total_px
    for number, panel in enumerate(panels, start=1):
        below_px -= TITLE_PX + panel.height_px
        bottom, top = below_px / total_px, (below_px + panel.height_px) / total_px
        suffix = str(number) if number > 1 else ""
        figure.layout[f"yaxis{suffix}"] = {"domain": (bottom, top), "fixedrange": True, **panel.axis}
        keyed = len(panel.traces) > 1 and all(trace.name for trace in panel.traces)
        if keyed:
            figure.layout[f"legend{suffix}"] = _LEGEND | {"y": top}
        for trace in panel.traces:
            figure.add_trace(trace.update(yaxis=f"y{suffix}", legend=f"legend{suffix}", showlegend=keyed))
        if panel.colours:
            [trace] = panel.traces
            figure.layout[trace.coloraxis] = plots.colour_scale(panel.colours, (bottom, top), trace.z.max())
        plots.add_title(figure, panel.title, 0, top)
    figure.update_xaxes(
        ticksuffix=" s",
        range=[-0.005 * end_s, end_s],
        anchor=f"y{len(panels)}",
        zeroline=False,
        showspikes=True,
        spikemode="across",
        spikethickness=1,
        spikecolor=GREY,
    )
    # The chart is taller than a screen, so the time is written above it too. An axis needs a trace to show.
    figure.layout.xaxis2 = {"overlaying": "x", "matches": "x", "side": "top", "anchor": "free", "position": 1}
    figure.layout.xaxis2.update(ticksuffix=" s", showgrid=False, zeroline=False)
    figure.add_scatter(xaxis="x2", showlegend=False)
    return figure
